"""The result of auditing one row."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from thermostat.findings import Finding
from thermostat.fitting import Fit
from thermostat.quantities import Json

Verdict = Literal["reproduced", "not reproduced", "no claim"]


@dataclass(frozen=True, eq=False, repr=False)
class Audit:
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


def corrected_table(entries: Iterable[Mapping]) -> pd.DataFrame:
    """Return the table as text, with corrections made, from the results of `Audit.to_dict`.

    An entry's `group` gives the first columns. A value changes only where one correction stands
    clear of all others, and the last column says which changed.
    """
    keys, values, remarks = [], [], []
    for entry in entries:
        audit = entry.get("audit", {})
        printed = audit.get("parameters")
        if not printed:
            continue
        keys.append({**entry.get("group", {}), **audit.get("options", {})})
        values.append({name: own["corrected"] for name, own in printed.items()})
        changes = [
            f"{name} was {own['printed']}"
            for name, own in printed.items()
            if own["corrected"] != own["printed"]
        ]
        remarks.append({"verdict as printed": audit["verdict"], "correction": "; ".join(changes)})
    parts = [pd.DataFrame(part, dtype=object) for part in (keys, values, remarks)]
    return pd.concat(parts, axis=1).astype("string").fillna("").astype(object)
