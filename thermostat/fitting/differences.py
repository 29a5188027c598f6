"""Derivatives by differences, for models that bring none of their own."""

from collections.abc import Callable

import numpy as np

from thermostat.quantities import Array, Positions

_CENTRAL_STEP = 6e-6
_FORWARD_STEP = 3e-8


def differences(
    function: Callable[[Array], Array], params: Array, which: Positions, *, precise: bool
) -> Array:
    """Differentiate `(..., p) -> (..., n)` by the parameters `which`, giving `(..., k, n)`.

    Each step is a share of its parameter, so that constants near 1e-7 and 1e7 both work.
    """
    share = _CENTRAL_STEP if precise else _FORWARD_STEP
    centre = function(params)[..., np.newaxis, :]
    directions = np.eye(params.shape[-1])[which]

    def change(steps: Array) -> Array:
        return function(params[..., np.newaxis, :] + steps[..., np.newaxis] * directions) - centre

    steps = share * np.where(params[..., which] == 0, 1e-6, np.abs(params[..., which]))
    ahead = change(steps)
    # A parameter that happens to lie near zero moves the prediction by less than its rounding.
    moved = np.sqrt(_squares(ahead) / np.maximum(_squares(centre), 1e-300))
    faint = (moved < 1e-3 * share) & (steps < share)
    if faint.any():
        steps = np.where(faint, np.minimum(steps * share / np.maximum(moved, 1e-30), share), steps)
        ahead = change(steps)
    if precise or not np.isfinite(ahead).all():
        behind = -change(-steps)
        one_sided = np.where(np.isfinite(ahead), ahead, behind)
        ahead = np.where(np.isfinite(ahead + behind), (ahead + behind) / 2, one_sided)
    return ahead / steps[..., np.newaxis]


def _squares(values: Array) -> Array:
    return np.einsum("...n,...n->...", values, values)
