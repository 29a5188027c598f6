"""Starting points, drawn at the scales that the data suggest."""

import numpy as np

from thermostat.fitting.problem import Problem
from thermostat.fitting.scales import to_scale
from thermostat.quantities import Array

# The search is part of the fit's definition, so it does not follow the user's seed.
_SEED = 1988


@np.errstate(all="ignore")
def model_starts(problem: Problem) -> Array:
    """Return the model's own starting points, for all p parameters."""
    guess, output, p = problem.binding.bound.starts, problem.binding.output, len(problem.parameters)
    if guess is None:
        return np.empty((0, p))
    starts = np.asarray(guess(problem.observed * output.factor + output.offset), float).reshape(
        -1, p
    )
    return starts[np.isfinite(starts).all(axis=1)]


def trial_points(problem: Problem) -> Array:
    """Return a few varied vectors of all p parameters, at which the model is likely to answer."""
    rng = np.random.default_rng(_SEED)
    known = np.vstack([np.ones(len(problem.parameters)), model_starts(problem)[:3]])
    known = np.vstack([known, np.where(np.isnan(problem.template), known[-1], problem.template)])
    repeated = np.repeat(known, 3, axis=0)
    return np.where(repeated == 0, 0.01, repeated) * rng.uniform(0.8, 1.2, repeated.shape)


def given_starts(problem: Problem, hint: Array | None = None) -> Array:
    """Return the starts that someone chose: the user's first, then a hint, then the model's."""
    own = model_starts(problem)[:, problem.free]
    if hint is not None:
        own = np.vstack([hint, own])
    user = np.array([problem.options.start.get(name, np.nan) for name in problem.names])
    if not np.isnan(user).all():
        own = np.vstack([np.where(np.isnan(user), own[0] if len(own) else 1.0, user), own])
    return np.clip(own, *problem.limits)


@np.errstate(all="ignore")
def drawn_starts(problem: Problem, given: Array, count: int) -> Array:
    """Draw starts around the given ones, and at the sizes of the data and their inverses."""
    rng = np.random.default_rng(_SEED)
    shape = (count, len(problem.free))
    inputs = [c for c in problem.binding.columns.values() if c.dtype.kind == "f"]
    inputs = [c[np.isfinite(c)] for c in inputs if np.isfinite(c).any()] or [np.ones(1)]
    output = problem.binding.output
    measured = to_scale(problem.observed * output.factor + output.offset, problem.model.scale)
    sizes = np.array([size(c) for c in inputs for size in (np.ptp, lambda v: np.abs(v).max())])
    sizes = np.append(sizes[sizes > 0], 1.0)
    height = np.abs(measured[np.isfinite(measured)]).max(initial=0.0) or 1.0
    ranges = np.array([(c.min(), c.max()) for c in inputs])[rng.integers(len(inputs), size=shape)]
    size = rng.choice(sizes, shape)
    spread = np.exp(rng.normal(0, 1.5, shape))
    kinds = [
        rng.uniform(0.05, 3, shape),
        spread,
        spread / size,
        spread * size / 3,
        rng.uniform(ranges[..., 0], ranges[..., 1]),
        spread * height * size ** rng.integers(-1, 2, shape),
        spread / size ** rng.integers(2, 4, shape),
        10 ** rng.uniform(-6, 6, shape),
    ]
    drawn = np.choose(rng.integers(len(kinds), size=shape), kinds)
    drawn *= np.where(rng.random(shape) < 0.6, 1, -1)
    if len(given):
        near = given[rng.integers(len(given), size=count)]
        near = near * np.exp(rng.normal(size=shape) * rng.choice([0.1, 0.5, 1.5], (count, 1)))
        near *= np.where(rng.random(shape) < 0.1, -1, 1)
        keep = (rng.random(shape) < rng.choice([1.0, 0.8, 0.0], (count, 1))) & (near != 0)
        drawn = np.where(keep, near, drawn)
    return _within(np.vstack([np.ones(shape[1]), np.zeros(shape[1]), drawn]), problem, rng)


def _within(starts: Array, problem: Problem, rng: np.random.Generator) -> Array:
    """Move starts that lie beyond a bound to the allowed side, keeping their spread."""
    lower, upper = problem.limits
    anywhere = lower + (upper - lower) * rng.random(starts.shape)
    reflected = np.where(np.isfinite(lower), lower + np.abs(starts), upper - np.abs(starts))
    moved = np.where(np.isfinite(anywhere), anywhere, reflected)
    return np.where((starts < lower) | (starts > upper), moved, starts)
