"""Follow many profiles at once, each to where the data rule its parameter out."""

from dataclasses import dataclass

import numpy as np

from thermostat.fitting import Problem, solve_batch
from thermostat.quantities import Array, Mask, Positions

_ROUNDS = 120
# A profile still level this many times its parameter's size away is taken to stay so.
_FAR = 1e4
# Where the arithmetic gives out first, it must have been level to this share of the limit.
_LEVEL = 0.02
_CLOSE = 2e-5


@dataclass(frozen=True)
class Paths:
    """Each path starts at a minimum in `origins (B, k)` and moves parameter `which` by `sides` ±1.

    `tangents (B, k)` is the change of all parameters for a unit change of that one, and `steps`
    is a first guess at the distance to its end.
    """

    origins: Array
    which: Positions
    sides: Array
    tangents: Array
    steps: Array


@np.errstate(all="ignore")
def trace(problem: Problem, paths: Paths, least: float, rise: float) -> Array:
    """Return each parameter's value where the cost is `rise` above `least`.

    It is infinite for a path that never gets there, and NaN for one that could not be followed.
    """
    walk = _Walk(problem, paths, least, rise)
    for _ in range(_ROUNDS):
        running = np.flatnonzero(~walk.done)
        if not len(running):
            break
        walk.advance(running)
    walk.give_up(np.flatnonzero(~walk.done))
    return walk.ends


class _Walk:
    """The last point inside the limit on each path, and the nearest known to be outside.

    `height` is the root of the rise in cost, scaled to 1 at the limit, so it is nearly straight.
    A refit that stalls would put the limit too near. So a point counts as outside only if its
    refit converged, and the end is accepted only after a short step from a point inside.
    """

    def __init__(self, problem: Problem, paths: Paths, least: float, rise: float) -> None:
        self.problem, self.paths, self.least, self.rise = problem, paths, least, rise
        count, k = paths.origins.shape
        self.held: Mask = np.eye(k, dtype=bool)[paths.which]
        self.start = paths.origins[self.held]
        lower, upper = (limit[paths.which] for limit in problem.limits)
        self.bound = np.where(paths.sides > 0, upper, lower)
        self.room = np.abs(self.bound - self.start)
        self.size = np.maximum(np.abs(self.start), paths.steps)
        self.theta, self.before = paths.origins.copy(), paths.origins.copy()
        self.distance, self.last = np.zeros(count), np.zeros(count)
        self.height = self._height(np.array([problem.cost(theta) for theta in self.theta]))
        self.climb = np.full(count, np.inf)
        self.step = paths.steps / 3
        self.done: Mask = self.room == 0
        self.ends = np.where(self.done, self.bound, np.nan)

    def advance(self, rows: Positions) -> None:
        step = np.minimum(self.step[rows], self.room[rows] - self.distance[rows])
        theta, height, converged = self._refit(rows, step)
        gain = height - self.height[rows]
        inside = height < 1
        near = (np.abs(height - 1) < _CLOSE) | (self.height[rows] > 0.99) & (
            height < 1.01
        ) & ~inside
        arrived = near & converged & (gain > 0)
        reach = self.distance[rows] + step * (1 - self.height[rows]) / gain
        self._finish(rows[arrived], np.minimum(reach, self.room[rows])[arrived])
        # Aim just short of the limit from afar, and just past it from nearby.
        left = np.where(inside, 1 - height, 1 - self.height[rows])
        aim = np.where(left < 0.01, 1.2 * left + _CLOSE, np.minimum(left - 0.004, 0.4))
        share = np.where(gain > 0, aim / gain, np.inf)
        onward = np.minimum(share, np.where(converged, 3, 1))
        back = np.where(converged, np.clip(share, 0.1, 0.9), 0.3)
        self.step[rows] = step * np.where(inside, onward, back)
        self._move(rows[inside], theta[inside], step[inside], height[inside])
        self._settle(rows[~arrived], np.isinf(height)[~arrived], converged[~arrived])

    def give_up(self, rows: Positions) -> None:
        """End paths that cannot be followed further: open if they had levelled off, else unknown."""
        level = (self.climb[rows] < _LEVEL) & (self.distance[rows] > 10 * self.paths.steps[rows])
        self.ends[rows] = np.where(level, self.bound[rows], np.nan)
        self.done[rows] = True

    def _settle(self, rows: Positions, no_answer: Mask, converged: Mask) -> None:
        distance = self.distance[rows]
        at_bound = distance >= self.room[rows] * (1 - 1e-12)
        far = (distance > _FAR * self.size[rows]) & (self.climb[rows] < _LEVEL)
        self.ends[rows[at_bound | far]] = self.bound[rows[at_bound | far]]
        self.done[rows[at_bound | far]] = True
        stuck = ~self.done[rows] & (self.step[rows] < 1e-7 * (distance + self.paths.steps[rows]))
        # At the edge of the model's domain, or at a jump in the cost, the path ends where it is.
        edge = (
            stuck
            & (no_answer | converged)
            & ~((self.climb[rows] < _LEVEL) & (distance > 100 * self.size[rows]))
        )
        self._finish(rows[edge], distance[edge])
        self.give_up(rows[stuck & ~edge])

    def _finish(self, rows: Positions, distance: Array) -> None:
        self.ends[rows] = self.start[rows] + self.paths.sides[rows] * distance
        self.done[rows] = True

    def _move(self, rows: Positions, theta: Array, step: Array, height: Array) -> None:
        self.distance[rows] += step
        # The gain in height for a doubling of the distance; a tiny step would show only noise.
        climb = (height - self.height[rows]) * self.distance[rows] / step
        self.climb[rows] = np.where(step > 1e-3 * self.distance[rows], climb, self.climb[rows])
        self.before[rows], self.last[rows] = self.theta[rows], step
        self.theta[rows], self.height[rows] = theta, height

    def _refit(self, rows: Positions, step: Array) -> tuple[Array, Array, Mask]:
        """Refit from the last point, and from straight and geometric continuations of the path."""
        here, before, sides = self.theta[rows], self.before[rows], self.paths.sides[rows]
        value = self.start[rows] + sides * (self.distance[rows] + step)
        ratio = (step / self.last[rows])[:, np.newaxis]
        first = self.paths.tangents[rows] * (sides * step)[:, np.newaxis]
        straight = here + np.where(np.isfinite(ratio), (here - before) * ratio, first)
        held = self.held[rows]
        power = np.log(value / here[held]) / np.log(here[held] / before[held])
        geometric = here * (here / before) ** power[:, np.newaxis]
        starts = np.array([straight, np.where(np.isfinite(geometric), geometric, straight), here])
        starts[:, held] = value
        found = solve_batch(
            self.problem,
            starts.reshape(-1, here.shape[1]),
            held=np.tile(held, (3, 1)),
            iterations=25,
            tolerance=1e-7 * self.rise / (self.least + self.rise),
        )
        cost, converged = found.cost.reshape(3, -1), found.converged.reshape(3, -1)
        best = np.argmin(cost - 1e-5 * self.rise * converged, axis=0), np.arange(len(rows))
        return found.theta.reshape(starts.shape)[best], self._height(cost[best]), converged[best]

    def _height(self, cost: Array) -> Array:
        return np.sqrt(np.maximum(cost - self.least, 0) / self.rise)
