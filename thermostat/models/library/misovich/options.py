"""Checks on the options of the polymer-solution models."""

import math

from thermostat.errors import InputError
from thermostat.models.library.correlations import one_of


def which_component(model: str, value: object) -> int:
    return int(one_of(model, "component", value, ("1", "2")))


def number_between(
    model: str, option: str, value: object, lower: float, upper: float = math.inf
) -> float:
    """Return the value of an option that must lie strictly between two limits."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise InputError(f'{model}: {option} is "{value}". Give a number, without a unit.')
    if not lower < value < upper:
        limits = f"above {lower:g}" if math.isinf(upper) else f"between {lower:g} and {upper:g}"
        raise InputError(f"{model}: {option} is {value:g}. Give a number {limits}.")
    return float(value)
