"""The result of auditing one row."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import Literal

from thermostat.display import Displayed
from thermostat.findings import Finding
from thermostat.fitting import Fit
from thermostat.quantities import Json

Verdict = Literal["reproduced", "not reproduced", "no claim"]


@dataclass(frozen=True, eq=False, repr=False)
class Audit(Displayed):
    """Whether a printed row reproduces, with the `reason` in one line and the `findings` behind it.

    `printed` is the model with the printed parameters held, or None if they give no finite values.
    `refit` is the best fit found, or None if there are too few points for one.
    """

    verdict: Verdict
    reason: str
    findings: tuple[Finding, ...]
    printed: Fit | None = None
    refit: Fit | None = None
    _details: Json = field(default_factory=dict)
    _beside: Json = field(default_factory=dict)

    def to_dict(self) -> Json:
        empty: Json = {"claims": [], "parameters": {}, "suggestions": []}
        own = {"verdict": self.verdict, "reason": self.reason, **empty, **self._details}
        return deepcopy({"audit": own, **self._beside})

    def __repr__(self) -> str:
        lines = [f"{finding.severity}: {finding.message}" for finding in self.findings]
        return "\n".join([f"Audit: {self.verdict}. {self.reason}", *lines])
