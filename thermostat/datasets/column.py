"""One column of a data set."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thermostat.quantities import Array, Mask, Positions

Strings = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Column:
    """A column's head and cells.

    `values` is NaN where a cell is missing or holds text. `cells` holds a number's printed digits
    in Python's syntax, any other text as written, and "" where the cell is missing.
    """

    name: str
    header: str
    values: Array
    cells: Strings
    numeric: bool = True
    unit: str | None = None
    uncertainty: Array | None = None

    def take(self, positions: Positions) -> "Column":
        uncertainty = None if self.uncertainty is None else self.uncertainty[positions]
        return replace(
            self,
            values=self.values[positions],
            cells=self.cells[positions],
            uncertainty=uncertainty,
        )

    @property
    def missing(self) -> Mask:
        return self.cells == ""

    @property
    def words(self) -> Mask:
        """Which cells hold something other than a number."""
        return np.isnan(self.values) & ~self.missing


def number_column(name: str, values: Array, unit: str | None = None) -> Column:
    """Make a column of computed numbers; one that is not finite counts as missing."""
    values = np.where(np.isfinite(values), values, np.nan)
    cells = ["" if value != value else shortest(value) for value in values.tolist()]
    return Column(name, name, values, np.array(cells, dtype=object), unit=unit)


def shortest(value: float) -> str:
    """Return the fewest digits that give `value` back."""
    return repr(value).removesuffix(".0")
