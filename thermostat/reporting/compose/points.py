"""Observed and calculated values, point by point."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from thermostat.deviations import percent_deviation
from thermostat.reporting.compose.view import View, group_name
from thermostat.reporting.document import Column, Table
from thermostat.reporting.numbers import as_given, significant, to_place


def point_tables(view: View) -> list[Table]:
    """Observed values with each model's calculated value and deviation, three models to a table."""
    alike: dict[tuple[str, str | None], list[str]] = {}
    for model in view.models:
        for entry in view.of(model)[:1]:
            alike.setdefault(tuple(entry["observed"].values()), []).append(model)
    return [
        _points(view, models[first : first + 3])
        for models in alike.values()
        for first in range(0, len(models), 3)
    ]


def _points(view: View, models: Sequence[str]) -> Table:
    entries = [e for own in view.groups.values() for e in own if "n" in e and e["model"] in models]
    places: dict[tuple[str, int], int] = {}
    rows = [
        [places.setdefault((name, row), len(places)) for row in e["points"]["row"]]
        for e in entries
        for name in [group_name(e)]
    ]

    def gathered(values_of: dict[int, Sequence[float | None]]) -> np.ndarray:
        values = np.full(len(places), np.nan)
        for index, own in values_of.items():
            values[rows[index]] = np.array(own, float)
        return values

    def cells(values: np.ndarray) -> list[float | None]:
        return [value if math.isfinite(value) else None for value in values.tolist()]

    columns = [Column(view.group_head, [group for group, _ in places])] * view.grouped
    columns.append(Column("Row", [row for _, row in places]))
    for name, variable in entries[0]["variables"].items():
        values = gathered(
            {
                i: e["points"]["conditions"][name]
                for i, e in enumerate(entries)
                if name in e["variables"]
            }
        )
        columns.append(Column(name, cells(values), variable["unit"], as_given))
    observed = gathered({i: entry["points"]["observed"] for i, entry in enumerate(entries)})
    name, unit = entries[0]["observed"]["name"], entries[0]["observed"]["unit"]
    columns.append(Column(name, cells(observed), unit, lambda value: f"{value:.7g}"))
    stated = {
        i: e["points"]["uncertainty"] for i, e in enumerate(entries) if "uncertainty" in e["points"]
    }
    if stated:
        style = partial(significant, digits=2)
        columns.append(Column("Uncertainty", cells(gathered(stated)), unit, style))
    for model in models:
        calculated = gathered(
            {i: e["points"]["calculated"] for i, e in enumerate(entries) if e["model"] == model}
        )
        size = view.model(model)["overall"]["aapd"] or 1.0
        digits = int(np.clip(4 - np.floor(np.log10(size)), 4, 8))
        over = model * (len(view.models) > 1)
        columns += [
            Column(
                "Calculated",
                cells(calculated),
                unit,
                partial(significant, digits=digits),
                over=over,
            ),
            Column(
                "Deviation",
                cells(percent_deviation(observed, calculated)),
                "%",
                partial(to_place, place=2 - digits),
                over=over,
            ),
        ]
    note = "The deviation is calculated less observed; Row is the row of the data file."
    return Table("Point by point", columns, note)
