"""Subgroups, which have their own area and share the interactions of their main group."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from thermostat.errors import InputError, NotAvailableError
from thermostat.models.base import Parameter
from thermostat.models.library.molecules.groups import Counts, cell_text, table_rows
from thermostat.quantities import Array

# Every pair of groups is evaluated for every row, so the work grows with the square of this.
MOST_GROUPS = 30


@dataclass(frozen=True)
class Subgroup:
    main_group: str
    area: float


def read_subgroups(
    table: pd.DataFrame, area: Callable[[Mapping[str, Any], str], float]
) -> dict[str, Subgroup]:
    """Read a `groups` table. `area` takes a row and its place; main_group defaults to group."""
    found: dict[str, Subgroup] = {}
    for place, row in table_rows(table, "groups", ("group",)):
        group = cell_text(row["group"])
        main_group = cell_text(row.get("main_group")) or group
        if not group or group in found:
            raise InputError(f"{place}: the group is empty or repeated. List each group once.")
        require_name(main_group, place)
        found[group] = Subgroup(main_group, area(row, place))
    return found


def require_name(main_group: str, place: str) -> None:
    """Refuse a main group whose name could not be part of a parameter's name."""
    if not re.fullmatch(r"[A-Za-z0-9]+", main_group):
        raise InputError(
            f'{place}: "{main_group}" becomes part of parameter names, so it may hold only '
            "letters and digits. Rename it."
        )


def subgroups_of(
    compound: str, counts: Counts, known: Mapping[str, Subgroup], column: str
) -> list[tuple[Subgroup, float]]:
    """Pair a compound's counts with their subgroups, naming one that has no area."""
    for group in counts:
        if group not in known:
            raise NotAvailableError(
                f'The area of the group {group} in "{compound}" is not known. List it in a table '
                f"with the columns group, main_group and {column}, and give that as the option "
                f"groups=FILE. Known groups: {', '.join(known)}."
            )
    return [(known[group], count) for group, count in counts.items()]


def main_group_sums(
    molecules: Sequence[Sequence[tuple[Subgroup, float]]],
) -> tuple[tuple[str, ...], Array, Array]:
    """Return the main groups, CH2 first and then by name, with their counts and areas.

    The order does not depend on the molecules, so neither do the names of group pairs.
    """
    found = {part.main_group for parts in molecules for part, _ in parts}
    names = tuple(sorted(found, key=lambda name: (name != "CH2", name)))
    if len(names) > MOST_GROUPS:
        raise InputError(
            f"These compounds have {len(names)} kinds of group and the limit is {MOST_GROUPS}. "
            "Take fewer systems at a time."
        )
    counts, areas = np.zeros((2, len(molecules), len(names)))
    for row, parts in enumerate(molecules):
        for part, count in parts:
            counts[row, names.index(part.main_group)] += count
            areas[row, names.index(part.main_group)] += count * part.area
    return names, counts, areas


def with_printed(
    model: str, parameters: Sequence[Parameter], printed: Mapping[str, float], *, every: bool
) -> tuple[Parameter, ...]:
    """Hold the parameters that have a printed value. With `every`, all must have one."""
    missing = [parameter.name for parameter in parameters if parameter.name not in printed]
    if every and missing:
        raise NotAvailableError(
            f"{model} has no printed value of {', '.join(missing)}, which these compounds need. "
            "Use hold=known to fit the missing group pairs to your data."
        )
    return tuple(replace(parameter, held=printed.get(parameter.name)) for parameter in parameters)
