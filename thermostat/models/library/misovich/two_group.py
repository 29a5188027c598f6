"""The residual term of a two-group binary, and its bounds, as models."""

import numpy as np

from thermostat.models.base import Bound, Columns, Model, Parameter, unpack
from thermostat.models.library.correlations import one_of
from thermostat.models.library.misovich.bounds import Binary, check_attainable
from thermostat.models.library.misovich.options import which_component
from thermostat.models.library.misovich.variables import THESIS
from thermostat.models.registry import builtin
from thermostat.quantities import MOLE_FRACTION, Array, Variable

_SOURCE = f"{THESIS}, chapter 3"
_COUNTS = tuple(
    Variable(f"n{group}{i}", "", f"number of group {group} in component {i}", valid=(0, np.inf))
    for i in (1, 2)
    for group in (1, 2)
)
_MEASURED = Variable(
    "ln_gamma_inf", "", "measured ln(gammaG) of component 1 at infinite dilution", optional=True
)
_PARAMETERS = (
    Parameter("A12", "", "Wilson parameter of group 1 with group 2", lower=0.0),
    Parameter("A21", "", "Wilson parameter of group 2 with group 1", lower=0.0),
)
_EQUATION = (
    "ln_gammaG = sum over groups k of n_ki*(ln(Gamma_k) - ln(Gamma_k in pure i))",
    "ln(Gamma_k) = 1 - ln(sum_l X_l*A_kl) - sum_l X_l*A_lk/(sum_m X_m*A_lm)",
)
_OUTPUTS = {
    "ln_gammaG": "logarithm of the residual activity coefficient",
    "lower": "lowest ln(gammaG) allowed",
    "upper": "highest ln(gammaG) allowed",
    "excess": "distance of ln(gammaG) outside its bounds",
}


@builtin("two-group")
def two_group(*, component: int = 1, quantity: str = "ln_gammaG") -> Model:
    """ASOG's residual activity coefficient in a binary of two kinds of group, and its bounds.

    ln_gammaG = sum of n_ki*(ln(Gamma_k) - ln(Gamma_k in pure i)), with Wilson's equation for the
    groups' Gamma_k and its parameters A12 and A21. n_ki counts group k in component i; all are
    dimensionless. `quantity` may instead be the `lower` or `upper` edge of the envelope that one
    value at infinite dilution allows, or the `excess` by which the parameters' own curve lies
    above (+) or below (-) it. That value is the input ln_gamma_inf; for the edges it may be left
    out, and is then the parameters' own.

    Misovich, M. J., PhD thesis, Michigan State University (1988), chapter 3.

    With A12 = A21 = 0, methanol in ethanol reaches the maximum of his Table 2:

    >>> import numpy as np
    >>> rows = {"x1": 0.0, "n11": 1.0, "n21": 1.0, "n12": 1.0, "n22": 2.0}
    >>> bound = two_group().bind({name: np.array([value]) for name, value in rows.items()})
    >>> bound.predict(np.array([0.0, 0.0])).round(3)
    array([0.118])
    """
    component = which_component("two-group", component)
    quantity = one_of("two-group", "quantity", quantity, _OUTPUTS)
    measured = {
        "ln_gammaG": (),
        "excess": (Variable(_MEASURED.name, "", _MEASURED.description),),
    }.get(quantity, (_MEASURED,))

    def bind(columns: Columns) -> Bound:
        binary, x1 = _binary(columns), columns["x1"]
        given = _given_envelope(binary, columns, component) if measured else None

        def predict(theta: Array) -> Array:
            A12, A21 = (np.where(A >= 0, A, np.nan) for A in unpack(theta))
            with np.errstate(all="ignore"):
                shares = binary.shares(A12, A21)
                own = binary.ln_gamma(x1, shares, component)
                if quantity == "ln_gammaG":
                    return _finite(own)
                dilute = binary.ln_gamma(np.zeros(()), shares, 1)
                low, high = given or binary.envelope(x1, dilute, component)
                result = {"lower": low, "upper": high, "excess": own - np.clip(own, low, high)}
            return _finite(np.broadcast_to(result[quantity], own.shape))

        starts = [[A12, A21] for A12 in (0.1, 1.0, 5.0) for A21 in (0.1, 0.8, 5.0)]
        return Bound(_PARAMETERS, predict, lambda _: starts)

    inputs = (MOLE_FRACTION, *_COUNTS, *measured)
    result = Variable(quantity, "", _OUTPUTS[quantity])
    return Model("two-group", _EQUATION, inputs, result, bind, _SOURCE)


@builtin("two-group-bound")
def two_group_bound(*, component: int = 1, quantity: str = "upper") -> Model:
    """The lowest or highest residual activity coefficient that a two-group binary can have.

    The `lower` or `upper` bound on ln(gammaG) of the model `two-group`, over every A12 and A21
    that give component 1 the input ln_gamma_inf at infinite dilution. Without that input, the
    bound is over all A12 and A21. There are no parameters, and NaN stands for no bound.

    Misovich, M. J., PhD thesis, Michigan State University (1988), chapter 3.

    His Table 2 gives -4.982 for the group ratios 5 and 1:

    >>> import numpy as np
    >>> rows = {"x1": 0.0, "n11": 1.0, "n21": 5.0, "n12": 1.0, "n22": 1.0}
    >>> columns = {name: np.array([value]) for name, value in rows.items()}
    >>> two_group_bound(quantity="lower").bind(columns).predict(np.empty(0)).round(3)
    array([-4.982])
    """
    component = which_component("two-group-bound", component)
    quantity = one_of("two-group-bound", "quantity", quantity, ("lower", "upper"))

    def bind(columns: Columns) -> Bound:
        binary = _binary(columns)
        with np.errstate(all="ignore"):
            widest = binary.extrema(columns["x1"], component)
        low, high = _given_envelope(binary, columns, component) or widest
        edge = _finite(low if quantity == "lower" else high)
        return Bound((), lambda theta: np.broadcast_to(edge, (*theta.shape[:-1], edge.size)))

    inputs = (MOLE_FRACTION, *_COUNTS, _MEASURED)
    result = Variable(quantity, "", _OUTPUTS[quantity])
    return Model("two-group-bound", _EQUATION, inputs, result, bind, _SOURCE)


def _binary(columns: Columns) -> Binary:
    return Binary.of((columns["n11"], columns["n21"]), (columns["n12"], columns["n22"]))


def _given_envelope(binary: Binary, columns: Columns, component: int) -> tuple[Array, Array] | None:
    if _MEASURED.name not in columns:
        return None
    with np.errstate(all="ignore"):
        check_attainable(binary, columns[_MEASURED.name])
        return binary.envelope(columns["x1"], columns[_MEASURED.name], component)


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)
