"""Whether one model is a special case of another."""

import numpy as np

from thermostat.fitting import Problem, solve_batch
from thermostat.fitting.scales import to_scale
from thermostat.quantities import Array


def is_nested(small: Problem, small_theta: Array, large: Problem, large_theta: Array) -> bool:
    """Say whether `large` can draw the curves of `small` exactly, at its fit and beside it.

    The test is numerical, so it holds for functions and formulas however they are written.
    """
    if small.n != large.n or len(small.free) >= len(large.free):
        return False
    nearby = small_theta * (1 + 0.02 * np.cos(np.arange(len(small_theta))))
    nearby = np.clip(nearby, *small.limits)
    # Each curve as `large` would see it, whatever the base of its logarithm.
    predicted = small.predict(np.array([small_theta, nearby]))
    with np.errstate(all="ignore"):
        targets = large.weights * to_scale(predicted, large.binding.scale)
    shared = dict(zip(small.all_names, small.expand(small_theta), strict=True))
    starts = [
        large_theta,
        [shared.get(name, 0.0) for name in large.names],
        [shared.get(name, 1.0) for name in large.names],
    ]
    targets = targets[np.isfinite(targets).all(axis=1)]
    found = solve_batch(
        large,
        np.tile(np.array(starts, float), (len(targets), 1)),
        targets=np.repeat(targets, len(starts), axis=0),
        iterations=100,
    )
    return bool((found.cost.reshape(len(targets), -1).min(axis=1) <= 1e6 * large.rounding).all())
