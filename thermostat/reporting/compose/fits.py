"""The report of a `fit` or `check` analysis."""

from collections.abc import Iterator, Sequence
from functools import partial

from thermostat.quantities import Json
from thermostat.reporting.compose import comparisons, errors, parameters
from thermostat.reporting.compose.answers import answers
from thermostat.reporting.compose.findings import finding_blocks
from thermostat.reporting.compose.patterns import pattern_blocks
from thermostat.reporting.compose.view import View, fitted_names, group_name
from thermostat.reporting.document import Block, Equation, Figure, Paragraph, Section
from thermostat.reporting.figures.canvas import MOST_POINTS
from thermostat.reporting.figures.fits import draw_fits, draw_overview
from thermostat.reporting.figures.holdouts import draw_holdouts
from thermostat.reporting.figures.statistics import (
    MOST_PARAMETERS,
    draw_corner,
    draw_nulls,
    sampled,
)

_ACROSS = 3
_MOST_MODELS_DRAWN = 8
_CAUTION = (
    "Nothing was fitted here. If the predictions come from parameters that were fitted to these "
    "same data, the tests are cautious: they will miss some systematic errors."
)


def fit_opening(view: View) -> list[Block]:
    opening = answers(view)
    caution = [Paragraph(_CAUTION, quiet=True)] * (view.section["command"] == "check")
    return [opening, *caution, *finding_blocks(view, [point.text for point in opening.items])]


def fit_sections(view: View) -> list[Section]:
    sections = {
        "Errors": list(_errors(view)),
        "Comparison": list(_comparison(view)),
        "Systematic error": list(_systematic_error(view)),
        "Parameters" if view.fitted else "Models": list(_parameters(view)),
        "Extrapolation": list(_extrapolation(view)),
    }
    shown = [Section(title, blocks) for title, blocks in sections.items() if blocks]
    return [*shown, Section("Point by point", errors.point_tables(view), folded=True)]


def equation_blocks(model: Json) -> list[Block]:
    source = [Paragraph(f"Source: {model['source']}.", quiet=True)] if model["source"] else []
    return [*map(Equation, model["equation"]), *source]


def fit_figure(entries: Sequence[Json], where: str = "") -> Figure:
    note = "Deviations are calculated less observed."
    if any("uncertainty" in entry["points"] and entry["n"] < 100 for entry in entries):
        note += " Bars show the stated standard uncertainty."
    if any(entry["n"] > MOST_POINTS for entry in entries):
        note += f" About {MOST_POINTS} points are drawn, the largest deviations among them."
    title = "Data, calculated values and deviations" + f" for {where}" * bool(where)
    return Figure(title, note, partial(draw_fits, entries=entries))


def _featured(view: View) -> list[Json]:
    """The results that get figures and tables of their own: the leading model's, worst first."""
    if view.grouped:
        own = [
            e
            for entries in view.groups.values()
            for e in entries
            if "n" in e and e["model"] == view.leader
        ]
        return own[: max(view.detail // 3, 1)]
    chosen = sorted(view.done, key=lambda entry: entry["model"] != view.leader)[
        : max(view.detail, _ACROSS)
    ]
    return [entry for entry in view.done if any(entry is other for other in chosen)]


def _errors(view: View) -> Iterator[Block]:
    yield errors.models_table(view)
    if view.grouped or "subgroups" in view.done[0]:
        yield from errors.overview_tables(view)
        tables = [errors.systems_table(view, model) for model in view.models if view.of(model)]
        yield Section("Errors by group, in full", tables, folded=True)
    if not view.grouped:
        featured = _featured(view)
        yield from (fit_figure(featured[i : i + _ACROSS]) for i in range(0, len(featured), _ACROSS))
        return
    groups = [
        (name, [e for e in own if "n" in e][:_MOST_MODELS_DRAWN])
        for name, own in view.groups.items()
    ]
    groups = [group for group in groups if group[1]][: 12 if view.detail > 1 else 6]
    note = (
        ""
        if len(groups) == len(view.groups)
        else f"The {len(groups)} groups with the largest errors."
    )
    yield Figure("Deviations by group", note, partial(draw_overview, groups=groups))
    yield from (fit_figure(own[:_ACROSS], name) for name, own in groups[: view.detail // 3])


def _comparison(view: View) -> Iterator[Block]:
    if view.section["comparisons"] and not view.grouped:
        yield from comparisons.criteria_blocks(view)
    for summary in view.section["summaries"]:
        if not summary["holdout"] and len(summary["models"]) > 1:
            yield comparisons.summary_table(view, summary)
    if view.grouped and (table := comparisons.choice_table(view)):
        yield Section("Group by group", table, folded=True)


def _systematic_error(view: View) -> Iterator[Block]:
    featured = _featured(view)
    drawn = [entry for entry in featured if "null_distribution" in entry["systematic_error"]]
    if drawn and view.detail > 1:
        titled = [entry | {"model": _name(view, entry)} for entry in drawn]
        note = (
            "The further the line lies from the shaded bulk, the stronger the evidence of a"
            " pattern."
        )
        yield Figure("The test statistic against chance", note, partial(draw_nulls, entries=titled))
    for entry in featured if view.grouped else view.done:
        title = f"Tests of {_name(view, entry)}"
        blocks = pattern_blocks(entry, title)
        open_here = entry["model"] == view.leader and not view.grouped
        yield from blocks if open_here or not blocks else [Section(title, blocks, folded=True)]


def _parameters(view: View) -> Iterator[Block]:
    featured = _featured(view)
    for model in view.section["models"]:
        entries, blocks = view.of(model["name"]), equation_blocks(model)
        if view.grouped:
            blocks += parameters.group_parameter_tables(view, model["name"])
        for entry in entries:
            is_featured = any(entry is other for other in featured)
            own = _one_fit(view, entry, is_featured) if is_featured or not view.grouped else []
            blocks += (
                [Section(group_name(entry), own, folded=True)] if view.grouped and own else own
            )
        if blocks:
            folded = len(view.models) > _ACROSS and model["name"] != view.leader
            yield Section(model["name"], blocks, folded)
    yield from parameters.propagated_tables(view)


def _one_fit(view: View, entry: Json, featured: bool) -> list[Block]:
    if not entry["parameters"]:
        return []
    blocks: list[Block] = [parameters.parameter_table(entry, f"Parameters of {_name(view, entry)}")]
    blocks += [*parameters.minima_blocks(entry), *parameters.order_blocks(entry)]
    more = [*parameters.correlation_blocks(entry), *parameters.sampling_blocks(entry)]
    if featured and sampled(entry) and (view.detail > 1 or entry["model"] == view.leader):
        note = (
            "Each dot is a set of parameters that the data allow. A thin cloud means strong"
            " correlation."
        )
        note += f" The first {MOST_PARAMETERS} are shown." * (
            len(fitted_names(entry)) > MOST_PARAMETERS
        )
        more.insert(0, Figure("Corner plot", note, partial(draw_corner, entry=entry)))
    return blocks + [Section("Correlations and samples", more, folded=True)] * bool(
        more and featured
    )


def _extrapolation(view: View) -> Iterator[Block]:
    tested = [entry for entry in view.done if entry.get("holdouts")]
    if not tested:
        return
    table = comparisons.holdout_table(view, tested)
    yield from (
        comparisons.summary_table(view, s) for s in view.section["summaries"] if s["holdout"]
    )
    yield from (
        [Section("Group by group", [table], folded=True)]
        if view.grouped
        else [table, *comparisons.fold_tables(view)]
    )
    drawn = [entry for entry in tested if entry["model"] in view.models[:_MOST_MODELS_DRAWN]]
    note = "Where bars are drawn they span the 95 % prediction band, and should cross zero."
    yield Figure("Errors in the held-out points", note, partial(draw_holdouts, entries=drawn))


def _name(view: View, entry: Json) -> str:
    return f"{entry['model']}, {group_name(entry)}" if view.grouped else str(entry["model"])
