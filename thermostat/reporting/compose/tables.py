"""The report of a `table` analysis."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

from thermostat.phrases import counted
from thermostat.quantities import Json
from thermostat.reporting.document import Block, Column, Figure, Table
from thermostat.reporting.figures.charts import MOST_PANELS, chart_numbers, draw_chart
from thermostat.reporting.numbers import is_number, labelled, significant, to_place


def table_blocks(table: Json, title: str, download: bool) -> list[Block]:
    kinds = [kind.replace("_", " ").capitalize() for kind in table.get("summary", [])]
    first, *others = table["columns"]
    columns = [_column(first, kinds), *(_column(c, c.get("summary", [])) for c in others)]
    shown = Table(title, _spanned(columns), totals=len(kinds), download=download)
    return [_figure(table), shown] if table.get("plot") else [shown]


def _column(column: Json, foot: Sequence[Any]) -> Column:
    style: Callable[[float], str] = partial(significant, digits=column.get("digits", 4))
    if "decimals" in column:
        style = partial(to_place, place=-column["decimals"])
    elif "digits" not in column:
        # Printed values are text, so this styles only their summary.
        style = partial(significant, digits=3)
    cells = [value for value in column["values"] if value is not None]
    right = column["numeric"] or all(is_number(str(value)) for value in cells)
    # An empty summary is left blank, and not marked as missing.
    values = [*column["values"], *("" if value is None else value for value in foot)]
    return Column(column["title"], values, column["unit"], style, right=right)


def _spanned(columns: list[Column]) -> list[Column]:
    """Give neighbours such as "A, printed" and "A, refitted", or "A printed" and "A", one head."""
    printed = [c.title.removesuffix(" printed") for c in columns if c.title.endswith(" printed")]

    def stem(column: Column) -> str:
        marked = re.match(r"([^(]+?)[,:] ", column.title)
        stems = [s for s in printed if f"{column.title} ".startswith(f"{s} ")]
        return marked[1] if marked else max(stems, key=len, default="")

    spanned = []
    for over, run in groupby(columns, stem):
        own = list(run)
        if over and len(own) > 1:
            rests = [column.title.removeprefix(over).lstrip(",: ") or "here" for column in own]
            shared = len({column.unit for column in own}) == 1
            head = labelled(over, own[0].unit) if shared else over
            own = [
                replace(column, title=rest, over=head, unit=None if shared else column.unit)
                for column, rest in zip(own, rests, strict=True)
            ]
        spanned += own
    return spanned


def _figure(table: Json) -> Figure:
    plot, note = table["plot"], ""
    panels = {str(v) for c in table["columns"] if c["title"] == plot["by"] for v in c["values"]}
    if len(panels) > MOST_PANELS:
        note += f"The first {MOST_PANELS} of {len(panels)} panels. "
    if plot.get("y_range"):
        (low, high), values = plot["y_range"], chart_numbers(table)
        off = sum(int(((values[y] < low) | (values[y] > high)).sum()) for y in plot["y"])
        note += f"Off the scale: {counted(off, 'point')}; see the table." * bool(off)
    name = plot["y_title"].partition(" / ")[0] or ", ".join(plot["y"])
    numeric = any(c["numeric"] for c in table["columns"] if c["title"] == plot["x"])
    return Figure(
        f"{name} {'against' if numeric else 'by'} {plot['x']}",
        note.strip(),
        partial(draw_chart, table=table),
    )
