"""Match columns to a model's variables."""

from collections.abc import Sequence
from typing import NamedTuple

from thermostat.datasets.dataset import Dataset
from thermostat.datasets.units import convert
from thermostat.quantities import Variable


class Match(NamedTuple):
    column: str
    factor: float = 1.0
    offset: float = 0.0
    note: str | None = None


def match(data: Dataset, variables: Sequence[Variable]) -> dict[str, Match]:
    matches = {}
    for variable in variables:
        found = next(filter(None, map(data.find, (variable.name, *variable.aliases))), None)
        if found is None and (variable.optional or variable.default is not None):
            continue
        column = found or data.resolve(variable.name)
        unit = data.unit(column)
        if unit is None or variable.unit is None:
            matches[variable.name] = Match(column)
        else:
            zero, one = (convert(value, unit, variable.unit) for value in (0.0, 1.0))
            matches[variable.name] = Match(column, one - zero, zero)
    return matches
