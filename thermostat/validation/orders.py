"""How many terms of a series the data support."""

import math

from thermostat.errors import InputError
from thermostat.findings import Finding
from thermostat.fitting import Fit, set_up, solve
from thermostat.quantities import Json
from thermostat.validation.comparison import CLOSE
from thermostat.validation.criteria import criteria

_HIGHEST = 7


def recommend_order(fit: Fit) -> tuple[Json, Finding] | None:
    """Fit each order, and recommend the lowest whose AICc is close to the best."""
    problem = fit.problem
    tried: list[Json] = []
    if problem.model.of_order is None or not problem.names:
        return None
    for order in range(_HIGHEST + 1):
        try:
            other = set_up(problem.model.of_order(order), problem.data, problem.options)
        except InputError:
            continue
        if len(other.free) >= other.n:
            break
        scores = criteria(solve(other))
        if math.isfinite(scores.get("aicc", math.nan)):
            used = other.all_names == problem.all_names
            kept = {key: scores.get(key) for key in ("aicc", "loo_rmsd")}
            tried.append({"order": order, "parameters": len(other.free), "used": used, **kept})
    if len(tried) < 2:
        return None
    least = min(row["aicc"] for row in tried)
    best = next(row for row in tried if row["aicc"] <= least + CLOSE)
    advice = "as used here" if best["used"] else f"so refit with the option order={best['order']}"
    message = (
        f"Of orders {tried[0]['order']} to {tried[-1]['order']}, order {best['order']} is the"
        f" lowest that no other clearly beats (AICc within {CLOSE} of the best), {advice}."
    )
    finding = Finding(
        "recommended-order", "note" if best["used"] else "warning", message, None, best["order"]
    )
    return {"recommended": best["order"], "tried": tried}, finding
