"""The end of a report: the data, the terms, the methods, and how to repeat the run."""

from collections.abc import Iterator, Sequence

from thermostat.phrases import counted
from thermostat.quantities import Json
from thermostat.reporting import glossary
from thermostat.reporting.compose.methods import methods
from thermostat.reporting.compose.view import View
from thermostat.reporting.document import Block, Column, Paragraph, Section, Table


def appendix(result: Json, views: Sequence[View]) -> list[Section]:
    entries, version = result["results"], result["provenance"]["versions"]["thermostat"]
    sections = [Section("Data", list(_data(views)))]
    if entries:
        sections.append(
            Section(
                "Terms and methods",
                [
                    Section("What the terms mean", [_terms(views)], folded=True),
                    *methods(views, version),
                ],
            )
        )
    record = [Paragraph(text, f"{lead}:", quiet=True) for lead, text in provenance(result)]
    count = len(record) - len(views) * (len(views) > 1)
    settings = [Section("Settings", record[count:], folded=True, printed=False)] * (len(views) > 1)
    sections = [section for section in sections if section.blocks]
    return [*sections, Section("Provenance", [*record[:count], *settings], folded=True)]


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
    reasons: dict[str, dict[str, None]] = {}
    for row in (row for holder in holders for row in holder.get("skipped", [])):
        reasons.setdefault(row["place"], {})[row["reason"]] = None
    return [(place, "; ".join(why)) for place, why in reasons.items()]


def _data(views: Sequence[View]) -> Iterator[Block]:
    tables = {
        t["source"]: t for v in views for key in ("data", "params") if (t := v.section.get(key))
    }
    described: list[Block] = []
    for source, table in tables.items():
        title = "" if table["title"] in table["citation"] else table["title"]
        if not title + table["citation"]:
            continue
        described.append(
            Paragraph(" ".join(f"{title} {table['citation']}".split())[:1500], f"{source}.")
        )
    yield from (
        described
        if len(described) < 3
        else [Section("Sources of the tables", described, folded=True)]
    )
    notes = [
        Paragraph(note)
        for note in dict.fromkeys(note for view in views for note in assumptions(view))
    ]
    yield from (
        notes
        if len(notes) < 6
        else [
            Section(
                counted(len(notes), "assumption"), notes[:200], folded=True, printed=len(notes) < 30
            )
        ]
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


def provenance(result: Json) -> list[tuple[str, str]]:
    """Return what it takes to repeat the run, with each analysis's settings last."""
    record = result["provenance"]
    settings = record["settings"]
    hashes: dict[str, list[str]] = {}
    for source in record["inputs"]:
        hashes.setdefault(source["source"], []).append(source["sha256"])
    lines = [(source, f"SHA-256 {', '.join(own)}") for source, own in hashes.items()]
    lines.append(("Seed", f"{record['seed']}{', quick run' * settings['quick']}"))
    lines.append(("Versions", ", ".join(f"{k} {v}" for k, v in record["versions"].items())))
    for section, keys in zip(result["analyses"], settings["analyses"], strict=True):
        lead = "Settings" + f" of “{section['name']}”" * (len(result["analyses"]) > 1)
        lines.append((lead, "; ".join(f"{key} {_worded(value)}" for key, value in keys.items())))
    return lines


def _worded(value: object) -> str:
    match value:
        case {"model": model, **rest} if not rest:
            return _worded(model)
        case dict():
            return f"({', '.join(f'{key} {_worded(item)}' for key, item in value.items())})"
        case list():
            return ", ".join(map(_worded, value)) or "none"
        case bool():
            return "yes" if value else "no"
        case str():
            return f"“{value}”"
    return "none" if value is None else str(value)
