import chemicals
import numpy as np
import pandas as pd
import pytest
from chemicals.volume import Tait

import thermostat as ts

T = np.linspace(290.0, 500.0, 22)
TOLUENE = {"A": 9.05043, "B": 1327.62, "C": -55.525}
WAGNER = {"A": -7.77404, "B": 1.85614, "C": -2.8298, "D": -3.507}

# Model, the oracle, the constants in the oracle's order, and the measured column's name.
CASES = [
    ("antoine", chemicals.Antoine, TOLUENE, "Psat [Pa]"),
    (
        "antoine(log=ln)",
        lambda *args: chemicals.Antoine(*args, base=np.e),
        {"A": 20.9, "B": 3096.52, "C": -53.67},
        "P [Pa]",
    ),
    (
        "wagner(Tc=540.2, Pc=2.735e6)",
        lambda T, *rest: chemicals.Wagner(T, 540.2, 2.735e6, *rest),
        WAGNER,
        "vapour pressure [Pa]",
    ),
    (
        "wagner(form=3-6, Tc=540.2, Pc=2.735e6)",
        lambda T, *rest: chemicals.Wagner_original(T, 540.2, 2.735e6, *rest),
        WAGNER,
        "P [Pa]",
    ),
    (
        "wagner(Tc=540.2)",
        lambda T, *rest: chemicals.Wagner(T, 540.2, rest[-1], *rest[:-1]),
        {**WAGNER, "Pc": 2.735e6},
        "P [Pa]",
    ),
    (
        "dippr100",
        chemicals.EQ100,
        {"A": 276370, "B": -2090.1, "C": 8.125, "D": -0.014116, "E": 9.3701e-6},
        "Cp",
    ),
    ("dippr100(order=1)", chemicals.EQ100, {"A": 0.2, "B": -2e-4, "C": 0}, "thermal conductivity"),
    (
        "dippr101",
        chemicals.EQ101,
        {"A": 73.649, "B": -7258.2, "C": -7.3037, "D": 4.1653e-6, "E": 2},
        "Psat",
    ),
    ("dippr105", chemicals.EQ105, {"A": 0.70824, "B": 0.26411, "C": 507.6, "D": 0.27537}, "rho"),
    (
        "dippr106(Tc=647.096, order=2)",
        lambda T, *rest: chemicals.EQ106(T, 647.096, *rest),
        {"A": 52.053, "B": 0.3199, "C": -0.212, "D": 0.25795},
        "Hvap",
    ),
    (
        "dippr106(order=0)",
        lambda T, A, B, Tc: chemicals.EQ106(T, Tc, A, B),
        {"A": 0.054143, "B": 1.2512, "Tc": 540.2},
        "surface tension",
    ),
    (
        "dippr106(Tc=500, order=0)",
        lambda T, *rest: chemicals.EQ106(T, 500, *rest),
        {"A": 0.054143, "B": 1.2512},
        "surface tension",
    ),
]


@pytest.mark.parametrize(("model", "oracle", "truth", "column"), CASES, ids=[c[0] for c in CASES])
def test_recovers_the_constants_behind_values_from_chemicals(model, oracle, truth, column):
    data = pd.DataFrame({"T [K]": T, column: [oracle(t, *truth.values()) for t in T]})
    fit = ts.fit(model, data)
    assert fit.params[list(truth)].to_dict() == pytest.approx(truth, rel=1e-5)


def test_antoine_constants_follow_the_chosen_convention_not_the_file():
    pressure = [chemicals.Antoine(t, *TOLUENE.values()) / 1000 for t in T]
    data = pd.DataFrame({"T [K]": T, "P [kPa]": pressure})
    fit = ts.fit("antoine(pressure_unit=mmHg, temperature_unit=C)", data)
    expected = [9.05043 - np.log10(133.322387), 1327.62, 273.15 - 55.525]
    assert fit.params.tolist() == pytest.approx(expected, rel=1e-6)


def test_wagner_finds_the_critical_point_when_it_is_not_given():
    hot = np.linspace(250, 538, 30)
    pressure = [chemicals.Wagner(t, 540.2, 2.735e6, *WAGNER.values()) for t in hot]
    fit = ts.fit("wagner", pd.DataFrame({"T [K]": hot, "P [Pa]": pressure}))
    assert fit.params[["Tc", "Pc"]].tolist() == pytest.approx([540.2, 2.735e6], rel=1e-4)


def test_dippr_works_in_the_files_unit_unless_told_another():
    pressure = [chemicals.EQ101(t, 73.649, -7258.2, -7.3037, 4.1653e-6, 2) / 1000 for t in T]
    data = pd.DataFrame({"T [K]": T, "Psat [kPa]": pressure})
    assert ts.fit("dippr101(unit=Pa)", data).params["A"] == pytest.approx(73.649)
    assert ts.fit("dippr101", data).params["A"] == pytest.approx(73.649 - np.log(1000))


def compressed(temperatures, pressures):
    rows = []
    for kelvin in temperatures:
        t = kelvin - 273.15
        at_reference, B = 700 - 0.82 * t - 7e-4 * t**2, 72 * np.exp(-0.008 * t)
        rows += [(kelvin, P, Tait(P, 0.1, at_reference, B, 0.087)) for P in pressures]
    return pd.DataFrame(rows, columns=["T [K]", "P [MPa]", "density [kg/m^3]"])


PRESSURES = [0.1, 10, 20, 40, 70, 100]
TAIT = {"A0": 700, "A1": -0.82, "A2": -7e-4, "B0": 72, "B1": 0.008, "C": 0.087}


def test_tait_recovers_a_surface_of_densities():
    fit = ts.fit("tait", compressed([280, 300, 330, 360], PRESSURES))
    assert fit.params.to_dict() == pytest.approx(TAIT, rel=1e-6)


def test_tait_gives_the_same_compression_from_volumes():
    data = compressed([300.0], PRESSURES)
    data["V [cm^3/g]"] = 1000 / data.pop("density [kg/m^3]")
    for table in (data, data.drop(columns="T [K]")):
        fit = ts.fit("tait(quantity=volume)", table)
        expected = [72 * np.exp(-0.008 * 26.85), 0.087]
        assert fit.params[["B0", "C"]].tolist() == pytest.approx(expected, rel=1e-6)


def test_tait_on_an_isobar_is_the_polynomial():
    data = compressed(np.linspace(280, 360, 9), [0.1])
    for table in (data, data.drop(columns="P [MPa]")):
        fit = ts.fit("tait", table)
        assert fit.params[["A0", "A1", "A2"]].tolist() == pytest.approx([700, -0.82, -7e-4])


def test_tait_predicts_one_row_as_it_does_among_others():
    bound = ts.model("tait").bind({"T": np.array([330.0]), "P": np.array([70.0])})
    predicted = bound.predict(np.array([TAIT[p.name] for p in bound.parameters]))
    assert predicted == pytest.approx(compressed([330.0], [70.0])["density [kg/m^3]"].to_numpy())


def test_tait_holds_what_two_isotherms_at_two_pressures_cannot_determine():
    columns = {"T": np.array([298.14, 298.16, 320, 320]), "P": np.array([0.1, 50, 0.101, 50])}
    parameters = ts.model("tait").bind(columns).parameters
    assert {p.name: p.held for p in parameters if p.held is not None} == {"A2": 0, "C": 0.0894}


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("antoine(log=log)", "log cannot be"),
        ("antoine(pressure_unit=furlong)", "Choose from: Pa"),
        ("wagner(form=4)", "2.5-5, 3-6"),
        ("wagner(Tc=267)", "Give Tc in kelvin"),
        ("dippr100(order=5)", "from 0 to 4"),
        ("tait(P0=low)", "a number in MPa"),
    ],
)
def test_bad_options_are_refused_with_the_remedy(model, message):
    with pytest.raises(ts.InputError, match=message):
        ts.fit(model, pd.DataFrame({"T [K]": T, "P [Pa]": np.exp(T / 50)}))


def test_a_critical_pressure_in_the_wrong_unit_is_refused():
    pressures = [chemicals.Wagner(t, 540.2, 2.735e6, *WAGNER.values()) for t in T]
    with pytest.raises(ts.InputError, match="Give Pc in Pa"):
        ts.fit("wagner(Tc=540.2, Pc=27.35)", pd.DataFrame({"T [K]": T, "P [Pa]": pressures}))
