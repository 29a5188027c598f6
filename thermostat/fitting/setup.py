"""Build the problem: match columns, set rows aside that cannot count, and choose the scale."""

from dataclasses import replace

import numpy as np

from thermostat.datasets import Dataset, Match, compositions, match
from thermostat.errors import InputError
from thermostat.fitting.binding import bind, match_named
from thermostat.fitting.options import Options
from thermostat.fitting.problem import Problem
from thermostat.fitting.starts import trial_points
from thermostat.fitting.weights import input_for, uncertainties, weighted
from thermostat.models.base import Model, Objective, Scale
from thermostat.quantities import MOLE_FRACTION, PRESSURE, TEMPERATURE, Mask, Variable

_MOST_ROWS_NAMED = 8


def set_up(model: Model, data: Dataset, options: Options) -> Problem:
    """Prepare `model` for fitting to `data`, or say why that cannot be done."""
    sources, output = match_columns(model, data, options.observed)
    along = [data.resolve(name) for name in options.along]
    needed = needed_columns(model, data, sources)
    data = data.complete([output.column, *needed, *along])
    if not len(data):
        raise InputError(
            f"{data.source}: no row has a value in all of {', '.join([output.column, *needed])}. "
            "Check the columns."
        )
    objective, scale = _objective(model, options.objective)
    notes = [m.note for m in (*sources.values(), output) if m.note]
    notes += [
        f"{v.name} is not given, so {model.name} takes it as {v.default} {v.unit or ''}".strip()
        + "."
        for v in model.inputs
        if v.default is not None and v.name not in sources and v.name not in model.constants
    ]
    problem = Problem(
        binding=bind(model, data, sources, output, scale),
        data=data,
        options=options,
        objective=objective,
        sources=sources,
        conditions=_conditions(model, data, sources, along, output.column),
        observed=data.numbers(output.column),
        weights=np.ones(len(data)),
        notes=tuple(notes),
    )
    reason = "the model gives the observed value there whatever its parameters, as at a pure end"
    problem = _without(problem, _certain_rows(problem), reason)
    return weighted(_without(problem, _without_uncertainty(problem), "no uncertainty is given"))


def match_columns(
    model: Model, data: Dataset, observed: str | None
) -> tuple[dict[str, Match], Match]:
    """Find the column for each of the model's inputs, and the measured column."""
    output = model.output
    if observed is not None:
        output = replace(output, name=data.resolve(observed), aliases=())
        match_named(data, output)
    wanted = [variable for variable in model.inputs if variable.name not in model.constants]
    if output.name in [variable.name for variable in wanted]:
        raise InputError(
            f'"{output.name}" is an input of {model.name}, so it cannot be the measured column. '
            "Name another with --observed."
        )
    try:
        found = match(data, [*wanted, output])
    except InputError:
        found = match(data, wanted)
        taken = [source.column for source in found.values()]
        rest = [name for name in data.names if name not in taken and data.is_numeric(name)]
        # An equation that suits any quantity can only mean the one column that is left.
        if output.unit is not None or output.valid != Variable("").valid or len(rest) != 1:
            raise
        note = (
            f'"{rest[0]}" is the only other column of numbers, so it is taken as the measured one.'
        )
        found[output.name] = Match(rest[0], 1.0, 0.0, note)
    return {v.name: found[v.name] for v in wanted if v.name in found}, found[output.name]


def needed_columns(model: Model, data: Dataset, sources: dict[str, Match]) -> list[str]:
    """List the columns without which a row cannot be used.

    An optional input may be empty in some rows, as the third component is in a binary. A
    temperature or pressure that other rows give may not.
    """
    state = (TEMPERATURE.name, PRESSURE.name)
    found = [(v, sources[v.name].column) for v in model.inputs if v.name in sources]
    return [c for v, c in found if not v.optional or (v.name in state and data[c].notna().any())]


def _objective(model: Model, chosen: Objective | None) -> tuple[Objective, Scale]:
    objective = chosen or model.objective or ("absolute" if model.scale == "linear" else "log")
    if objective != "log":
        return objective, "linear"
    return objective, "ln" if model.scale == "linear" else model.scale


def _conditions(
    model: Model, data: Dataset, sources: dict[str, Match], along: list[str], measured: str
) -> tuple[str, ...]:
    """List the model's own variables, then any temperature, pressure or composition it ignores."""
    own = [v for v in model.inputs if v.name in sources and not (v.text or v.auxiliary)]
    columns = [*along, *(sources[variable.name].column for variable in own)]
    taken = {measured, *(source.column for source in sources.values())}
    for usual in (TEMPERATURE, PRESSURE, MOLE_FRACTION):
        found = [data.find(name) for name in (usual.name, *usual.aliases)]
        columns += [c for c in found if c and c not in taken and data.is_numeric(c)][:1]
    fractions = compositions(data)
    if not {*columns, *taken} & set(fractions) and data.find(MOLE_FRACTION.name) is None:
        columns += fractions
    for name in along:
        data.numbers(name)
    complete = [c for c in dict.fromkeys(columns) if data.is_numeric(c) and data[c].notna().all()]
    return tuple(complete)


def _certain_rows(problem: Problem) -> Mask:
    """Find rows that the model gets right by construction, and which are therefore no evidence."""
    observed = problem.observed
    if not problem.parameters:
        return (observed == 0) & (problem.predict(np.empty(0)) == 0)
    # Held parameters vary here too: a row that only their values get right is evidence.
    trials = trial_points(problem)
    predicted = problem.binding.measured(trials)
    answered = np.isfinite(predicted)
    same = np.abs(predicted - observed) <= 1e-12 * np.abs(observed)
    same |= (observed == 0) & (np.abs(predicted) <= 1e-13 * np.abs(observed).max())
    return (same | ~answered).all(axis=0) & (answered.sum(axis=0) >= 3)


def _without_uncertainty(problem: Problem) -> Mask:
    options, missing = problem.options, np.zeros(problem.n, dtype=bool)
    given = {problem.sources[input_for(problem, k)].column: v for k, v in options.sigma_x.items()}
    if options.sigma is not None:
        given[problem.binding.output.column] = options.sigma
    for column, size in given.items():
        missing |= np.isnan(uncertainties(problem.data, column, size))
    return missing


def _without(problem: Problem, rows: Mask, reason: str) -> Problem:
    if not rows.any():
        return problem
    if rows.all():
        raise InputError(
            f"{problem.data.source}: no row can be used, because {reason}. Check the data."
        )
    numbers = [str(number) for number in np.asarray(problem.data.rows)[rows]]
    listed = ", ".join(numbers[:_MOST_ROWS_NAMED]) + (
        ", ..." if len(numbers) > _MOST_ROWS_NAMED else ""
    )
    count = f"{len(numbers)} rows ({listed}) are" if len(numbers) > 1 else f"Row {listed} is"
    note = f"{count} left out of the fit, the errors and the tests: {reason}."
    return replace(problem.take(~rows), notes=(*problem.notes, note))
