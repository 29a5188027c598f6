"""The cells of a text file or a sheet, before it is known which of them form the table."""

from dataclasses import dataclass, field
from typing import NamedTuple

from thermostat.quantities import Json


class Row(NamedTuple):
    """A row that is not blank: its number in the source, and its cells without outer spaces."""

    number: int
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def text(self) -> str:
        return ", ".join(self.filled)

    @property
    def quoted(self) -> str:
        return f'"{self.text}"' if len(self.text) <= 80 else f'"{self.text[:77]}..."'


@dataclass
class Grid:
    """`comments` holds the rows that began with a comment mark, as written and split into cells.

    In a `spaced` grid only spaces part the cells, so an empty cell leaves no trace.
    """

    source: str
    rows: list[Row]
    comments: list[tuple[str, Row]] = field(default_factory=list)
    spaced: bool = False
    details: Json = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
