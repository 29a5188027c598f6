"""Notice a quantity that passes through infinity within its interval, as 1/b does at b = 0."""

import numpy as np

from thermostat.quantities import Array, Mask
from thermostat.uncertainty.derived import Quantity

# A pole throws some samples far out: their range is at least this many times the interval's width.
_LONG_TAILS = 3
_HALVINGS = 30
_BLOWN_UP = 1e3


@np.errstate(all="ignore")
def across_pole(quantity: Quantity, params: Array, draws: Array, shares: Array) -> Mask:
    """Say which of the m values have a pole between their quantiles at the two `shares`.

    `draws (B, m)` are the values at `params (B, p)`. Bisect the line between the two samples at
    those quantiles: the gap in the value closes unless a pole lies between them.
    """
    finite, columns = np.isfinite(draws), np.arange(draws.shape[1])
    order, last = np.argsort(np.where(finite, draws, np.inf), axis=0), finite.sum(axis=0) - 1
    picked = order[(np.outer([0, *shares, 1], last)).round().astype(int), columns]
    least, low, high, most = draws[picked, columns]
    found = most - least > _LONG_TAILS * (high - low)
    which = np.flatnonzero(found & (high > low))
    found[:] = False
    if not len(which):
        return found

    def values(points: Array) -> Array:
        return quantity.values(points)[np.arange(len(which)), which]

    below, above, middle = params[picked[1, which]], params[picked[2, which]], (low + high) / 2
    for _ in range(_HALVINGS):
        between = (below + above) / 2
        under = (values(between) < middle[which])[:, np.newaxis]
        below, above = np.where(under, between, below), np.where(under, above, between)
    found[which] = values(above) - values(below) > _BLOWN_UP * (high - low)[which]
    return found
