"""Liquid density or volume against pressure and temperature."""

import math
from dataclasses import replace

import numpy as np

from thermostat.errors import InputError
from thermostat.models.base import Bound, Columns, Model, Parameter
from thermostat.models.formula import from_equation
from thermostat.models.library.correlations import (
    count_isotherms,
    count_levels,
    linear_start,
    non_negative,
    one_of,
    whole_number,
)
from thermostat.models.registry import builtin
from thermostat.quantities import PRESSURE, TEMPERATURE, Array, Variable

DENSITY_NAMES = ("ρ", "density", "dens", "mass density", "molar density", "amount density")
_VOLUME_NAMES = ("Vm", "Vsp", "volume", "specific volume", "molar volume")
_OUTPUTS = {
    "density": Variable("rho", None, "density", DENSITY_NAMES, (0, math.inf)),
    "volume": Variable("V", None, "specific or molar volume", _VOLUME_NAMES, (0, math.inf)),
}
_INPUTS = (replace(PRESSURE, unit="MPa", optional=True), replace(TEMPERATURE, optional=True))
_ICE_POINT = 273.15
_POWERS = ("A0", f"A1*(T - {_ICE_POINT})", f"A2*(T - {_ICE_POINT})^2", f"A3*(T - {_ICE_POINT})^3")
_MODULUS = f"B0*exp(-B1*(T - {_ICE_POINT}))"
# Nearly the same for all liquids and polymer melts (Cutler et al., J. Chem. Phys. 29, 727, 1958).
_USUAL_C = 0.0894
# MPa: the weather moves "atmospheric pressure" by less than this.
_ISOBAR_WIDTH = 0.02


@builtin("tait")
def tait(
    *,
    quantity: str = "density",
    temperature_order: int | None = None,
    P0: float = 0.1,
    unit: str | None = None,
) -> Model:
    """Liquid density or volume against pressure and temperature, by the Tait equation.

    rho = rho0/(1 - C ln((B + P)/(B + P0))), or with `quantity=volume`,
    V = V0 (1 - C ln((B + P)/(B + P0))). Here rho0 or V0 = A0 + A1 t + A2 t² and
    B = B0 exp(-B1 t), with t in °C and P, P0 and B0 in MPa. The result is in the file's own unit
    unless `unit` names another.

    Terms that the rows cannot determine are left out: A1, A2 and B1 on one isotherm, A2 on two,
    and B0, B1 and C on one isobar, whose own density or volume the polynomial then gives. With
    two pressures C is held at 0.0894. `temperature_order` (0 to 3) sets the polynomial's degree.

    Dymond, J. H. and Malhotra, R., Int. J. Thermophys. 9, 941 (1988).

    With the usual C, a liquid loses C ln 2 = 6.2 % of its volume when P reaches B:

    >>> import numpy as np
    >>> bound = tait(quantity="volume", P0=0).bind({"P": np.array([0.0, 50.0, 100.0])})
    >>> bound.predict(np.array([1.0, 100.0, 0.0894])).round(3)
    array([1.   , 0.964, 0.938])
    """
    quantity = one_of("tait", "quantity", quantity, _OUTPUTS)
    reference = non_negative("tait", "P0", P0, "MPa")
    if temperature_order is not None:
        whole_number("tait", "temperature_order", temperature_order, len(_POWERS) - 1)
    output = replace(_OUTPUTS[quantity], unit=None if unit is None else str(unit))
    sign = -1 if quantity == "density" else 1

    def bind(columns: Columns) -> Bound:
        if "T" not in columns and (temperature_order or "P" not in columns):
            needed = "a temperature" if temperature_order else "a pressure or a temperature"
            raise InputError(f"tait needs {needed} column. Name it with --col T=HEADER.")
        order = temperature_order
        if order is None:
            order = count_isotherms(columns.get("T"), 3) - 1
        isobars = count_levels(columns.get("P"), _ISOBAR_WIDTH, 3)
        model = from_equation(
            "tait",
            _equation(output.name, sign, order, reference if isobars > 1 else None),
            inputs=_INPUTS,
            output=output,
            parameters=_parameters(output, order, isobars),
            starts=lambda _, observed: _starts(columns, observed, sign, order, isobars, reference),
        )
        return model.bind(columns)

    shown = 2 if temperature_order is None else temperature_order
    return Model(
        "tait",
        (_equation(output.name, sign, shown, reference),),
        _INPUTS,
        output,
        bind,
        "Dymond and Malhotra, Int. J. Thermophys. 9, 941 (1988)",
        # None along T: water is densest at 4 °C.
        trend={"P": -sign},
    )


def _equation(name: str, sign: int, order: int, reference: float | None) -> str:
    polynomial = " + ".join(_POWERS[: order + 1])
    if reference is None:
        return f"{name} = {polynomial}"
    modulus = _MODULUS if order else "B0"
    compression = f"(1 - C*ln(({modulus} + P)/({modulus} + {reference})))"
    return f"{name} = ({polynomial}){'*' if sign > 0 else '/'}{compression}"


def _parameters(output: Variable, order: int, isobars: int) -> list[Parameter]:
    parameters = [
        Parameter(f"A{power}", description=f"{output.description} at P0: coefficient of t^{power}")
        for power in range(order + 1)
    ]
    if isobars > 1:
        parameters.append(Parameter("B0", "MPa", "B at 0 °C" if order else "B", lower=0))
        if order:
            parameters.append(Parameter("B1", "1/K", "fall of ln B with temperature"))
        parameters.append(Parameter("C", lower=0, held=_USUAL_C if isobars == 2 else None))
    return parameters


def _starts(
    columns: Columns, observed: Array, sign: int, order: int, isobars: int, reference: float
) -> list[list[float]]:
    celsius = columns["T"] - _ICE_POINT if order else np.zeros_like(observed)
    powers = [celsius**power for power in range(order + 1)]
    if isobars == 1:
        return [linear_start(powers, observed)]
    starts = []
    slope = 0.005
    for modulus in (10.0, 100.0, 400.0):
        B = modulus * np.exp(-slope * celsius)
        factor = (1 - _USUAL_C * np.log((B + columns["P"]) / (B + reference))) ** sign
        polynomial = linear_start([power * factor for power in powers], observed)
        starts.append([*polynomial, modulus, *([slope] if order else []), _USUAL_C])
    return starts
