"""All the claims of a row against one reading of it."""

from collections.abc import Sequence
from functools import cached_property

from thermostat.auditing.calculated import Calculated
from thermostat.auditing.reading import Reading
from thermostat.auditing.reproduction import Check, Recomputation, check_points
from thermostat.auditing.row import Claim
from thermostat.auditing.subject import Subject


class Claims:
    """A count of points is no claim about the parameters, so it stands apart."""

    def __init__(self, subject: Subject) -> None:
        self.subject, claims = subject, subject.row.claims
        self.counts = [check_points(subject, c) for c in claims if c.statistic == "points"]
        self.errors = [c for c in claims if c.statistic not in ("points", "calculated")]

    @cached_property
    def calculated(self) -> Calculated | None:
        column = self.subject.row.calculated
        if column is None or not any(self.subject.problem.data.printed(column)):
            return None
        return Calculated(self.subject, column)

    def check(self, reading: Reading, errors: Sequence[Claim] = ()) -> list[Check]:
        """Check the row's claimed errors, or these in their place, and its calculated values."""
        recomputation = Recomputation(self.subject, reading)
        checks = [recomputation.check(claim) for claim in errors or self.errors]
        return checks if self.calculated is None else [*checks, self.calculated.check(reading)]
