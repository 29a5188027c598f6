"""Confidence and prediction bands, from the covariance of the parameters."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from thermostat.datasets import Dataset
from thermostat.errors import InputError
from thermostat.fitting.binding import Binding
from thermostat.fitting.problem import Conditions, Problem, index_of
from thermostat.fitting.scales import from_scale, scale_slope
from thermostat.fitting.weights import STATED, uncertainties
from thermostat.quantities import Array

if TYPE_CHECKING:
    from thermostat.fitting.result import Fit


def check_level(level: float) -> None:
    if not isinstance(level, int | float | np.floating) or not 0 < level < 1:
        raise InputError(f"A level of {level!r} cannot be used. Give a fraction, such as 0.95.")


def student_t(level: float, dof: float) -> float:
    """Return the multiple of a standard error that covers `level`, both sides together."""
    from scipy.special import ndtri, stdtrit

    check_level(level)
    tail = (1 + level) / 2
    return float(ndtri(tail) if np.isinf(dof) else stdtrit(dof, tail) if dof > 0 else np.nan)


@np.errstate(all="ignore")
def curve_stderr(fit: Fit, binding: Binding) -> Array:
    """Return the standard error of each prediction on its scale; NaN if the data do not fix it."""
    params = fit.params.to_numpy()
    if not len(params):
        return np.zeros(binding.scaled(params).shape)
    uncertain = np.isin(fit.problem.all_names, [*fit.problem.names, *fit.carried_names])
    slopes = np.zeros((len(params), binding.scaled(params).shape[-1]))
    if uncertain.any():
        slopes[uncertain] = binding.jacobian(params, np.flatnonzero(uncertain))
    stderr = np.linalg.norm(fit.response.T @ slopes, axis=0)
    return np.where(fit.diagnosis.estimable(slopes[fit.problem.free]), stderr, np.nan)


@np.errstate(all="ignore")
def band(fit: Fit, binding: Binding, weights: Array, level: float = 0.95) -> pd.DataFrame:
    """Return both bands, in the measured quantity, for new points with these `weights`."""
    centre, stderr = binding.scaled(fit.params.to_numpy()), curve_stderr(fit, binding)
    t = student_t(level, fit.noise_dof)
    halves = {"confidence": t * stderr, "prediction": t * np.hypot(stderr, fit.noise / weights)}
    columns = {"predicted": centre}
    for name, half in halves.items():
        columns |= {f"{name}_low": centre - half, f"{name}_high": centre + half}
    return pd.DataFrame({name: from_scale(ends, binding.scale) for name, ends in columns.items()})


def band_at(fit: Fit, conditions: Conditions, level: float) -> pd.DataFrame:
    problem = fit.problem
    data = problem.read_conditions(conditions)
    binding = problem.at(data)
    predicted = binding.measured(fit.params.to_numpy())
    main = next((name for name in problem.variables if data.find(name)), None)
    along = None if main is None else (main, data.numbers(data.resolve(main)))
    bands = band(fit, binding, new_weights(problem, predicted, along, data), level)
    return bands.set_axis(index_of(conditions, len(bands)))


@np.errstate(all="ignore")
def new_weights(
    problem: Problem, predicted: Array, along: tuple[str, Array] | None, data: Dataset | None = None
) -> Array:
    """Return the weights that new points would have; `along` places them on one variable."""
    sigma, column = problem.options.sigma, problem.binding.output.column
    if sigma is None:
        return 1 / np.abs(predicted) if problem.objective == "relative" else np.ones(len(predicted))
    in_file = isinstance(sigma, str) and problem.data.find(sigma) is not None
    unknown = sigma == STATED or (in_file and (data is None or data.find(str(sigma)) is None))
    if not unknown and not problem.options.sigma_x:
        rows = problem.data.take(np.zeros(len(predicted), np.intp)) if data is None else data
        rows = rows.with_column(column, predicted, problem.data.unit(column))
        return 1 / (
            uncertainties(rows, column, sigma) * scale_slope(predicted, problem.binding.scale)
        )
    if along is None:
        return np.full(len(predicted), np.median(problem.weights))
    known, groups = np.unique(problem.variables[along[0]], return_inverse=True)
    variance = np.bincount(groups, problem.weights**-2.0) / np.bincount(groups)
    return 1 / np.interp(along[1], known, np.sqrt(variance))
