"""Profile-likelihood intervals: the values at which a parameter can be held and still fit."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from thermostat.findings import Finding, ranked
from thermostat.fitting import Fit
from thermostat.fitting.bands import check_level, student_t
from thermostat.quantities import Array, Json
from thermostat.uncertainty.support import (
    cost_unit,
    costs,
    named,
    obstacle,
    other_minima,
    twins,
)
from thermostat.uncertainty.tracing import Paths, trace

_USUAL = 0.95
_MOST_TWINS = 7

Pieces = dict[str, list[tuple[float, float]]]


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """The result of `profile`. Its findings describe the 95 % level."""

    findings: tuple[Finding, ...]
    _fit: Fit
    _traced: dict[float, Pieces] = field(default_factory=dict)

    def pieces(self, level: float = 0.95) -> Pieces:
        """Return each parameter's confidence set, as separate `(low, high)` ranges in order."""
        check_level(level)
        if level not in self._traced:
            self._traced[level] = _confidence_sets(self._fit, level)
        return {name: list(ranges) for name, ranges in self._traced[level].items()}

    def interval(self, level: float = 0.95) -> pd.DataFrame:
        """Return `low` and `high` around all pieces: infinite if open, NaN if not found."""
        sets = self.pieces(level)
        ends = np.array([(ranges[0][0], ranges[-1][1]) for ranges in sets.values()], float)
        return pd.DataFrame(ends.reshape(-1, 2), list(sets), ["low", "high"])

    def to_dict(self) -> Json:
        sets, ends = self.pieces(_USUAL), self.interval(_USUAL)
        return {
            "level": _USUAL,
            "open": {
                name: [side for side in ends if np.isinf(ends.loc[name, side])]
                for name in sets
                if np.isinf(ends.loc[name]).any()
            },
            "pieces": {
                name: [list(r) for r in ranges] for name, ranges in sets.items() if len(ranges) > 1
            },
        }

    def __repr__(self) -> str:
        return "\n".join([self.interval().to_string(), *(f.message for f in self.findings)])


def profile(fit: Fit) -> Profile:
    """Hold each parameter ever further from its best value, and refit the others.

    The interval ends where the fit becomes significantly worse. It need not be symmetric.

    Examples
    --------
    >>> from thermostat import fit
    >>> result = profile(fit("ln(eta) = A + B/(T + C)", "acetone-viscosity"))
    >>> result.interval().loc["B"].round(-1).tolist()
    [570.0, 730.0]
    """
    sets = _confidence_sets(fit, _USUAL)
    stop = obstacle(fit) if sets else None
    return Profile((stop,) if stop else ranked(_findings(fit, sets)), fit, {_USUAL: sets})


@np.errstate(all="ignore")
def _confidence_sets(fit: Fit, level: float) -> Pieces:
    problem, k = fit.problem, len(fit.theta)
    if not k or obstacle(fit):
        return {name: [(np.nan, np.nan)] for name in problem.names}
    t = student_t(level, fit.noise_dof)
    least, rise = float(problem.cost(fit.theta)), t**2 * cost_unit(fit)
    others = other_minima(fit)
    origins = np.vstack(
        [fit.theta, others[costs(problem, others) < least + rise], twins(fit)[:_MOST_TWINS]]
    )
    if fit.linear and np.isinf(problem.limits).all():
        # The profile of a linear model is an exact parabola.
        half = t * np.linalg.norm(fit.own_response[problem.free], axis=1)
        half[fit.diagnosis.undetermined] = np.inf
        ends = np.array([[fit.theta - half, fit.theta + half]])
    else:
        ends = trace(problem, _paths(fit, origins, rise), least, rise).reshape(len(origins), 2, k)
    carried = t * np.linalg.norm(fit.carried_response[problem.free], axis=1)
    if carried.any():
        centres = origins[:, np.newaxis]
        ends = centres + np.array([[-1], [1]]) * np.hypot(ends - centres, carried)
    ends = np.clip(ends, *problem.limits)
    return {name: _merged(ends[:, :, index]) for index, name in enumerate(problem.names)}


def _paths(fit: Fit, origins: Array, rise: float) -> Paths:
    """Set out from each minimum, down and up each parameter, as its curvature suggests."""
    k, tangents, steps = len(fit.theta), [], []
    for origin in origins:
        slopes = np.nan_to_num(fit.problem.jacobian(origin), posinf=0, neginf=0)
        norms = np.linalg.norm(slopes, axis=1)
        norms[norms == 0] = 1
        unit = slopes / norms[:, np.newaxis]
        covariance = np.linalg.inv(unit @ unit.T + 1e-14 * np.eye(k)) / np.outer(norms, norms)
        variance = np.abs(np.diag(covariance))
        step = np.sqrt(rise * variance)
        # A first step far beyond the parameter's own size could leap a ridge.
        cap = np.maximum(np.abs(origin), np.minimum(np.sqrt(rise) / norms, 1))
        tangents += [covariance / variance[:, np.newaxis]] * 2
        steps += [np.minimum(step, cap)] * 2
    return Paths(
        np.repeat(origins, 2 * k, axis=0),
        np.tile(np.arange(k), 2 * len(origins)),
        np.tile(np.repeat([-1.0, 1.0], k), len(origins)),
        np.vstack(tangents),
        np.concatenate(steps),
    )


def _merged(ranges: Array) -> list[tuple[float, float]]:
    if np.isnan(ranges).any():
        low, high = ranges.T
        return [
            (
                -np.inf if (low == -np.inf).any() else float(low.min()),
                np.inf if (high == np.inf).any() else float(high.max()),
            )
        ]
    merged: list[tuple[float, float]] = []
    for low, high in sorted(ranges.tolist()):
        if merged and low <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], high))
        else:
            merged.append((low, high))
    return merged


def _findings(fit: Fit, sets: Pieces) -> Iterator[Finding]:
    ends = np.array([(ranges[0][0], ranges[-1][1]) for ranges in sets.values()]).reshape(-1, 2)
    # The fit has already spoken of the parameters that it found undetermined.
    open_ended = np.isinf(ends) & ~fit.diagnosis.undetermined[:, np.newaxis]
    if open_ended.any():
        limits = [
            f"no {side} limit on {named(fit, which)}"
            for side, which in zip(("lower", "upper"), open_ended.T, strict=True)
            if which.any()
        ]
        yield Finding(
            "profile-open",
            "warning",
            f"At the 95 % level the data set {', and '.join(limits)}: the model fits acceptably "
            "however far out the value is held. A standard error hides this. Quote the open-ended "
            "profile interval, fix a parameter, or simplify the model.",
            fit.problem.names[int(np.argmax(open_ended.any(axis=1)))],
        )
    split = [name for name, ranges in sets.items() if len(ranges) > 1]
    if split:
        listed = " or ".join(f"{low:.5g} to {high:.5g}" for low, high in sets[split[0]])
        more = f" So it is with {', '.join(split[1:])}." if split[1:] else ""
        yield Finding(
            "profile-pieces",
            "warning",
            f"The data allow separate ranges of {split[0]}: {listed}.{more} The profile interval "
            "spans them all, though values between them fit badly. Bounds can choose one range.",
            split[0],
        )
    if np.isnan(ends).any():
        yield Finding(
            "profile-incomplete",
            "warning",
            f"The profile of {named(fit, np.isnan(ends).any(axis=1))} could not be followed to "
            "its end, because the refits stopped converging. That end is left blank.",
        )
