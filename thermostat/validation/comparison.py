"""Which of several models suits one set of points, where the data can tell."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from thermostat.extrapolation import spoken
from thermostat.findings import Finding
from thermostat.phrases import listed
from thermostat.quantities import Json
from thermostat.validation.paired import SIGNIFICANT, against_best

# A gap in AICc below this is odds of less than about 7 to 1: not enough to choose by.
CLOSE = 4
# One model predicts better than another if its held-out error is at most this share of it.
_CLEARLY_LOWER = 0.8


def compare_models(entries: Sequence[Json], nested: Collection[tuple[str, str]]) -> Json:
    """Compare the results for one group; `nested` holds (special case, general model) pairs.

    `best` is the first in rank and `tied` the models that cannot be told from it.
    """
    comparison: Json = {"group": entries[0]["group"], "models": [e["model"] for e in entries]}
    alike = len({entry["criteria"]["basis"] for entry in entries}) == 1
    unfitted = all(entry["dof"] == entry["n"] for entry in entries)
    if unfitted and alike:
        comparison |= _by_paired_errors({e["model"]: e["points"]["residual"] for e in entries})
    elif unfitted and (shared := _on_shared_rows(entries)):
        comparison |= _by_paired_errors(shared, on_some=True)
    elif not alike:
        comparison |= _not_comparable(entries)
    else:
        comparison |= _by_aicc(entries)
        comparison["f_tests"] = list(_f_tests(entries, nested))
    findings = list(_predictors(entries, comparison))
    return {**comparison, "findings": [finding.to_dict() for finding in findings]}


def _not_comparable(entries: Sequence[Json]) -> Json:
    same_points = len({(tuple(e["points"]["row"]), e["observed"]["name"]) for e in entries}) == 1
    why = (
        "they were fitted on different scales or with different weights. Give them one "
        "--objective to rank them"
        if same_points
        else "they do not cover the same points"
    )
    return _unranked(why)


def _unranked(why: str) -> Json:
    verdict = f"The models are not ranked: {why}."
    return {"method": None, "best": None, "tied": [], "verdict": verdict}


def _on_shared_rows(entries: Sequence[Json]) -> dict[str, list[float]] | None:
    """Return the residuals in the rows that all cover, if gaps are all that sets them apart."""
    residuals = {
        e["model"]: dict(zip(e["points"]["row"], e["points"]["residual"], strict=True))
        for e in entries
    }
    shared = sorted(set.intersection(*map(set, residuals.values())))
    scales = {(e["observed"]["name"], e["objective"], e["scale"], e["weighted"]) for e in entries}
    # In a wide table, several points have one row number.
    distinct = all(len(residuals[e["model"]]) == e["n"] for e in entries)
    if len(scales) > 1 or not distinct or not 1 < len(shared) < max(e["n"] for e in entries):
        return None
    return {model: [own[row] for row in shared] for model, own in residuals.items()}


def _by_paired_errors(residuals: Mapping[str, list[float]], on_some: bool = False) -> Json:
    errors = {model: np.abs(values) for model, values in residuals.items()}
    best = min(errors, key=lambda name: errors[name].mean())
    pvalues = against_best(errors, best)
    tied = [name for name, p in pvalues.items() if p >= SIGNIFICANT]
    where = f" at the {len(errors[best])} points that all of them cover" if on_some else ""
    evidence = (
        f"paired test of the errors{where}, p {'=' if len(pvalues) == 1 else 'up to'}"
        f" {max(pvalues.values()):.2g}"
    )
    return {
        "method": "paired",
        "best": best,
        "tied": tied,
        "p": pvalues,
        "verdict": _verdict(best, tied, evidence),
    }


def _by_aicc(entries: Sequence[Json]) -> Json:
    scores = {entry["model"]: entry["criteria"].get("aicc") for entry in entries}
    if "aicc" not in entries[0]["criteria"]:
        return _unranked("AICc does not apply to a robust loss")
    if short := [name for name, score in scores.items() if score is None]:
        return _unranked(
            f"there are too few points to score {_quoted(short)}, as AICc needs three more points "
            "than parameters"
        )
    best = min(scores, key=lambda name: scores[name])
    gaps = {name: score - scores[best] for name, score in scores.items()}
    tied = [name for name, gap in gaps.items() if name != best and gap < CLOSE]
    nearest = min(gap for name, gap in gaps.items() if name != best)
    evidence = f"AICc within {CLOSE}" if tied else f"AICc lower by {nearest:.1f}"
    return {
        "method": "aicc",
        "best": best,
        "tied": tied,
        "delta_aicc": gaps,
        "verdict": _verdict(best, tied, evidence),
    }


def _verdict(best: str, tied: list[str], evidence: str) -> str:
    if tied:
        return f"These data cannot tell {_quoted([best, *tied])} apart ({evidence})."
    return f"{_quoted([best])} describes these data best ({evidence})."


def _quoted(names: list[str]) -> str:
    return listed(f"“{name}”" for name in names)


def _f_tests(entries: Sequence[Json], nested: Collection[tuple[str, str]]) -> Iterator[Json]:
    from scipy.special import fdtrc

    by_name = {entry["model"]: entry for entry in entries if "aicc" in entry["criteria"]}
    for special, general in nested:
        small, large = by_name.get(special), by_name.get(general)
        if small and large and small["dof"] > large["dof"] > 0:
            added, sse = small["dof"] - large["dof"], large["criteria"]["sse"]
            ratio = max(small["criteria"]["sse"] - sse, 0) / added / (sse / large["dof"])
            yield {
                "special": special,
                "general": general,
                "statistic": ratio,
                "dof": [added, large["dof"]],
                "p": float(fdtrc(added, large["dof"], ratio)),
            }


def _predictors(entries: Sequence[Json], comparison: Json) -> Iterator[Finding]:
    """Say where the best fit is not the best predictor."""
    best = next((entry for entry in entries if entry["model"] == comparison["best"]), None)
    for holdout in best.get("holdouts", []) if best else []:
        errors = {
            entry["model"]: other["aapd"]
            for entry in entries
            for other in entry.get("holdouts", [])
            if (other["name"], other["n_test"]) == (holdout["name"], holdout["n_test"])
            and other["aapd"] is not None
        }
        winner = min(errors, key=lambda name: errors[name], default=None)
        if winner and holdout["aapd"] and errors[winner] < _CLEARLY_LOWER * holdout["aapd"]:
            yield Finding(
                "best-fit-not-best-predictor",
                "warning",
                f"The best fit is not the best predictor: with {spoken(holdout['name'])} held out, "
                f"{_quoted([winner])} misses by {errors[winner]:.3g} % and "
                f"{_quoted([comparison['best']])} by {holdout['aapd']:.3g} %.",
            )
