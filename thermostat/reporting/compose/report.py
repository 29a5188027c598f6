"""The whole document, and the short one for a terminal."""

import re
from collections.abc import Iterator
from dataclasses import replace

from thermostat.phrases import counted, listed
from thermostat.quantities import Json
from thermostat.reporting.compose import chapters, parameters
from thermostat.reporting.compose.appendix import appendix, assumptions, provenance, skipped_rows
from thermostat.reporting.compose.errors import models_table
from thermostat.reporting.compose.view import View
from thermostat.reporting.document import Block, Document, Paragraph, Points, Section, Table

_MOST_NOTES = 5
_BRIEF_COLUMNS = ("Model", "Points", "AAPD", "Bias", "RMSD", "Systematic error", "p")


def compose(result: Json) -> Document:
    views = _views(result)
    intro = chapters.paragraphs(result["description"])
    if len(views) == 1:
        (view,) = views
        intro += chapters.paragraphs(view.section["description"])
        if view.entries:
            blocks = [Section("Verdict", [*chapters.opening(view), *intro]), *chapters.body(view)]
        else:
            blocks = [Section("Table", [*intro, *chapters.opening(view)])]
    else:
        main = [view for view in views if not view.section.get("brief")]
        rest = [chapters.supporting(view) for view in views if view.section.get("brief")]
        summary = [*intro, *chapters.headlines(main)]
        blocks = [*[Section("Summary", summary)] * bool(summary), *map(chapters.chapter, main)]
        blocks += [Section("Supporting calculations", rest)] * bool(rest)
    return _document(result, views, [*blocks, *appendix(result, views)])


def brief(result: Json) -> Document:
    views = _views(result)
    if len(views) == 1:
        return _document(result, views, list(_brief(views[0])))
    main = [view for view in views if not view.section.get("brief")]
    blocks = [*chapters.paragraphs(result["description"]), *chapters.headlines(main)]
    if tables := [chapters.title(view) for view in main if not view.entries]:
        blocks.append(Paragraph(f"The full report also has: {'; '.join(tables)}", quiet=True))
    return _document(result, views, blocks)


def _views(result: Json) -> list[View]:
    entries: dict[str, list[Json]] = {}
    for entry in result["results"]:
        entries.setdefault(entry["analysis"], []).append(entry)
    sections = result["analyses"]
    return [View(s, entries.get(s["name"], []), len(sections) == 1) for s in sections]


def _document(result: Json, views: list[View], blocks: list[Block]) -> Document:
    record, first = result["provenance"], views[0]
    inputs = [f"{s['source']} (SHA-256 {s['sha256'][:12]})" for s in record["inputs"]]
    colophon = f"thermostat {record['versions']['thermostat']}, seed {record['seed']}"
    colophon += ", quick run" * record["settings"]["quick"]
    sources = (
        listed(inputs) if len(inputs) <= 3 else f"{len(inputs)} tables, listed under Provenance"
    )
    colophon += f"; from {sources}." if inputs else "."
    lines = [f"{lead}: {text}." for lead, text in provenance(result)]
    if len(views) > 1:
        facts = [f"{len(views)} analyses of {counted(len(inputs), 'table')}"]
    elif data := first.section.get("data"):
        facts = [re.split(r"[/\\]", data["source"])[-1], counted(data["rows"], "row")]
        facts += [f"{len(skipped):,} skipped" for skipped in [skipped_rows(first)] if skipped]
        facts += [counted(len(first.models), "model")] if first.entries else []
    else:
        facts = []
    title = result["title"] or ("Study" if len(views) > 1 else chapters.title(first))
    facts = [fact for fact in facts if not title.endswith(fact)]
    return Document(title, " · ".join(facts), colophon, blocks, lines)


def _brief(view: View) -> Iterator[Block]:
    for block in chapters.opening(view):
        if not isinstance(block, Section):
            yield block
        elif isinstance(block.blocks[0], Points):
            yield Paragraph(f"The full report adds {block.title}.", quiet=True)
    if view.section["command"] in ("fit", "check"):
        table = models_table(view)
        yield Table(table.title, [c for c in table.columns if c.title in _BRIEF_COLUMNS])
        yield from parameters.brief_parameters(view)
        for table in parameters.propagated_tables(view):
            yield from (Paragraph(f"{table.title}:"), replace(table, note=""))
    notes = assumptions(view) + [f"Skipped {place}: {why}." for place, why in skipped_rows(view)]
    if len(notes) > _MOST_NOTES + 1:
        notes[_MOST_NOTES:] = [f"{len(notes) - _MOST_NOTES:,} more are in the full report."]
    if notes:
        yield Paragraph("\n".join(notes), quiet=True)
