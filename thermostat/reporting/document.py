"""The blocks that a report is made of. All their text is plain text, never markup."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from thermostat.reporting.numbers import MISSING, labelled, significant

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_UNPRINTABLE = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Replace control characters, which XML forbids and terminals obey."""
    return _UNPRINTABLE.sub("\ufffd", text)


def slug(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return "-".join(re.findall(r"[a-z0-9]+", letters.lower()))[:50].strip("-") or "part"


@dataclass(frozen=True)
class Paragraph:
    """`lead` is set in bold before the text; a `quiet` paragraph is an aside."""

    text: str
    lead: str = ""
    quiet: bool = False


@dataclass(frozen=True)
class Point:
    """One line of `Points`; `tone` is a finding's severity, "good", or ""."""

    lead: str
    text: str
    tone: str = ""


@dataclass(frozen=True)
class Points:
    """Questions with their answers, or findings with their severity."""

    items: Sequence[Point]
    answers: bool = False


@dataclass(frozen=True)
class Equation:
    text: str


@dataclass(frozen=True)
class Column:
    """`values` are for sorting and export. They show through `style`, unless `texts` are given.

    A tone is a severity, "good", or "shade1" to "shade4". `over` is a head shared with neighbours.
    """

    title: str
    values: Sequence[Any]
    unit: str | None = None
    style: Callable[[Any], str] = significant
    texts: Sequence[str] | None = None
    tones: Sequence[str] | None = None
    over: str = ""
    right: bool | None = None

    @property
    def head(self) -> str:
        return labelled(self.title, self.unit)

    @property
    def full_head(self) -> str:
        return f"{self.over}: {self.head}" if self.over else self.head

    @cached_property
    def numeric(self) -> bool:
        if self.right is not None:
            return self.right
        return not any(isinstance(value, str) and value for value in self.values)

    def text(self, row: int) -> str:
        value = self.values[row]
        if self.texts is not None:
            return printable(self.texts[row])
        return (
            MISSING
            if value is None
            else printable(value)
            if isinstance(value, str)
            else self.style(value)
        )


@dataclass(frozen=True)
class Table:
    """The last `totals` rows stay last when the table is sorted or cut short."""

    title: str
    columns: Sequence[Column]
    note: str = ""
    totals: int = 0
    download: bool = False

    def __len__(self) -> int:
        return len(self.columns[0].values) if self.columns else 0


@dataclass(frozen=True)
class Figure:
    """`draw` fills a blank matplotlib figure; it is called only if the figure is needed."""

    title: str
    note: str
    draw: Callable[[Canvas], None]

    @cached_property
    def svg(self) -> str:
        from thermostat.reporting.figures.canvas import saved

        return printable(saved(self.draw, ("svg",))["svg"].decode())


@dataclass(frozen=True)
class Section:
    """A `folded` section is closed on screen until the reader opens it."""

    title: str
    blocks: Sequence[Block]
    folded: bool = False


Block = Paragraph | Points | Equation | Table | Figure | Section
Kind = TypeVar("Kind")


@dataclass(frozen=True)
class Document:
    """`colophon` says in one line what the document was computed from."""

    title: str
    subtitle: str
    colophon: str
    blocks: Sequence[Block]

    def find(self, kind: type[Kind]) -> list[Kind]:
        return [block for block in _flattened(self.blocks) if isinstance(block, kind)]


def _flattened(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        yield block
        if isinstance(block, Section):
            yield from _flattened(block.blocks)
