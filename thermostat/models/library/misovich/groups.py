"""The residual term of ASOG and UNIFAC for a solvent in a polymer, and ASOG's tables."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from thermostat.errors import InputError, NotAvailableError
from thermostat.models.base import Columns
from thermostat.models.library.molecules import compound_key, count_matrix, group_table
from thermostat.models.library.molecules.groups import (
    bundled_frame,
    cell_text,
    positive_cell,
    table_rows,
)
from thermostat.quantities import Array, Positions

MOLECULES = "misovich-molecules"


@dataclass(frozen=True)
class Residual:
    """The solvent's residual term for n rows; both arrays are `(2, n, groups)`.

    `amounts` are each group's count (ASOG) or area (UNIFAC) in a solvent molecule, and in the same
    mass of polymer. `sums` are the Wilson sums of those amounts.
    """

    amounts: Array
    sums: Array

    def __call__(self, w1: Array) -> Array:
        """Return ln(gammaG): the sum of n_k*(ln(Gamma_k) - ln(Gamma_k in pure solvent))."""
        w = w1[..., np.newaxis]
        solvent = self.amounts[0]
        mixed = w * solvent + (1 - w) * self.amounts[1]
        own, total = solvent.sum(axis=-1, keepdims=True), mixed.sum(axis=-1, keepdims=True)
        ratio = self.sums[0] / (w * self.sums[0] + (1 - w) * self.sums[1]) * total / own
        return (solvent * np.log(ratio) + own * mixed / total * (1 - ratio)).sum(axis=-1)


def systems(columns: Columns) -> Iterator[tuple[str, str, Positions]]:
    """Yield each solvent and polymer that occur together, with their rows."""
    found: dict[tuple[str, str], list[int]] = {}
    for row, pair in enumerate(zip(columns["solvent"], columns["polymer"], strict=True)):
        found.setdefault((str(pair[0]), str(pair[1])), []).append(row)
    for (solvent, polymer), rows in found.items():
        yield solvent, polymer, np.array(rows)


def residual_term(parts: Sequence[tuple[Positions, Array, Array]]) -> Residual:
    """Join systems: their rows, amounts `(2, k)` and Wilson parameters `(rows, k, k)`."""
    groups = max((own.shape[1] for _, own, _ in parts), default=1)
    shape = (2, sum(rows.size for rows, _, _ in parts), groups)
    # A group that a row lacks has no amount, and any sum but zero will do for it.
    amounts, sums = np.zeros(shape), np.ones(shape)
    for rows, own, interactions in parts:
        for component, amount in enumerate(own):
            amounts[component, rows, : amount.size] = amount
            sums[component, rows, : amount.size] = interactions @ amount
    return Residual(amounts, sums)


def asog(
    molecules: pd.DataFrame | None, pairs: pd.DataFrame | None
) -> Callable[[Columns], Residual]:
    """Read ASOG's tables, and return what makes its residual term for any rows."""
    compounds = group_table("asog", molecules, bundled=MOLECULES)
    masses = _molar_masses(bundled_frame(MOLECULES)) | _molar_masses(molecules)
    constants = _pair_constants(bundled_frame("misovich-asog-pairs")) | _pair_constants(pairs)

    def part(solvent: str, polymer: str, T: Array) -> tuple[Array, Array]:
        groups, counts = count_matrix([compounds.counts(solvent), compounds.counts(polymer)])
        a, b = _matrices(groups, constants, f"{solvent} in {polymer}")
        counts[1] *= _molar_mass(masses, solvent) / _molar_mass(masses, polymer)
        return counts, np.exp(a + b / T[:, np.newaxis, np.newaxis])

    return lambda columns: residual_term(
        [(rows, *part(one, two, columns["T"][rows])) for one, two, rows in systems(columns)]
    )


def _matrices(
    groups: Sequence[str], constants: Mapping[tuple[str, str], tuple[float, float]], system: str
) -> Array:
    missing = {
        "/".join(sorted((k, m)))
        for k in groups
        for m in groups
        if k != m and (k, m) not in constants
    }
    if missing:
        raise NotAvailableError(
            f"ASOG has no constants for {', '.join(sorted(missing))}, needed for {system}. List "
            "each pair in both orders in a table with the columns group1, group2, a and b, and "
            "give it as the option pairs=FILE."
        )
    table = [[(0.0, 0.0) if k == m else constants[k, m] for m in groups] for k in groups]
    return np.moveaxis(np.array(table), -1, 0)


def _pair_constants(table: pd.DataFrame | None) -> dict[tuple[str, str], tuple[float, float]]:
    found: dict[tuple[str, str], tuple[float, float]] = {}
    rows = [] if table is None else table_rows(table, "pairs", ("group1", "group2", "a", "b"))
    for place, row in rows:
        pair = cell_text(row["group1"]), cell_text(row["group2"])
        values = _number(row["a"], f"{place}, a"), _number(row["b"], f"{place}, b")
        if not all(pair):
            raise InputError(f"{place}: a group is empty. Fill in every row.")
        if pair[0] == pair[1] and any(values):
            raise InputError(f"{place}: a and b of a group with itself are zero. Remove the row.")
        if pair in found:
            raise InputError(f"{place}: {'/'.join(pair)} is listed twice. Keep one row for it.")
        found[pair] = values
    return found


def _number(cell: Any, place: str) -> float:
    number = float(pd.to_numeric(cell_text(cell), errors="coerce"))
    if not math.isfinite(number):
        raise InputError(f'{place}: "{cell_text(cell)}" is not a number. Correct it.')
    return number


def _molar_masses(table: pd.DataFrame | None) -> dict[str, float | None]:
    """Return the molar mass of each compound with ASOG groups; None where the table gives none."""
    found: dict[str, float | None] = {}
    for place, row in [] if table is None else table_rows(table, "molecules", ("compound",)):
        if cell_text(row.get("scheme")).casefold() not in ("", "asog"):
            continue
        compound = compound_key(row["compound"])
        earlier = found.setdefault(compound, None)
        if cell_text(row.get("molar_mass")):
            found[compound] = positive_cell(row["molar_mass"], f"{place}, molar_mass")
            if earlier not in (None, found[compound]):
                raise InputError(f'{place}: "{row["compound"]}" has two molar masses. Keep one.')
    return found


def _molar_mass(masses: Mapping[str, float | None], compound: str) -> float:
    mass = masses.get(compound_key(compound))
    if mass is None:
        raise NotAvailableError(
            f'The molar mass of "{compound}" is not known. Give it, in g/mol, in a column '
            "molar_mass of the molecules table. For a polymer, give that of the repeat unit."
        )
    return mass
