"""What every result holds, fitted or not: parameters, errors, points and curves."""

from collections.abc import Sequence

import numpy as np

from thermostat.deviations import compare, point_table, summarise
from thermostat.fitting import Fit
from thermostat.fitting.digits import rounded_parameters
from thermostat.quantities import Json
from thermostat.validation.curves import curves


def describe(fit: Fit, subgroups: Sequence[str] = ()) -> Json:
    """Describe a fit, with its errors tabulated by the columns `subgroups` as well."""
    problem = fit.problem
    data, measured = problem.data, problem.binding.output.column
    series, drawn = curves(fit)
    entry: Json = {
        "n": fit.n,
        "dof": fit.dof,
        "sse": fit.sse,
        "objective": problem.objective,
        "scale": problem.binding.scale,
        "weighted": problem.options.sigma is not None,
        "loss": problem.options.loss,
        "observed": {"name": measured, "unit": data.unit(measured)},
        "variables": {
            name: {"unit": data.unit(name), **_span(data.numbers(name))}
            for name in dict.fromkeys([*problem.variables, *problem.conditions])
        },
        "parameters": _parameters(fit),
        "deviations": summarise(fit).to_dict(),
        "points": {**point_table(fit), "series": series.tolist()},
        "curves": drawn,
        "notes": list(problem.notes),
    }
    if len(problem.names) > 1:
        entry["correlation"] = fit.correlation.loc[problem.names, problem.names].to_dict()
    if fit.minima:
        entry["minima"] = [
            {"parameters": m.params[problem.names].to_dict(), "sse": m.sse, "rival": m.rival}
            for m in fit.minima
        ]
    if subgroups:
        entry["subgroups"] = _subgroups(fit, subgroups)
    return entry


def _span(values: np.ndarray) -> Json:
    return {"low": float(values.min()), "high": float(values.max())}


def _parameters(fit: Fit) -> Json:
    problem = fit.problem
    rounded, interval = rounded_parameters(fit), fit.interval()
    described: Json = {}
    for parameter in problem.parameters:
        name = parameter.name
        described[name] = {
            "value": float(fit.params[name]),
            "stderr": float(fit.stderr[name]),
            "unit": parameter.unit,
            "status": _status(fit, name),
        }
        if parameter.description:
            described[name]["description"] = parameter.description
        if name in problem.names:
            described[name]["rounded"] = rounded[name]
            described[name]["intervals"] = {"covariance": interval.loc[name].tolist()}
    return described


def _status(fit: Fit, name: str) -> str:
    if name not in fit.problem.names:
        return "carried" if name in fit.carried_names else "fixed"
    index = fit.problem.names.index(name)
    if fit.diagnosis.at_bound[index]:
        return "at bound"
    return "fitted" if fit.diagnosis.determined[index] else "undetermined"


def _subgroups(fit: Fit, by: Sequence[str]) -> list[Json]:
    problem, predicted = fit.problem, fit.predicted.to_numpy()
    numbered = problem.data.with_column("\0position", np.arange(fit.n))
    tables = []
    for group, part in numbered.groups(by):
        rows = part.numbers("\0position").astype(int)
        tables.append(
            {
                "group": group,
                "n": len(rows),
                "variables": {name: _span(v[rows]) for name, v in problem.variables.items()},
                "deviations": compare(problem.observed[rows], predicted[rows]).to_dict(),
            }
        )
    return tables
