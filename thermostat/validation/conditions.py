"""Conditions that vary among the rows although the model takes no account of them."""

from collections.abc import Iterator, Sequence

from thermostat.findings import Finding
from thermostat.fitting import Fit
from thermostat.quantities import Json

_CLEAR = 0.01


def ignored_conditions(fit: Fit, tests: Sequence[Json]) -> Iterator[Finding]:
    """Name each such condition along which the residuals trend."""
    problem = fit.problem
    used = {source.column for source in problem.sources.values()}
    used |= {problem.data.resolve(name) for name in problem.options.along}
    for name, values in problem.variables.items():
        trends = [t["p"] for t in tests if (t["test"], t["along"]) == ("spearman", name)]
        if problem.names and name not in used and any(p <= _CLEAR for p in trends):
            span = f"{values.min():g} to {values.max():g} {problem.data.unit(name) or ''}".strip()
            yield Finding(
                "ignored-condition",
                "warning",
                f"The errors change with {name} ({span}), which the model takes no account of. "
                f"Fit each value apart with --by {name}, choose rows with --where, or add it to "
                "the model.",
            )
