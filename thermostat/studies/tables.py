"""Run a `table` analysis: printed values beside those that earlier analyses found."""

import re
from collections.abc import Sequence
from typing import Any

from thermostat.datasets import Dataset
from thermostat.errors import InputError, suggest
from thermostat.quantities import Json
from thermostat.studies.context import Context, Outcome
from thermostat.studies.inputs import describe_data, read_data
from thermostat.studies.schema import Analysis, Column

_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
_ABSENT = object()


def run_table(analysis: Analysis, context: Context) -> Outcome:
    section: Json = {}
    if analysis.data is None:
        data, rows = None, _rows_of_results(analysis.columns, context)
    else:
        data = read_data(analysis, context.folder)
        section["data"] = describe_data(data)
        cells = {name: data.labels(name) for name in data.names}
        rows = [{name: str(column[i]) for name, column in cells.items()} for i in range(len(data))]
    wanted = analysis.columns or [Column(column=name) for name in rows[0]]
    columns = [
        _found_column(column, rows, context) if column.value else _given_column(column, rows, data)
        for column in wanted
    ]
    section["table"] = {"columns": columns}
    if analysis.plot is not None:
        titles, plot = [column["title"] for column in columns], analysis.plot
        for title in filter(None, [plot.x, *plot.y, plot.by]):
            if title not in titles:
                raise InputError(
                    f'plot: the table has no column "{title}". {suggest(title, titles)}'
                )
        section["table"]["plot"] = plot.model_dump()
    return Outcome(section)


def _rows_of_results(columns: Sequence[Column], context: Context) -> list[dict[str, str]]:
    """With no data, there is a row for each group and model of the first analysis named."""
    first = next((column for column in columns if column.analysis), None)
    if first is None:
        raise InputError('A table with no "data" needs a column with "analysis" and "value".')
    rows = {}
    for entry in context.earlier(str(first.analysis)).entries:
        row = {key: str(value) for key, value in entry["group"].items()}
        row |= {} if first.model else {"model": entry["model"]}
        rows[tuple(row.values())] = row
    return list(rows.values())


def _given_column(column: Column, rows: list[dict[str, str]], data: Dataset | None) -> Json:
    name = str(column.column) if data is None else data.resolve(str(column.column))
    if name not in rows[0]:
        raise InputError(f'columns: there is no column "{name}". {suggest(name, rows[0])}')
    return {
        "title": column.title or name,
        "unit": None if data is None else data.unit(name),
        "numeric": data is not None and data.is_numeric(name),
        "values": [row[name] or None for row in rows],
    }


def _found_column(column: Column, rows: list[dict[str, str]], context: Context) -> Json:
    outcome = context.earlier(str(column.analysis))
    found = [_value(column, row, outcome) for row in rows]
    if all(value is _ABSENT for value in found):
        raise InputError(
            f'columns: "{column.value}" is not in the results of "{column.analysis}" for any row. '
            "Check the model's label and the keys against the JSON result."
        )
    values = [
        None if value is _ABSENT or isinstance(value, dict | list) else value for value in found
    ]
    numeric = all(value is None or type(value) in (int, float) for value in values)
    if numeric and column.scale != 1:
        values = [None if value is None else value * column.scale for value in values]
    title = column.title or column.value
    return {
        "title": title,
        "unit": None,
        "numeric": numeric,
        "digits": column.digits,
        "values": values,
    }


def _value(column: Column, row: dict[str, str], outcome: Outcome) -> Any:
    label = _filled(column.model, row) if column.model else row.get("model")
    path = _filled(str(column.value), row).split("/")
    if path[0] == "summary":
        summaries = [s for s in outcome.section.get("summaries", []) if label in s["models"]]
        holdout = path[1] if len(path) > 2 else None
        chosen = [s["models"][label] for s in summaries if s["holdout"] == holdout]
        return _follow(chosen[0], path[-1:]) if chosen else _ABSENT
    if path[0] == "overall":
        models = [m for m in outcome.section.get("models", []) if label in (None, m["name"])]
        return _follow(models[0], path) if len(models) == 1 else _ABSENT
    entries = [
        e for e in outcome.entries if label in (None, e["model"]) and _in_group(row, e["group"])
    ]
    if len(entries) > 1:
        raise InputError(
            f'columns: {len(entries)} results of "{column.analysis}" match the row {row}. Give the '
            'column a "model", and the table the columns that the analysis is grouped by.'
        )
    if not entries:
        return _ABSENT
    parts = [p for p in entries[0].get("subgroups", []) if p["group"].keys() <= row.keys()]
    own = [part for part in parts if _in_group(row, part["group"])]
    if parts and path[0] in parts[0]:
        return _follow(own[0], path) if own else _ABSENT
    return _follow(entries[0], path)


def _filled(template: str, row: dict[str, str]) -> str:
    def cell(found: re.Match[str]) -> str:
        if found[1] not in row:
            raise InputError(f'columns: "{found[0]}" is not a column. {suggest(found[1], row)}')
        return row[found[1]]

    return _PLACEHOLDER.sub(cell, template)


def _in_group(row: dict[str, str], group: Json) -> bool:
    return all(_same(row[key], value) for key, value in group.items() if key in row)


def _same(cell: str, value: Any) -> bool:
    try:
        return float(cell) == float(value)
    except (TypeError, ValueError):
        return cell.strip().casefold() == str(value).strip().casefold()


def _follow(node: Any, path: Sequence[str]) -> Any:
    """Step into a result by key; into a list by an item's name, or by position from 0."""
    for step in path:
        if isinstance(node, dict):
            node = node.get(step, _ABSENT)
        elif isinstance(node, list):
            named = [item for item in node if isinstance(item, dict) and _is_named(item, step)]
            by_position = node[int(step) : int(step) + 1] if step.isdecimal() else []
            node = next(iter(named or by_position), _ABSENT)
        else:
            return _ABSENT
    return node


def _is_named(item: Json, name: str) -> bool:
    return any(
        _same(name, item[key]) for key in ("name", "test", "left_out", "title") if key in item
    )
