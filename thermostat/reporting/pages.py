"""A document as plain data, numbered and cut to length, for the HTML and PDF templates."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from thermostat.quantities import Json
from thermostat.reporting.document import (
    Block,
    Document,
    Equation,
    Figure,
    Paragraph,
    Points,
    Section,
    Table,
    printable,
    slug,
)
from thermostat.reporting.equations import lay_out


class Pages:
    """`rows` limits each table's length, and `folded_rows` that of tables in folded sections."""

    def __init__(self, document: Document, rows: int, folded_rows: int) -> None:
        self.limits = {False: rows, True: folded_rows}
        self.counts: Counter[str] = Counter()
        self.tables: list[Table] = []
        self.figures: list[Figure] = []
        self.content = {
            "title": printable(document.title),
            "subtitle": printable(document.subtitle),
            "colophon": printable(document.colophon),
            "blocks": self._blocks(document.blocks, 1, False),
        }

    def _blocks(self, blocks: Sequence[Block], level: int, folded: bool) -> list[Json]:
        return [
            {"kind": type(block).__name__.lower(), **self._block(block, level, folded)}
            for block in blocks
        ]

    def _block(self, block: Block, level: int, folded: bool) -> Json:
        match block:
            case Paragraph(text, lead, quiet):
                return {"text": printable(text), "lead": printable(lead), "quiet": quiet}
            case Points(items, answers):
                lines = [
                    {"lead": printable(p.lead), "text": printable(p.text), "tone": p.tone}
                    for p in items
                ]
                return {"lines": lines, "answers": answers}
            case Equation(text):
                return {"text": printable(text), "layout": lay_out(printable(text))}
            case Figure(title, note):
                self.figures.append(block)
                return {
                    "number": len(self.figures),
                    "title": printable(title),
                    "note": printable(note),
                }
            case Section(title, blocks, own):
                self.counts[slug(title)] += 1
                return {
                    "title": printable(title),
                    "id": f"{slug(title)}-{self.counts[slug(title)]}",
                    "level": level,
                    "folded": own,
                    "blocks": self._blocks(blocks, level + 1, folded or own),
                }
        return self._table(block, self.limits[folded])

    def _table(self, table: Table, limit: int) -> Json:
        self.tables.append(table)
        body = len(table) - table.totals
        # A few rows over the limit take less room than the apology for leaving them out.
        shown = body if body <= 1.25 * limit else limit
        cut = (
            f"The first {shown:,} of {body:,} rows; the JSON result and the exported tables hold"
            " them all."
        )
        spans = [(over, len(list(same))) for over, same in groupby(c.over for c in table.columns)]
        return {
            "number": len(self.tables),
            "title": printable(table.title),
            "note": printable(" ".join(filter(None, [table.note, cut if shown < body else ""]))),
            "overs": (
                [{"text": printable(t), "span": n} for t, n in spans]
                if any(t for t, _ in spans)
                else []
            ),
            "heads": [{"text": printable(c.head), "numeric": c.numeric} for c in table.columns],
            "rows": [_row(table, row) for row in range(shown)],
            "totals": [_row(table, row) for row in range(body, len(table))],
        }


def _row(table: Table, row: int) -> list[Json]:
    return [
        {
            "text": column.text(row),
            "tone": column.tones[row] if column.tones else "",
            "key": column.values[row] if isinstance(column.values[row], int | float) else None,
        }
        for column in table.columns
    ]
