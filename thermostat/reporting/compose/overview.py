"""The overview of many groups: systems down, models across, shaded by error."""

import bisect
import math

import numpy as np

from thermostat.phrases import listed
from thermostat.quantities import Json
from thermostat.reporting.compose.view import View, badness, group_name, systematic
from thermostat.reporting.document import Column, Table
from thermostat.reporting.numbers import percent

_SHADES = 4
_MODELS_ACROSS = 6


def overview_tables(view: View) -> list[Table]:
    cells: dict[str, dict[str, Json]] = {}
    for entry in view.entries:
        for part in entry.get("subgroups", [entry] if view.grouped else []):
            cells.setdefault(group_name(part), {})[entry["model"]] = part
    cells = dict(sorted(cells.items(), key=lambda row: badness([*row[1].values()]), reverse=True))
    steps = _steps([e for row in cells.values() for part in row.values() if (e := _aapd(part))])
    points = [max(part.get("n", 0) for part in row.values()) or None for row in cells.values()]
    lead = [
        Column(view.group_head, [*cells, "Overall"]),
        Column("Points", [*points, sum(filter(None, points))]),
    ]
    columns = []
    for model in view.models:
        parts = [row.get(model, {}) for row in cells.values()]
        overall = view.model(model).get("overall", {}).get("aapd")
        tones = [*(_tone(part, steps) for part in parts), ""]
        texts = [*map(_marked, parts), percent(overall)]
        values = [*map(_aapd, parts), overall]
        columns.append(Column(model, values, texts=texts, tones=tones, over="AAPD / %"))
    note = (
        "The groups that even the closest model misses most come first."
        if len(columns) > 1
        else "The worst groups come first."
    )
    note += f" The shade deepens at {listed(f'{step:g}' for step in steps)} %." * bool(steps)
    marks = {text[0] for column in columns for text in column.texts or ()}
    note += " * marks a systematic error, allowing for the number of groups." * ("*" in marks)
    note += " ? marks too few points to test for systematic error." * ("?" in marks)
    if len({len(view.of(model)) for model in view.models}) > 1:
        note += " The overall errors are of different groups, so do not rank the models by them."
    return [
        Table("Overview", [*lead, *columns[first : first + _MODELS_ACROSS]], note, totals=1)
        for first in range(0, len(columns), _MODELS_ACROSS)
    ]


def _steps(errors: list[float]) -> list[float]:
    """Choose round numbers, such as 2, 5, 10 and 20, that end below the larger errors."""
    if not errors:
        return []
    top = float(np.quantile(errors, 0.93))
    decade = math.floor(math.log10(top))
    ladder = [m * 10.0**power for power in range(decade - 2, decade + 1) for m in (1, 2, 5)]
    return [step for step in ladder if step <= top][-_SHADES:]


def _aapd(part: Json) -> float | None:
    return part.get("deviations", {}).get("aapd")


def _tone(part: Json, steps: list[float]) -> str:
    shade = bisect.bisect(steps, _aapd(part) or 0)
    return "serious" if "error" in part else f"shade{shade}" * bool(shade)


def _marked(part: Json) -> str:
    if "deviations" not in part:
        return "failed" if "error" in part else "not available"
    verdict, tone = systematic(part)
    return ("* " if tone else "? " * (verdict == "too few points")) + percent(_aapd(part))
