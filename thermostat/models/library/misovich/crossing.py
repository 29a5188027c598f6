"""The lowest solvent weight fraction at which a condition starts to hold, for whole batches."""

from collections.abc import Callable

import numpy as np

from thermostat.quantities import Array

# Even in ln(w1/w2), since both parts per million and nearly pure solvent matter.
_SCAN = 1 / (1 + np.exp(-np.concatenate([np.arange(-20, -6, 0.5), np.arange(-6, 14, 0.125)])))
_BISECTIONS = 40


def first_crossing(excess: Callable[[Array], Array]) -> Array:
    """Return where `excess(w1)`, negative at w1 = 0, first turns positive; NaN if it never does.

    The scan stops, with no answer, where `excess` is NaN. A stretch narrower than one step of the
    scan (0.03 at most) can be missed.
    """
    low = np.zeros_like(excess(np.asarray(_SCAN[0])))
    high = np.full_like(low, np.nan)
    searching = np.ones(low.shape, dtype=bool)
    for w1 in _SCAN:
        value = excess(np.asarray(w1))
        high = np.where(searching & (value > 0), w1, high)
        searching &= value <= 0
        low = np.where(searching, w1, low)
        if not searching.any():
            break
    return bisect(excess, low, high)


def bisect(excess: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Return where `excess` turns positive between `low` and `high`; NaN where either is NaN."""
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        # NaN would raise warnings in complex arithmetic, so those entries get a harmless trial.
        passed = excess(np.where(np.isnan(middle), 0.5, middle)) > 0
        low, high = np.where(passed, low, middle), np.where(passed, middle, high)
    return (low + high) / 2
