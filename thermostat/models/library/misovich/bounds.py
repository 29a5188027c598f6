"""Bounds on the residual activity coefficient of a binary made of two kinds of group.

Misovich (1988), chapter 3. His eq. 9 is a sum of one term for each group k,

    ln(gammaG)/N = sum of p*ln(u) + X*(1 - u),

where N is the molecule's number of groups, p and X are the group's fractions in that molecule and
in the mixture, and u is the ratio of the Wilson sum, X_k + X_l*A_kl, in the pure liquid to that in
the mixture. Each term holds one of A12 and A21, and falls as it grows.

In place of A_kl, the code carries the group's *share*: the Wilson sum in pure component 1 over its
total in both pure liquids. That is 1/(1 + C_kl) in the thesis's terms, and stays finite when A_kl
or a group ratio is zero or infinite.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thermostat.errors import InputError
from thermostat.quantities import Array

Shares = tuple[Array, Array]

# Steps along the curve of parameters that give one value at infinite dilution, closer at its ends.
_ALONG = (1 - np.cos(np.linspace(0, np.pi, 65)[1:-1])) / 2
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Binary:
    """Two molecules: each one's number of groups, and the fractions of groups 1 and 2 in it."""

    sizes: tuple[Array, Array]
    first: tuple[Array, Array]
    second: tuple[Array, Array]

    @classmethod
    def of(cls, counts1: Sequence[ArrayLike], counts2: Sequence[ArrayLike]) -> "Binary":
        (size1, first), (size2, second) = _fractions(counts1, 1), _fractions(counts2, 2)
        return cls((size1, size2), first, second)

    def shares(self, A12: Array, A21: Array) -> Shares:
        (p1, p2), (q1, q2) = self.first, self.second
        return _share(p1 + p2 * A12, q1 + q2 * A12), _share(p2 + p1 * A21, q2 + q1 * A21)

    @property
    def strongest(self) -> Shares:
        """The shares at A12 = A21 = 0. Reversed, they are those at infinite A12 and A21."""
        return self.shares(np.zeros(()), np.zeros(()))

    def ln_gamma(self, x1: Array, shares: Shares, component: int) -> Array:
        c1 = x1 * self.sizes[0] / (x1 * self.sizes[0] + (1 - x1) * self.sizes[1])
        total = np.zeros(())
        for p, q, share in zip(self.first, self.second, shares, strict=True):
            own, pure = (p, share) if component == 1 else (q, 1 - share)
            ratio = pure / (c1 * share + (1 - c1) * (1 - share))
            total = total + _term(own, c1 * p + (1 - c1) * q, ratio)
        return np.where(x1 == 2 - component, 0.0, self.sizes[component - 1] * total)

    def extrema(self, x1: Array, component: int) -> tuple[Array, Array]:
        return (
            self.ln_gamma(x1, self.strongest[::-1], component),
            self.ln_gamma(x1, self.strongest, component),
        )

    def envelope(self, x1: Array, dilute: Array, component: int) -> tuple[Array, Array]:
        """The range of ln(gammaG), given component 1's at infinite dilution; NaN if impossible."""
        curve = self._level_curve(dilute / self.sizes[0])
        low, high = _range(self.ln_gamma(x1, shares, component) for shares in curve)
        least, most = self.extrema(np.zeros(()), 1)
        possible = (dilute >= least - _ROUNDING) & (dilute <= most + _ROUNDING)
        given = (x1 == 0) & (component == 1)
        return (
            np.where(possible, np.where(given, dilute, low), np.nan),
            np.where(possible, np.where(given, dilute, high), np.nan),
        )

    def _level_curve(self, total: Array) -> Iterator[Shares]:
        """Yield shares whose two terms add up to `total` at infinite dilution, the ends first."""
        top, bottom = self.strongest, self.strongest[::-1]

        def partner(k: int, other: Array) -> Array:
            return self._solve(k, total - self._dilute_term(1 - k, other))

        start = partner(0, top[1]), partner(1, bottom[0])
        end = partner(0, bottom[1]), partner(1, top[0])
        yield start
        yield end
        # Each term is flat at its top, so stepping in one share alone would skip part of the curve.
        for step in _ALONG:
            one, two = (a + step * (b - a) for a, b in zip(start, end, strict=True))
            yield one, partner(1, one)
            yield partner(0, two), two

    def _dilute_term(self, k: int, share: Array) -> Array:
        return _term(self.first[k], self.second[k], share / (1 - share))

    def _solve(self, k: int, term: Array) -> Array:
        """Return the share of group k that gives `term` at infinite dilution, or comes nearest."""
        from scipy.special import lambertw

        p, q = self.first[k], self.second[k]
        top, bottom = self.strongest[k], self.strongest[1 - k]
        # With y = q*u/p the term's equation is y - 1 - ln(y) = drop, its fall from the top.
        drop = (self._dilute_term(k, top) - term) / p
        branch = np.where(p > q, 0, -1)
        y = -lambertw(-np.exp(-1 - np.clip(drop, 1e-15, 700)), branch).real
        y = np.where((drop > 700) & (p < q), 1 + drop + np.log(1 + drop + np.log(drop)), y)
        u = np.where(p == 0, 1 - term / q, np.where(q == 0, np.exp(term / p), y * p / q))
        inside = np.where(term <= self._dilute_term(k, bottom), bottom, 1 / (1 + 1 / u))
        return np.where(term >= self._dilute_term(k, top), top, inside)


def check_attainable(binary: Binary, ln_gamma_inf: Array) -> None:
    """Refuse a value at infinite dilution that no group parameters can give."""
    value, least, most = np.broadcast_arrays(ln_gamma_inf, *binary.extrema(np.zeros(()), 1))
    wrong = ~(np.isfinite(value) & (value >= least - _ROUNDING) & (value <= most + _ROUNDING))
    if wrong.any():
        raise InputError(
            f"No group parameters give ln_gamma_inf = {value[wrong][0]:g}: these molecules allow "
            f"{least[wrong][0]:.4g} to {most[wrong][0]:.4g}. Check the value and the group counts."
        )


def _term(own: Array, mixed: Array, ratio: Array) -> Array:
    logarithm = np.where(own == 0, 0.0, own * np.log(ratio))
    linear = np.where(mixed == 0, 0.0, mixed * (1 - ratio))
    return np.where(np.isinf(linear), linear, logarithm + linear)


def _share(first: Array, second: Array) -> Array:
    return np.where(first == second, 0.5, first / (first + second))


def _range(values: Iterable[Array]) -> tuple[Array, Array]:
    low = high = np.full((), np.nan)
    for value in values:
        low, high = np.fmin(low, value), np.fmax(high, value)
    return low, high


def _fractions(counts: Sequence[ArrayLike], component: int) -> tuple[Array, tuple[Array, Array]]:
    one, two = (_not_negative(count, f"A group count of component {component}") for count in counts)
    size = one + two
    if (size == 0).any():
        raise InputError(f"Component {component} has no groups. Give it a positive count.")
    return size, (one / size, two / size)


def _not_negative(values: ArrayLike, name: str) -> Array:
    array = np.asarray(values, dtype=float)
    wrong = ~(np.isfinite(array) & (array >= 0))
    if wrong.any():
        raise InputError(f"{name} is {array[wrong][0]:g}. Give a finite number, zero or more.")
    return array
