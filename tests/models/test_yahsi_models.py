import numpy as np
import pandas as pd
import pytest

import thermostat as ts
from thermostat.models.library.yahsi.volumes import GAS_CONSTANT

STATE = {"T": np.array([280.0, 330.0, 400.0]), "P": np.array([1.0, 500.0, 3000.0])}
MIXED = {"CH2": [10, 15, 7], "CH3": [2, 3, 1], "CH": [0, 1, 0], "phenyl": [0, 0, 1]}
DODECANE = {"segments": 12, "molar_mass": 170.328}


def bind(name, options=None, **columns):
    arrays = {key: np.broadcast_to(value, 3) for key, value in (STATE | columns).items()}
    return ts.model(name, **(options or {})).bind(arrays)


def held(bound):
    return {p.name: p.held for p in bound.parameters if p.held is not None}


@pytest.mark.parametrize(
    ("name", "options", "columns", "theta"),
    [
        ("simha-somcynsky", {}, DODECANE, [1.25, 10287, 1.86]),
        ("simha-somcynsky", {"quantity": "density"}, DODECANE, [1.25, 10287, 1.86]),
        ("simha-somcynsky", {"tied": False}, DODECANE, [1.25, 10287, 7000, 1.86]),
        ("simha-somcynsky", {}, {}, [1.15, 9800, 7000, 1 / 3]),
        ("prigogine-cell", {}, {}, [1.19, 3200, 6000]),
        ("yahsi-groups", {"quantity": "density"}, MIXED, None),
        ("yahsi-chain", {}, {"carbons": [10, 19, 40], "family": "branched"}, None),
        ("yahsi-decomposition", {"lumped": False}, MIXED | {"kind": ["v", "eps", "Y"]}, None),
    ],
)
def test_batches_and_exact_slopes(name, options, columns, theta):
    bound = bind(name, options, **columns)
    theta = np.array(bound.starts(np.ones(3)) if theta is None else theta, float)
    batch = theta * np.random.default_rng(0).uniform(0.98, 1.02, (2, 4, len(theta)))
    np.testing.assert_allclose(bound.predict(batch)[1, 2], bound.predict(batch[1, 2]), rtol=1e-13)
    point = batch[1, 2]
    steps = 1e-5 * np.diag(point)
    differences = (bound.predict(point + steps) - bound.predict(point - steps)) / 2e-5
    exact = bound.jacobian(batch)[1, 2] * point[:, np.newaxis]
    size = bound.predict(point)
    assert np.isfinite(exact).all()
    np.testing.assert_allclose(exact / size, differences / size, atol=1e-8)


def test_no_liquid_and_unphysical_parameters_give_nan():
    bound = bind("simha-somcynsky", P=1.0, **DODECANE)
    predicted = bound.predict(np.array([[1.25, 5500, 1.86], [-1.25, 1e4, 1.86], [1.25, 1e4, 0]]))
    assert np.isnan(predicted).tolist() == [[False, False, True], [True] * 3, [True] * 3]


def test_tied_pressure_scale_is_eq_2_12():
    p_star = GAS_CONSTANT * 1.86 * 10287 / (170.328 * 1.2513)
    assert p_star == pytest.approx(7464, abs=0.5)
    tied = bind("simha-somcynsky", **DODECANE).predict(np.array([1.2513, 10287, 1.86]))
    free = bind("simha-somcynsky", segments=12).predict(np.array([1.2513, 10287, p_star, 1.86]))
    np.testing.assert_allclose(tied, free, rtol=1e-12)


def test_what_is_held_depends_on_what_the_data_can_fix():
    c = pytest.approx(1.863)
    assert held(bind("simha-somcynsky", **DODECANE)) == {}
    assert held(bind("simha-somcynsky", P=1.0, **DODECANE)) == {"c": c}
    assert held(bind("simha-somcynsky", P=1.0, c_held=2.0, **DODECANE)) == {"c": 2.0}
    assert held(bind("simha-somcynsky", segments=12)) == {"c": c}
    assert held(bind("simha-somcynsky", P=1.0)) == {"P_star": 7500, "c_per_segment": 1 / 3}
    assert held(bind("prigogine-cell")) == {}
    assert held(bind("prigogine-cell", P=1.0)) == {"P_star": 7500}


@pytest.mark.parametrize(
    ("name", "options", "truth"),
    [
        ("simha-somcynsky", DODECANE, {"V_star": 1.2513, "T_star": 10287, "c": 2.4}),
        ("simha-somcynsky", {}, {"V_star": 0.96, "T_star": 12700, "P_star": 9000, "c": 1 / 3}),
        ("prigogine-cell", {}, {"V_star": 0.6, "T_star": 4400, "P_star": 5000}),
    ],
)
def test_known_parameters_are_recovered_from_densities(name, options, truth):
    T, P = (v.ravel() for v in np.meshgrid([300.0, 350, 400], [1.0, 500, 1000, 2000]))
    columns = {"T": T, "P": P} | {key: np.full(12, value) for key, value in options.items()}
    volumes = ts.model(name).bind(columns).predict(np.array([*truth.values()]))
    data = pd.DataFrame({"T [degC]": T - 273.15, "P [MPa]": P / 10, "rho [kg/m^3]": 1000 / volumes})
    fit = ts.fit(ts.model(name, quantity="density", **options), data)
    assert list(fit.params) == pytest.approx([*truth.values()], rel=1e-6)


def test_shortcut_is_a_straight_line_for_volumes_and_densities():
    data = ts.read("yahsi-isobars").where('system == "dodecane"')
    T, V = data.numbers("T"), data.numbers("V")
    expected = np.polyfit(T**1.5, np.log(V), 1)[::-1]
    densities = pd.DataFrame({"T [K]": T, "rho [kg/m^3]": 1000 / V})
    for fit in ts.fit("simha-wilson", data), ts.fit("simha-wilson(quantity=density)", densities):
        assert list(fit.params) == pytest.approx(expected, rel=1e-7)
    assert expected == pytest.approx([0.09845, 3.7948e-5], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "options", "columns", "error", "message"),
    [
        ("simha-somcynsky", {}, {"segments": [12, 13, 14]}, ts.InputError, "one liquid"),
        ("simha-somcynsky", {}, {"c_held": 2.0}, ts.InputError, "needs the number of segments"),
        ("simha-somcynsky", {"tied": "maybe"}, {}, ts.InputError, "true or false"),
        ("prigogine-cell", {"quantity": "mass"}, {}, ts.InputError, "volume, density"),
        ("yahsi-groups", {}, {"CH2": 5, "CH3": 1}, ts.InputError, r"5 CH2 \+ 1 CH3 is not a mol"),
        ("yahsi-groups", {}, {"CH2": 5, "CH3": 1.5, "phenyl": 0.5}, ts.InputError, "whole"),
        ("yahsi-groups", {}, {"CH2": 5, "CH3": 4, "CH": 2}, ts.NotAvailableError, "one branch"),
        ("yahsi-groups", {"lumped": False}, MIXED, ts.NotAvailableError, "CH2–CH, "),
        ("yahsi-decomposition", {}, MIXED | {"kind": "Z"}, ts.InputError, "v, eps, X, Y"),
        ("yahsi-chain", {}, {"carbons": 14, "family": "ring"}, ts.NotAvailableError, "ring"),
        ("yahsi-chain", {}, {"family": ["linear", "branched", "linear"]}, ts.InputError, "--by"),
    ],
)
def test_refusals(name, options, columns, error, message):
    with pytest.raises(error, match=message):
        bind(name, options, **columns)


def test_a_users_group_that_copies_a_bundled_one_predicts_the_same():
    groups = pd.DataFrame({"group": ["Ph"], "segments": 4.7, "bonds": 1, "molar_mass": 77.1})
    theirs = bind("yahsi-groups", {"groups": groups, "refit": True}, CH2=7, CH3=1, Ph=1)
    ours = bind("yahsi-groups", CH2=7, CH3=1, phenyl=1)
    assert [p.name.replace("Ph", "phenyl") for p in theirs.parameters] == list(held(ours))
    theta = np.array([*held(ours).values()])
    np.testing.assert_allclose(theirs.predict(theta), ours.predict(theta))
    with pytest.raises(ts.NotAvailableError, match="CH2–Ph"):
        bind("yahsi-groups", {"groups": groups}, CH2=7, CH3=1, Ph=1)
    for wrong, message in [
        (groups.drop(columns="bonds"), "lacks bonds"),
        (groups.assign(group="CH2"), "cannot add"),
        (groups.assign(bonds=7), "1 to 4 bonds"),
    ]:
        with pytest.raises(ts.InputError, match=message):
            ts.model("yahsi-groups", groups=wrong)
