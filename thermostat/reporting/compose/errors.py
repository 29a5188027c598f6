"""The field's error tables: per system, models side by side, and point by point."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from thermostat.deviations import percent_deviation
from thermostat.quantities import Json
from thermostat.reporting.compose.view import View, group_name, systematic
from thermostat.reporting.document import Column, Table
from thermostat.reporting.numbers import as_given, p_value, percent, significant, to_place

_SHADE_ABOVE = (0.25, 0.5, 0.75, 0.9)
_MODELS_ACROSS = 8


def error_table(
    title: str,
    head: str,
    names: Sequence[str],
    rows: Sequence[Json],
    unit: str | None,
    totals: int = 0,
) -> Table:
    """Tabulate `rows`, each with `deviations` and perhaps `variables` and `systematic_error`."""

    def measure(key: str) -> list[float | None]:
        return [row["deviations"][key] for row in rows]

    def short(value: float) -> str:
        return significant(value, 3)

    columns = [
        Column(head, names),
        Column("Points", measure("n")),
        *_ranges(rows),
        Column("AAPD", measure("aapd"), "%", percent),
        Column(
            "Bias",
            measure("bias"),
            "%",
            texts=[_like(r["deviations"]["bias"], r["deviations"]["aapd"]) for r in rows],
        ),
        Column("Largest +", measure("max_positive"), "%", percent),
        Column("Largest −", measure("max_negative"), "%", percent),
        Column("RMSD", measure("rmsd"), unit, short),
    ]
    if measure("dof") != measure("n"):
        columns += [
            Column("Standard error", measure("std_error"), unit, short),
            Column("dof", measure("dof")),
        ]
    if any("systematic_error" in row for row in rows):
        tests = [row.get("systematic_error", {}) for row in rows]
        verdicts, tones = zip(*map(systematic, rows), strict=True)
        pvalues = [
            None if t.get("verdict") == "too few points" else t.get("p_adjusted", t.get("p"))
            for t in tests
        ]
        columns += [
            Column("Systematic error", verdicts, tones=tones),
            Column("p", pvalues, style=p_value),
        ]
    return Table(title, columns, totals=totals)


def _like(value: float | None, size: float | None) -> str:
    """Print a value to the places of another, so that a bias of 1e-14 reads as zero."""
    return (
        percent(value)
        if value is None or not size
        else to_place(value, int(np.floor(np.log10(size))) - 2)
    )


def _ranges(rows: Sequence[Json]) -> list[Column]:
    columns = []
    for name, first in list(rows[0].get("variables", {}).items())[:2]:
        spans = [row.get("variables", {}).get(name) for row in rows]
        texts = [
            (
                ""
                if s is None
                else " to ".join(dict.fromkeys(f"{s[end]:.5g}" for end in ("low", "high")))
            )
            for s in spans
        ]
        if not columns or len(set(texts) - {""}) > 1:
            columns.append(Column(name, texts, first.get("unit"), right=True))
    return columns


def models_table(view: View) -> Table:
    """One row for each model, over all its points."""
    models = [model for model in view.section["models"] if "overall" in model]
    rows = [
        {**m, "deviations": m["overall"]} if len(view.of(m["name"])) > 1 else view.of(m["name"])[0]
        for m in models
    ]
    title = "Errors over all groups" if view.grouped else "Errors"
    return error_table(
        title, "Model", [m["name"] for m in models], rows, view.done[0]["observed"]["unit"]
    )


def systems_table(view: View, model: str) -> Table:
    """One row for each group of one model, and an overall row."""
    entries = view.of(model)
    units = {name: {"unit": variable["unit"]} for name, variable in entries[0]["variables"].items()}
    rows = [
        {**part, "variables": {n: units.get(n, {}) | span for n, span in part["variables"].items()}}
        for part in entries[0].get("subgroups", entries)
    ]
    overall = {**view.model(model), "deviations": view.model(model)["overall"]}
    names = [*map(group_name, rows), "Overall"]
    return error_table(
        f"Errors of {model} by group",
        view.group_head,
        names,
        [*rows, overall],
        entries[0]["observed"]["unit"],
        1,
    )


def overview_tables(view: View) -> list[Table]:
    """Systems down, models across, shaded by error and marked by verdict."""
    cells: dict[str, dict[str, Json]] = {}
    for entries in view.groups.values():
        for entry in entries:
            for part in entry.get("subgroups", [entry]):
                cells.setdefault(group_name(part), {})[entry["model"]] = part
    errors = [
        _aapd(part) for row in cells.values() for part in row.values() if _aapd(part) is not None
    ]
    steps = np.quantile(np.array(errors, float), _SHADE_ABOVE) if errors else []
    points = [max(part.get("n", 0) for part in row.values()) for row in cells.values()]
    lead = [Column(view.group_head, [*cells, "Overall"]), Column("Points", [*points, sum(points)])]
    columns = []
    for model in view.models:
        parts = [row.get(model, {"not_available": ""}) for row in cells.values()]
        values = [*map(_aapd, parts), view.model(model).get("overall", {}).get("aapd")]
        shades = [
            0 if value is None else int(np.searchsorted(steps, value)) for value in values[:-1]
        ]
        tones = [
            "serious" if "error" in p else f"shade{s}" * bool(s)
            for p, s in zip(parts, shades, strict=True)
        ]
        texts = [*map(_marked, parts), percent(values[-1])]
        columns.append(Column(model, values, texts=texts, tones=[*tones, ""], over="AAPD / %"))
    note = "Darker cells have larger errors."
    if view.grouped:
        note += (
            " * marks a systematic error, allowing for the number of groups. The worst groups come"
            " first."
        )
    return [
        Table("Overview", [*lead, *columns[first : first + _MODELS_ACROSS]], note, totals=1)
        for first in range(0, len(columns), _MODELS_ACROSS)
    ]


def _aapd(part: Json) -> float | None:
    return part.get("deviations", {}).get("aapd")


def _marked(part: Json) -> str:
    if "deviations" not in part:
        return "failed" if "error" in part else "not available"
    return "* " * bool(systematic(part)[1]) + percent(_aapd(part))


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
        return np.where(np.isfinite(values), values, None).tolist()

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
    return Table("Point by point", columns)
