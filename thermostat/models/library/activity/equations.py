"""The Margules, Wilson, NRTL and UNIQUAC equations for two components.

All four share their options. `quantity` is P (the bubble pressure in kPa, with an ideal vapour),
gamma1 or gamma2. The two interaction parameters are constants unless `temperature_dependent`.
The pure vapour pressures P1sat and P2sat, in kPa, are fitted unless they are given.
"""

import math

import numpy as np

from thermostat.models.base import Model, Parameter
from thermostat.models.library.activity.equilibrium import Equation, Quantity, binary_model
from thermostat.models.registry import builtin
from thermostat.quantities import Array, Variable

_MIRROR = "x2 is 1 − x1, and gamma2 follows by exchanging 1 and 2"
# Either sign of deviation, and either lopsided mixture: these equations often have two minima.
_TRIALS = ((0.1, 0.1), (0.8, 0.8), (-0.6, -0.6), (1.5, -0.7), (-0.7, 1.5), (0.5, -2), (-2, 0.5))


def _margules(x1: Array, A12: Array, A21: Array) -> Array:
    return (1 - x1) ** 2 * (A12 + 2 * (A21 - A12) * x1)


def _wilson(x1: Array, L12: Array, L21: Array) -> Array:
    x2 = 1 - x1
    around1, around2 = x1 + L12 * x2, x2 + L21 * x1
    return x2 * (L12 / around1 - L21 / around2) - np.log(around1)


def _nrtl(x1: Array, tau12: Array, tau21: Array, alpha: Array) -> Array:
    x2 = 1 - x1
    G12, G21 = np.exp(-alpha * tau12), np.exp(-alpha * tau21)
    return x2**2 * (tau21 * (G21 / (x1 + x2 * G21)) ** 2 + tau12 * G12 / (x2 + x1 * G12) ** 2)


def _uniquac(
    x1: Array, tau12: Array, tau21: Array, r1: Array, r2: Array, q1: Array, q2: Array
) -> Array:
    # J and L are the volume and area fractions over x1, which stay finite at infinite dilution.
    J, L = r1 / (x1 * r1 + (1 - x1) * r2), q1 / (x1 * q1 + (1 - x1) * q2)
    combinatorial = 1 - J + np.log(J) - 5 * q1 * (1 - J / L + np.log(J / L))
    # The residual part is Wilson's equation in area fractions.
    return combinatorial + q1 * _wilson(x1 * L, tau21, tau12)


def _sizes(letter: str, meaning: str) -> tuple[Variable, Variable]:
    one, two = (
        Variable(
            f"{letter}{i}",
            "",
            f"UNIQUAC {meaning} of component {i}",
            valid=(1e-3, math.inf),
            auxiliary=True,
        )
        for i in (1, 2)
    )
    return one, two


@builtin("margules")
def margules(*, quantity: Quantity = "P", temperature_dependent: bool = False) -> Model:
    """Bubble pressure or activity coefficient, by the two-parameter Margules equation.

    ln(gamma1) = x2² (A12 + 2 (A21 - A12) x1), without units. With `temperature_dependent`,
    A12 = a12 + b12/T, with b12 and T in K. `quantity` is P (kPa), gamma1 or gamma2.

    Margules, M., Sitzungsber. Akad. Wiss. Wien, Math.-Naturwiss. Kl. 104, 1243 (1895).

    A12 is ln(gamma1) at infinite dilution:

    >>> bound = margules(quantity="gamma1").bind({"x1": np.array([0.0, 0.5, 1.0])})
    >>> bound.predict(np.array([1.6, 0.8]))
    array([1.6, 0.2, 0. ])
    """
    equation = Equation(
        "margules",
        ("ln(gamma1) = x2^2*(A12 + 2*(A21 - A12)*x1)", _MIRROR),
        "Margules, Sitzungsber. Akad. Wiss. Wien 104, 1243 (1895)",
        _margules,
        symbol="A",
        positive=False,
        trials=_TRIALS[:5],
    )
    return binary_model(equation, quantity, temperature_dependent)


@builtin("wilson")
def wilson(*, quantity: Quantity = "P", temperature_dependent: bool = False) -> Model:
    """Bubble pressure or activity coefficient, by the Wilson equation.

    ln(gamma1) = -ln(x1 + Lambda12 x2) + x2 (Lambda12/(x1 + Lambda12 x2) - Lambda21/(x2 +
    Lambda21 x1)), without units. With `temperature_dependent`, Lambda12 = exp(a12 + b12/T), with
    b12 and T in K. `quantity` is P (kPa), gamma1 or gamma2.

    Wilson, G. M., J. Am. Chem. Soc. 86, 127 (1964).

    Ethanol in water at 343.15 K, as in the documentation of `thermo.wilson.Wilson_gammas`:

    >>> bound = wilson(quantity="gamma1").bind({"x1": np.array([0.252])})
    >>> np.exp(bound.predict(np.array([0.154, 0.888]))).round(4)
    array([1.8815])
    """
    equation = Equation(
        "wilson",
        (
            (
                "ln(gamma1) = x2*(Lambda12/(x1 + Lambda12*x2) - Lambda21/(x2 + Lambda21*x1))"
                " - ln(x1 + Lambda12*x2)"
            ),
            _MIRROR,
        ),
        "Wilson, J. Am. Chem. Soc. 86, 127 (1964)",
        _wilson,
        symbol="Lambda",
        positive=True,
        trials=_TRIALS,
    )
    return binary_model(equation, quantity, temperature_dependent)


@builtin("nrtl")
def nrtl(*, quantity: Quantity = "P", temperature_dependent: bool = False) -> Model:
    """Bubble pressure or activity coefficient, by the NRTL equation.

    ln(gamma1) = x2² (tau21 (G21/(x1 + x2 G21))² + tau12 G12/(x2 + x1 G12)²), with
    G12 = exp(-alpha tau12), without units. alpha is held at 0.3. With `temperature_dependent`,
    tau12 = a12 + b12/T, with b12 and T in K. `quantity` is P (kPa), gamma1 or gamma2.

    Renon, H. and Prausnitz, J. M., AIChE J. 14, 135 (1968).

    Ethanol in water at 343.15 K, as in the documentation of `thermo.nrtl.NRTL_gammas`:

    >>> bound = nrtl(quantity="gamma1").bind({"x1": np.array([0.252])})
    >>> np.exp(bound.predict(np.array([-0.178, 1.963, 0.2974]))).round(4)
    array([1.9363])
    """
    equation = Equation(
        "nrtl",
        (
            "ln(gamma1) = x2^2*(tau21*(G21/(x1 + x2*G21))^2 + tau12*G12/(x2 + x1*G12)^2)",
            "G12 = exp(-alpha*tau12)",
            _MIRROR,
        ),
        "Renon and Prausnitz, AIChE J. 14, 135 (1968)",
        _nrtl,
        symbol="tau",
        positive=False,
        trials=(*_TRIALS, (3, -1.5), (-1.5, 3)),
        shared=(Parameter("alpha", description="non-randomness", held=0.3),),
    )
    return binary_model(equation, quantity, temperature_dependent)


@builtin("uniquac")
def uniquac(*, quantity: Quantity = "P", temperature_dependent: bool = False) -> Model:
    """Bubble pressure or activity coefficient, by the UNIQUAC equation.

    The parameters are tau12 and tau21, without units, and the coordination number is 10. Give the
    molecules' volumes and areas, as in `uniquac(r1=2.1055, q1=1.972, r2=0.92, q2=1.4)`. With
    `temperature_dependent`, tau12 = exp(a12 + b12/T), with b12 and T in K. `quantity` is P (kPa),
    gamma1 or gamma2.

    Abrams, D. S. and Prausnitz, J. M., AIChE J. 21, 116 (1975).

    Ethanol in water at 343.15 K, as in the documentation of `thermo.uniquac.UNIQUAC_gammas`:

    >>> given = {"x1": 0.252, "r1": 2.1055, "q1": 1.972, "r2": 0.92, "q2": 1.4}
    >>> bound = uniquac(quantity="gamma1").bind({k: np.array([v]) for k, v in given.items()})
    >>> np.exp(bound.predict(np.array([1.0919744384510301, 0.37452902779205477]))).round(4)
    array([2.3588])
    """
    equation = Equation(
        "uniquac",
        (
            "ln(gamma1) = 1 - J + ln(J) - 5*q1*(1 - J/L + ln(J/L)) + q1*R",
            (
                "R = theta2*(tau21/(theta1 + theta2*tau21) - tau12/(theta2 + theta1*tau12))"
                " - ln(theta1 + theta2*tau21)"
            ),
            "J = r1/(x1*r1 + x2*r2)",
            "L = q1/(x1*q1 + x2*q2)",
            "theta1 = x1*L",
            _MIRROR,
        ),
        "Abrams and Prausnitz, AIChE J. 21, 116 (1975)",
        _uniquac,
        symbol="tau",
        positive=True,
        trials=[(first / 2, second / 2) for first, second in _TRIALS],
        sizes=(_sizes("r", "volume"), _sizes("q", "area")),
    )
    return binary_model(equation, quantity, temperature_dependent)
