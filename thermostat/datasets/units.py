"""Units."""

from functools import cache
from typing import Any


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def convert(value: Any, from_unit: str, to_unit: str) -> Any:
    if from_unit == to_unit:
        return value
    return _registry().Quantity(value, from_unit).to(to_unit).magnitude


def display_unit(unit: str) -> str:
    return unit.replace("**", "^").replace("*", "·").replace("degC", "°C")
