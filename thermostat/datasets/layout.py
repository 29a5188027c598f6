"""Sort a grid's rows into titles, header, units, data and remarks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from thermostat.datasets import limits
from thermostat.datasets.cells import PLAIN, is_number, is_word, resembles_number
from thermostat.datasets.dataset import Skipped
from thermostat.datasets.delimited import COMMENT
from thermostat.datasets.grid import Grid, Row
from thermostat.datasets.header_row import (
    Shape,
    bare_unit,
    could_be_header,
    find_header,
    head_score,
    is_unit_row,
    shape_of,
)
from thermostat.datasets.heads import parse_head
from thermostat.errors import InputError
from thermostat.quantities import Json

_REMARK = re.compile(
    r"(?:mean|average|avg|median|total|sum|min|max|minimum|maximum|sd|std|stdev|count|n"
    r"|table|notes?|source|ref|end)\.?$|.*[:=]|\S+\s+\S*[^\W\d]{2}|[^\W\d]{3,}\s",
    re.IGNORECASE,
)
_MOST_CONSTANTS = 50


@dataclass
class Table:
    """The table within a grid, column by column, and what stood around it."""

    headers: list[str] = field(default_factory=list)
    columns: list[Sequence[str]] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    constants: list[Json] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)


def find_table(grid: Grid, *, wide: bool) -> Table:
    table = Table()
    rows, comments = _without_comments(grid)
    if not rows:
        raise InputError(f"{grid.source} holds no table: it is empty, or has only comments.")
    limits.check_size(grid.source, len(rows), max(len(row.cells) for row in rows))
    rows = _without_side_cells(rows, table)
    shape = shape_of(rows)
    commented = bool(comments) and comments[0][1].number < rows[0].number
    position = find_header(rows, shape, wide=wide, commented=commented)
    if position is None or is_unit_row(rows[position]):
        rows, comments, position = _header_from_comment(rows, comments, shape, position)
    start = _first_row(rows, shape) if position is None else position + 1
    header = None if position is None else rows[position]
    top = (header or rows[start]).number
    above = [(row.text, row) for row in rows[: start if position is None else position]]
    titles = sorted([*comments, *above], key=lambda title: title[1].number)
    table.titles = [text for text, row in titles if row.number < top and text]
    if header and start < len(rows) and is_unit_row(rows[start]):
        header, start = _with_units(header, rows[start]), start + 1
    body = _data_rows(grid, rows[start:], header, shape, table)
    table.skipped += [
        Skipped(f"{grid.source}, row {row.number}", f"commented out: {_quoted(text)}")
        for text, row in comments
        if row.number > top and shape.count_numbers(row)
    ]
    if not body:
        raise InputError(f"{grid.source} has no rows of data below row {top}.")
    _fill_columns(grid, header, body, table)
    return table


def _quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'


def _without_comments(grid: Grid) -> tuple[list[Row], list[tuple[str, Row]]]:
    """Also take out the comments of sheets, and those that a spreadsheet put in quotes."""
    rows, comments = [], list(grid.comments)
    for row in grid.rows:
        mark = row.cells[0].startswith("#") and COMMENT.match(row.cells[0])
        if mark and len(row.filled) == 1:
            text = row.cells[0][mark.end() :].strip()
            comments.append((text, Row(row.number, [text])))
        else:
            rows.append(row)
    return rows, sorted(comments, key=lambda comment: comment[1].number)


def _without_side_cells(rows: list[Row], table: Table) -> list[Row]:
    """Set aside the few cells that an empty column parts from the table."""
    if all(rows[len(rows) // 2].cells) and len({len(row.cells) for row in rows}) == 1:
        return rows
    counts = [0] * max(len(row.cells) for row in rows)
    for row in rows:
        for position, cell in enumerate(row.cells):
            counts[position] += bool(cell)
    spans = [run.span() for run in re.finditer("1+", "".join(str(min(n, 1)) for n in counts))]
    tall = [span for span in spans if 2 * max(counts[slice(*span)]) > max(counts)]
    start, end = tall[0][0], tall[-1][1]
    if len(tall) == len(spans):
        return rows
    kept = []
    for row in rows:
        inside = Row(row.number, [""] * start + row.cells[start:end])
        outside = Row(row.number, row.cells[:start] + row.cells[end:])
        if outside.filled:
            table.constants.append({"name": f"row {row.number}", "values": outside.filled})
        if inside.filled:
            kept.append(inside)
    if table.constants:
        table.notes.append(f"Cells beside the table, in {len(table.constants)} rows, are not data.")
    del table.constants[_MOST_CONSTANTS:]
    return kept


def _header_from_comment(
    rows: list[Row], comments: list[tuple[str, Row]], shape: Shape, position: int | None
) -> tuple[list[Row], list[tuple[str, Row]], int | None]:
    """Take the last comment above the data as the header, as NumPy and gnuplot write it."""
    above = [row for _, row in comments if row.number < rows[0].number and row.filled]
    count = 2 if len(above) > 1 and is_unit_row(above[-1]) else 1
    if not above or position:
        return rows, comments, position
    header = above[-count]
    if len(header.cells) != len(rows[0].cells) or not could_be_header(header, shape):
        return rows, comments, position
    others = [comment for comment in comments if comment[1] not in above[-count:]]
    return [*above[-count:], *rows], others, 0


def _first_row(rows: Sequence[Row], shape: Shape) -> int:
    return next((i for i, row in enumerate(rows) if not _is_remark(row, shape, last=True)), 0)


def _with_units(header: Row, units: Row) -> Row:
    cells = []
    for position in range(max(len(header.cells), len(units.cells))):
        head, unit = header.cell(position), bare_unit(units.cell(position))
        stated = unit and unit.lower() not in ("unit", "units") and parse_head(head).unit is None
        cells.append(f"{head} [{unit}]" if stated and head else head)
    return Row(header.number, cells)


def _is_remark(row: Row, shape: Shape, *, last: bool) -> bool:
    """Tell a footnote or a label from data. A row with a mistyped cell is data."""
    first = row.filled[0]
    if not shape.numeric or not is_word(first) or resembles_number(first):
        return False
    if shape.numeric != shape.filled and all(map(row.cell, shape.filled)):
        return False
    numbers = shape.count_numbers(row)
    if shape.numeric[0] == shape.filled[0]:
        if len(shape.filled) == 1:
            return bool(_REMARK.match(first))
        damaged = sum(map(resembles_number, row.filled))
        return bool(_REMARK.match(first)) or not (numbers or damaged)
    if numbers:
        return False
    lone = len(row.filled) == 1
    ragged = len(row.cells) <= shape.filled[-1]
    return (lone and ragged) or (last and (ragged or (lone and len(first.split()) > 3)))


def _data_rows(
    grid: Grid, rows: Sequence[Row], header: Row | None, shape: Shape, table: Table
) -> list[Row]:
    key = shape.numeric[0] if shape.numeric else 0
    end = next((row.number for row in reversed(rows) if shape.count_numbers(row)), 0)
    width = len(header.cells) if header else shape.filled[-1] + 1
    body: list[Row] = []
    for row in rows:
        if grid.spaced and len(row.cells) < width and any(map(is_number, row.cells)):
            reason = f"{len(row.cells)} values for {width} columns, with no mark for a missing one"
        elif PLAIN.fullmatch(row.cell(key)):
            reason = ""
        elif header and row.filled == header.filled:
            reason = "the header again"
        elif _is_remark(row, shape, last=row.number > end):
            if body and row.number < end:
                _refuse_second_table(grid, row, header, shape)
            reason = "text, not data"
        else:
            reason = ""
        if reason:
            place = f"{grid.source}, row {row.number}"
            table.skipped.append(Skipped(place, f"{reason}: {_quoted(row.text)}"))
        else:
            body.append(row)
        if reason and body and row.number < end and not shape.count_numbers(row):
            pooled = f"Text at row {row.number} parts the data; rows on both sides form one table."
            table.notes += [] if any(" parts the data" in n for n in table.notes) else [pooled]
    return body


def _refuse_second_table(grid: Grid, row: Row, header: Row | None, shape: Shape) -> None:
    """Different heads may mean different units, so the rows below cannot join those above."""
    if not could_be_header(row, shape) or len(row.filled) < 2 or head_score(row) <= len(row.filled):
        return
    pairs = zip(row.cells, header.cells if header else (), strict=False)
    if header and all(
        head.startswith(cell) or f"[{bare_unit(cell)}]" in head for cell, head in pairs
    ):
        return
    raise InputError(
        f"{grid.source}, row {row.number}: a second table seems to start here, with the heads "
        f"{_quoted(row.text)}. Put each table in a file or sheet of its own."
    )


def _fill_columns(grid: Grid, header: Row | None, body: Sequence[Row], table: Table) -> None:
    width = max(len(row.cells) for row in (header or body[0], *body))
    if grid.details.get("form") == "text":
        header = _check_widths(grid, header, body, table)
    padded = (row.cells + [""] * (width - len(row.cells)) for row in body)
    for position, cells in enumerate(zip(*padded, strict=True)):
        head = " ".join(header.cell(position).split()) if header else ""
        if head or any(cells):
            table.headers.append(head)
            table.columns.append(cells)
    table.rows = [row.number for row in body]
    if header is None:
        table.notes.append(
            "No header was found, so the columns are called col1, col2 and so on. "
            "Name them with --col, as in --col T=1."
        )


def _check_widths(grid: Grid, header: Row | None, body: Sequence[Row], table: Table) -> Row | None:
    """Refuse rows with more numbers than there are columns, and note those with fewer cells."""
    lengths = sorted(len(row.cells) for row in body)
    usual = lengths[(len(lengths) - 1) // 2]
    width = len(header.cells) if header else usual
    if header and lengths[0] == lengths[-1] == width + 1 and _is_row_count(body):
        return Row(header.number, ["", *header.cells])
    if header and not header.cells[-1] and usual < width:
        width = max(usual, len(header.filled))
    for row in body:
        # A remark after a row of numbers is harmless; anything else may have shifted the cells.
        extra = row.cell(width)
        if extra and (is_number(extra) or any(map(is_word, row.cells[:width]))):
            raise InputError(
                f"{grid.source}, row {row.number}: there are {len(row.cells)} cells, but the "
                f"table has {width} columns. Look for a decimal comma, a stray delimiter or a "
                "missing head."
            )
    short = [row.number for row in body if len(row.cells) < min(width, usual)]
    if short:
        table.notes.append(
            f"{len(short)} rows, from row {short[0]}, have fewer cells than the others; "
            "their last cells are taken as empty."
        )
    return header


def _is_row_count(body: Sequence[Row]) -> bool:
    """R writes row numbers in a first column that has no head."""
    return len(body) > 1 and all(row.cells[0] == str(count) for count, row in enumerate(body, 1))
