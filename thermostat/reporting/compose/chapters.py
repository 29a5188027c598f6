"""One analysis of any command: as a whole report, as a study's chapter, or in one line."""

import re
from collections.abc import Sequence
from dataclasses import replace

from thermostat.reporting.compose.answers import closeness, is_systematic, ranking
from thermostat.reporting.compose.audits import audit_headline, audit_opening, audit_sections
from thermostat.reporting.compose.findings import merged_findings
from thermostat.reporting.compose.fits import fit_opening, fit_sections
from thermostat.reporting.compose.tables import table_blocks
from thermostat.reporting.compose.view import View
from thermostat.reporting.document import (
    Block,
    Bullets,
    Figure,
    Paragraph,
    Point,
    Points,
    Section,
)

_TITLES = {
    "fit": "Validation against",
    "check": "Check of the predictions in",
    "audit": "Audit of",
    "table": "Table of",
}
_SYSTEMATIC = {
    "Yes.": "Its error is systematic.",
    "Yes, but too small to matter.": "Its systematic error is too small to matter.",
    "In some groups.": "Its error is systematic in some groups.",
    "No sign of it.": "No systematic error was found.",
    "Too few points to tell.": "There are too few points to test for systematic error.",
}


def title(view: View) -> str:
    section = view.section
    if section["title"] or "data" not in section:
        return str(section["title"] or f"Table {section['name']}")
    source = re.split(r"[/\\]", section["params" if "params" in section else "data"]["source"])[-1]
    if section["command"] == "audit" and source in ("params", "DataFrame"):
        return f"Audit of parameters for {view.models[0]}"
    return f"{_TITLES[section['command']]} {source}"


def paragraphs(text: str) -> list[Block]:
    """A blank line starts a paragraph, and "- " at the start of a line an item of a list."""
    blocks: list[Block] = []
    for part in re.split(r"\n\s*\n", text):
        lead, *items = (" ".join(piece.split()) for piece in re.split(r"(?m)^ *- ", part))
        blocks += [Paragraph(lead)] if lead else []
        blocks += [Bullets(items)] if items else []
    return blocks


def opening(view: View) -> list[Block]:
    if view.section["command"] == "table":
        return table_blocks(view.section["table"], title(view), download=view.alone)
    return audit_opening(view) if view.section["command"] == "audit" else fit_opening(view)


def body(view: View) -> list[Section]:
    if view.section["command"] == "table":
        return []
    return audit_sections(view) if view.section["command"] == "audit" else fit_sections(view)


def chapter(view: View) -> Section:
    intro = paragraphs(view.section["description"])
    return Section(title(view), [*intro, *opening(view), *body(view)])


def supporting(view: View) -> Section:
    """An analysis that only feeds others: one line on paper, and its tables on screen."""
    blocks = paragraphs(view.section["description"])
    if not view.entries:
        return Section(title(view), [*blocks, *opening(view)], folded=True, printed=False)
    line = _headline(view)
    blocks.append(Paragraph(line.text, line.gist))
    serious = [
        p for p in merged_findings(view) if p.tone == "serious" and "ystematic" not in p.gist
    ]
    blocks += [Points(serious[:2])] if serious and view.section["command"] != "audit" else []
    details = _without_figures([*opening(view), *body(view)])
    blocks.append(Section("Details", details, folded=True, printed=False))
    return Section(title(view), blocks, folded=True)


def _without_figures(blocks: Sequence[Block]) -> list[Block]:
    kept = [
        (
            replace(block, blocks=_without_figures(block.blocks))
            if isinstance(block, Section)
            else block
        )
        for block in blocks
        if not isinstance(block, Figure)
    ]
    return [block for block in kept if not isinstance(block, Section) or block.blocks]


def headlines(views: list[View]) -> list[Block]:
    points = [_headline(view) for view in views if view.entries]
    return [Points(points, answers=True)] if points else []


def _headline(view: View) -> Point:
    if view.section["command"] == "audit":
        return replace(audit_headline(view), lead=title(view))
    pattern = is_systematic(view)
    verdict, decided = ranking(view) if len(view.models) > 1 else ("", False)
    subject = "It" if decided else f"“{view.leader}”"
    text = f"{verdict} {subject} {closeness(view)} {_SYSTEMATIC[pattern.gist]}"
    if failed := sum("error" in entry for entry in view.entries):
        return Point(title(view), f"{text} Failed fits: {failed:,}.".strip(), "serious")
    return Point(title(view), text.strip(), pattern.tone)
