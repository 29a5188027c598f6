"""Rows that the paper did not fit, and only predicted from its parameters."""

from dataclasses import dataclass, replace

import numpy as np

from thermostat.auditing.row import Claim, Row
from thermostat.auditing.statistics import Definition
from thermostat.auditing.subject import Subject, tie
from thermostat.datasets import Dataset
from thermostat.fitting import Options, set_up
from thermostat.models.base import Model
from thermostat.quantities import Json

_STATISTICS = (Definition("aapd", "relative", percent=True), Definition("rmsd", "absolute"))


@dataclass(frozen=True)
class Holdout:
    """`name` is the condition that `data` meet, and `claims` are the errors claimed for them."""

    name: str
    data: Dataset
    claims: tuple[Claim, ...]

    def subject(self, model: Model, row: Row, options: Options) -> Subject:
        problem = set_up(model, self.data, options)
        params = {name: value for name, value in row.params.items() if name in problem.all_names}
        own = replace(row, params=params, claims=self.claims, neighbours={})
        return replace(tie(problem, self.data, own), fitted=False)

    def summary(self, subject: Subject, n_train: int) -> Json:
        errors = {
            definition.statistic: float(definition.value(subject.sample, subject.reading.predicted))
            for definition in _STATISTICS
        }
        return {"name": self.name, "n_train": n_train, "n_test": subject.problem.n, **errors}


def split(data: Dataset, condition: str | None) -> tuple[Dataset | None, Dataset | None]:
    """Return the rows that were fitted and those held out, with None for no rows."""
    held = np.zeros(len(data), dtype=bool) if condition is None else data.mask(condition)
    if not held.any():
        return data, None
    return None if held.all() else data.take(~held), data.take(held)
