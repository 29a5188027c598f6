"""The point-by-point table."""

import numpy as np

from thermostat.fitting import Fit
from thermostat.quantities import Json


def point_table(fit: Fit) -> Json:
    """List each point's row, conditions, observed and calculated value, and weighted residual."""
    problem = fit.problem
    table: Json = {
        "row": np.asarray(problem.data.rows).tolist(),
        "conditions": {name: problem.data.numbers(name).tolist() for name in problem.conditions},
        "observed": problem.observed.tolist(),
        "calculated": fit.predicted.tolist(),
        "residual": fit.residuals.tolist(),
    }
    if problem.stated is not None:
        table["uncertainty"] = problem.measured_size(problem.stated).tolist()
    return table
