"""A finding: one thing the user should know, as a plain sentence."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, Literal

Severity = Literal["serious", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("serious", "warning", "note")


@dataclass(frozen=True)
class Finding:
    """`kind` is a stable hyphenated name; `suggested` is a corrected value, where one is known."""

    kind: str
    severity: Severity
    message: str
    parameter: str | None = None
    suggested: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}


def ranked(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Order findings most serious first, keeping the given order within a severity."""
    return tuple(sorted(dict.fromkeys(findings), key=lambda f: SEVERITIES.index(f.severity)))
