"""Which rows a hold-out leaves out."""

import re
from dataclasses import dataclass

import numpy as np

from thermostat.datasets import Dataset
from thermostat.errors import InputError
from thermostat.expressions import names, parse_condition
from thermostat.fitting import Problem
from thermostat.quantities import Array, Mask

MAX_FOLDS = 200

_SPOKEN = {
    "top": "the top third of {}",
    "bottom": "the bottom third of {}",
    "each": "each {} in turn",
    "all_but_lowest": "all but the lowest {}",
    "all_but_highest": "all but the highest {}",
}
_RULE = re.compile(rf"\s*({'|'.join(_SPOKEN)})\s*\(\s*`?(.+?)`?\s*\)\s*")


class CannotHoldOutError(InputError):
    """The hold-out is well formed, but these rows do not allow it."""


@dataclass(frozen=True)
class Split:
    """`folds` maps a label to the rows left out; distances are measured `along` a column."""

    folds: dict[str, Mask]
    along: str | None


def default_holdouts(problem: Problem) -> list[str]:
    """Return the top and the bottom third of the main variable."""
    return [f"{end}({name})" for name in list(problem.variables)[:1] for end in ("top", "bottom")]


def spoken(holdout: str) -> str:
    """Say in words which rows a hold-out leaves out."""
    rule = _RULE.fullmatch(holdout)
    return f"the rows with {holdout}" if rule is None else _SPOKEN[rule[1]].format(rule[2])


def check_holdout(data: Dataset, holdout: str) -> None:
    """Refuse a hold-out that is malformed, or that splits nothing off the whole table."""
    rule = _RULE.fullmatch(holdout)
    if rule is None:
        _require_both_sides(data, holdout, data.mask(holdout))
    else:
        data.resolve(rule[2])


def split(problem: Problem, holdout: str) -> Split:
    data, main = problem.data, next(iter(problem.variables), None)
    rule = _RULE.fullmatch(holdout)
    if rule is None:
        columns = [data.resolve(name) for name in names(parse_condition(holdout))]
        folds = {holdout: data.mask(holdout)}
    elif rule[1] == "each":
        columns = [data.resolve(rule[2])]
        folds = _each(data, columns[0])
    else:
        columns = [data.resolve(rule[2])]
        folds = {holdout: _by_rank(rule[1], data.numbers(columns[0]))}
    for rows in folds.values():
        _require_both_sides(data, holdout, rows)
    numeric = [column for column in columns if data.is_numeric(column)]
    by_group = rule is not None and rule[1] == "each"
    return Split(folds, next(iter(numeric), None if by_group or columns else main))


def _each(data: Dataset, column: str) -> dict[str, Mask]:
    labels = np.asarray(data.labels(column), dtype=str)
    distinct = list(dict.fromkeys(labels.tolist()))
    if len(distinct) > MAX_FOLDS:
        raise CannotHoldOutError(
            f'{data.source}: "{column}" has {len(distinct)} values to leave out in turn, and the '
            f"limit is {MAX_FOLDS}. Use a column with fewer."
        )
    return {label: labels == label for label in distinct}


def _by_rank(rule: str, values: Array) -> Mask:
    """Rows with equal values stay together, so that an isotherm is never cut in two."""
    values = -values if rule in ("bottom", "all_but_highest") else values
    levels, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    if len(levels) < 2:
        return np.zeros(len(values), bool)
    if rule.startswith("all_but"):
        return values > levels[0]
    above = counts.sum() - np.cumsum(counts)[:-1]
    return values > levels[np.argmin(np.abs(above - counts.sum() / 3))]


def _require_both_sides(data: Dataset, holdout: str, rows: Mask) -> None:
    if rows.all() or not rows.any():
        raise CannotHoldOutError(
            f'{data.source}: the hold-out "{holdout}" selects {"every" if rows.any() else "no"} '
            "row. Choose one that leaves rows on both sides; numbers are in the file's own units."
        )
