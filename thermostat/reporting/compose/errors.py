"""The field's error tables: per system, models side by side, and point by point."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermostat.quantities import Json
from thermostat.reporting.compose.view import View, group_name, systematic
from thermostat.reporting.document import Column, Table
from thermostat.reporting.numbers import p_value, percent, significant, span, to_place

NOTE = (
    "AAPD is the average absolute percentage deviation, and bias the same with its sign (positive"
    " is too high)."
)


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
    note = NOTE
    if any("systematic_error" in row for row in rows):
        tests = [row.get("systematic_error", {}) for row in rows]
        verdicts, tones = zip(*map(systematic, rows), strict=True)
        pvalues = [
            None if t.get("verdict") == "too few points" else t.get("p_adjusted", t.get("p"))
            for t in tests
        ]
        counts = [0 if "p_adjusted" in test else test.get("simulations", 0) for test in tests]
        columns += [
            Column("Systematic error", verdicts, tones=tones),
            Column("p", pvalues, texts=list(map(p_value, pvalues, counts))),
        ]
        note += " p allows for the number of groups." * any("p_adjusted" in t for t in tests)
    return Table(title, columns, note, totals)


def _like(value: float | None, size: float | None) -> str:
    """Print a value to the places of another, so that a bias of 1e-14 reads as zero."""
    return (
        percent(value)
        if value is None or not size
        else to_place(value, int(np.floor(np.log10(size))) - 2)
    )


def _ranges(rows: Sequence[Json]) -> list[Column]:
    """Give the range of the first two variables, where it differs from row to row."""
    columns: list[Column] = []
    for name, first in list(rows[0].get("variables", {}).items())[:2]:
        spans = [row.get("variables", {}).get(name, {}) for row in rows]
        lows, highs = ([s.get(end) for s in spans] for end in ("low", "high"))
        texts = [span(s["low"], s["high"], 3) if s else "" for s in spans]
        if len(set(texts) - {""}) > 1:
            columns.append(Column(name, lows, first.get("unit"), texts=texts, highs=highs))
    return columns


def models_table(view: View) -> Table:
    """One row for each model, over all its points."""
    models = [model for model in view.section["models"] if "overall" in model]
    firsts = [view.of(model["name"])[0] for model in models]
    rows = [
        {**model, "deviations": model["overall"]} if len(view.of(model["name"])) > 1 else first
        for model, first in zip(models, firsts, strict=True)
    ]
    title = "Errors over all groups" if view.grouped else "Errors"
    units = [first["observed"]["unit"] for first in firsts]
    mixed = len(set(units)) > 1
    table = error_table(
        title, "Model", [m["name"] for m in models], rows, None if mixed else units[0]
    )
    columns = [*table.columns[:1], *[Column("Unit", units)] * mixed, *table.columns[1:]]
    return replace(table, columns=columns, note=table.note + _stated(view.of(models[0]["name"])))


def _stated(entries: Sequence[Json]) -> str:
    sizes = [
        u for entry in entries for u in entry["points"].get("uncertainty", []) if u is not None
    ]
    if not sizes:
        return ""
    typical = f"{significant(float(np.median(sizes)), 2)} {entries[0]['observed']['unit'] or ''}"
    used = "weights the fit" if entries[0]["weighted"] else "is not used as a weight"
    return f" The stated standard uncertainty (median {typical.strip()}) {used}."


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
