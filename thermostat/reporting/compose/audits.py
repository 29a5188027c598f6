"""The report of an `audit` analysis."""

from collections import Counter
from collections.abc import Iterator

from thermostat.findings import SEVERITIES
from thermostat.quantities import Json
from thermostat.reporting.compose import errors
from thermostat.reporting.compose.findings import finding_blocks
from thermostat.reporting.compose.fits import equation_blocks, fit_figure
from thermostat.reporting.compose.view import View, counted, group_name, listed
from thermostat.reporting.document import Block, Column, Paragraph, Point, Points, Section, Table
from thermostat.reporting.numbers import interval, significant

_VERDICTS = {"not reproduced": "serious", "no claim": "", "reproduced": "good"}
_MOST_ROWS_EXPLAINED = 40


def audit_headline(view: View) -> tuple[str, str]:
    counts = Counter(entry["audit"]["verdict"] for entry in view.entries)
    serious = any(_worst(entry) == 0 for entry in view.entries)
    tone = (
        "serious"
        if counts["not reproduced"]
        else "warning"
        if serious or counts["no claim"]
        else "good"
    )
    if len(view.entries) == 1:
        audit = view.entries[0]["audit"]
        return f"{audit['verdict'].capitalize()}. {audit['reason']}", tone
    parts = [f"{counts[verdict]} {verdict}" for verdict in _VERDICTS if counts[verdict]]
    return (
        f"Of {counted(len(view.entries), 'row')}: {listed(parts)}.".replace(
            " no claim", " with no claim"
        ),
        tone,
    )


def audit_opening(view: View) -> list[Block]:
    headline, tone = audit_headline(view)
    blocks: list[Block] = [Points([Point("Does it reproduce?", headline, tone)], answers=True)]
    if len(view.entries) > 1:
        rows = _worst_first(view)
        verdicts = [entry["audit"]["verdict"] for entry in rows]
        columns = [
            Column("Row", [entry["label"] for entry in rows]),
            Column("Verdict", verdicts, tones=[_VERDICTS[verdict] for verdict in verdicts]),
            Column("Reason", [entry["audit"]["reason"] for entry in rows]),
        ]
        blocks.append(Table("The audit, row by row", columns, "The worst rows come first."))
    unused = view.entries[0]["audit"].get("unused_columns")
    if unused:
        blocks.append(
            Paragraph(f"These columns of the table were not used: {', '.join(unused)}.", quiet=True)
        )
    return blocks + finding_blocks(view, [headline])


def audit_sections(view: View) -> list[Section]:
    sections = [Section("Evidence", list(_evidence(view)))]
    corrected = view.section["corrected"]
    if any(corrected.values()):
        columns = [Column(name, values) for name, values in corrected.items()]
        note = "A value is changed only where one correction stands clear of all others."
        table = Table("Corrected table", columns, note, download=True)
        sections.append(
            Section(
                "Corrected table",
                [table],
                folded=not any(corrected["correction"]) and view.detail < 2,
            )
        )
    if view.done:
        by_row = [
            errors.systems_table(view, view.models[0])
            if view.grouped
            else errors.models_table(view)
        ]
        sections.append(
            Section(
                "Errors of the printed parameters",
                [*by_row, *errors.point_tables(view)],
                folded=True,
            )
        )
    return sections


def _worst(entry: Json) -> int:
    return min(
        (SEVERITIES.index(f["severity"]) for f in entry["findings"]), default=len(SEVERITIES)
    )


def _worst_first(view: View) -> list[Json]:
    return sorted(
        view.entries, key=lambda e: (e["audit"]["verdict"] != "not reproduced", _worst(e))
    )


def _evidence(view: View) -> Iterator[Block]:
    yield from equation_blocks(view.section["models"][0])
    rows = _worst_first(view)
    yield from _claims(view, rows)
    yield from _parameters(view, rows)
    doubtful = [entry for entry in rows if _worst(entry) < 2 or len(rows) == 1]
    for rank, entry in enumerate(doubtful[: min(_MOST_ROWS_EXPLAINED, 4 * view.detail)]):
        blocks = list(_suggestions(entry))
        if "n" in entry and entry["n"] > 2 and rank < max(view.detail // 2, 1):
            blocks.append(fit_figure([entry | {"model": "printed parameters"}], group_name(entry)))
        if len(rows) == 1:
            yield from blocks
            continue
        found = [
            Point(f["severity"].capitalize(), f["message"], f["severity"])
            for f in entry["findings"]
        ]
        yield Section(entry["label"], [Points(found), *blocks], folded=True)


def _claims(view: View, rows: list[Json]) -> Iterator[Block]:
    pairs = [(entry["label"], claim) for entry in rows for claim in entry["audit"]["claims"]]
    claims = [claim for _, claim in pairs]
    columns = [Column("Row", [label for label, _ in pairs])] * view.grouped
    columns += [
        Column("Claim", [claim["name"] for claim in claims]),
        Column("Printed", [claim["printed"] for claim in claims], right=True),
        Column("Recomputed", [claim["recomputed"] for claim in claims]),
        Column(
            "Rounding allows", [interval(c.get("low"), c.get("high")) for c in claims], right=True
        ),
        Column(
            "Agrees",
            ["yes" if c["reproduced"] else "no" for c in claims],
            tones=["" if c["reproduced"] else "serious" for c in claims],
        ),
        Column("Definition", [claim.get("definition") or "" for claim in claims], right=False),
    ]
    if claims:
        yield Table("Claims, printed and recomputed", columns)


def _parameters(view: View, rows: list[Json]) -> Iterator[Block]:
    found = [
        (e["label"], name, own) for e in rows for name, own in e["audit"]["parameters"].items()
    ]

    def values(key: str) -> list:
        return [own.get(key) for _, _, own in found]

    columns = [Column("Row", [label for label, _, _ in found])] * view.grouped
    columns += [
        Column("Parameter", [name for _, name, _ in found]),
        Column("Printed", values("printed"), right=True),
        Column("Best fit", values("refit"), style=lambda value: significant(value, 6)),
        Column("Standard error", values("stderr"), style=lambda value: significant(value, 2)),
        *[Column("Stated uncertainty", values("stated_uncertainty"))]
        * any(values("stated_uncertainty")),
        Column("To reproduce", values("digits_needed"), over="Digits"),
        Column("Fixed by the data", values("digits_fixed_by_data"), over="Digits"),
    ]
    if found:
        yield Table("Parameters, printed and refitted", columns)


def _suggestions(entry: Json) -> Iterator[Block]:
    rows = entry["audit"]["suggestions"]
    columns = [
        Column("Fault", [row["description"] for row in rows]),
        Column("Error before", [row["error_before"] for row in rows]),
        Column("Error after", [row["error_after"] for row in rows]),
        Column("Tied", ["yes" if row["tie"] else "no" for row in rows]),
    ]
    if rows:
        yield Table(
            "Likeliest faults", columns, "The data cannot choose among faults that are tied."
        )
