"""Tu's group-surface model of the excess heat capacity."""

import itertools
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from thermostat.errors import InputError, NotAvailableError
from thermostat.models.base import Bound, Columns, Model, Parameter
from thermostat.models.library.correlations import non_negative, one_of
from thermostat.models.library.molecules import Mixture, mixture_inputs, read_mixture
from thermostat.models.library.molecules.groups import bundled_frame
from thermostat.models.library.molecules.mixtures import USUAL_COMPONENTS
from thermostat.models.library.redlich_kister import linear_bound
from thermostat.models.library.tu import SOURCE
from thermostat.models.library.tu.ideal import OUTPUTS, ideal_heat_capacity, pure_inputs
from thermostat.models.library.tu.surfaces import Pair, Surfaces, known_surfaces, surface_order
from thermostat.models.registry import builtin
from thermostat.quantities import TEMPERATURE, Array

# (m, n), the powers of T and of x_i − x_j, in the order of Table I's rows.
_POWERS = [(m, n) for n in range(3) for m in range(3)]
_UNITS = ("J/(mol*K)", "J/(mol*K^2)", "J/(mol*K^3)")


@builtin("tu", tables=("molecules", "groups"))
def tu(
    *,
    quantity: Literal["CpE", "Cp"] = "CpE",
    hold: str = "none",
    hydrocarbon_exponent: float = 0.8,
    water_exponent: float = 1.1,
    molecules: pd.DataFrame | None = None,
    groups: pd.DataFrame | None = None,
    components: int = USUAL_COMPONENTS,
) -> Model:
    """Excess or total heat capacity of a liquid mixture, from its molecules' surfaces.

    CpE = (sum of q_i x_i) times the sum over pairs of components of R_i R_j Cp_ij, where
    Cp_ij = -sum over pairs of surfaces of (f_si - f_sj)(f_ti - f_tj) Z_st C_st and
    C_st = sum of A_mn T^m (x_i - x_j)^n for m, n = 0, 1, 2. Heat capacities are in J/(mol K) and T
    in K. Z_st is NC^1.1 for OH with water, NC^0.8 for OH with any other surface, and otherwise 1;
    NC is the alcohol's number of carbons. `quantity=Cp` adds the ideal mixture's heat capacity.

    The parameters are the nine constants of each pair of surfaces present, such as A10_CH2_OH.
    `hold` keeps pairs at Tu's values: `all`, or names joined by +, as in `CH2_OH+CH2_ACH`.

    Tu, C.-H., PhD thesis, Oklahoma State University (1985), eqs. 3-8 and 3-11 to 3-14.

    His Appendix B, which prints 17.158 after a slip in one surface fraction:

    >>> row = {"component1": "1-pentanol", "component2": "ethylbenzene", "x1": 0.4, "T": 318.15}
    >>> bound = tu(hold="all").bind({name: np.array([value]) for name, value in row.items()})
    >>> bound.predict(np.array([parameter.held for parameter in bound.parameters])).round(2)
    array([17.19])
    """
    chosen = one_of("tu", "quantity", quantity, OUTPUTS)
    exponents = (
        non_negative("tu", "hydrocarbon_exponent", hydrocarbon_exponent),
        non_negative("tu", "water_exponent", water_exponent),
    )
    surfaces = known_surfaces(molecules, groups, exponents)
    held = _held_pairs(hold)
    composition = mixture_inputs(components)

    def bind(columns: Columns) -> Bound:
        mixture = read_mixture(columns)
        terms = _terms(surfaces, mixture, columns["T"])
        pairs = sorted(terms, key=lambda pair: [surface_order(surface) for surface in pair])
        parameters = tuple(p for pair in pairs for p in _parameters("_".join(pair), held))
        stacked = np.reshape([terms[pair] for pair in pairs], (len(parameters), len(columns["T"])))
        ideal = ideal_heat_capacity(columns, mixture.fractions) if chosen == "Cp" else 0.0
        return linear_bound(parameters, stacked, ideal)

    lines = (
        "CpE = q1*q2*x1*x2/(q1*x1 + q2*x2)*Cp12",
        "Cp12 = −Σ (f_s1 − f_s2)(f_t1 − f_t2) Z_st C_st, over pairs of surfaces s and t",
        "C_st = Σ A_mn T^m (x1 − x2)^n, for m and n from 0 to 2",
        (
            f"Z_st is NC^{exponents[1]:g} for OH with water, NC^{exponents[0]:g} for OH with"
            " others, and otherwise 1"
        ),
    )
    total = chosen == "Cp"
    pure = pure_inputs(components) if total else ()
    return Model(
        "tu",
        ("Cp = x1*Cp1 + x2*Cp2 + CpE", *lines) if total else lines,
        (composition[0], TEMPERATURE, *composition[1:], *pure),
        OUTPUTS[chosen],
        bind,
        SOURCE,
    )


def _printed() -> pd.Series:
    return bundled_frame("tu-constants").iloc[0]


def _held_pairs(hold: object) -> frozenset[str] | None:
    """Return the names of the pairs to hold; None stands for every pair that may be met."""
    printed = [name.removeprefix("A00_") for name in _printed().index if name.startswith("A00_")]
    names = {
        one_of("tu", "hold", name.strip(), ["none", "all", *printed])
        for name in str(hold).split("+")
    }
    if len(names) > 1 and names & {"none", "all"}:
        raise InputError(f'tu: hold cannot be "{hold}". Give none, all, or pairs joined by +.')
    return None if "all" in names else frozenset(names - {"none"})


def _parameters(pair: str, held: frozenset[str] | None) -> list[Parameter]:
    parameters = [
        Parameter(f"A{m}{n}_{pair}", _UNITS[m], f"coefficient of T^{m} (x_i − x_j)^{n}")
        for m, n in _POWERS
    ]
    if held is not None and pair not in held:
        return parameters
    printed = _printed()
    if parameters[0].name not in printed:
        raise NotAvailableError(
            f"tu: Tu (1985) gives no constants for the group pair {pair}. To fit them, name in "
            "hold only the pairs that he gives."
        )
    return [replace(parameter, held=float(printed[parameter.name])) for parameter in parameters]


def _terms(surfaces: Surfaces, mixture: Mixture, temperature: Array) -> dict[Pair, Array]:
    """Return what multiplies each pair's nine constants, `(9, n)`. The model is linear in them."""
    molecules = [surfaces.molecule(name) for name in mixture.compounds]
    areas = mixture.fractions * np.array([m.area for m in molecules])[mixture.members]
    total = areas.sum(axis=1)
    terms: dict[Pair, Array] = {}
    for i, j in itertools.combinations(range(areas.shape[1]), 2):
        codes = pd.Series(mixture.members[:, i] * len(molecules) + mixture.members[:, j])
        for code, rows in codes.groupby(codes).indices.items():
            one, other = (molecules[index] for index in divmod(code, len(molecules)))
            # The odd constants belong to one order of the molecules, whatever the file's order.
            sign = 1 if one.precedence >= other.precedence else -1
            difference = sign * (mixture.fractions[rows, i] - mixture.fractions[rows, j])
            basis = np.array([temperature[rows] ** m * difference**n for m, n in _POWERS])
            basis *= areas[rows, i] * areas[rows, j] / total[rows]
            for pair, factor in surfaces.contacts(one, other).items():
                if pair not in terms:
                    terms[pair] = np.zeros((len(_POWERS), len(total)))
                terms[pair][:, rows] += factor * basis
    return terms
