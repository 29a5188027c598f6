"""The result of a whole run."""

import copy
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from thermostat.findings import Finding, ranked
from thermostat.quantities import Json
from thermostat.reporting import brief, export, read_result, write_outputs
from thermostat.reporting.html import to_notebook
from thermostat.reporting.terminal import to_text


@dataclass(frozen=True, repr=False)
class Result:
    """Everything that a run found. Reports are drawn from it alone, with no recomputing."""

    _stored: Json

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Every finding, most serious first."""
        holders = list(self._stored["results"])
        for section in self._stored["analyses"]:
            holders += [section, *section.get("models", []), *section.get("comparisons", [])]
        return ranked(
            Finding(**found) for holder in holders for found in holder.get("findings", [])
        )

    def to_dict(self) -> Json:
        """Return the content of the JSON result."""
        return copy.deepcopy(self._stored)

    def save(self, *paths: str | PathLike[str]) -> None:
        """Write a file for each path, of the kind that its ending names."""
        write_outputs(self._stored, [Path(path) for path in paths])

    def export(self, folder: str | PathLike[str]) -> None:
        """Write every table (CSV, LaTeX, xlsx) and figure (SVG, PDF, PNG) as files of their own."""
        export(self._stored, Path(folder))

    def __repr__(self) -> str:
        return to_text(brief(self._stored))

    def _repr_html_(self) -> str:
        return to_notebook(brief(self._stored))


def load(path: str | PathLike[str]) -> Result:
    """Open a stored JSON result."""
    return Result(read_result(Path(path)))
