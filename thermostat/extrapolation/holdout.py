"""Refit without some rows, and predict them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from thermostat.display import Displayed
from thermostat.errors import InputError
from thermostat.extrapolation.splits import CannotHoldOutError, default_holdouts, split, spoken
from thermostat.findings import Finding
from thermostat.fitting import Fit, solve
from thermostat.fitting.bands import band, check_level
from thermostat.fitting.measures import Deviations, compare, percent_deviation
from thermostat.phrases import counted
from thermostat.quantities import Json, Mask

_SIGNIFICANT = 0.05
# Errors this many times those of the full fit matter to a user, whatever a test says.
_MUCH_WORSE = 3
_WORSE = 1.25


@dataclass(frozen=True)
class _Fold:
    label: str
    fit: Fit
    points: pd.DataFrame
    rival_aapd: float

    @property
    def outside(self) -> Deviations:
        return _errors(self.points)


@dataclass(frozen=True)
class Extrapolation(Displayed):
    """The outcome of a hold-out.

    `aapd` is the error in the held-out rows and `aapd_train` that in the fitted ones, both in %.
    `coverage` is the share of held-out points inside the prediction band. `pvalue` is the chance
    of so large a miss if the model held throughout (Chow's predictive test). `points` lists the
    held-out rows with their `distance` beyond the fitted range of the column `along`.
    """

    name: str
    n_train: int
    n_test: int
    aapd: float
    aapd_train: float
    coverage: float
    pvalue: float
    along: str | None
    findings: tuple[Finding, ...]
    points: pd.DataFrame = field(repr=False)
    _folds: tuple[_Fold, ...] = field(repr=False)
    _failed: dict[str, str] = field(repr=False)

    @property
    def fits(self) -> dict[str, Fit]:
        """The fit behind each set of predictions, by what was left out."""
        return {fold.label: fold.fit for fold in self._folds}

    def to_dict(self) -> Json:
        outside = _errors(self.points).to_dict()
        kept = ("aapd", "bias", "rmsd", "max_positive", "max_negative", "within_5", "within_10")
        folds = [
            {
                "left_out": fold.label,
                "n_test": len(fold.points),
                **{key: value for key, value in fold.outside.to_dict().items() if key in kept},
                "sse_train": fold.fit.sse,
                "parameters": fold.fit.params[fold.fit.problem.names].to_dict(),
            }
            for fold in self._folds
        ]
        return {
            "name": self.name,
            "n_train": self.n_train,
            "n_test": self.n_test,
            **{key: outside[key] for key in kept},
            "aapd_train": self.aapd_train,
            "coverage": self.coverage,
            "p": self.pvalue,
            "along": self.along,
            "folds": folds + [{"left_out": k, "error": v} for k, v in self._failed.items()],
            "points": self.points.to_dict("list"),
        }


def extrapolate(fit: Fit, holdout: str | None = None, *, level: float = 0.95) -> Extrapolation:
    """Refit without the rows that `holdout` selects, and predict them.

    `holdout` is a condition such as `"T > 290"`, or a rule: `"top(T)"` or `"bottom(T)"` for a
    third of the rows, `"each(system)"` to leave out each value of a column in turn, and
    `"all_but_lowest(w)"` or `"all_but_highest(w)"` to predict from one point or one isotherm.
    The default is the top third of the main variable.

    >>> import thermostat as ts
    >>> result = extrapolate(ts.fit("vft", "acetone-viscosity"), "T > 290")
    >>> print(f"{result.aapd_train:.2f} % inside, {result.aapd:.2f} % outside")
    0.84 % inside, 2.42 % outside
    """
    check_level(level)
    if not isinstance(fit, Fit) or not isinstance(holdout, str | None):
        raise InputError('extrapolate takes the result of fit, and one hold-out such as "T > 290".')
    problem = fit.problem
    holdout = holdout or next(iter(default_holdouts(problem)), None)
    if holdout is None:
        raise CannotHoldOutError("No input varies among these rows. Name the rows to hold out.")
    plan = split(problem, holdout)
    folds, failed = [], {}
    for label, rows in plan.folds.items():
        try:
            folds.append(_fold(fit, label, rows, plan.along, level))
        except InputError as error:
            failed[label] = str(error)
    if not folds:
        raise CannotHoldOutError(f'The hold-out "{holdout}" failed. {next(iter(failed.values()))}')
    points = pd.concat([fold.points for fold in folds], ignore_index=True)
    held = np.any([plan.folds[fold.label] for fold in folds], axis=0)
    banded = points.dropna(subset=["low", "high"])
    slack = 1e-10 * banded["observed"].abs()
    inside = banded["observed"].between(banded["low"] - slack, banded["high"] + slack)
    trained = [compare(f.fit.problem.observed, f.fit.predicted.to_numpy()).aapd for f in folds]
    pvalue = float(np.minimum(np.min([_chow(fit, fold.fit) for fold in folds]) * len(folds), 1))
    return Extrapolation(
        name=holdout,
        n_train=round(float(np.mean([fold.fit.n for fold in folds]))),
        n_test=len(points),
        aapd=_errors(points).aapd,
        aapd_train=float(np.mean(trained)),
        coverage=float(inside.mean()) if len(banded) else np.nan,
        pvalue=pvalue,
        along=plan.along,
        findings=(
            *_findings(fit, holdout, points, held, pvalue, failed),
            *_doubts(fit, holdout, folds),
        ),
        points=points,
        _folds=tuple(folds),
        _failed=failed,
    )


def _errors(points: pd.DataFrame) -> Deviations:
    return compare(points["observed"].to_numpy(), points["predicted"].to_numpy())


def _fold(fit: Fit, label: str, rows: Mask, along: str | None, level: float) -> _Fold:
    problem = fit.problem
    training, test = problem.take(~rows), problem.take(rows)
    if training.n < len(training.free):
        raise InputError(
            f"It leaves {counted(training.n, 'point')} to fit"
            f" {counted(len(training.free), 'parameter')}. Hold out fewer rows."
        )
    binding = test.binding.aligned(training.parameters, problem.options.given)
    refit = solve(training, fit.params[training.names].to_numpy())
    bands = band(refit, binding, test.weights, level)
    if not np.isfinite(bands["predicted"]).all():
        row = int(np.argmin(np.isfinite(bands["predicted"])))
        raise InputError(f"Refitted, the model has no answer for {test.data.place(row)}.")
    lost = refit.diagnosis.rank < fit.diagnosis.rank and not refit.diagnosis.runaway.any()
    slopes = binding.jacobian(refit.params.to_numpy(), training.free) if lost else None
    if slopes is not None and not refit.diagnosis.estimable(slopes).all():
        loose = np.array(training.names)[refit.diagnosis.undetermined]
        raise InputError(
            f"The rows that remain do not determine {', '.join(loose)}, so any prediction would be "
            "arbitrary. Hold out other rows."
        )
    points = pd.DataFrame(
        {
            "row": np.asarray(test.data.rows),
            "observed": test.observed,
            "predicted": bands["predicted"],
            "percent": percent_deviation(test.observed, bands["predicted"].to_numpy()),
            "low": bands["prediction_low"],
            "high": bands["prediction_high"],
        }
    )
    if along is not None:
        fitted, x = training.data.numbers(along), test.data.numbers(along)
        points["x"] = x
        points["distance"] = np.abs(x - np.clip(x, np.nanmin(fitted), np.nanmax(fitted)))
    rivals = [binding.measured(m.params.to_numpy()) for m in refit.minima if m.rival]
    missed = max((compare(test.observed, predicted).aapd for predicted in rivals), default=np.nan)
    return _Fold(label, refit, points, missed)


def _chow(full: Fit, part: Fit) -> float:
    """Chow, Econometrica 28, 591 (1960). It allows for held-out points sharing one error."""
    from scipy.special import fdtrc

    added = full.dof - part.dof
    if part.dof <= 0 or added <= 0 or full.problem.loss is not None:
        return np.nan
    if full.exact:
        return 1.0
    scatter = max(part.sse, part.problem.rounding) / part.dof
    return float(fdtrc(added, part.dof, max(full.sse - part.sse, 0) / added / scatter))


def _findings(
    fit: Fit, name: str, points: pd.DataFrame, held: Mask, pvalue: float, failed: dict[str, str]
) -> Iterator[Finding]:
    outside = _errors(points).aapd
    fitted = compare(fit.problem.observed[held], fit.predicted.to_numpy()[held]).aapd
    overall = compare(fit.problem.observed, fit.predicted.to_numpy()).aapd
    # With many points, or a model that is off throughout, a trifling loss can be significant.
    proved = pvalue < _SIGNIFICANT and outside > _WORSE * fitted
    if not fit.exact and (proved or outside > _MUCH_WORSE * max(fitted, overall)):
        why = (
            f"That is more than its own uncertainty allows (p = {pvalue:.2g}), so do not trust its "
            "bands outside the data."
            if pvalue < _SIGNIFICANT
            else "The remaining points pin the curve down poorly there."
        )
        yield Finding(
            "poor-extrapolation",
            "warning",
            f"Refitted without {spoken(name)}, the model misses those points by {outside:.3g} % on "
            f"average, against {fitted:.3g} % when they are fitted. {why}",
        )
    if failed:
        label, reason = next(iter(failed.items()))
        yield Finding(
            "holdout-skipped",
            "note",
            f"Leaving out {spoken(name)}, {len(failed)} of the groups could not be predicted and"
            f" are not counted. For {label}: {reason}",
        )


def _doubts(fit: Fit, name: str, folds: list[_Fold]) -> Iterator[Finding]:
    """Say where the remaining rows do not settle the refit, so that its error is partly chance."""
    for fold in [f for f in folds if _unsettled(f.fit) and not _unsettled(fit)][:1]:
        which = "" if fold.label == name else f" ({fold.label})"
        yield Finding(
            "ambiguous-extrapolation",
            "warning",
            f"Without {spoken(name)}{which}, the fit has no best values: its parameters run away "
            "or do not settle. The held-out error is that of a limiting form of the model.",
        )
    # The refit starts from the full fit, so its choice among rivals owes something to hindsight.
    for fold in [fold for fold in folds if fold.rival_aapd > _MUCH_WORSE * fold.outside.aapd][:1]:
        which = "" if fold.label == name else f" of {fold.label}"
        yield Finding(
            "ambiguous-extrapolation",
            "warning",
            f"Without {spoken(name)}, other parameters fit about as well, and miss the held-out "
            f"points{which} by {fold.rival_aapd:.3g} % instead of {fold.outside.aapd:.3g} %. The "
            "fitted rows alone cannot choose between the two.",
        )


def _unsettled(fit: Fit) -> bool:
    return bool(fit.diagnosis.runaway.any()) or not fit.diagnosis.stationary
