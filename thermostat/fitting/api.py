"""Fit a model to data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from thermostat.datasets import Dataset, DataSource, read
from thermostat.errors import InputError
from thermostat.fitting.identifiability import diagnose
from thermostat.fitting.loss import Loss, LossName
from thermostat.fitting.options import Options
from thermostat.fitting.problem import Problem
from thermostat.fitting.resolve import ModelSource, resolve_model
from thermostat.fitting.result import Fit, Minimum
from thermostat.fitting.search import Search, search
from thermostat.fitting.setup import set_up
from thermostat.fitting.solver import Solution, polish
from thermostat.fitting.stages import merged
from thermostat.fitting.weights import with_effective_variance
from thermostat.models.base import Objective
from thermostat.phrases import counted
from thermostat.quantities import Array

_REWEIGHTINGS = 30


def fit(
    model: ModelSource,
    data: DataSource,
    *,
    start: Mapping[str, float] | None = None,
    fix: Mapping[str, float] | None = None,
    fix_from: Fit | Sequence[Fit] = (),
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    objective: Objective | None = None,
    sigma: str | ArrayLike | None = None,
    absolute_sigma: bool = False,
    sigma_x: Mapping[str, str | float] | None = None,
    loss: LossName | None = None,
    observed: str | None = None,
    x: str | Sequence[str] = (),
    where: str | None = None,
) -> Fit:
    """Fit a formula, a built-in model or a function to data. No starting values are needed.

    Parameters
    ----------
    start, fix, bounds
        By parameter name. A start joins the search; it does not confine it. Bounds are
        `(lower, upper)`, with None for an open end.
    fix_from
        Earlier fits whose parameters are held here, with their uncertainty carried forward.
    objective
        Minimise the squares of `"absolute"`, `"relative"` or `"log"` errors in the measured
        quantity. The default is the scale of the formula's left side, or the model's own.
    sigma
        Standard uncertainties of the measured quantity, which weight the points: a column, a
        number, an array, a percentage such as `"2%"`, or `"stated"` for those found in the file.
    absolute_sigma
        Take `sigma` at face value. By default only its ratios count, and the scatter about the
        fit sets the error bars.
    sigma_x
        Standard uncertainties of inputs, by name, added by the effective-variance method.
    loss
        `"huber"` or `"cauchy"` makes far-off points pull less.
    observed
        The measured column, where the model does not find it by name.
    x
        Further columns to test the residuals along; the first becomes the main variable.
    where
        Keep only the rows that meet this condition, such as `"T < 350"`.

    Examples
    --------
    >>> result = fit("ln(eta) = A + B/(T + C)", "acetone-viscosity")
    >>> print(f"B = {result.params['B']:.1f} ± {result.stderr['B']:.1f} K")
    B = 642.7 ± 38.2 K
    """
    table, weighting = _with_sigma(read(data), _in_order_of(data, sigma))
    earlier = fix_from if isinstance(fix_from, Sequence) else [fix_from]
    if not all(isinstance(stage, Fit) for stage in earlier):
        raise InputError("fix_from takes earlier fits. To hold values by name, use fix.")
    if not isinstance(where, str | None):
        raise InputError('Give where as text, such as "T < 350", or filter the DataFrame first.')
    options = Options(
        objective=objective,
        start={} if start is None else start,
        fix={} if fix is None else fix,
        fix_from=merged([stage.stage for stage in earlier]),
        bounds={} if bounds is None else bounds,
        sigma=weighting,
        absolute_sigma=absolute_sigma,
        sigma_x={} if sigma_x is None else sigma_x,
        loss=loss,
        observed=observed,
        along=[x] if isinstance(x, str) else [] if x is None else np.ravel(x).tolist(),
    )
    table = table if where is None else table.where(where)
    problem = set_up(resolve_model(model, table, observed), table, options)
    options.check_names(problem.model, problem.all_names)
    return fit_problem(problem)


def fit_problem(problem: Problem) -> Fit:
    """Solve a problem as the user gave it, refusing one whose analyses would mislead."""
    _require_points(problem)
    result = solve(problem)
    _require_rows_to_stand_alone(result)
    return result


def _require_rows_to_stand_alone(result: Fit) -> None:
    """Hold-outs, bands and predictions call a user's model on other rows than the fitted ones."""
    problem, curve = result.problem, result.problem.curve(result.theta)
    # Built-in models, which cite a source, are known to be sound and may be slow to bind.
    if problem.model.source or problem.n < 2:
        return
    # A numerical integral may differ a little with the rows, which is harmless below the scatter.
    allowed = np.sqrt(max(result.sse / problem.n, 1e4 * problem.rounding)) + 1e-4 * np.ptp(curve)
    for half in np.array_split(problem.order, 2):
        rows = np.sort(half)
        alone = problem.take(rows, same_parameters=True).curve(result.theta)
        if np.abs(alone - curve[rows]).max() > allowed:
            raise InputError(
                f"The value of {problem.model.name} for one row depends on the other rows, as with "
                "T.mean() or T[0], so its predictions would be wrong. Write that reference value "
                "as a number."
            )


def _require_points(problem: Problem) -> None:
    """Refuse a fit that would leave nothing over to judge it by."""
    k = len(problem.free)
    if problem.n <= k:
        raise InputError(
            f"{problem.data.source}: too few points. {problem.model.name} has"
            f" {counted(k, 'parameter')} to fit ({', '.join(problem.names)}) and only"
            f" {counted(problem.n, 'usable point')}. Give at least {k + 1}, or fix some parameters."
        )


def solve(problem: Problem, hint: Array | None = None) -> Fit:
    """Find the best fit of a prepared problem; `hint` is one more start."""
    found = search(problem, hint)
    if len(problem.free) and (problem.options.loss or problem.options.sigma_x):
        # The first reweighting may move the deepest minimum, so the search runs again between.
        problem, best = _reweighted(problem, found.best)
        found = search(problem, best.theta)
        problem, best = _reweighted(problem, found.best)
        found = replace(found, best=best)
    elif problem.options.sigma_x:
        problem = with_effective_variance(problem, found.best.theta)
    theta = found.best.theta
    result = Fit(problem, theta, diagnose(problem, theta, found.probes), found.linear)
    return replace(result, minima=_other_minima(result, found))


def _in_order_of(data: DataSource, sigma: str | ArrayLike | None) -> str | ArrayLike | None:
    """Match a Series to a DataFrame's rows by label, as pandas would."""
    if not isinstance(sigma, pd.Series) or not isinstance(data, pd.DataFrame):
        return sigma
    labelled = sigma.index.is_unique and data.index.isin(sigma.index).all()
    return sigma.loc[data.index] if labelled else sigma


def _with_sigma(data: Dataset, sigma: str | ArrayLike | None) -> tuple[Dataset, str | float | None]:
    if sigma is None or isinstance(sigma, str):
        return data, sigma
    try:
        values = np.asarray(sigma, dtype=float)
    except (TypeError, ValueError):
        raise InputError("Give sigma as numbers, or as the name of a column.") from None
    if not values.ndim:
        return data, float(values)
    if values.shape != (len(data),):
        raise InputError(
            f"sigma has {values.size} values and {data.source} has {len(data)} rows. Give one each."
        )
    return data.with_column("given_sigma", values), "given_sigma"


def _reweighted(problem: Problem, best: Solution) -> tuple[Problem, Solution]:
    """Alternate between the fit and the weights or robust scale that depend on it."""
    options = problem.options
    for _ in range(_REWEIGHTINGS):
        if options.sigma_x:
            problem = with_effective_variance(problem, best.theta)
        if options.loss:
            loss = Loss.tuned(options.loss, problem.residuals(best.theta), len(problem.free))
            problem = replace(problem, loss=loss)
        before, best = problem.curve(best.theta), polish(problem, best.theta)
        if (
            np.sum((problem.curve(best.theta) - before) ** 2)
            <= 1e-10 * best.cost + problem.rounding
        ):
            break
    return problem, best


def _other_minima(result: Fit, found: Search) -> tuple[Minimum, ...]:
    from scipy.special import fdtri

    problem, k = result.problem, len(result.theta)
    # The edge of the joint 95 % confidence region (Beale, J. R. Stat. Soc. B 22, 41, 1960).
    reach = k * fdtri(k, min(result.noise_dof, 1e9), 0.95) * result.noise**2 if result.dof else 0.0
    minima = []
    # Where the fit is not even locally unique, a look-alike is one more point of the same valley.
    unique = found.alike is not None and result.diagnosis.determined.all()
    for other in filter(None, [found.alike if unique else None, *found.others]):
        local = diagnose(problem, other.theta, found.probes)
        if local.stationary and local.rank >= result.diagnosis.rank:
            params = pd.Series(problem.expand(other.theta), problem.all_names, name="value")
            sse = float(np.sum(problem.residuals(other.theta) ** 2))
            rival = other.cost <= found.best.cost + reach + 1e4 * problem.rounding
            minima.append(Minimum(params, sse, bool(rival)))
    return tuple(minima)
