"""The ideal mixture's heat capacity, to which an excess is added."""

import math
from typing import Literal

import numpy as np

from thermostat.errors import InputError
from thermostat.models.base import Bound, Columns, Model
from thermostat.models.library.correlations import one_of
from thermostat.models.library.molecules import mixture_inputs, read_mixture
from thermostat.models.library.molecules.mixtures import USUAL_COMPONENTS
from thermostat.models.library.tu import SOURCE
from thermostat.models.registry import builtin
from thermostat.quantities import Array, Variable

UNIT = "J/(mol*K)"
OUTPUTS = {
    "CpE": Variable(
        "CpE",
        UNIT,
        "excess heat capacity",
        ("Cp_E", "Cpm_E", "excess heat capacity", "excess molar heat capacity"),
    ),
    "Cp": Variable(
        "Cp",
        UNIT,
        "heat capacity",
        ("heat capacity", "molar heat capacity", "molar heat capacity at constant pressure"),
        (0, math.inf),
    ),
}


def pure_inputs(components: int) -> tuple[Variable, ...]:
    """Return Cp1, Cp2 and the optional Cp3 ..., the pure liquids' heat capacities."""
    return tuple(
        Variable(
            f"Cp{slot}",
            UNIT,
            f"heat capacity of pure component {slot}",
            (f"Cp_{slot}",),
            (0, math.inf),
            optional=slot > 2,
            auxiliary=True,
        )
        for slot in range(1, components + 1)
    )


def ideal_heat_capacity(columns: Columns, fractions: Array) -> Array:
    """Return the mole-fraction average of the pure heat capacities (eq. 3-12)."""
    total = np.zeros(len(fractions))
    for slot, fraction in enumerate(fractions.T, start=1):
        pure = columns.get(f"Cp{slot}", np.full_like(total, np.nan))
        if np.isnan(pure[fraction > 0]).any():
            raise InputError(
                f"The heat capacity of pure component {slot} is missing. Give it as the column "
                f"or option Cp{slot}, in J/(mol K)."
            )
        total += np.where(fraction > 0, fraction * pure, 0.0)
    return total


@builtin("ideal-mixture")
def ideal_mixture(
    *, quantity: Literal["Cp", "CpE"] = "Cp", components: int = USUAL_COMPONENTS
) -> Model:
    """Heat capacity of an ideal mixture: the baseline that a mixture model must beat.

    Cp = x1 Cp1 + x2 Cp2 + ..., in J/(mol K), with no parameters. With `quantity=CpE` it predicts
    an excess heat capacity of zero.

    Tu, C.-H., PhD thesis, Oklahoma State University (1985), eq. 3-12.

    1-Pentanol with ethylbenzene at 318.15 K, as in his Appendix B:

    >>> columns = {"x1": np.array([0.4]), "Cp1": np.array([209.4]), "Cp2": np.array([194.0])}
    >>> ideal_mixture().bind(columns).predict(np.empty(0))
    array([200.16])
    """
    total = one_of("ideal-mixture", "quantity", quantity, OUTPUTS) == "Cp"
    fractions = tuple(variable for variable in mixture_inputs(components) if not variable.text)

    def bind(columns: Columns) -> Bound:
        values = np.zeros_like(columns["x1"])
        if total:
            mixture = read_mixture({**columns, **_placeholder_names(columns, components)})
            values = ideal_heat_capacity(columns, mixture.fractions)
        return Bound((), lambda theta: np.broadcast_to(values, (*theta.shape[:-1], len(values))))

    return Model(
        "ideal-mixture",
        ("Cp = x1*Cp1 + x2*Cp2" if total else "CpE = 0",),
        (*fractions, *(pure_inputs(components) if total else ())),
        OUTPUTS["Cp" if total else "CpE"],
        bind,
        SOURCE,
    )


def _placeholder_names(columns: Columns, components: int) -> Columns:
    """Name a component wherever it has a heat capacity or a fraction. Any name will do."""
    names = {}
    for slot in range(1, components + 1):
        given = [np.isfinite(columns[key]) for key in (f"x{slot}", f"Cp{slot}") if key in columns]
        if given:
            names[f"component{slot}"] = np.where(np.any(given, axis=0), f"component {slot}", "")
    return names
