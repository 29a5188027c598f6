"""Look between and beyond the points for a pole, a gap or the wrong trend."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from thermostat.datasets import Dataset
from thermostat.errors import InputError
from thermostat.findings import Finding
from thermostat.fitting import Fit, Problem
from thermostat.quantities import Array

_GRID = 201
_ZOOMS = 5


def check_range(fit: Fit, ranges: Mapping[str, tuple[float, float]]) -> list[Finding]:
    """Scan each column's range, in the data's units, at a few settings of the other inputs."""
    problem, params = fit.problem, fit.params.to_numpy()
    findings = []
    for column, (low, high) in ranges.items():
        if not low < high or column not in [source.column for source in problem.sources.values()]:
            continue
        for row in _representative_rows(problem, column):

            def curve(values: Array, row: int = row, column: str = column) -> Array:
                return problem.varied(row, column, values).scaled(params)

            try:
                finding = _scan(fit, curve, column, np.linspace(low, high, _GRID))
            except InputError:
                # This input cannot change alone, as one of several mole fractions cannot.
                break
            if finding is not None:
                findings.append(finding)
                break
    return findings


def check_reach(fit: Fit, conditions: Dataset) -> Iterator[Finding]:
    """Say where new conditions lie outside the data, and what lies on the way there."""
    problem, inputs = fit.problem, fit.problem.at(conditions).columns
    for name, source in problem.sources.items():
        column = source.column
        if column not in problem.variables or name not in inputs:
            continue
        low, high = problem.variables[column].min(), problem.variables[column].max()
        wanted = (inputs[name] - source.offset) / source.factor
        beyond = np.maximum(low - wanted, wanted - high) / (high - low)
        if not beyond.max() > 1e-9:
            continue
        unit = f" {problem.data.unit(column) or ''}".rstrip()
        # The scan cannot see a pole that lies on the last point of its grid.
        margin = 1e-6 * (high - low)
        ways = [(wanted.min() - margin, low), (high, wanted.max() + margin)]
        on_the_way = [f for way in ways for f in check_range(fit, {column: way})]
        poles = [finding for finding in on_the_way if finding.kind == "pole"]
        yield Finding(
            "beyond-the-data",
            "serious" if poles else "warning" if beyond.max() > 1 else "note",
            f"The prediction at {column} = {wanted[beyond.argmax()]:g}{unit} lies outside the data "
            f"({low:g} to {high:g}{unit}). "
            + (
                "The equation has a pole between the data and a prediction, and values at or past "
                "it are meaningless."
                if poles
                else (
                    "Its interval assumes that the equation still holds there, which these data "
                    "cannot show."
                )
            ),
        )


def _representative_rows(problem: Problem, column: str) -> list[int]:
    """With other inputs in play, a combination that was never measured may fail harmlessly."""
    others = [values for name, values in problem.variables.items() if name != column]
    middle = [int(np.argsort(values[problem.order])[problem.n // 2]) for values in others]
    return [int(problem.order[index]) for index in dict.fromkeys(middle or [0])]


@np.errstate(all="ignore")
def _scan(fit: Fit, curve: Callable[[Array], Array], column: str, grid: Array) -> Finding | None:
    values = curve(grid)
    unit = fit.problem.data.unit(column) or ""
    span = f"{grid[0]:g} to {grid[-1]:g} {unit}".strip()
    bad = ~np.isfinite(values)
    pole = _pole(curve, grid, values)
    if pole is not None:
        return Finding(
            "pole",
            "serious",
            f"The equation has a pole at {column} = {pole:.5g}, inside the range {span}. Near it "
            "the calculated values are meaningless.",
        )
    if bad.any():
        return Finding(
            "non-finite",
            "serious",
            f"The equation gives no finite value for {column} from {grid[bad][0]:.5g} to "
            f"{grid[bad][-1]:.5g}, inside the range {span}.",
        )
    sign, why = _expected_trend(fit.problem, column)
    fall = np.maximum.accumulate(sign * values) - sign * values
    noise = np.sqrt(fit.sse / fit.n) / np.median(fit.problem.weights)
    if sign and fall.max() > 1e-6 * np.ptp(values) + min(noise, 0.02 * np.ptp(values)):
        wrong = grid[1:][sign * np.diff(values) < 0]
        return Finding(
            "wrong-trend",
            "warning",
            f"The calculated value {'falls' if sign > 0 else 'rises'} with {column} between "
            f"{wrong[0]:.5g} and {wrong[-1]:.5g}, inside the range {span}, {why}.",
        )
    return None


def _pole(curve: Callable[[Array], Array], grid: Array, values: Array) -> float | None:
    """Zoom in on the sharpest bend; at a pole the values grow as fast as the grid shrinks."""
    heights: list[float] = []
    for _ in range(_ZOOMS):
        if np.isinf(values[1:-1]).sum() == 1 and not np.isnan(values).any():
            return float(grid[1:-1][np.isinf(values[1:-1])][0])
        bends = np.abs(np.diff(values, 2))
        if not np.isfinite(bends).all():
            return float(grid[len(grid) // 2]) if len(heights) > 1 else None
        heights.append(bends.max())
        if len(heights) > 1 and heights[-1] <= 0.1 * heights[0]:
            return None
        centre = int(np.argmax(bends)) + 1
        grid = np.linspace(grid[centre - 1], grid[centre + 1], 42)
        values = curve(grid)
    return float(grid[len(grid) // 2]) if heights[-1] > 100 * heights[0] else None


def _expected_trend(problem: Problem, column: str) -> tuple[int, str]:
    for name, source in problem.sources.items():
        if source.column == column and name in problem.model.trend:
            return problem.model.trend[name], "against the physical trend"
    if list(problem.variables) == [column] and problem.n >= 5:
        steps = np.sign(np.diff(problem.observed[problem.order]))
        if abs(steps.sum()) == len(steps) and len(np.unique(problem.variables[column])) >= 5:
            return int(steps[0]), "against the trend of every data point"
    return 0, ""
