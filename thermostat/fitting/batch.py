"""Many least-squares fits at once: Levenberg-Marquardt over a batch."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from thermostat.fitting.problem import Problem
from thermostat.fitting.solver import polish
from thermostat.quantities import Array, Mask

# Numbers in one chunk's Jacobian. This bounds memory, and small chunks stay in the cache.
_CHUNK = 200_000
_LEAST_DAMPING = 1e-14
_UNDAMPED = 1e-10


@dataclass(frozen=True)
class Solutions:
    """For each of B fits: `theta (B, k)`, the `cost` there, and `normal`, JᵀJ `(B, k, k)`."""

    theta: Array
    cost: Array
    converged: Mask
    normal: Array


def chunks(count: int, numbers_each: int) -> Iterator[slice]:
    """Split `count` replicas into slices of bounded memory."""
    size = max(_CHUNK // max(numbers_each, 1), 1)
    return (slice(first, min(first + size, count)) for first in range(0, count, size))


def solve_batch(
    problem: Problem,
    starts: Array,
    *,
    targets: Array | None = None,
    weights: Array | None = None,
    held: Mask | None = None,
    iterations: int = 60,
    tolerance: float = 1e-10,
    damping: float = _UNDAMPED,
    fallback: int = 0,
) -> Solutions:
    """Minimise from each start, `(B, k)` or one `(k,)` for all.

    Each fit may have its own `targets (B, n)`, in place of `problem.target`; its own `weights
    (B, n)` on the residuals, such as 0 for a row left out or √2 for a row drawn twice; and its own
    `held (B, k)` parameters, which stay at their starts. A fit has converged when a full step
    would lower its cost by less than the share `tolerance`. Up to `fallback` of those that fail
    are given to SciPy.
    """
    count = next(
        (len(a) for a in (targets, weights, held) if a is not None), len(np.atleast_2d(starts))
    )
    k = len(problem.free)
    starts = np.clip(np.broadcast_to(starts, (count, k)), *problem.limits)
    given = (starts, targets, weights, held)
    found = Solutions(
        starts.copy(), np.empty(count), np.zeros(count, bool), np.zeros((count, k, k))
    )
    for rows in chunks(count, (k + 1) * problem.n):
        with np.errstate(all="ignore"):
            batch = _Batch(problem, *(None if a is None else a[rows] for a in given))
            part = batch.minimise(iterations, tolerance, damping)
        for field in fields(Solutions):
            getattr(found, field.name)[rows] = getattr(part, field.name)
    for index in np.flatnonzero(~found.converged & np.isfinite(found.cost))[:fallback]:
        own = [None if a is None else a[index] for a in given[1:]]
        result = polish(problem, found.theta[index], *own, precise=False)
        found.theta[index], found.cost[index] = result.theta, result.cost
        found.converged[index] = result.converged
        slopes = problem.jacobian(result.theta) * (1 if weights is None else weights[index])
        with np.errstate(all="ignore"):
            found.normal[index] = slopes @ slopes.T
    return found


class _Batch:
    """One chunk of fits. Its arrays shrink to the fits that are still running."""

    def __init__(
        self,
        problem: Problem,
        theta: Array,
        targets: Array | None,
        weights: Array | None,
        held: Mask | None,
    ) -> None:
        self.problem = problem
        self.theta = theta.copy()
        self.targets, self.weights, self.held = targets, weights, held
        self.bounded = bool(np.isfinite(problem.limits).any())

    def minimise(self, iterations: int, tolerance: float, first_damping: float) -> Solutions:
        count, k = self.theta.shape
        # Replicas share their start, so one evaluation serves them all.
        shared = bool((self.theta == self.theta[0]).all())
        residuals, cost = self._evaluate(self.theta[:1] if shared else self.theta)
        found = Solutions(
            self.theta.copy(), cost.copy(), np.zeros(count, bool), np.zeros((count, k, k))
        )
        running, damping = np.arange(count), np.full(count, first_damping)
        going = np.isfinite(cost)
        if not k:
            found.converged[:] = going
            return found
        for iteration in range(iterations):
            if not going.all():
                running, damping, residuals, cost = (
                    a[going] for a in (running, damping, residuals, cost)
                )
                self._keep(going)
            if not len(running):
                break
            at = self.theta[:1] if shared and not iteration else self.theta
            normal, gradient, found.normal[running] = self._linearise(at, residuals)
            trial, expected = self._step(normal, gradient, damping)
            new_residuals, new_cost = self._evaluate(trial)
            better = new_cost < cost
            negligible = expected <= tolerance * cost + self.problem.rounding
            done = (
                negligible
                & ((damping <= _UNDAMPED) | ~better)
                & np.isfinite(normal).all(axis=(1, 2))
            )
            gain = (cost - new_cost) / expected
            damping = np.where(
                better,
                np.maximum(
                    damping * np.where(gain > 0.75, 0.03, np.where(gain > 0.25, 0.5, 3)),
                    _LEAST_DAMPING,
                ),
                np.maximum(damping, 1e-9) * 12,
            )
            np.copyto(self.theta, trial, where=better[:, np.newaxis])
            np.copyto(residuals, new_residuals, where=better[:, np.newaxis])
            cost = np.where(better, new_cost, cost)
            found.theta[running], found.cost[running] = self.theta, cost
            found.converged[running] = done
            going = ~done & np.isfinite(expected)
        return found

    def _keep(self, rows: Mask) -> None:
        for name in ("theta", "targets", "weights", "held"):
            if getattr(self, name) is not None:
                setattr(self, name, getattr(self, name)[rows])

    def _evaluate(self, theta: Array) -> tuple[Array, Array]:
        problem = self.problem
        residuals = problem.curve(theta) - (
            problem.target if self.targets is None else self.targets
        )
        if len(residuals) != len(self.theta):
            residuals = np.repeat(residuals, len(self.theta), axis=0)
        roots = residuals if problem.loss is None else problem.loss.root(residuals)
        if self.weights is not None:
            roots = roots * self.weights
        cost = np.einsum("bn,bn->b", roots, roots)
        return residuals, np.where(np.isnan(cost), np.inf, cost)

    def _linearise(self, theta: Array, residuals: Array) -> tuple[Array, Array, Array]:
        """Return the normal matrix and gradient for the step, and JᵀJ without any robust loss."""
        slopes, loss = self.problem.jacobian(theta, precise=False), self.problem.loss
        roots = residuals if loss is None else loss.root(residuals)
        if self.weights is not None:
            slopes, roots = slopes * self.weights[:, np.newaxis, :], roots * self.weights
        normal = plain = _gram(slopes)
        if loss is not None:
            slopes = slopes * loss.root_slope(residuals)[:, np.newaxis, :]
            normal = _gram(slopes)
        return normal, np.einsum("...kn,...n->...k", slopes, roots), plain

    def _step(self, normal: Array, gradient: Array, damping: Array) -> tuple[Array, Array]:
        """Return the trial points, and the drop in cost that a linear model would give."""
        lower, upper = self.problem.limits
        diagonal = np.einsum("bkk->bk", normal)
        frozen = np.broadcast_to(diagonal == 0, gradient.shape)
        if self.held is not None:
            frozen = frozen | self.held
        if self.bounded:
            frozen = frozen | np.where(gradient > 0, self.theta <= lower, self.theta >= upper)
        scale = np.where(frozen, 0, 1 / np.sqrt(diagonal))
        matrix = normal * scale[:, :, np.newaxis] * scale[:, np.newaxis, :]
        np.einsum("bkk->bk", matrix)[...] = 1 + damping[:, np.newaxis]
        downhill = -gradient * scale
        move = _solve_positive(matrix, downhill)
        expected = np.einsum("bk,bk->b", move, downhill + damping[:, np.newaxis] * move)
        trial = self.theta + move * scale
        return np.clip(trial, lower, upper) if self.bounded else trial, np.abs(expected)


def _gram(slopes: Array) -> Array:
    return slopes @ slopes.transpose(0, 2, 1)


def _solve_positive(matrix: Array, right: Array) -> Array:
    try:
        return np.linalg.solve(matrix, right[..., np.newaxis])[..., 0]
    except np.linalg.LinAlgError:
        # One singular member fails the whole batch; a little more damping cures it.
        return np.linalg.solve(
            np.nan_to_num(matrix, posinf=0, neginf=0) + 1e-9 * np.eye(right.shape[1]),
            right[..., np.newaxis],
        )[..., 0]
