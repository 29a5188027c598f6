"""Data with fitted curves and bands, and the deviations from them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from thermostat.deviations import percent_deviation
from thermostat.quantities import Array, Json
from thermostat.reporting.figures.canvas import (
    GREY,
    MOST_POINTS,
    WIDTH,
    dashes,
    legend,
    logarithmic,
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

_BANDS = {"prediction": 0.12, "confidence": 0.3}


def draw_fits(canvas: Canvas, entries: Sequence[Json]) -> None:
    """Give each result a column: the data and curve above, the deviations below."""
    canvas.set_size_inches(WIDTH, 4.6)
    grid = canvas.subplots(2, len(entries), squeeze=False, height_ratios=[3, 2])
    handles: dict[str, Any] = {}
    width = 90 // len(entries)
    for entry, top, bottom in zip(entries, *grid, strict=True):
        top.set_title(wrapped(entry["model"], width))
        if entry["curves"]:
            handles |= _curves(top, entry)
            top.sharex(bottom)
            top.tick_params(labelbottom=False)
        else:
            _parity(top, entry, width)
        _deviations(bottom, entry, width)
        bottom.locator_params(nbins=5)
    legend(canvas, handles)


def draw_overview(canvas: Canvas, groups: Sequence[tuple[str, Sequence[Json]]]) -> None:
    """Give each group a small panel with the deviations of every model."""
    handles: dict[str, Any] = {}
    models = list(dict.fromkeys(entry["model"] for _, entries in groups for entry in entries))
    percent = all(_in_percent(entry) for _, entries in groups for entry in entries)
    for axes, (title, entries) in zip(panels(canvas, len(groups), 1.55), groups, strict=True):
        axes.axhline(0, color=GREY, linewidth=0.7)
        axes.set_title(wrapped(title, 34))
        for entry in entries:
            index, errors = models.index(entry["model"]), _errors(entry, percent)
            x, shown = _main(entry)[1], thinned(errors, MOST_POINTS // 4)
            shown = shown[np.argsort(x[shown], kind="stable")]
            joined = dashes(index) | {"linewidth": 0.6} if len(entry["curves"]) == 1 else {}
            (handles[entry["model"]],) = axes.plot(
                x[shown], errors[shown], **markers(index) | joined, markersize=3
            )
        axes.set_xlabel(wrapped(_main(entries[0])[0], 34))
    canvas.supylabel(wrapped(_error_label(groups[0][1][0], percent), 40), fontsize="medium")
    legend(canvas, handles if len(handles) > 1 else {})


def _main(entry: Json) -> tuple[str, Array]:
    for name, variable in entry["variables"].items():
        return labelled(name, variable["unit"]), numbers(entry["points"]["conditions"][name])
    return f"calculated {labelled(**entry['observed'])}", numbers(entry["points"]["calculated"])


def _in_percent(entry: Json) -> bool:
    """Percentages mislead where the quantity passes near zero and the fit is of plain errors."""
    observed = numbers(entry["points"]["observed"])
    sizes = np.abs(observed)
    return entry["objective"] != "absolute" or bool(
        sizes.min() > 0.1 * sizes.max() and np.ptp(np.sign(observed)) == 0
    )


def _errors(entry: Json, percent: bool) -> Array:
    observed, calculated = (numbers(entry["points"][key]) for key in ("observed", "calculated"))
    return percent_deviation(observed, calculated) if percent else calculated - observed


def _error_label(entry: Json, percent: bool) -> str:
    return labelled("deviation", "%" if percent else entry["observed"]["unit"])


def _series(entry: Json) -> list[np.ndarray]:
    """Return the points to draw for each curve, or for all together where there are no curves."""
    shown = thinned(numbers(entry["points"]["residual"]))
    series = np.array(entry["points"]["series"])[shown]
    return [shown[series == index] for index in range(len(entry["curves"]))] or [shown]


def _curves(axes: Axes, entry: Json) -> dict[str, Any]:
    x, observed, handles = _main(entry)[1], numbers(entry["points"]["observed"]), {}
    several = len(entry["curves"]) > 1
    for index, (curve, rows) in enumerate(zip(entry["curves"], _series(entry), strict=True)):
        (points,) = axes.plot(x[rows], observed[rows], **markers(index), zorder=3)
        (line,) = axes.plot(curve["x"], numbers(curve["predicted"]), **dashes(index))
        handles |= (
            {curve["label"]: (line, points)}
            if several
            else {"observed": points, "calculated": line}
        )
    limits = axes.get_ylim()
    for index, curve in enumerate(entry["curves"]):
        for kind, opacity in _BANDS.items():
            ends = [numbers(curve.get(f"{kind}_{side}", [None])) for side in ("low", "high")]
            if np.isfinite(ends).any():
                area = axes.fill_between(
                    curve["x"], *ends, color=dashes(index)["color"], alpha=opacity, linewidth=0
                )
                handles.setdefault(f"95 % {kind} band", area)
    # A pole or a vast band must not flatten the data.
    reach = 0.6 * np.ptp(observed) or np.ptp(limits)
    low, high = axes.get_ylim()
    axes.set_ylim(max(low, observed.min() - reach), min(high, observed.max() + reach))
    if entry["objective"] != "absolute" and 0 < 8 * observed.min() < observed.max():
        axes.set_ylim(observed.min() / 1.3, observed.max() * 1.3)
        logarithmic(axes)
    axes.set_ylabel(wrapped(labelled(**entry["observed"]), 34))
    return handles


def _parity(axes: Axes, entry: Json, width: int) -> None:
    (rows,) = _series(entry)
    observed, calculated = (numbers(entry["points"][k])[rows] for k in ("observed", "calculated"))
    ends = [observed.min(), observed.max()]
    axes.plot(ends, ends, color=GREY, linewidth=0.7)
    axes.plot(observed, calculated, **markers(0), markersize=2.5)
    axes.locator_params(nbins=5)
    if entry["objective"] != "absolute" and 0 < 30 * min(ends[0], calculated.min()) < ends[1]:
        logarithmic(axes, "x")
        logarithmic(axes, "y")
    axes.set_xlabel(wrapped(f"observed {labelled(**entry['observed'])}", width))
    axes.set_ylabel(wrapped(f"calculated {labelled(**entry['observed'])}", 32))


def _deviations(axes: Axes, entry: Json, width: int) -> None:
    percent, (label, x) = _in_percent(entry), _main(entry)
    errors = _errors(entry, percent)
    axes.axhline(0, color=GREY, linewidth=0.7)
    for index, rows in enumerate(_series(entry)):
        style = markers(index) | {"markersize": 4 if len(errors) < 100 else 2.5}
        axes.plot(x[rows], errors[rows], **style)
        if "uncertainty" in entry["points"] and len(errors) < 100:
            bars = numbers(entry["points"]["uncertainty"])[rows]
            bars = (
                100 * bars / np.abs(numbers(entry["points"]["observed"])[rows]) if percent else bars
            )
            axes.vlines(
                x[rows], errors[rows] - bars, errors[rows] + bars, style["color"], linewidth=0.6
            )
    axes.set_xlabel(wrapped(label, width))
    axes.set_ylabel(wrapped(_error_label(entry, percent), 22))
