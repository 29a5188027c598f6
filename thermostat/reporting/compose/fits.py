"""The report of a `fit` or `check` analysis."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from thermostat.phrases import listed
from thermostat.quantities import Json
from thermostat.reporting.compose import comparisons, errors, parameters
from thermostat.reporting.compose.answers import answers
from thermostat.reporting.compose.findings import finding_blocks
from thermostat.reporting.compose.overview import overview_tables
from thermostat.reporting.compose.patterns import pattern_blocks
from thermostat.reporting.compose.points import point_tables
from thermostat.reporting.compose.view import View, fitted_names, group_name, systematic
from thermostat.reporting.document import Block, Equation, Figure, Paragraph, Section
from thermostat.reporting.figures.canvas import MOST_POINTS
from thermostat.reporting.figures.fits import draw_fits, has_bands, has_bars
from thermostat.reporting.figures.groups import draw_along, draw_groups, other_variables
from thermostat.reporting.figures.holdouts import draw_holdouts
from thermostat.reporting.figures.statistics import (
    MOST_PARAMETERS,
    draw_corner,
    draw_nulls,
    sampled,
)

_ACROSS = 3
_MOST_MODELS_DRAWN, _MOST_GROUPS_DRAWN = 6, 9
_CAUTION = (
    "Nothing was fitted here. If the predictions come from parameters that were fitted to these "
    "same data, the tests are cautious: they will miss some systematic errors."
)


def fit_opening(view: View) -> list[Block]:
    opening = answers(view)
    caution = [Paragraph(_CAUTION, quiet=True)] * (view.section["command"] == "check")
    said = [point.text for point in opening.items]
    return [opening, *caution, *finding_blocks(view, said, view.leader)]


def fit_sections(view: View) -> list[Section]:
    long = view.grouped and not view.alone
    sections = [
        Section("Errors", list(_errors(view))),
        Section("Comparison", list(_comparison(view))),
        Section("Systematic error", list(_systematic_error(view)), not view.alone, view.alone),
        Section("Parameters" if view.fitted else "Models", list(_parameters(view))),
        Section("Predictions", parameters.propagated_tables(view), long, not long),
        Section("Extrapolation", list(_extrapolation(view))),
        *view.detail("Point by point", point_tables(view)),
    ]
    return [section for section in sections if section.blocks]


def equation_blocks(model: Json) -> list[Block]:
    source = [Paragraph(f"Source: {model['source']}.", quiet=True)] if model["source"] else []
    return [*map(Equation, model["equation"]), *source]


def fit_figure(entries: Sequence[Json], where: str = "") -> Figure:
    note = "Deviations are calculated less observed; if the model is right they scatter about zero."
    if any(map(has_bands, entries)):
        note += (
            " The dark band is the uncertainty of the curve; the light one should hold 95 % of the"
            " points."
        )
    note += " Bars show the stated standard uncertainty." * any(map(has_bars, entries))
    if any(entry["n"] > MOST_POINTS for entry in entries):
        note += f" About {MOST_POINTS} points are drawn, the largest deviations among them."
    title = "Data, calculated values and deviations" + f" for {where}" * bool(where)
    return Figure(title, note, partial(draw_fits, entries=entries))


def _featured(view: View) -> list[Json]:
    """The results that get figures and tables of their own.

    Among groups, those with a systematic error say most, and those with few points least.
    """
    if view.grouped:
        own = [e for entries in view.groups.values() for e in entries if e["model"] == view.leader]
        own = [entry for entry in own if "n" in entry]
        own.sort(key=lambda entry: (not systematic(entry)[1], entry["dof"] < 4))
        return own[: 2 if view.alone else 1]
    ranked = sorted(view.done, key=lambda entry: entry["model"] != view.leader)
    chosen = {entry["model"] for entry in ranked[: _MOST_MODELS_DRAWN if view.alone else _ACROSS]}
    return [entry for entry in view.done if entry["model"] in chosen]


def _errors(view: View) -> Iterator[Block]:
    several = view.grouped or view.pooled
    if several:
        yield from overview_tables(view)
    if not view.grouped:
        featured = _featured(view)
        step = 2 if len(featured) == 4 else _ACROSS
        yield from (fit_figure(featured[i : i + step]) for i in range(0, len(featured), step))
        yield from _along_figure(featured)
    yield errors.models_table(view)
    if view.grouped:
        yield from _group_figures(view)
    if several:
        for model in filter(view.of, view.models):
            table = errors.systems_table(view, model)
            printed = view.alone and (model == view.leader or len(view.models) <= 2)
            yield Section(table.title, [table], folded=True, printed=printed)


def _group_figures(view: View) -> Iterator[Block]:
    def drawn(name: str, most: int) -> list[Json]:
        done = [entry for entry in view.groups[name] if "n" in entry]
        kept = sorted(done, key=lambda entry: entry["model"] != view.leader)[:most]
        return [entry for entry in done if any(entry is other for other in kept)]

    groups = [(name, own) for name in view.groups if (own := drawn(name, _MOST_MODELS_DRAWN))]
    shown = groups[: _MOST_GROUPS_DRAWN if view.alone else 6]
    note = f"The {len(shown)} groups with the largest errors." * (len(shown) < len(groups))
    yield Figure("Deviations by group", note, partial(draw_groups, groups=shown))
    if view.alone:
        name = group_name(_featured(view)[0])
        yield fit_figure(drawn(name, _ACROSS), name)
        yield from _along_figure(drawn(name, _ACROSS), name)


def _along_figure(entries: list[Json], where: str = "") -> Iterator[Figure]:
    if names := other_variables(entries[0]):
        title = f"Deviations along {listed(names)}" + f" for {where}" * bool(where)
        yield Figure(title, "", partial(draw_along, entries=entries, names=names))


def _comparison(view: View) -> Iterator[Block]:
    if view.section["comparisons"] and not view.grouped:
        yield from comparisons.criteria_blocks(view)
    for summary in view.section["summaries"]:
        if not summary["holdout"] and len(summary["models"]) > 1:
            yield comparisons.summary_table(view, summary)
    if view.grouped:
        yield from view.detail("Best model in each group", comparisons.choice_table(view))


def _systematic_error(view: View) -> Iterator[Block]:
    featured = _featured(view)
    drawn = [entry for entry in featured if "null_distribution" in entry["systematic_error"]]
    if drawn and view.alone:
        titled = [entry | {"model": _name(view, entry)} for entry in drawn]
        note = "The further the line lies from the shaded bulk, the stronger the evidence."
        yield Figure("The test statistic against chance", note, partial(draw_nulls, entries=titled))
    tested = featured if view.grouped else view.done
    first, *others = sorted(tested, key=lambda entry: entry["model"] != view.leader)
    yield from pattern_blocks(first, f"Tests of {_name(view, first)}")
    rest = [b for e in others for b in pattern_blocks(e, f"Tests of {_name(view, e)}", False)]
    yield from view.detail("Another group" if view.grouped else "The other models", rest)


def _parameters(view: View) -> Iterator[Block]:
    featured = _featured(view)
    for model in view.section["models"]:
        name, blocks = model["name"], equation_blocks(model)
        if view.grouped:
            tables = parameters.group_parameter_tables(view, name)
            blocks += tables if view.alone else view.detail("Parameters by group", tables)
            for entry in featured[:1] if name == view.leader else ():
                blocks += view.detail(f"In full for {group_name(entry)}", _one_fit(view, entry))
        else:
            blocks += [block for entry in view.of(name) for block in _one_fit(view, entry)]
        if len(view.models) == 1:
            yield from blocks
        elif blocks:
            minor = name != view.leader and (len(view.models) > _ACROSS or not view.alone)
            yield Section(name, blocks, folded=minor, printed=view.alone or not minor)


def _one_fit(view: View, entry: Json) -> list[Block]:
    if not entry["parameters"]:
        return []
    table = parameters.parameter_table(entry, f"Parameters of {_name(view, entry)}")
    if not fitted_names(entry):
        return [table] if len(table) <= 12 else [*view.detail("Constants", [table])]
    blocks: list[Block] = [table, *parameters.minima_blocks(entry), *parameters.order_blocks(entry)]
    more = [*parameters.correlation_blocks(entry), *parameters.sampling_blocks(entry)]
    leads = entry["model"] == view.leader
    if sampled(entry) and (leads or (view.alone and len(view.models) <= _ACROSS)):
        note = (
            "Each dot is a set of parameters that the data allow; a thin cloud means correlation."
        )
        if len(fitted_names(entry)) > MOST_PARAMETERS:
            note += f" The first {MOST_PARAMETERS} parameters are shown."
        title = f"Corner plot of {_name(view, entry)}"
        more.insert(0, Figure(title, note, partial(draw_corner, entry=entry)))
    folded = view.detail("Correlations and samples", more)
    return [*blocks, *(replace(section, printed=section.printed and leads) for section in folded)]


def _extrapolation(view: View) -> Iterator[Block]:
    tested = [entry for entry in view.done if entry.get("holdouts")]
    if not tested:
        return
    table = comparisons.holdout_table(view, tested)
    summaries = view.section["summaries"]
    yield from (comparisons.summary_table(view, s) for s in summaries if s["holdout"])
    if view.grouped:
        short = view.alone and len(table) <= 30
        yield Section("Hold-outs by group", [table], folded=True, printed=short)
    else:
        yield from [table, *comparisons.fold_tables(view)]
    drawn = [entry for entry in tested if entry["model"] in view.models[:_MOST_MODELS_DRAWN]]
    note = "Bars, where drawn, span the 95 % prediction band and should cross zero."
    if drawn:
        yield Figure("Errors in the held-out points", note, partial(draw_holdouts, entries=drawn))


def _name(view: View, entry: Json) -> str:
    return f"{entry['model']}, {group_name(entry)}" if view.grouped else str(entry["model"])
