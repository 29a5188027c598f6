"""The whole document, and the short one for a terminal."""

from collections.abc import Iterator
from functools import partial

from thermostat.quantities import Json
from thermostat.reporting.compose.answers import is_systematic, which_model
from thermostat.reporting.compose.appendix import appendix, assumptions, skipped_rows
from thermostat.reporting.compose.audits import audit_headline, audit_opening, audit_sections
from thermostat.reporting.compose.errors import models_table
from thermostat.reporting.compose.fits import fit_opening, fit_sections
from thermostat.reporting.compose.view import View, counted, listed
from thermostat.reporting.document import (
    Block,
    Column,
    Document,
    Figure,
    Paragraph,
    Point,
    Points,
    Section,
    Table,
)
from thermostat.reporting.figures.charts import draw_chart
from thermostat.reporting.numbers import significant

# How many results of a report with one analysis get figures of their own.
_DETAIL = 6
_TITLES = {"fit": "Validation", "check": "Check of predictions", "audit": "Audit", "table": "Table"}
_MOST_BRIEF = 5


def compose(result: Json) -> Document:
    views = _views(result)
    intro = _paragraphs(result["description"])
    if len(views) == 1:
        opening = [*_paragraphs(views[0].section["description"]), *_opening(views[0])]
        blocks = [Section("Verdict", [*opening, *intro]), *_sections(views[0])]
    else:
        blocks = [Section("Summary", [*intro, *_headlines(views)]), *map(_chapter, views)]
    return _document(result, views, [*blocks, *appendix(result, views)])


def brief(result: Json) -> Document:
    views = _views(result)
    blocks = _headlines(views) if len(views) > 1 else list(_brief(views[0]))
    return _document(result, views, blocks)


def _views(result: Json) -> list[View]:
    entries: dict[str, list[Json]] = {}
    for entry in result["results"]:
        entries.setdefault(entry["analysis"], []).append(entry)
    detail = max(_DETAIL // max(len(entries), 1), 2 if len(entries) < 5 else 1)
    return [
        View(section, entries.get(section["name"], []), detail) for section in result["analyses"]
    ]


def _document(result: Json, views: list[View], blocks: list[Block]) -> Document:
    provenance, first = result["provenance"], views[0]
    inputs = [
        f"{source['source']} (SHA-256 {source['sha256'][:12]})" for source in provenance["inputs"]
    ]
    colophon = (
        f"thermostat {provenance['versions']['thermostat']}, seed {provenance['seed']}"
        f"{', quick run' * provenance['settings']['quick']}; from {listed(inputs, 2)}."
    )
    if len(views) > 1:
        return Document(
            result["title"] or "Study",
            f"{len(views)} analyses of {counted(len(inputs), 'table')}",
            colophon,
            blocks,
        )
    data = first.section["data"]
    facts = [data["source"], counted(data["rows"], "row")]
    facts += [f"{len(skipped):,} skipped" for skipped in [skipped_rows(first)] if skipped]
    facts += [counted(len(first.models), "model")] if first.entries else []
    return Document(result["title"] or _title(first), " · ".join(facts), colophon, blocks)


def _title(view: View) -> str:
    section = view.section
    source = section.get("params", section.get("data", {})).get("source", section["name"])
    return str(section["title"] or f"{_TITLES[section['command']]}: {source}")


def _paragraphs(text: str) -> list[Block]:
    return [Paragraph(" ".join(part.split())) for part in text.split("\n\n") if part.strip()]


def _opening(view: View) -> list[Block]:
    if view.section["command"] == "table":
        return _table(view)
    return audit_opening(view) if view.section["command"] == "audit" else fit_opening(view)


def _sections(view: View) -> list[Section]:
    if view.section["command"] == "table":
        return []
    return audit_sections(view) if view.section["command"] == "audit" else fit_sections(view)


def _chapter(view: View) -> Section:
    return Section(
        _title(view), [*_paragraphs(view.section["description"]), *_opening(view), *_sections(view)]
    )


def _headlines(views: list[View]) -> list[Block]:
    points = []
    for view in views:
        if view.section["command"] == "audit":
            points.append(Point(_title(view), *audit_headline(view)))
        elif view.entries:
            text, tone = is_systematic(view)
            verdict = which_model(view)[0].replace("The answers below are for", "The closest is")
            points.append(
                Point(_title(view), f"{verdict} {text.partition('. ')[0].rstrip('.')}.", tone)
            )
    return [Points(points, answers=True)] if points else []


def _table(view: View) -> list[Block]:
    table = view.section["table"]
    columns = [
        Column(
            c["title"],
            c["values"],
            c["unit"],
            partial(significant, digits=c.get("digits", 4)),
            right=c["numeric"],
        )
        for c in table["columns"]
    ]
    figure = [Figure(_title(view), "", partial(draw_chart, table=table))] if "plot" in table else []
    return [Table(_title(view), columns), *figure]


def _brief(view: View) -> Iterator[Block]:
    for block in _opening(view):
        if isinstance(block, Points) and len(block.items) > _MOST_BRIEF and not block.answers:
            more = Point("", f"{len(block.items) - _MOST_BRIEF} more are in the full report.")
            yield Points([*block.items[:_MOST_BRIEF], more])
        elif not isinstance(block, Section):
            yield block
    if view.section["command"] in ("fit", "check"):
        table = models_table(view)
        kept = ("Model", "Points", "AAPD", "Bias", "RMSD", "Systematic error", "p")
        yield Table(table.title, [column for column in table.columns if column.title in kept])
    notes = assumptions(view) + [f"Skipped {place}: {why}." for place, why in skipped_rows(view)]
    more = [f"{len(notes) - _MOST_BRIEF} more notes are in the full report."] * (
        len(notes) > _MOST_BRIEF
    )
    if notes:
        yield Paragraph("\n".join([*notes[:_MOST_BRIEF], *more]), quiet=True)
