"""The errors of a fit, and of several together."""

from collections.abc import Sequence

import numpy as np

from thermostat.fitting import Fit
from thermostat.fitting.measures import Deviations, compare
from thermostat.quantities import Json


def summarise(fit: Fit) -> Deviations:
    """Summarise the errors of a fit."""
    return compare(fit.problem.observed, fit.predicted.to_numpy(), fit.n - fit.dof)


def combine(entries: Sequence[Json]) -> Deviations:
    """Summarise over the points of several results, each with its `points` and `deviations`."""
    observed, predicted = (
        np.concatenate([np.array(entry["points"][key], dtype=float) for entry in entries])
        for key in ("observed", "calculated")
    )
    used = sum(entry["deviations"]["n"] - entry["deviations"]["dof"] for entry in entries)
    return compare(observed, predicted, used)
