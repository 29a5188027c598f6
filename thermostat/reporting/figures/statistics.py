"""A test statistic against its null distribution, and the corner plot."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING, Any

import numpy as np

from thermostat.quantities import Json
from thermostat.reporting.figures.canvas import INK, WIDTH, dashes, legend, markers, panels, wrapped
from thermostat.reporting.glossary import name_of_test
from thermostat.reporting.numbers import labelled

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

MOST_PARAMETERS = 5
_METHODS = {"bootstrap": "bootstrap", "mcmc": "MCMC"}


def draw_nulls(canvas: Canvas, entries: Sequence[Json]) -> None:
    handles: dict[str, Any] = {}
    for axes, entry in zip(panels(canvas, len(entries), 1.9), entries, strict=True):
        null = entry["systematic_error"]["null_distribution"]
        total = sum(null["counts"]) / 100
        handles["if the model were right"] = axes.stairs(
            np.array(null["counts"]) / total,
            null["edges"],
            fill=True,
            color=dashes(0)["color"],
            alpha=0.35,
        )
        if null.get("textbook_counts"):
            handles["textbook distribution"] = axes.stairs(
                np.array(null["textbook_counts"]) / total, null["edges"], color=INK, linestyle=":"
            )
        handles["these residuals"] = axes.axvline(
            null["observed"], color=dashes(1)["color"], linewidth=2
        )
        axes.set_title(wrapped(entry["model"], 90 // min(len(entries), 3)))
        axes.set_xlabel(wrapped(f"{name_of_test(null['test'])} along {null['along']}", 34))
        axes.set_ylabel("simulations / %")
    legend(canvas, handles)


def draw_intervals(canvas: Canvas, entry: Json) -> None:
    """Give each parameter a panel, with every method's interval about the fitted value."""
    fitted = [(n, p) for n, p in entry["parameters"].items() if "intervals" in p][:12]
    for axes, (name, own) in zip(panels(canvas, len(fitted), 1.3), fitted, strict=True):
        axes.axvline(own["value"], color=INK, linewidth=0.7)
        for index, (method, ends) in enumerate(own["intervals"].items()):
            style: Json = dashes(index) | {"linestyle": "-", "marker": "|", "markersize": 8}
            pieces = entry.get(method, {}).get("pieces", {}).get(name, [ends])
            for low, high in pieces:
                axes.plot(np.array([low, high], float), [index, index], **style)
                for end, place, arrow in ((low, 0.02, "<"), (high, 0.98, ">")):
                    if end is None and name in entry.get(method, {}).get("open", {}):
                        across = axes.get_yaxis_transform()
                        axes.plot(place, index, arrow, color=style["color"], transform=across)
        axes.set_yticks(range(len(own["intervals"])), list(own["intervals"]))
        axes.set_ylim(len(own["intervals"]) - 0.5, -0.5)
        axes.locator_params(axis="x", nbins=3)
        axes.set_xlabel(wrapped(labelled(name, own["unit"]), 24))


def sampled(entry: Json) -> dict[str, Json]:
    """Return the stored draws of each method that has any."""
    found = {label: entry.get(method, {}).get("samples") for method, label in _METHODS.items()}
    return {label: samples for label, samples in found.items() if samples}


def draw_corner(canvas: Canvas, entry: Json) -> None:
    methods = sampled(entry)
    names = list(next(iter(methods.values())))[:MOST_PARAMETERS]
    methods = {label: draws for label, draws in methods.items() if set(names) <= draws.keys()}
    canvas.set_size_inches(WIDTH, 1.1 + 1.0 * len(names))
    grid = canvas.add_gridspec(len(names), len(names))
    heads = [wrapped(labelled(name, entry["parameters"][name]["unit"]), 13, 3) for name in names]
    limits = [_limits([v for draws in methods.values() for v in draws[name]]) for name in names]
    handles: dict[str, Any] = {}
    for column, row in combinations_with_replacement(range(len(names)), 2):
        axes = canvas.add_subplot(grid[row, column], xlim=limits[column])
        for index, (label, draws) in enumerate(methods.items()):
            x, y = (np.array(draws[names[place]], float) for place in (column, row))
            if row == column:
                counts, edges = np.histogram(x[np.isfinite(x)], 18, limits[column])
                handles[label] = axes.stairs(counts / len(x), edges, **dashes(index), linewidth=1.2)
            else:
                axes.plot(
                    x[:150],
                    y[:150],
                    **markers(index),
                    markersize=2.2,
                    markeredgewidth=0.4,
                    alpha=0.7,
                )
                axes.set_ylim(limits[row])
        axes.locator_params(nbins=3)
        axes.tick_params(axis="x", labelrotation=45 if len(names) > 3 else 0)
        axes.tick_params(labelleft=column == 0, labelbottom=row == len(names) - 1)
        axes.set_xlabel(heads[column] if row == len(names) - 1 else "")
        axes.set_ylabel(heads[row] if column == 0 and row else "")
        if row == column:
            axes.set_yticks([])
            axes.spines["left"].set_visible(False)
    legend(canvas, handles)


def _limits(values: list[float]) -> tuple[float, float]:
    low, high = np.nanquantile(np.array(values, float), [0.005, 0.995])
    margin = 0.1 * (high - low) or 1e-6 * abs(low) or 1
    return low - margin, high + margin
