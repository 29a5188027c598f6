"""The surfaces that a liquid's groups offer one another, and the energy of their contacts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thermostat.models.library.molecules import Mixture
from thermostat.models.library.molecules.subgroups import Subgroup, main_group_sums
from thermostat.quantities import Array

Molecule = Sequence[tuple[Subgroup, float]]


@dataclass(frozen=True)
class Site:
    """One kind of surface in each of n liquids.

    `area` is its total in a mole of liquid. `size` is the area of one such group, times the
    thermal freedom factor where that is used.
    """

    main_group: str
    area: Array
    size: Array


def sites(
    molecules: Sequence[Molecule], mixture: Mixture, *, areas: str, thermal_freedom: bool
) -> list[Site]:
    """Divide the surface of each row's liquid into the kinds that the options tell apart."""
    kinds, counts, totals = _kinds(molecules, areas)
    if not thermal_freedom:
        count, area = mixture.average(counts), mixture.average(totals)
        return [Site(name, area[:, k], _ratio(area, count)[:, k]) for k, name in enumerate(kinds)]
    groups = counts.sum(axis=1, keepdims=True)
    sizes = _ratio(totals, counts) * 2 * groups / (2 * groups + 1)
    # The factor belongs to the molecule, so like groups of different molecules are kept apart.
    return [
        Site(name, fraction * totals[member, k], sizes[member, k])
        for member, fraction in zip(mixture.members.T, mixture.fractions.T, strict=True)
        for k, name in enumerate(kinds)
        if totals[member, k].any()
    ]


class Cohesion:
    """Smith's eq. 19, less its factor N/2, as a function of the contact energies `(..., p)`.

    `index` places each pair of main groups among the energies. An `inverse_rt` of zero gives the
    linear form, eq. 4.
    """

    def __init__(
        self, surfaces: Sequence[Site], inverse_rt: Array, index: Mapping[frozenset[str], int]
    ) -> None:
        self._size = len(inverse_rt)
        self._centres: list[tuple[Array, list[_Contact]]] = []
        for centre in surfaces:
            contacts = []
            for other in surfaces:
                meet = (centre.area > 0) & (other.area > 0)
                if meet.any():
                    size = _ratio(centre.size * other.size, centre.size + other.size)
                    place = index[frozenset((centre.main_group, other.main_group))]
                    contacts.append(_Contact(place, other.area, meet * size * inverse_rt))
            if contacts:
                self._centres.append((centre.area, contacts))

    def energy(self, theta: Array) -> Array:
        """Return the energy of vaporisation `(..., n)` in cal/mol."""
        total = np.zeros((*theta.shape[:-1], self._size))
        for area, contacts in self._centres:
            total += area * _surroundings(area, contacts, theta)[2]
        return total

    def jacobian(self, theta: Array) -> Array:
        """Return its derivatives by the contact energies, `(..., p, n)`."""
        slopes = np.zeros((*theta.shape, self._size))
        for area, contacts in self._centres:
            weights, total, mean = _surroundings(area, contacts, theta)
            for (place, _, scale), weight in zip(contacts, weights, strict=True):
                surplus = theta[..., place, np.newaxis] - mean
                slopes[..., place, :] += area * weight / total * (1 + scale * surplus)
        return slopes


class _Contact(NamedTuple):
    place: int  # of its energy among the parameters
    area: Array  # of the neighbouring surface
    scale: Array  # what multiplies the energy in the exponential


def _surroundings(
    area: Array, contacts: Sequence[_Contact], theta: Array
) -> tuple[list[Array], Array, Array]:
    """Return the weight of each of a surface's contacts, their sum, and the mean energy."""
    energies = [theta[..., contact.place, np.newaxis] for contact in contacts]
    weights = [c.area * np.exp(e * c.scale) for c, e in zip(contacts, energies, strict=True)]
    # Where a row lacks the surface its area of zero removes it; 1 avoids 0/0 there.
    total = sum(weights, (area == 0).astype(float))
    return weights, total, sum(w * e for w, e in zip(weights, energies, strict=True)) / total


def _kinds(molecules: Sequence[Molecule], areas: str) -> tuple[Sequence[str], Array, Array]:
    """Return each kind's main group, and its counts and areas `(molecules, kinds)`."""
    names, counts, totals = main_group_sums(molecules)
    if areas == "rounded":
        # Rounding twice sends propanol's 1.445 to Smith's 1.44, whatever its last binary digit.
        return names, counts, counts * np.round(np.round(100 * _ratio(totals, counts), 6)) / 100
    if areas == "averaged":
        return names, counts, totals
    kinds = list(dict.fromkeys(part for parts in molecules for part, _ in parts))
    counts = np.array([[sum(n for p, n in parts if p == k) for k in kinds] for parts in molecules])
    return [kind.main_group for kind in kinds], counts, counts * [kind.area for kind in kinds]


def _ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.zeros(top.shape), where=bottom > 0)
