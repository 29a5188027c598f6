"""What the user should know about a fit before trusting its parameters."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from thermostat.findings import Finding
from thermostat.fitting.weights import with_effective_variance
from thermostat.phrases import listed

if TYPE_CHECKING:
    from thermostat.fitting.result import Fit

# More flat directions than this are counted, not spelled out.
_MOST_DIRECTIONS = 3
_GAS_CONSTANT = "If it is the gas constant, write its value, or add --fix R=8.314 for J/(mol K)."


def fit_findings(fit: Fit) -> Iterator[Finding]:
    if not fit.diagnosis.stationary:
        yield Finding(
            "not-converged",
            "serious",
            "The search stopped where the error was still falling, at a kink or at the edge of "
            "where the model has an answer, so no error bars are given. Give other starting values "
            "or bounds, or simplify the model.",
        )
    yield from _flat_directions(fit)
    yield from _mistaken_names(fit)
    yield from _bounds(fit)
    yield from _loose(fit)
    yield from _dilution(fit)
    for minimum in [minimum for minimum in fit.minima if minimum.rival][:1]:
        values = ", ".join(f"{name} = {minimum.params[name]:.5g}" for name in fit.problem.names)
        yield Finding(
            "several-minima",
            "warning",
            f"Another minimum fits about as well ({values}; sum of squares {minimum.sse:.4g} "
            f"against {fit.sse:.4g}). The data do not choose between them, and the standard errors "
            "describe the deeper one alone.",
        )
    earlier = fit.problem.options.fix_from
    for name in [n for n in fit.carried_names if earlier and n in earlier.undetermined]:
        yield Finding(
            "undetermined-earlier",
            "warning",
            f"{name} comes from an earlier fit that does not determine it, so the uncertainty "
            "carried forward may be too small.",
            name,
        )


def _flat_directions(fit: Fit) -> Iterator[Finding]:
    names, diagnosis = np.array(fit.problem.names), fit.diagnosis
    if len(diagnosis.flat) > _MOST_DIRECTIONS and not diagnosis.runaway.any():
        loose = names[diagnosis.undetermined]
        yield Finding(
            "unidentifiable",
            "serious",
            f"The data fix only {diagnosis.rank} combinations of the {len(names)} parameters, and "
            f"do not determine {listed(loose)} separately. Fix {len(diagnosis.flat)} of those, or "
            "add data that tell them apart.",
            str(loose[0]),
        )
        return
    for direction in diagnosis.flat:
        involved = direction != 0
        group, first = listed(names[involved]), str(names[involved][0])
        running = involved & diagnosis.runaway
        if running.any():
            values = listed(
                [
                    f"{n} (now {v:.3g})"
                    for n, v in zip(names[running], fit.theta[running], strict=True)
                ]
            )
            yield Finding(
                "runaway",
                "serious",
                f"The fit has no best value for {group}: it is as good or better as {values} "
                "grows without limit. The data support only a simpler, limiting form of the "
                "equation. Use that, or fix one of these parameters.",
                str(names[running][0]),
            )
        elif involved.sum() == 1:
            yield Finding(
                "unidentifiable",
                "serious",
                f"The data do not determine {first}: near this fit it has no effect on the "
                "predictions. Fix it, remove it, or add data that depend on it.",
                first,
            )
        else:
            steps = direction[involved] / direction[involved][0]
            moves = listed(
                [f"{n} by {s:+.4g}" for n, s in zip(names[involved], steps, strict=True)]
            )
            yield Finding(
                "unidentifiable",
                "serious",
                f"The data do not determine {group} separately: changing {moves}, in that "
                "proportion, leaves the predictions as they are. Fix one of them, or add data that "
                "tell them apart.",
                first,
            )


def _mistaken_names(fit: Fit) -> Iterator[Finding]:
    """Name an undetermined parameter that was probably meant as a constant or a column."""
    problem = fit.problem
    used = {problem.binding.output.column, *(source.column for source in problem.sources.values())}
    for name in np.array(problem.names, str)[fit.diagnosis.undetermined].tolist():
        column = problem.data.find(name)
        remedy = _GAS_CONSTANT if name == "R" else None
        if column is not None and column not in used:
            remedy = f"If it is the column {column}, write it so: letter case counts."
        if remedy and not problem.model.source:
            message = f"{name} was taken as a parameter to fit. {remedy}"
            yield Finding("mistaken-name", "warning", message, name)


def _bounds(fit: Fit) -> Iterator[Finding]:
    for index in np.flatnonzero(fit.diagnosis.at_bound):
        name, value = fit.problem.names[index], fit.theta[index]
        side = "lower" if value <= fit.problem.limits[0][index] else "upper"
        yield Finding(
            "at-bound",
            "warning",
            f"{name} is at its {side} bound, {value:g}, so the bound sets it and not the data. It "
            "has no standard error, and those of the others take it as exact.",
            name,
        )


def _loose(fit: Fit) -> Iterator[Finding]:
    loose = [name for name in fit.problem.names if fit.stderr[name] > abs(fit.params[name])]
    if loose and not fit.exact:
        yield Finding(
            "loosely-determined",
            "warning",
            f"The standard error of {listed(loose)} exceeds the value itself, so the data do not "
            "even fix the sign. A model with fewer parameters may do as well.",
            loose[0],
        )


def _dilution(fit: Fit) -> Iterator[Finding]:
    """Reweighting ignores how the weights move with the parameters, which flattens the slope.

    One Newton step on the sum of squares with moving weights measures that bias.
    """
    problem = fit.problem
    if not problem.options.sigma_x or problem.loss or not fit.diagnosis.determined.all():
        return
    axes, small = fit.noise * fit.diagnosis.root.T, 1e-3
    moved = [with_effective_variance(problem, fit.theta + small * axis).weights for axis in axes]
    here = with_effective_variance(problem, fit.theta).weights
    slopes = np.log(np.reshape(moved, (-1, fit.n)) / here) / small
    step = -slopes @ (fit.residuals.to_numpy() / fit.noise) ** 2
    if np.linalg.norm(step) > 0.5:
        better = zip(problem.names, fit.theta + step @ axes, strict=True)
        yield Finding(
            "uncertain-inputs",
            "warning",
            "The inputs are so uncertain that weighting for them leaves the parameters biased, by "
            f"about {np.linalg.norm(step):.1f} standard errors. Orthogonal distance regression "
            f"would give about {listed(f'{name} = {value:.4g}' for name, value in better)}.",
        )
