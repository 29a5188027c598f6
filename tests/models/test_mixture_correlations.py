import numpy as np
import pandas as pd
import pytest
from thermo.nrtl import NRTL_gammas
from thermo.redlich_kister import redlich_kister_excess_inner_binary
from thermo.uniquac import UNIQUAC_gammas
from thermo.wilson import Wilson_gammas

import thermostat as ts

X = np.linspace(0.04, 0.96, 13)
SIZES = {"r1": 2.1055, "q1": 1.972, "r2": 0.92, "q2": 1.4}


def margules(x, A12, A21):
    """Margules' equation is the two-term Redlich-Kister expansion of GE/RT."""

    def total(n1, n2):
        terms = [(A12 + A21) / 2, (A21 - A12) / 2]
        return (n1 + n2) * redlich_kister_excess_inner_binary(terms, np.array([n1, n2]) / (n1 + n2))

    return np.exp([total(x + 1e-20j, 1 - x).imag / 1e-20, total(x, 1 - x + 1e-20j).imag / 1e-20])


def wilson(x, L12, L21):
    return Wilson_gammas([x, 1 - x], [[1, L12], [L21, 1]])


def nrtl(x, tau12, tau21):
    return NRTL_gammas([x, 1 - x], [[0, tau12], [tau21, 0]], [[0, 0.3], [0.3, 0]])


def uniquac(x, tau12, tau21):
    return UNIQUAC_gammas([x, 1 - x], [2.1055, 0.92], [1.972, 1.4], [[1, tau12], [tau21, 1]])


CASES = [
    (margules, {"A12": 1.6, "A21": 0.8}),
    (wilson, {"Lambda12": 0.154, "Lambda21": 0.888}),
    (wilson, {"Lambda12": 1.2, "Lambda21": 1.7}),
    (nrtl, {"tau12": -0.178, "tau21": 1.963}),
    (nrtl, {"tau12": -1.1, "tau21": 0.4}),
    (uniquac, {"tau12": 1.092, "tau21": 0.3745}),
]


def model_of(oracle, **options):
    return ts.model(oracle.__name__, **options, **(SIZES if oracle is uniquac else {}))


def bubble_pressure(oracle, x, pair, pure):
    return np.dot([x, 1 - x], np.multiply(oracle(x, *pair), pure))


@pytest.mark.parametrize("component", [1, 2])
@pytest.mark.parametrize(("oracle", "truth"), CASES)
def test_recovers_parameters_from_thermos_activity_coefficients(oracle, truth, component):
    name = f"gamma{component}"
    data = pd.DataFrame({"x1": X, name: [oracle(x, *truth.values())[component - 1] for x in X]})
    fit = ts.fit(model_of(oracle, quantity=name), data)
    assert fit.params[list(truth)].to_dict() == pytest.approx(truth, rel=1e-5)


@pytest.mark.parametrize("given", [{}, {"P1sat": 72.3, "P2sat": 31.2}])
@pytest.mark.parametrize(("oracle", "truth"), CASES)
def test_recovers_parameters_from_bubble_pressures(oracle, truth, given):
    pressure = [bubble_pressure(oracle, x, truth.values(), [72.3, 31.2]) for x in X]
    fit = ts.fit(model_of(oracle, **given), pd.DataFrame({"x1": X, "P [kPa]": pressure}))
    expected = truth if given else {**truth, "P1sat": 72.3, "P2sat": 31.2}
    assert fit.params[list(expected)].to_dict() == pytest.approx(expected, rel=1e-5)


@pytest.fixture(scope="module")
def isotherms():
    rows = []
    for T in (300.0, 325.0, 350.0):
        pair = np.exp([0.4 - 700 / T, -0.3 + 60 / T])
        pure = [7.9, 3.2] * np.exp(np.array([5000, 5200]) * (1 / 298.15 - 1 / T))
        rows += [(x, T, bubble_pressure(wilson, x, pair, pure)) for x in X]
    return pd.DataFrame(rows, columns=["x1", "T [K]", "P [kPa]"])


def test_several_isotherms_give_the_temperature_dependence(isotherms):
    fit = ts.fit("wilson(temperature_dependent=true)", isotherms)
    truth = {"a12": 0.4, "a21": -0.3, "b12": -700, "b21": 60}
    truth |= {"P1sat": 7.9, "B1": 5000, "P2sat": 3.2, "B2": 5200}
    assert fit.params.to_dict() == pytest.approx(truth, rel=1e-5)


def test_one_vapour_pressure_for_several_temperatures_is_refused(isotherms):
    with pytest.raises(ts.InputError, match="P1sat has one value"):
        ts.fit("wilson(P1sat=7.9)", isotherms)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("margules", {}),
        ("wilson", {}),
        ("nrtl", {"temperature_dependent": True}),
        ("redlich-kister", {"order": 3, "temperature_order": 2}),
    ],
)
def test_reversed_as_gives_the_same_mixture_with_its_components_exchanged(name, options):
    model, T = ts.model(name, **options), np.linspace(290, 320, len(X))
    forward, backward = (model.bind({"x1": x, "T": T}) for x in (X, 1 - X))
    theta = np.random.default_rng(1).uniform(0.2, 2, (3, len(forward.parameters)))
    names = [parameter.name for parameter in forward.parameters]
    sources = [parameter.reversed_as or parameter.name for parameter in forward.parameters]
    signs = [-1 if source.startswith("-") else 1 for source in sources]
    exchanged = theta[:, [names.index(source.lstrip("-")) for source in sources]] * signs
    assert backward.predict(exchanged) == pytest.approx(forward.predict(theta))
    assert backward.predict(theta) != pytest.approx(forward.predict(theta))


def test_redlich_kister_order_is_the_highest_power():
    at_25, slopes = np.array([2300.0, -400, 900, -650]), np.array([40.0, -9, 3, 1])
    rows = [
        (x, T, redlich_kister_excess_inner_binary(at_25 + slopes * (T - 298.15), [x, 1 - x]))
        for T in (288.15, 318.15)
        for x in [0, *X, 1]
    ]
    data = pd.DataFrame(rows, columns=["x1", "T [K]", "HE [J/mol]"])
    fit = ts.fit("redlich-kister(order=3, temperature_order=1)", data)
    assert list(fit.params.index) == ["A0", "A1", "A2", "A3", "B0", "B1", "B2", "B3"]
    assert fit.params.to_numpy() == pytest.approx([*at_25, *slopes])


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("redlich-kister", {"order": 2.5}),
        ("redlich-kister", {"order": True}),
        ("redlich-kister", {"temperature_order": 3}),
        ("nrtl", {"quantity": "y1"}),
        ("nrtl", {"temperature_dependent": 298}),
    ],
)
def test_bad_options_are_refused_by_name(name, options):
    with pytest.raises(ts.InputError, match=next(iter(options))):
        ts.model(name, **options)


def test_published_isotherms_give_the_solvents_measured_vapour_pressure(reference):
    data = ts.read(reference / "thermoml" / "j.fluid.2006.10.021.xml", block=4)
    fit = ts.fit("margules", data)
    assert (fit.predicted / data.numbers("P") - 1).abs().mean() < 0.01
    assert fit.predicted[data.numbers("x1") == 0].tolist() == pytest.approx(
        [594, 776, 1045], rel=0.02
    )


def test_boiling_points_at_one_pressure_need_the_pure_vapour_pressures():
    # Benzene and toluene, roughly, as an ideal mixture.
    T = np.linspace(355, 382, 10)
    first, second = (101.325 * np.exp(3900 * (1 / boils - 1 / T)) for boils in (353.2, 383.8))
    data = pd.DataFrame({"x1": (101.325 - second) / (first - second), "T": T, "P": 101.325})
    with pytest.raises(ts.InputError, match="one pressure and several temperatures"):
        ts.fit("margules", data)
    fit = ts.fit("margules", data.assign(P1sat=first, P2sat=second))
    assert fit.params.tolist() == pytest.approx([0, 0], abs=1e-6)
