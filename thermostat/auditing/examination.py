"""Put the checks of one row together into a verdict."""

import numpy as np

from thermostat.auditing.claims import Claims
from thermostat.auditing.digits import (
    digit_findings,
    digits_fixed,
    digits_needed,
    uncertainty_findings,
)
from thermostat.auditing.result import Audit, Verdict
from thermostat.auditing.subject import Subject
from thermostat.auditing.words import claim_findings, comparison, grounds, sentence
from thermostat.findings import ranked
from thermostat.fitting import Fit, solve
from thermostat.quantities import Json
from thermostat.seeds import Seed


def examine(subject: Subject, rng: Seed) -> Audit:
    claims, refit = Claims(subject), subject.refit
    checks = claims.check(subject.reading)
    failed = [check for check in checks if not check.reproduced]
    verdict: Verdict = "not reproduced" if failed else "reproduced" if checks else "no claim"
    reason = "No error is claimed."
    if checks:
        reason = sentence(comparison(failed[0]) if failed else grounds(checks[0]))
    findings = list(claim_findings([*checks, *claims.counts]))
    needed = {} if refit is None else digits_needed(refit)
    if refit is not None:
        findings += [*digit_findings(subject, needed), *uncertainty_findings(subject)]
    details = {
        "claims": [check.to_dict() for check in [*checks, *claims.counts]],
        "parameters": _parameters(subject, {}, needed),
    }
    if refit is not None:
        details["refit"] = {"sse": refit.sse}
    return Audit(verdict, reason, ranked(findings), _held(subject), refit, details)


def _held(subject: Subject) -> Fit | None:
    problem, reading = subject.problem, subject.reading
    if (
        not reading.cost(problem, reading.values) < 1e200
        or not np.isfinite(reading.predicted).all()
    ):
        return None
    return solve(problem.holding(dict(zip(problem.all_names, reading.values, strict=True))))


def _parameters(subject: Subject, corrected: dict[str, str], needed: dict[str, int]) -> Json:
    refit, row = subject.refit, subject.row
    fixed = {} if refit is None else digits_fixed(refit)
    return {
        name: {
            "printed": number.text,
            "corrected": corrected.get(name, number.text),
            "refit": None if refit is None else float(refit.params[name] / number.factor),
            "stderr": None if refit is None else float(refit.stderr[name] / number.factor),
            "digits_needed": needed.get(name),
            "digits_fixed_by_data": fixed.get(name),
            "stated_uncertainty": float(row.uncertainties[name].text)
            if name in row.uncertainties
            else None,
        }
        for name, number in row.params.items()
    }
