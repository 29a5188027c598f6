"""Points that stand apart from the rest or steer the fit. They are named, never removed."""

import numpy as np

from thermostat.quantities import Array, Json
from thermostat.randomness.null import Null, studentized

# Clean normal data get a flag of either kind at most this often.
_OUTLIER_RATE = 0.04
_INFLUENCE_RATE = 0.01
_LARGE_COOK = 1.0
_SOLE_SUPPORT = 1 - 1e-6
# Under a robust loss, a point is far off beyond this many times the loss's corner.
_FAR = 4.0
_LEAST_ROBUST_DOF = 5


def flagged_points(null: Null) -> list[Json]:
    """Return the flagged points, the most extreme first."""
    from scipy.special import stdtr

    fit, residuals, n = null.fit, null.residuals, len(null.rows)
    leverage, dof, used = np.sum(null.basis**2, axis=1), fit.dof - 1, null.basis.shape[1]
    if not len(fit.theta):
        # An offset is a test of its own; here each point is compared with the others.
        residuals, leverage, dof = residuals - residuals.mean(), np.full(n, 1 / n), dof - 1
    if dof < 1 or not residuals.any():
        return []
    sole = leverage > _SOLE_SUPPORT
    room = np.where(sole, np.inf, 1 - leverage)
    t = studentized(null.surviving(residuals), room, dof)
    p = 2 * stdtr(dof, -np.abs(t))
    cook = t**2 * (dof + 1) / (t**2 + dof) * leverage / room / max(used, 1)
    if fit.problem.loss is not None and used:
        robust, left = _robustly_studentized(null, room)
        robust_p = 2 * stdtr(left, -np.abs(robust))
        t, p = np.where(robust_p < p, robust, t), np.minimum(robust_p, p)
    reasons = {
        "outlier": n * p <= _OUTLIER_RATE,
        "influential": (cook > _LARGE_COOK) & (used * p <= _INFLUENCE_RATE * leverage) & (used > 0),
        "sole support": sole,
    }
    flagged = np.flatnonzero(np.any(list(reasons.values()), axis=0))
    numbers, predicted = np.asarray(fit.problem.data.rows), fit.predicted.to_numpy()
    return [
        {
            "row": int(numbers[null.rows[i]]),
            "why": next(why for why, holds in reasons.items() if holds[i]),
            "observed": float(fit.problem.observed[null.rows[i]]),
            "predicted": float(predicted[null.rows[i]]),
            "studentized": float(t[i]),
            "p": float(min(n * p[i], 1)),
            "leverage": float(leverage[i]) if used else 0.0,
            "cook": float(cook[i]) if used else 0.0,
        }
        for i in flagged[np.argsort(-np.abs(t[flagged]), kind="stable")]
    ]


def _robustly_studentized(null: Null, room: Array) -> tuple[Array, int]:
    """Leave all far-off points out of the scatter, so that they cannot hide one another.

    A robust fit all but ignores such a point, so its residual is an error of prediction.
    """
    loss, residuals = null.fit.problem.loss, null.residuals
    assert loss is not None
    near = np.abs(residuals) <= _FAR * loss.corner
    dof = null.fit.dof - int(np.sum(~near))
    if dof < _LEAST_ROBUST_DOF or not residuals[near].any():
        return np.zeros(len(residuals)), 1
    variance = np.sum(residuals[near] ** 2) / dof
    return np.where(np.isinf(room), 0, residuals * np.sqrt(np.minimum(room, 1) / variance)), dof
