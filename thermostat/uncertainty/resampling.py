"""The ways to make replicas of the data, and the refit of each with its own covariance."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from thermostat.fitting import Fit, Problem, chunks, solve_batch
from thermostat.quantities import Array, Mask, Positions

Resampling = Literal["residual", "parametric", "wild", "case", "group"]

# A refit stops within about a thousandth of a standard error of its minimum.
_TOLERANCE = 1e-6
_MOST_FALLBACKS = 20
# Webb's six weights, which give more distinct replicas than two signs (Can. J. Econ. 56, 839, 2023).
_WILD = np.outer([-1, 1], np.sqrt([0.5, 1, 1.5])).ravel()


@dataclass(frozen=True)
class Refits:
    """`theta (B, k)` and `covariance (B, k, k)` of the replicas that could be refitted."""

    theta: Array
    covariance: Array


@dataclass(frozen=True)
class Resampler:
    """Resamples `problem`, whose free parameters are all determined and have the values `theta`.

    `units` numbers what is drawn together, for each row: the row itself, or its group.
    """

    fit: Fit
    problem: Problem
    theta: Array
    scheme: Resampling
    units: Positions

    @cached_property
    def covariance(self) -> Array:
        """The covariance of the fit itself, worked out as that of each replica is."""
        slopes = self.problem.jacobian(self.theta)[np.newaxis]
        theta = self.theta[np.newaxis]
        normal = slopes @ slopes.transpose(0, 2, 1)
        return self._covariance(theta, normal, self.problem.cost(theta), None, None)[0]

    @np.errstate(all="ignore")
    def refit(self, count: int, rng: np.random.Generator) -> Refits:
        thetas, covariances, spare = [], [], _MOST_FALLBACKS
        for rows in chunks(count, self.problem.n):
            targets, counts = self._draw(rows.stop - rows.start, rng)
            found = solve_batch(
                self.problem,
                self.theta,
                targets=targets,
                weights=None if counts is None else np.sqrt(counts),
                tolerance=_TOLERANCE / self.problem.n,
                fallback=spare,
            )
            spare = max(spare - int((~found.converged).sum()), 0)
            covariance = self._covariance(found.theta, found.normal, found.cost, targets, counts)
            good = found.converged & np.isfinite(covariance).all(axis=(1, 2))
            thetas.append(found.theta[good])
            covariances.append(covariance[good])
        return Refits(np.concatenate(thetas), np.concatenate(covariances))

    @cached_property
    def influence(self) -> Array:
        """How far leaving out each unit would move the parameters, to first order: `(units, k)`."""
        slopes = self.problem.jacobian(self.theta)
        pull = self._pull(self.problem.residuals(self.theta))
        moves = (inverse((slopes @ slopes.T)[np.newaxis])[0] @ slopes) * pull / self._room
        return self._by_unit(moves).T

    @cached_property
    def _room(self) -> Array:
        """The share of a point's noise that the fit leaves in its residual."""
        return np.maximum(1 - self.fit.leverage, 1e-8)

    @cached_property
    def _curve(self) -> Array:
        return self.problem.curve(self.theta)

    @cached_property
    def _errors(self) -> Array:
        return (self.problem.target - self._curve) / np.sqrt(self._room)

    @cached_property
    def _pool(self) -> Array:
        # The fit passes through a point of full leverage, so its residual says nothing.
        pool = np.sort(self._errors[self._room > 1e-6])
        for _ in range(1 if self.problem.loss is None else 30):
            pool = pool - self._pull(pool).mean()
        return pool

    @cached_property
    def _unit_count(self) -> int:
        return int(self.units.max()) + 1

    def _draw(self, count: int, rng: np.random.Generator) -> tuple[Array | None, Array | None]:
        """Return new targets, or else the number of times that each row is drawn."""
        shape = (count, self._unit_count)
        if self.scheme == "residual":
            return self._curve + self._pool[
                rng.integers(len(self._pool), size=shape)[:, self.units]
            ], None
        if self.scheme == "parametric":
            return self._curve + self.fit.noise * rng.standard_normal(shape)[:, self.units], None
        if self.scheme == "wild":
            return self._curve + self._errors * rng.choice(_WILD, shape)[:, self.units], None
        drawn = rng.integers(shape[1], size=shape) + shape[1] * np.arange(count)[:, np.newaxis]
        counts = np.bincount(drawn.ravel(), minlength=drawn.size).reshape(shape)
        return None, counts[:, self.units].astype(float)

    def _covariance(
        self, theta: Array, normal: Array, cost: Array, targets: Array | None, counts: Array | None
    ) -> Array:
        problem, unscaled, rank = self.problem, inverse(normal), self.fit.diagnosis.rank
        target = np.broadcast_to(
            problem.target if targets is None else targets, (len(theta), problem.n)
        )
        if self.scheme in ("wild", "case", "group"):
            for rows in chunks(len(theta), theta.shape[1] * problem.n):
                times = None if counts is None else counts[rows]
                unscaled[rows] = self._sandwich(theta[rows], unscaled[rows], target[rows], times)
            return unscaled
        if problem.options.absolute_sigma:
            return unscaled
        if problem.loss is None:
            variance = cost / self.fit.dof
        else:
            variance = problem.loss.noise(problem.curve(theta) - target, rank) ** 2
        return unscaled * variance[:, np.newaxis, np.newaxis]

    def _sandwich(self, theta: Array, bread: Array, target: Array, counts: Array | None) -> Array:
        """Return a covariance that does not assume noise of one size, nor independence in a group."""
        residuals, loss = self.problem.curve(theta) - target, self.problem.loss
        pull = self._pull(residuals) / np.sqrt(self._room)
        if loss is not None:
            pull = pull / loss.pull_slope(residuals).mean(axis=-1, keepdims=True)
        if counts is not None:
            pull = pull * np.sqrt(counts)
        moves = bread @ self._by_unit(
            self.problem.jacobian(theta, precise=False) * pull[:, np.newaxis]
        )
        return moves @ moves.transpose(0, 2, 1)

    def _by_unit(self, values: Array) -> Array:
        if self.scheme != "group":
            return values
        order = np.argsort(self.units, kind="stable")
        firsts = np.searchsorted(self.units[order], np.arange(self._unit_count))
        return np.add.reduceat(values[..., order], firsts, axis=-1)

    def _pull(self, residuals: Array) -> Array:
        return residuals if self.problem.loss is None else self.problem.loss.pull(residuals)


@np.errstate(all="ignore")
def inverse(normal: Array) -> Array:
    """Invert each JᵀJ in `(B, k, k)`; one that is singular to rounding gives NaN."""
    scale = 1 / np.sqrt(np.einsum("bkk->bk", normal))
    outer = scale[:, :, np.newaxis] * scale[:, np.newaxis, :]
    unit, identity = normal * outer, np.eye(normal.shape[1])
    usable: Mask = np.linalg.slogdet(np.nan_to_num(unit))[0] > 0
    inverted = np.linalg.inv(np.where(usable[:, np.newaxis, np.newaxis], unit, identity))
    inflation = np.einsum("bkk->bk", inverted)
    usable &= ((inflation > 0) & (inflation < 1e14)).all(axis=1)
    return np.where(usable[:, np.newaxis, np.newaxis], inverted * outer, np.nan)
