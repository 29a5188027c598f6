"""Tables as CSV and xlsx, with numbers at full precision and text that stays text."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

from thermostat.reporting.document import Table, printable, slug

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_SHEET_NAME_LENGTH = 31


def to_csv(table: Table) -> str:
    """The byte-order mark makes Excel read the file as UTF-8."""
    stream = io.StringIO()
    csv.writer(stream).writerows([_defused(cell) for cell in row] for row in _rows(table))
    return "\ufeff" + stream.getvalue()


def to_xlsx(tables: Sequence[Table], colophon: str) -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        index = book.add_worksheet("Contents")
        index.write_string(0, 0, printable(colophon))
        index.set_column(0, 1, 40)
        for number, table in enumerate(tables, start=1):
            sheet = book.add_worksheet(f"{number} {slug(table.title)}"[:_SHEET_NAME_LENGTH])
            for column, text in enumerate((sheet.name, table.title, table.note)):
                index.write_string(number + 1, column, printable(text))
            for row, cells in enumerate(_rows(table)):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        sheet.write_string(row, column, cell, None if row else bold)
                    elif cell is not None:
                        sheet.write_number(row, column, cell)
            sheet.set_column(0, len(table.columns), 18)
            sheet.freeze_panes(1, 0)
    return stream.getvalue()


def _rows(table: Table) -> Iterator[list[Any]]:
    yield [printable(column.full_head) for column in table.columns]
    for cells in zip(*(column.values for column in table.columns), strict=True):
        yield [printable(cell) if isinstance(cell, str) else cell for cell in cells]


def _defused(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe marks it as text."""
    risky = (
        isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@") and not _NUMBER.fullmatch(cell)
    )
    return f"'{cell}" if risky else cell
