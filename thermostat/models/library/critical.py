"""Correlations that end at the critical point, whose constants may be given or fitted."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from thermostat.errors import InputError
from thermostat.models.base import Bound, Columns, Model, Parameter
from thermostat.models.formula import from_equation
from thermostat.quantities import TEMPERATURE, Array, Variable

CRITICAL_TEMPERATURE, CRITICAL_PRESSURE = (
    Variable(name, unit, meaning, (meaning,), (0, np.inf), optional=True, auxiliary=True)
    for name, unit, meaning in (
        ("Tc", "K", "critical temperature"),
        ("Pc", "Pa", "critical pressure"),
    )
)
# Multiples of the highest measured temperature at which to try an unknown critical temperature.
TRIAL_RATIOS = (1.002, 1.03, 1.15, 1.4, 1.9)


def critical_model(
    name: str,
    equation: str,
    *,
    constants: Sequence[Variable],
    output: Variable,
    parameters: Sequence[Parameter],
    source: str,
    start: Callable[[Columns, Array], Mapping[str, float]],
    trend: int,
) -> Model:
    """Make a model of T in which each of `constants` is an input if given, or else a parameter.

    `start` takes the columns, always with a Tc, and the observed values. It gives every other
    unknown's starting value by name.
    """
    inputs = [TEMPERATURE, *constants]

    def with_parameters(declared: Sequence[Parameter]) -> Model:
        return from_equation(
            name, equation, inputs=inputs, output=output, parameters=declared, source=source
        )

    def bind(columns: Columns) -> Bound:
        hottest = float(columns["T"].max())
        unknown = [
            Parameter(c.name, c.unit or "", c.description, lower=hottest if c.name == "Tc" else 0)
            for c in constants
            if c.name not in columns
        ]
        bound = with_parameters([*parameters, *unknown]).bind(columns)

        def starts(observed: Array) -> list[list[float]]:
            if "Tc" in columns and np.any(columns["T"] > columns["Tc"]):
                raise InputError(
                    f"{name}: T reaches {hottest:g} K, above Tc = {columns['Tc'].min():g} K, where "
                    "there is no liquid. Give Tc in kelvin, or leave those rows out with --where."
                )
            points = []
            for ratio in TRIAL_RATIOS[:1] if "Tc" in columns else TRIAL_RATIOS:
                trial = {"Tc": np.full_like(observed, ratio * hottest), **columns}
                values = {"Tc": ratio * hottest, **start(trial, observed)}
                points.append([values[parameter.name] for parameter in bound.parameters])
            return points

        return replace(bound, starts=starts)

    return replace(with_parameters(parameters), bind=bind, trend={"T": trend})
