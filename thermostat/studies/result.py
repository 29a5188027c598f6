"""The result of a whole run."""

import copy
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from thermostat.errors import InputError
from thermostat.findings import Finding
from thermostat.quantities import Json
from thermostat.reporting import brief, export, read_result, write_outputs
from thermostat.reporting.compose import compose
from thermostat.reporting.document import Figure
from thermostat.reporting.html import to_notebook
from thermostat.reporting.storage import all_findings, blaming
from thermostat.reporting.terminal import to_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


@dataclass(frozen=True, repr=False)
class Result:
    """Everything that a run found. Reports are drawn from it alone, with no recomputing."""

    _stored: Json

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Every finding, most serious first."""
        return all_findings(self._stored)

    def to_dict(self) -> Json:
        """Return the content of the JSON result."""
        return copy.deepcopy(dict(self._stored))

    def save(self, *paths: str | PathLike[str]) -> None:
        """Write a file for each path, of the kind that its ending names."""
        write_outputs(self._stored, [Path(path) for path in paths])

    def export(self, folder: str | PathLike[str]) -> None:
        """Write every table (CSV, LaTeX, xlsx) and figure (SVG, PDF, PNG) as files of their own."""
        export(self._stored, Path(folder))

    def plot(self, number: int | str = 1) -> "Canvas":
        """Return the report's figure of that number. Global style and pyplot are left alone."""
        from thermostat.reporting.notebook import figure

        with blaming(self._stored):
            figures = compose(self._stored).numbered(Figure)
            if str(number) not in figures:
                known = "; ".join(f"{n}: {each.title}" for n, each in figures.items())
                raise InputError(
                    f"There is no figure {number!r}. The report has {known or 'none'}."
                )
            return figure(figures[str(number)].draw)

    def __repr__(self) -> str:
        return to_text(brief(self._stored))

    def _repr_html_(self) -> str:
        return to_notebook(brief(self._stored))


def load(path: str | PathLike[str]) -> Result:
    """Open a stored JSON result."""
    return Result(read_result(Path(path)))
