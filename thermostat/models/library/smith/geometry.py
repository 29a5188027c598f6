"""Free surface areas of groups from atomic radii (Smith, 1967, Appendix A)."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from thermostat.errors import InputError, NotAvailableError
from thermostat.models.base import Bound, Columns, Model
from thermostat.models.library.molecules.groups import bundled_frame, cell_text, positive_cell
from thermostat.models.library.molecules.subgroups import Subgroup, read_subgroups
from thermostat.models.registry import builtin
from thermostat.quantities import Variable

_MOLAR = 6.02214076e23 * 1e-16 / 1e9  # Å² a group -> 1e9 cm²/mol
_VALENCE = {"C": 4, "O": 2, "H": 1}


@builtin("smith-area")
def smith_area() -> Model:
    """Free surface area of a group from atomic radii; it has no parameters.

    A group is one atom with its hydrogens. Each atom is a sphere of its van der Waals radius R,
    from which every bond of length L cuts a cap: area = 4πR² − Σ 2πR(R − l), where
    l = (R² − R'² + L²)/(2L) and R' is the neighbour's radius. `bonded_to` lists the other
    neighbours, as in "C O". Areas are in 1e9 cm²/mol.

    Smith, M. L., M.S. thesis, Oklahoma State University (1967), Appendix A, after Bondi, A. and
    Simkin, D. J., AIChE J. 6, 191 (1960).

    CH2 in a chain, for which Smith finds 21.70 Å², or 1.307e9 cm²/mol:

    >>> group = {"hydrogens": [2], "atom": ["C"], "bonded_to": ["C C"]}
    >>> smith_area().bind(group).predict(np.empty(0)).round(2)
    array([1.31])
    """

    def bind(columns: Columns) -> Bound:
        rows = zip(columns["atom"], columns["hydrogens"], columns["bonded_to"], strict=True)
        areas = np.array([free_area(cell_text(a), float(h), cell_text(b)) for a, h, b in rows])
        return Bound((), lambda theta: areas + np.zeros((*theta.shape[:-1], 1)))

    return Model(
        "smith-area",
        ("area = 4πR² − Σ 2πR(R − l), summed over the group's atoms", "l = (R² − R'² + L²)/(2L)"),
        inputs=(
            Variable("hydrogens", "", "number of hydrogen atoms in the group", valid=(0, 4)),
            Variable("atom", None, "the group's central atom", text=True),
            Variable("bonded_to", None, "its neighbours outside the group", text=True),
        ),
        output=Variable("area", None, "free surface area in 1e9 cm²/mol"),
        bind=bind,
        source="Smith, M.S. thesis, Oklahoma State University (1967), Appendix A",
    )


@cache
def free_area(atom: str, hydrogens: float, bonded_to: str) -> float:
    """Return the area, in 1e9 cm²/mol, of a singly bonded atom with its hydrogens."""
    neighbours = bonded_to.split()
    for name in (atom, *neighbours):
        if name not in _VALENCE:
            raise NotAvailableError(
                f'Smith gives no radii for the atom "{name}", only for C, H and O (neighbours '
                'are written as in "C O"). Give the area of this group itself.'
            )
    if hydrogens + len(neighbours) != _VALENCE[atom]:
        raise InputError(
            f'{atom} with {hydrogens:g} hydrogens and the neighbours "{bonded_to}" does not have '
            f"{_VALENCE[atom]} single bonds. Correct it, or give the area of this group itself."
        )
    centre = _sphere(atom) - sum(_cap(atom, other) for other in neighbours)
    each_hydrogen = _sphere("H") - _cap("H", atom) - _cap(atom, "H")
    return (centre + hydrogens * each_hydrogen) * _MOLAR


def group_areas(groups: pd.DataFrame | None, *, from_geometry: bool) -> dict[str, Subgroup]:
    """Return Smith's groups and the user's. One with no stated area gets it from its atoms."""
    bundled = read_subgroups(bundled_frame("smith-groups"), _computed if from_geometry else _stated)
    return bundled | ({} if groups is None else read_subgroups(groups, _stated))


def _stated(row: Mapping[str, Any], place: str) -> float:
    if not cell_text(row.get("area")):
        return _computed(row, place)
    return positive_cell(row["area"], f"{place}, area")


def _computed(row: Mapping[str, Any], place: str) -> float:
    if not cell_text(row.get("atom")):
        raise InputError(f"{place}: give the group's area, or its atom, hydrogens and bonded_to.")
    hydrogens = positive_cell(row.get("hydrogens"), f"{place}, hydrogens", or_zero=True)
    area = free_area(cell_text(row["atom"]), hydrogens, cell_text(row.get("bonded_to")))
    if area <= 0:
        raise InputError(f"{place}: its neighbours cover this group wholly. Leave the group out.")
    return area


@cache
def _radii(atom: str) -> tuple[float, float]:
    van_der_waals, covalent = bundled_frame("smith-atomic-radii").set_index("atom").loc[atom]
    return van_der_waals, covalent


def _sphere(atom: str) -> float:
    return 4 * math.pi * _radii(atom)[0] ** 2


def _cap(atom: str, neighbour: str) -> float:
    (radius, reach), (other_radius, other_reach) = _radii(atom), _radii(neighbour)
    bond = reach + other_reach
    to_plane = (radius**2 - other_radius**2 + bond**2) / (2 * bond)
    return 2 * math.pi * radius * (radius - to_plane)
