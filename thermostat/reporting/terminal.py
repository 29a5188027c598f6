"""Blocks as text for a terminal. The caller prints it."""

import io
from collections.abc import Iterator, Sequence

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table as Grid
from rich.text import Text

from thermostat.reporting.document import (
    Block,
    Document,
    Paragraph,
    Points,
    Section,
    Table,
    printable,
)

_STYLES = {"serious": "bold red", "warning": "bold yellow", "good": "bold green"}


def to_text(document: Document, *, width: int = 100, colour: bool = False, rows: int = 15) -> str:
    stream = io.StringIO()
    console = Console(
        file=stream, width=width, force_terminal=colour, force_jupyter=False, highlight=False
    )
    console.print(_text(document.title, "bold"))
    if document.subtitle:
        console.print(_text(document.subtitle, "dim"))
    for part in _parts(document.blocks, rows):
        console.line()
        console.print(part)
    if document.colophon:
        console.line()
        console.print(_text(document.colophon, "dim"))
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())


def _text(text: str, style: str = "") -> Text:
    # Text objects are never searched for rich's [markup].
    return Text(printable(text), style, overflow="fold")


def _parts(blocks: Sequence[Block], rows: int) -> Iterator[RenderableType]:
    for block in blocks:
        if isinstance(block, Section):
            yield _text(block.title, "bold underline")
            yield from _parts(block.blocks, rows)
        elif isinstance(block, Paragraph):
            yield _text(f"{block.lead} {block.text}".strip(), "dim" if block.quiet else "")
        elif isinstance(block, Points):
            grid = Grid.grid(padding=(0, 2))
            grid.add_column(max_width=24)
            grid.add_column()
            for item in block.items:
                grid.add_row(_text(item.lead, _STYLES.get(item.tone, "bold")), _text(item.text))
            yield grid
        elif isinstance(block, Table):
            yield _table(block, rows)


def _table(table: Table, limit: int) -> Grid:
    body = len(table) - table.totals
    more = _text(f"and {body - limit:,} more rows", "dim") if body > limit else None
    grid = Grid(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, caption=more
    )
    for column in table.columns:
        grid.add_column(
            _text(column.full_head), justify="right" if column.numeric else "left", overflow="fold"
        )
    for row in [*range(min(body, limit)), *range(body, len(table))]:
        grid.add_row(*(_text(column.text(row)) for column in table.columns))
    return grid
