"""Other parameters that draw the same curve through the data, but not beyond them."""

import numpy as np

from thermostat.errors import InputError
from thermostat.fitting.problem import Problem
from thermostat.quantities import Array

_SHIFT = 0.05
_ROWS = 5


@np.errstate(all="ignore")
def look_alike(problem: Problem, best: Array, ends: Array) -> Array | None:
    """Pick such a set from the end points of a search.

    A mere relabelling, such as two exchanged terms, agrees everywhere and is passed over.
    """
    allowed = 1e-4 * float(problem.cost(best)) + 1e4 * problem.rounding
    same = ((problem.curve(ends) - problem.curve(best)) ** 2).sum(axis=1) <= allowed
    ends = ends[same & ~np.isclose(ends, best, rtol=0.05).all(axis=1)]
    if not len(ends):
        return None
    gaps, params = np.zeros(len(ends)), problem.expand(np.vstack([best, ends]))
    for row in problem.spread_rows(_ROWS):
        for name, source in problem.sources.items():
            if problem.binding.columns[name].dtype.kind != "f":
                continue
            values = problem.data.numbers(source.column)[row] * np.array([1 - _SHIFT, 1 + _SHIFT])
            try:
                curves = problem.varied(row, source.column, values).scaled(params)
            except InputError:
                continue
            gaps += np.nansum((problem.weights[row] * (curves[1:] - curves[0])) ** 2, axis=1)
    return ends[np.argmax(gaps)] if gaps.max() > 1e3 * allowed else None
