"""The error in held-out points against their distance beyond the fitted range."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from thermostat.deviations import percent_deviation
from thermostat.extrapolation import spoken
from thermostat.quantities import Json
from thermostat.reporting.figures.canvas import (
    GREY,
    MOST_POINTS,
    legend,
    markers,
    numbers,
    panels,
    thinned,
    wrapped,
)
from thermostat.reporting.numbers import labelled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_WILD = 1000


def draw_holdouts(canvas: Canvas, entries: Sequence[Json]) -> None:
    """Give each hold-out a panel, with every model in it."""
    names = list(dict.fromkeys(h["name"] for e in entries for h in e.get("holdouts", [])))[:6]
    models = list(dict.fromkeys(entry["model"] for entry in entries))
    handles: dict[str, Any] = {}
    for axes, name in zip(panels(canvas, len(names), 2.6, across=2), names, strict=True):
        axes.axhline(0, color=GREY, linewidth=0.7)
        axes.set_title(wrapped(f"held out: {spoken(name)}", 45))
        axes.set_ylabel("deviation / %")
        for index, model in enumerate(models):
            own = [
                (e, h)
                for e in entries
                if e["model"] == model
                for h in e.get("holdouts", [])
                if h["name"] == name
            ]
            if own:
                handles[model] = _model(axes, own, index, len(models))
        if np.abs(axes.get_ylim()).max() > _WILD:
            axes.set_ylim(*np.clip(axes.get_ylim(), -_WILD, _WILD))
            axes.set_ylabel(f"deviation / %, cut at {_WILD}")
    legend(canvas, handles)


def _model(axes: Axes, own: list[tuple[Json, Json]], index: int, models: int) -> Any:
    entry, first = own[0]
    along = first["along"]
    keys = ("distance" if along else "observed", "percent", "observed", "low", "high")
    x, errors, observed, low, high = (
        np.concatenate([numbers(h["points"][key]) for _, h in own]) for key in keys
    )
    rows = thinned(errors, MOST_POINTS // models)
    style = markers(index)
    (points,) = axes.plot(x[rows], errors[rows], **style, markersize=4 if len(x) < 60 else 2.5)
    if len(x) <= 40 and models <= 3:
        # Each bar is the prediction band as the observed point sees it: it should cross zero.
        low, high = (percent_deviation(observed, end) for end in (low, high))
        axes.vlines(x, low, high, colors=style["color"], linewidth=0.6, alpha=0.6)
    unit = entry["variables"].get(along, {}).get("unit")
    title = (
        labelled(f"distance in {along} beyond the fitted range", unit)
        if along
        else labelled(**entry["observed"])
    )
    axes.set_xlabel(wrapped(title, 48))
    return points
