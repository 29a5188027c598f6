"""The end of a report: the data, the terms, the methods, and how to repeat the run."""

import json
from collections.abc import Iterator, Sequence

from thermostat.quantities import Json
from thermostat.reporting import glossary
from thermostat.reporting.compose.methods import methods
from thermostat.reporting.compose.view import View, counted
from thermostat.reporting.document import Block, Column, Paragraph, Section, Table


def appendix(result: Json, views: Sequence[View]) -> list[Section]:
    entries = result["results"]
    sections = [Section("Data", list(_data(views)))]
    if entries:
        sections.append(
            Section(
                "Terms and methods",
                [Section("What the terms mean", [_terms(views)], folded=True), *methods(views)],
            )
        )
    return [*sections, Section("Provenance", list(_provenance(result["provenance"])), folded=True)]


def assumptions(view: View) -> list[str]:
    """Return what was assumed or left out in reading and matching the data."""
    notes = [
        note for key in ("data", "params") for note in view.section.get(key, {}).get("notes", [])
    ]
    return list(
        dict.fromkeys(
            [*notes, *(note for entry in view.entries for note in entry.get("notes", []))]
        )
    )


def skipped_rows(view: View) -> list[tuple[str, str]]:
    holders = [view.section.get("data", {}), view.section.get("params", {}), *view.entries]
    return list(
        dict.fromkeys(
            (row["place"], row["reason"]) for h in holders for row in h.get("skipped", [])
        )
    )


def _data(views: Sequence[View]) -> Iterator[Block]:
    tables = {
        t["source"]: t for v in views for key in ("data", "params") if (t := v.section.get(key))
    }
    described: list[Block] = []
    for source, table in tables.items():
        title = "" if table["title"] in table["citation"] else table["title"]
        described.append(
            Paragraph(" ".join(f"{title} {table['citation']}".split())[:1500], f"{source}.")
        )
    yield from (
        described
        if len(tables) < 3
        else [Section(f"Sources of the {len(tables)} tables", described, folded=True)]
    )
    notes = [
        Paragraph(note)
        for note in dict.fromkeys(note for view in views for note in assumptions(view))
    ]
    yield from (
        notes
        if len(notes) < 6
        else [Section(counted(len(notes), "assumption"), notes[:200], folded=True)]
    )
    skipped = list(dict.fromkeys(row for view in views for row in skipped_rows(view)))
    if skipped:
        columns = [
            Column("Place", [place for place, _ in skipped]),
            Column("Reason", [why for _, why in skipped]),
        ]
        yield Section(
            f"{counted(len(skipped), 'row')} skipped", [Table("Skipped rows", columns)], folded=True
        )


def _terms(views: Sequence[View]) -> Table:
    entries = [entry for view in views for entry in view.done]
    used = {
        row.get("test") or row["name"]
        for e in entries
        for row in [*e.get("tests", []), *e.get("diagnostics", [])]
    }
    terms = glossary.ERRORS | dict(words for test, words in glossary.TESTS.items() if test in used)
    terms |= glossary.FITS if any(view.fitted for view in views) else {}
    return Table("Terms", [Column("Term", list(terms)), Column("Meaning", list(terms.values()))])


def _provenance(provenance: Json) -> Iterator[Block]:
    for source in provenance["inputs"]:
        yield Paragraph(f"SHA-256 {source['sha256']}", f"{source['source']}:", quiet=True)
    settings = provenance["settings"]
    for number, keys in enumerate(settings["analyses"], start=1):
        lead = "Settings:" if len(settings["analyses"]) == 1 else f"Settings of analysis {number}:"
        yield Paragraph(json.dumps(keys, ensure_ascii=False), lead, quiet=True)
    yield Paragraph(f"{provenance['seed']}{'; quick run' * settings['quick']}", "Seed:", quiet=True)
    yield Paragraph(
        ", ".join(f"{k} {v}" for k, v in provenance["versions"].items()), "Versions:", quiet=True
    )
