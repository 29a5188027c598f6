"""Labels such as `T = 298.15 K` that head runs of rows, and the column they stand for."""

from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple

from thermostat.datasets.cells import Stored
from thermostat.datasets.grid import Row
from thermostat.datasets.wide import value_head


class Sections(NamedTuple):
    header: str
    cells: list[str]
    label_rows: set[int]


def find_sections(others: Sequence[Row], body: Sequence[Row]) -> Sections | None:
    """`others` are the rows that are not data. Every data row must lie under a like label."""
    labels = {
        row.number: head
        for row in others
        if "=" in row.text and row.number < body[-1].number
        if (head := value_head(" ".join(row.filled))) and head.variable and not head.quantity
    }
    numbers = sorted(labels)
    first = bisect(numbers, body[0].number) - 1
    if first < 0 or len(numbers) - first < 2:
        return None
    numbers = numbers[first:]
    (variable, unit), *unlike = {(labels[n].variable, labels[n].unit) for n in numbers}
    if unlike:
        return None
    values = [labels[numbers[bisect(numbers, row.number) - 1]].printed for row in body]
    header = f"{variable} [{unit}]" if unit else variable
    return Sections(header, [Stored(value) for value in values], set(numbers))
