"""Models written as formulas, by users and by the library."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from thermostat.expressions import Node, compile_nodes, derivative, parse_formula
from thermostat.models.base import Bound, Columns, Model, Objective, Parameter, unpack
from thermostat.quantities import Array, Variable


def from_equation(
    name: str,
    equation: str,
    *,
    inputs: Sequence[Variable],
    output: Variable,
    parameters: Sequence[Parameter],
    source: str = "",
    starts: Callable[[Columns, Array], ArrayLike] | None = None,
    objective: Objective | None = None,
    trend: Mapping[str, int] | None = None,
) -> Model:
    """Make a model, with exact derivatives, from a formula in its inputs and parameters.

    `starts` takes the columns and the observed values. The search for the minimum solves for
    parameters that enter linearly, so starts matter only for the others.
    """
    formula = parse_formula(equation)
    declared = tuple(parameters)

    def bind(columns: Columns) -> Bound:
        predict, jacobian = _compile(formula.right, columns, [p.name for p in declared])
        guess = None if starts is None else lambda observed: starts(columns, observed)
        return Bound(declared, predict, guess, jacobian)

    return Model(
        name,
        (equation,),
        tuple(inputs),
        output,
        bind,
        source,
        formula.scale,
        objective,
        trend or {},
    )


def _compile(
    right: Node, columns: Columns, parameters: list[str]
) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
    rows = max((len(column) for column in columns.values()), default=1)
    value = compile_nodes([right], columns, parameters)
    slopes = compile_nodes([derivative(right, name) for name in parameters], columns, parameters)

    def predict(theta: Array) -> Array:
        (result,) = value(unpack(theta))
        shape = (*theta.shape[:-1], rows)
        return result if result.shape == shape else np.broadcast_to(result, shape)

    def jacobian(theta: Array) -> Array:
        result = np.empty((*theta.shape, rows))
        for index, slope in enumerate(slopes(unpack(theta))):
            result[..., index, :] = slope
        return result

    return predict, jacobian
