"""Quantities that depend on the parameters: formulas, functions and predictions."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from thermostat.errors import InputError, suggest
from thermostat.expressions import compile_nodes, derivative, names, parse
from thermostat.fitting import Conditions, Fit, ModelSource, resolve_model
from thermostat.fitting.differences import differences
from thermostat.models.base import Scale, unpack
from thermostat.quantities import Array, Positions

Derivation = str | Callable[..., float]

# Predictions held at a time, over all samples, which bounds memory.
_AT_ONCE = 2_000_000
_OUTPUT = "predicted_value"


@dataclass(frozen=True)
class Quantity:
    """m values on `scale`: `values` maps `(..., p)` to `(..., m)`, `slopes` to `(..., k, m)`.

    `valid` is the range that the values can take, off that scale.
    """

    values: Callable[[Array], Array]
    slopes: Callable[[Array, Positions], Array]
    scale: Scale = "linear"
    may_curve: bool = True
    valid: tuple[float, float] = (-np.inf, np.inf)


def fitted_parameters(fit: Fit) -> Quantity:
    free = fit.problem.free

    def slopes(params: Array, which: Positions) -> Array:
        same = np.equal.outer(which, free) * 1.0
        return np.broadcast_to(same, (*params.shape[:-1], *same.shape))

    return Quantity(lambda params: params[..., free], slopes, may_curve=False)


def derivation(fit: Fit, given: Derivation) -> Quantity:
    known = fit.problem.all_names
    if isinstance(given, str):
        return _from_formula(given, known)
    if not callable(given):
        raise InputError(
            f'{given!r} cannot be derived. Give a formula such as "B/A", or a function.'
        )
    values = _looped(given, known)
    return Quantity(values, lambda params, which: differences(values, params, which, precise=True))


def predictions(
    fit: Fit, conditions: Conditions, model: ModelSource | None, samples: int = 0
) -> Iterator[Quantity]:
    """Yield the predictions in parts, each small enough to make for this many samples."""
    data = fit.problem.read_conditions(conditions)
    other = None
    if model is not None:
        # A formula or function looks for its measured column, and new conditions have none.
        other = resolve_model(model, data.with_column(_OUTPUT, np.ones(len(data))), _OUTPUT)
    size = max(_AT_ONCE // (samples + 2 * len(fit.params) + 1), 1)
    for first in range(0, len(data), size):
        rows = np.arange(first, min(first + size, len(data)))
        binding = fit.problem.at(data.take(rows), other)
        output = binding.output
        low, high = ((end - output.offset) / output.factor for end in binding.model.output.valid)
        yield Quantity(binding.scaled, binding.jacobian, binding.scale, valid=(low, high))


def _from_formula(text: str, known: list[str]) -> Quantity:
    node = parse(text)
    for name in names(node):
        if name not in known:
            raise InputError(f'"{text}": "{name}" is not a parameter. {suggest(name, known)}')
    value = compile_nodes([node], {}, known)
    slope = compile_nodes([derivative(node, name) for name in known], {}, known)

    def stacked(parts: list[Any], params: Array) -> Array:
        return np.stack([np.broadcast_to(part, (*params.shape[:-1], 1)) for part in parts], axis=-2)

    return Quantity(
        lambda params: stacked(value(unpack(params)), params)[..., 0, :],
        lambda params, which: stacked(slope(unpack(params)), params)[..., which, :],
    )


def _looped(function: Callable[..., float], known: list[str]) -> Callable[[Array], Array]:
    """Call a function once for each sample, with parameters by name or all in one mapping."""
    arguments = inspect.signature(function).parameters.values()
    plain = [a for a in arguments if a.kind not in (a.VAR_KEYWORD, a.VAR_POSITIONAL)]
    strangers = [a.name for a in plain if a.name not in known and a.default is a.empty]
    takes_all = any(a.kind == a.VAR_KEYWORD for a in arguments)
    wanted = known if takes_all else [a.name for a in plain if a.name in known]
    if strangers and (wanted or len(strangers) > 1):
        raise InputError(
            f'The function\'s argument "{strangers[0]}" is not a parameter. '
            f"{suggest(strangers[0], known)}"
        )

    def one(row: list[float]) -> float:
        params = dict(zip(known, row, strict=True))
        try:
            result = function(params) if strangers else function(**{n: params[n] for n in wanted})
        except (ArithmeticError, ValueError):
            return np.nan
        if np.size(result) != 1 or isinstance(result, str):
            raise InputError("The function must return one number. Derive each in turn.")
        return np.nan if result is None or np.iscomplexobj(result) else np.asarray(result).item()

    def values(params: Array) -> Array:
        rows = params.reshape(-1, len(known)).tolist()
        return np.array([one(row) for row in rows], float).reshape(*params.shape[:-1], 1)

    return values
