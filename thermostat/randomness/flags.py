"""Points that stand apart from the rest or steer the fit. They are named, never removed."""

import numpy as np

from thermostat.quantities import Json
from thermostat.randomness.null import Null

# Clean normal data get a flag of either kind at most this often.
_OUTLIER_RATE = 0.04
_INFLUENCE_RATE = 0.01
_LARGE_COOK = 1.0
_SOLE_SUPPORT = 1 - 1e-6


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
    squares = np.where(sole, 0, residuals**2 / np.maximum(1 - leverage, 1e-6))
    total = float(residuals @ residuals)
    others = np.maximum(total - squares, 1e-14 * total) / dof
    if fit.problem.loss is not None and len(fit.theta):
        # The robust scale keeps several outliers from hiding one another.
        others = np.minimum(others, _robust_variance(null, dof))
    t = np.sign(residuals) * np.sqrt(squares / others)
    p = 2 * stdtr(dof, -np.abs(t))
    cook = squares / total * (dof + 1) * leverage / np.maximum(1 - leverage, 1e-6) / max(used, 1)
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


def _robust_variance(null: Null, dof: int) -> float:
    """Return the variance of the residuals that lie within five robust standard deviations."""
    loss = null.fit.problem.loss
    assert loss is not None
    near = np.abs(null.residuals) <= 5 * loss.noise(null.residuals, null.basis.shape[1])
    left = dof + 1 - int(np.sum(~near))
    return float(np.sum(null.residuals[near] ** 2) / left) or np.inf if left > 2 else np.inf
