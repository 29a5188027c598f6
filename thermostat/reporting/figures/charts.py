"""Columns of a study's table, drawn against one another."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from thermostat.quantities import Json
from thermostat.reporting.figures.canvas import (
    dashes,
    legend,
    logarithmic,
    markers,
    panels,
    wrapped,
)
from thermostat.reporting.numbers import labelled

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

MOST_PANELS = 12


def draw_chart(canvas: Canvas, table: Json) -> None:
    """Draw each `y` against `x`, in a panel for each value of `by`."""
    import pandas as pd

    plot, columns = table["plot"], {column["title"]: column for column in table["columns"]}
    values = {
        t: pd.to_numeric(pd.Series(c["values"], dtype=object), errors="coerce").to_numpy(float)
        for t, c in columns.items()
    }
    across = columns[plot["x"]]
    parts = np.array(
        [str(v) for v in columns[plot["by"]]["values"]]
        if plot["by"]
        else [""] * len(across["values"])
    )
    titles = list(dict.fromkeys(parts.tolist()))[:MOST_PANELS]
    many = len(titles) > 4 and across["numeric"]
    height, across_page = (1.8, 3) if many else (2.6 if across["numeric"] else 3.4, 2)
    width = 90 // min(len(titles), across_page)
    handles: dict[str, Any] = {}
    for axes, title in zip(
        panels(canvas, len(titles), height, across=across_page), titles, strict=True
    ):
        rows = np.flatnonzero(parts == title)
        if across["numeric"]:
            rows = rows[np.argsort(values[plot["x"]][rows], kind="stable")]
            x = values[plot["x"]][rows]
        else:
            x = np.arange(len(rows))
            axes.set_xticks(
                x, [wrapped(str(across["values"][r]), 24, 1) for r in rows], rotation=40, ha="right"
            )
        for index, name in enumerate(plot["y"]):
            joined = dashes(index) if across["numeric"] and len(set(x)) == len(x) else {}
            (handles[name],) = axes.plot(x, values[name][rows], **markers(index) | joined)
        axes.set_title(wrapped(title, width))
        axes.set_xlabel(wrapped(labelled(plot["x"], across["unit"]), width))
        first = columns[plot["y"][0]]
        axes.set_ylabel(
            wrapped(plot["y_title"] or labelled(first["title"], first["unit"]), 22 if many else 34)
        )
        if plot["log"]:
            logarithmic(axes)
    legend(canvas, handles if len(handles) > 1 else {})
