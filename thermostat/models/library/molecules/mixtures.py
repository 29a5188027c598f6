"""The inputs and composition of mixtures whose components may differ from row to row."""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from thermostat.errors import InputError
from thermostat.models.base import Columns
from thermostat.models.library.molecules.groups import cell_text, compound_key
from thermostat.quantities import MOLE_FRACTION, Array, Mask, Positions, Variable

USUAL_COMPONENTS = 4
_MOST_COMPONENTS = 100
_SUM_TOLERANCE = 2e-3  # four fractions printed to three decimals
_ROUNDING = 1e-9


def mixture_inputs(components: int = USUAL_COMPONENTS) -> tuple[Variable, ...]:
    """Return x1, component1 and component2, then optional x2, component3, x3 ... in that order.

    Further components are optional inputs, so that a ternary is never taken for a binary.
    """
    if type(components) is not int or not 2 <= components <= _MOST_COMPONENTS:
        raise InputError(
            f"components={components} cannot be used. "
            f"Give a whole number from 2 to {_MOST_COMPONENTS}."
        )
    inputs = [MOLE_FRACTION, _component(1)]
    for slot in range(2, components + 1):
        description = f"mole fraction of component {slot}"
        fraction = Variable(f"x{slot}", "", description, (f"x_{slot}",), (0, 1), optional=True)
        inputs += [_component(slot), fraction]
    return tuple(inputs)


@dataclass(frozen=True)
class Mixture:
    """n rows of c components each.

    `compounds` are the distinct names, as first spelled. `members` `(n, c)` points into them, and
    `fractions` `(n, c)` are mole fractions that add up to 1. A row of fewer components repeats its
    first, with a fraction of zero.
    """

    compounds: tuple[str, ...]
    members: Positions
    fractions: Array

    def average(self, values: Array) -> Array:
        """Turn values `(compounds, ...)` into each row's mole-fraction average `(n, ...)`."""
        return np.einsum("nc,nc...->n...", self.fractions, values[self.members])

    def present(self, counts: Array) -> Array:
        """Turn counts `(compounds, groups)` into `(n, groups)`, above zero where a row has one."""
        return counts[self.members].sum(axis=1)

    def pure_states(self, temperature: Array) -> tuple[Positions, Array, Positions]:
        """List each pure compound once for each temperature at which it is needed.

        Returns the states' compounds and temperatures, and each member's state `(n, c)`.
        """
        levels, level = np.unique(temperature, return_inverse=True)
        codes = self.members * len(levels) + level[:, np.newaxis]
        states, state = np.unique(codes.ravel(), return_inverse=True)
        return states // len(levels), levels[states % len(levels)], state.reshape(codes.shape)


def read_mixture(columns: Columns) -> Mixture:
    """Read the columns of `mixture_inputs`. A row's last fraction may be left to difference.

    >>> names = {"component1": np.array(["ethanol"]), "component2": np.array(["hexane"])}
    >>> read_mixture({"x1": np.array([0.25]), **names}).fractions
    array([[0.25, 0.75]])
    """
    used = [slot for slot in range(1, _MOST_COMPONENTS + 1) if _is_given(slot, columns)]
    slots = range(1, max(used) + 1)
    size = len(columns["component1"])
    blank, unknown = np.full(size, "", dtype=object), np.full(size, np.nan)
    names = np.column_stack([columns.get(f"component{slot}", blank) for slot in slots])
    given = np.column_stack([columns.get(f"x{slot}", unknown) for slot in slots]).astype(float)
    compounds, members = distinct_compounds(names)
    fractions = _complete_fractions(given, members >= 0, names)
    first = members[np.arange(size), (members >= 0).argmax(axis=1)]
    return Mixture(compounds, np.where(members >= 0, members, first[:, np.newaxis]), fractions)


def distinct_compounds(names: NDArray[np.generic]) -> tuple[tuple[str, ...], Positions]:
    """Return the distinct compounds, and each cell's place among them (-1 for an empty cell)."""
    codes, spellings = pd.factorize(names.astype(object).ravel())
    seen: dict[str, tuple[int, str]] = {}
    places = [
        seen.setdefault(compound_key(name), (len(seen), name))[0] if name else -1
        for name in map(cell_text, spellings)
    ]
    members = np.array([*places, -1], dtype=np.intp)[codes].reshape(names.shape)
    return tuple(name for _, name in seen.values()), members


def pairs_present(amounts: Array, *, like: bool = False) -> list[tuple[int, int]]:
    """Return the pairs of groups, j < k, that meet in some row of `amounts` `(n, groups)`.

    With `like`, a group also pairs with itself.
    """
    present = (amounts > 0).astype(float)
    meet = present.T @ present > 0
    choose = itertools.combinations_with_replacement if like else itertools.combinations
    return [(j, k) for j, k in choose(range(amounts.shape[1]), 2) if meet[j, k]]


def _component(slot: int) -> Variable:
    aliases = (f"compound{slot}", f"component {slot}", f"compound {slot}")
    description = f"name of component {slot}"
    return Variable(f"component{slot}", None, description, aliases, text=True, optional=slot > 2)


def _is_given(slot: int, columns: Columns) -> bool:
    return f"component{slot}" in columns or f"x{slot}" in columns


def _complete_fractions(given: Array, named: Mask, names: NDArray[np.generic]) -> Array:
    def refuse(wrong: Mask | np.bool_, cause: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            system = " + ".join(map(str, names[row][named[row]])) or "no compound"
            stated = ", ".join(f"x{i + 1} = {x:g}" for i, x in enumerate(given[row]) if x == x)
            raise InputError(f"The mixture of {system} with {stated or 'no fractions'}: {cause}")

    refuse(
        np.any(~named & (given > 0), axis=1) | ~np.any(named, axis=1),
        "a component has no name. Fill in component1, component2 and so on.",
    )
    refuse((given < 0).any(axis=1), "a mole fraction is negative. Correct it.")
    unstated = named & np.isnan(given)
    refuse(
        unstated.sum(axis=1) > 1,
        "more than one mole fraction is missing. Give x1, x2 ... for all components but the last.",
    )
    rest = 1 - np.nansum(given, axis=1, keepdims=True)
    fractions = np.where(unstated, np.where(rest > _ROUNDING, rest, 0), np.nan_to_num(given))
    total = fractions.sum(axis=1, keepdims=True)
    refuse(
        np.abs(total[:, 0] - 1) > _SUM_TOLERANCE,
        "the mole fractions do not add up to 1. Correct them, or name every component. If the data "
        "name more components than these, give their number as the option components=N.",
    )
    return fractions / total
