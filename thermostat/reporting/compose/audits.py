"""The report of an `audit` analysis: its verdicts, worst first, and the corrected table."""

from collections import Counter
from dataclasses import replace

from thermostat.phrases import counted, listed
from thermostat.quantities import Json
from thermostat.reporting.compose import errors
from thermostat.reporting.compose.evidence import (
    beside,
    claim_name,
    evidence,
    worst_first,
    worst_severity,
)
from thermostat.reporting.compose.findings import finding_blocks, headline
from thermostat.reporting.compose.points import point_tables
from thermostat.reporting.compose.view import View
from thermostat.reporting.document import Block, Column, Paragraph, Point, Points, Section, Table

_TONES = {"not reproduced": "serious", "no claim": "", "reproduced": "good"}


def audit_headline(view: View) -> Point:
    counts = Counter(entry["audit"]["verdict"] for entry in view.entries)
    doubtful = sum(
        entry["audit"]["verdict"] != "not reproduced" and worst_severity(entry) < 2
        for entry in view.entries
    )
    tone = "serious" if counts["not reproduced"] else "good"
    tone = "warning" if tone == "good" and (doubtful or counts["no claim"]) else tone
    if len(view.entries) == 1:
        audit = view.entries[0]["audit"]
        return Point(
            "Does it reproduce?", audit["reason"], tone, f"{audit['verdict'].capitalize()}."
        )
    parts = [f"{counts[v]:,} {'with ' * (v == 'no claim')}{v}" for v in _TONES if counts[v]]
    kinds = Counter(kind for entry in view.entries for kind in _warnings(entry))
    counted_kinds = [f"{kind} ({count:,})" for kind, count in kinds.most_common()]
    text = f"Findings, with the number of rows: {listed(counted_kinds, 5)}." * bool(kinds)
    gist = f"Of {counted(len(view.entries), 'row')}: {listed(parts)}."
    return Point("Does it reproduce?", text, tone, gist)


def audit_opening(view: View) -> list[Block]:
    opening = audit_headline(view)
    blocks: list[Block] = [Points([opening], answers=True)]
    if len(view.entries) > 1:
        blocks.append(_rows(view))
    # The verdicts already set each failed claim beside its recomputed value.
    said = [f["message"] for f in view.entries[0]["findings"] if f["kind"] == "not-reproduced"]
    said = [opening.text, *said[: len(view.entries) == 1]]
    blocks += finding_blocks(view, said, view.models[0])
    if unused := view.entries[0]["audit"].get("unused_columns"):
        blocks.append(Paragraph(f"Columns of the table not used: {listed(unused)}.", quiet=True))
    return blocks


def _rows(view: View) -> Table:
    rows = worst_first(view)
    verdicts = [entry["audit"]["verdict"] for entry in rows]
    columns = [
        Column("Row", [entry["label"] for entry in rows]),
        Column("Verdict", verdicts, tones=[_TONES[verdict] for verdict in verdicts]),
        Column("Reason", list(map(_reason, rows))),
    ]
    return Table("The audit, row by row", columns, "The worst rows come first.")


def _warnings(entry: Json) -> list[str]:
    kinds = [f["kind"] for f in entry["findings"] if f["severity"] != "note"]
    return list(dict.fromkeys(headline(kind) for kind in kinds if kind != "not-reproduced"))


def _reason(entry: Json) -> str:
    """A row that reproduces needs only its figures, and the names of any warnings."""
    audit = entry["audit"]
    if audit["verdict"] != "reproduced":
        return str(audit["reason"])
    claims = [claim for claim in audit["claims"] if claim["name"] not in ("points", "calculated")]
    clauses = [
        f"{claim_name(claim)} {claim['printed']} printed, {beside(claim, 'recomputed')} recomputed"
        for claim in claims[:2]
    ]
    text = "; ".join(clauses) + "." if clauses else audit["reason"]
    warnings = _warnings(entry)
    return text[0].upper() + text[1:] + f" But: {', '.join(warnings)}." * bool(warnings)


def audit_sections(view: View) -> list[Section]:
    sections = [Section("Evidence", evidence(view), folded=not view.alone, printed=view.alone)]
    corrected = view.section["corrected"]
    if any(corrected.values()):
        columns = [Column(name, values) for name, values in corrected.items()]
        changed = sum(map(bool, corrected.get("correction", ())))
        note = (
            f"{counted(changed, 'row')} changed." if changed else "Nothing was changed."
        ) + " A value is changed only where one correction stands clear of all others."
        table = Table("Corrected table", columns, note, download=True)
        shown = view.alone or bool(changed)
        sections.append(Section("Corrected table", [table], folded=not shown, printed=shown))
    if view.done:
        model = view.models[0]
        by_row = errors.systems_table(view, model) if view.grouped else errors.models_table(view)
        # Where a row is faulty the test is of the refit, so it has no place beside these errors.
        columns = [c for c in by_row.columns if c.title not in ("Systematic error", "p")]
        tables = [replace(by_row, columns=columns, note=errors.NOTE), *point_tables(view)]
        sections += view.detail("Errors of the printed parameters", tables)
    return sections
