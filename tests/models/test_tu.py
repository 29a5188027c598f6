import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import thermostat as ts
from thermostat.models.library.molecules.groups import bundled_frame
from thermostat.models.library.tu.surfaces import known_surfaces

DATA = "tu-heat-capacities"
RESULTS = bundled_frame("tu-results").set_index("system")
STEPS = bundled_frame("tu-worked-example-steps").set_index("pair")
EXAMPLE = {"component1": "1-pentanol", "component2": "ethylbenzene", "x1": 0.4, "T": 318.15}


def bind(model, **row):
    columns = np.broadcast_arrays(*map(np.atleast_1d, row.values()))
    return model.bind(dict(zip(row, columns, strict=True)))


def printed(options=None, **row):
    bound = bind(ts.model("tu", hold="all", **(options or {})), **row)
    return bound.predict(np.array([parameter.held for parameter in bound.parameters]))


def percent_errors(model, system):
    fit = ts.fit(model, DATA, where=f'system == "{system}" and suspect < 2')
    return 100 * fit.residuals / (fit.predicted - fit.residuals)


def test_the_worked_example_is_within_the_rounding_of_table_one():
    fit = ts.fit("tu(hold=all)", "tu-worked-example")
    assert fit.predicted.iloc[0] == pytest.approx(17.19, abs=0.005)
    digits = ts.read("tu-worked-example-constants").frame.columns[1:]
    assert sorted(fit.params.index) == sorted(digits)
    # Only the T² constants have too few digits: six decimals, times 318.15².
    slopes = bind(ts.model("tu"), **EXAMPLE).jacobian(fit.params.to_numpy())[:, 0]
    reach = 0.5e-6 * np.abs(slopes[fit.params.index.str.startswith("A2")]).sum()
    assert 0.03 < fit.residuals.iloc[0] < reach < 0.1


def test_the_worked_examples_intermediate_values_are_within_rounding():
    constants = bundled_frame("tu-constants-by-pair").set_index("pair").loc[STEPS.index]
    found = constants.to_numpy().reshape(3, 3, 3) @ 318.15 ** np.arange(3)
    assert found[0, 0] == pytest.approx(8.556, abs=5e-4)
    assert np.abs(found - STEPS[["A0", "A1", "A2"]].to_numpy()).max() < 0.5e-6 * 318.15**2


def test_the_worked_examples_gap_comes_from_a_slip_in_one_surface_fraction():
    surfaces = known_surfaces(None, None, (0.8, 1.1))
    one, other = surfaces.molecule("1-pentanol"), surfaces.molecule("ethylbenzene")
    assert (one.area, other.area) == pytest.approx((3.09656, 3.03448))
    bound = bind(ts.model("tu"), **EXAMPLE)
    theta = [STEPS.C[p.name[4:]] if p.name.startswith("A00") else 0 for p in bound.parameters]
    # His own unrounded interchange heat capacities do not give his result ...
    assert bound.predict(np.array(theta)) == pytest.approx(17.198, abs=1e-3)
    # ... until the aromatic fraction is taken as he prints it.
    assert other.shares["ACH"] == pytest.approx(0.60568, abs=5e-6)
    slipped = replace(other, shares={**other.shares, "ACH": 0.60528})
    factors = surfaces.contacts(one, slipped)
    Cp12 = sum(factor * STEPS.C["_".join(pair)] for pair, factor in factors.items())
    assert Cp12 == pytest.approx(23.276, abs=1.5e-3)
    size = one.area * other.area * 0.4 * 0.6 / (0.4 * one.area + 0.6 * other.area)
    assert size * Cp12 == pytest.approx(17.158, abs=1e-3)


def test_methanol_benzene_is_good_in_total_and_poor_in_the_part_that_is_modelled():
    total = percent_errors("tu(hold=all, quantity=Cp)", "methanol-benzene")
    assert len(total) == 27
    assert [total.max(), total.min()] == pytest.approx([1.19, -1.42], abs=0.008)
    assert total.abs().mean() == pytest.approx(0.73, abs=0.005)
    excess = percent_errors("tu(hold=all)", "methanol-benzene")
    assert excess.abs().mean() == pytest.approx(11.3, abs=0.05)


@pytest.mark.parametrize("system", ["methanol-hexane", "1-pentanol-heptane"])
def test_table_two_reproduces_to_its_last_digit(system):
    errors = percent_errors("tu(hold=all, quantity=Cp)", system)
    claimed = RESULTS.loc[system, ["mxppd", "mxnpd", "aapd"]].tolist()
    assert [errors.max(), errors.min(), errors.abs().mean()] == pytest.approx(claimed, abs=0.007)


@pytest.mark.parametrize("system", bundled_frame(DATA).system.unique())
def test_the_legible_rows_give_nearly_the_printed_mean_error(system):
    errors = percent_errors("tu(hold=all, quantity=Cp)", system)
    assert errors.abs().mean() == pytest.approx(RESULTS.aapd[system], abs=0.05)


@pytest.mark.parametrize("alcohol", ["1-propanol-toluene", "1-butanol-ethylbenzene"])
def test_the_ideal_mixture_gives_nearly_table_nine(alcohol):
    claimed = bundled_frame("tu-against-ideal").set_index("system").aapd_ideal[alcohol]
    assert percent_errors("ideal-mixture", alcohol).abs().mean() == pytest.approx(claimed, abs=0.15)
    assert np.allclose(percent_errors("ideal-mixture(quantity=CpE)", alcohol), -100)


def test_stages_recover_table_one_from_its_own_predictions():
    exact = ts.read(DATA).frame.dropna()
    exact["CpE"] = printed(**{name: exact[name].to_numpy() for name in EXAMPLE})
    first = ts.fit("tu", exact[exact.family == "alcohol-alkane"])
    second = ts.fit("tu(hold=CH2_ACH)", exact[exact.family == "alcohol-aromatic"], fix_from=first)
    assert (len(first.params), len(second.params)) == (9, 27)
    truth = bundled_frame("tu-constants").iloc[0][second.params.index]
    assert second.params.to_numpy() == pytest.approx(truth.to_numpy(), rel=1e-5)


def test_aqueous_ethanol_follows_an_independent_correlation():
    """Melinder (2010), through the package SecondaryCoolantProps, less Tu's pure ethanol."""
    melinder = [6.4, 10.8, 13.6, 14.5]
    x = np.array([0.05, 0.1, 0.2, 0.3])
    found = printed(component1="ethanol", component2="water", x1=x, T=298.15)
    assert found == pytest.approx(melinder, rel=0.07)


@pytest.mark.parametrize(
    "pair", [("ethanol", "water"), ("hexane", "toluene"), ("octanol", "decane")]
)
def test_the_order_of_the_components_does_not_matter(pair):
    forward = printed(component1=pair[0], component2=pair[1], x1=0.2, T=315.0)
    backward = printed(component1=pair[1], component2=pair[0], x1=[0.8, 0.2], T=315.0)
    assert forward[0] == pytest.approx(backward[0])
    assert forward[0] != pytest.approx(backward[1])


def test_a_ternary_is_the_double_sum_of_equation_3_13():
    x, T = np.array([0.2, 0.5, 0.3]), 305.0
    # Areas of CH2, ACH and OH in ethanol, hexane and benzene.
    areas = np.array([[1.19655, 0, 0.50345], [3.32414, 0, 0], [0, 2.0724, 0]])
    q = areas.sum(axis=1)
    f, R = areas / q[:, None], q * x / (q @ x)
    constants = bundled_frame("tu-constants-by-pair").set_index("pair")
    expected = 0.0
    for i, j in itertools.permutations(range(3), 2):
        difference = x[min(i, j)] - x[max(i, j)]
        for (s, t), pair in {(0, 1): "CH2_ACH", (0, 2): "CH2_OH", (1, 2): "ACH_OH"}.items():
            A = constants.loc[pair].to_numpy().reshape(3, 3)
            C = np.polynomial.polynomial.polyval2d(difference, T, A) * (2**0.8 if t == 2 else 1)
            expected -= 0.5 * (q @ x) * R[i] * R[j] * (f[i] - f[j])[[s, t]].prod() * C
    row = {"component1": "benzene", "component2": "ethanol", "component3": "hexane", "T": T}
    row |= {"x1": 0.3, "x2": 0.2}
    assert printed(**row) == pytest.approx(expected)
    pure = {"Cp1": 136.0, "Cp2": 112.0, "Cp3": 196.0}
    assert printed({"quantity": "Cp"}, **row, **pure) == pytest.approx(expected + 161.2)
    ideal = bind(ts.model("ideal-mixture"), x1=0.3, x2=0.2, **pure).predict(np.empty(0))
    assert ideal == pytest.approx(161.2)
    with pytest.raises(ts.InputError, match="Cp3"):
        printed({"quantity": "Cp"}, **row, Cp1=136.0, Cp2=112.0)


def test_users_add_compounds_and_groups():
    molecules = pd.DataFrame(
        [("spirit", "CH3", 1), ("spirit", "CH2", 1), ("spirit", "OH", 1), ("gas", "Cl", 2)],
        columns=["compound", "group", "count"],
    )
    groups = pd.DataFrame({"group": ["Cl"], "surface": ["Cl"], "q": [0.62], "carbons": [0]})
    rest = {"component2": "hexane", "x1": 0.3, "T": 300.0}
    own = printed({"molecules": molecules}, component1="Spirit", **rest)
    assert own == pytest.approx(printed(component1="ethanol", **rest))
    bound = bind(ts.model("tu", molecules=molecules, groups=groups), component1="gas", **rest)
    assert bound.parameters[0].name == "A00_CH2_Cl"
    with pytest.raises(ts.NotAvailableError, match='"Cl" of gas has no area'):
        printed({"molecules": molecules}, component1="gas", **rest)


@pytest.mark.parametrize(
    ("one", "other", "message"),
    [
        ("acetone", "hexane", "acetone"),
        ("benzene", "cyclohexane", "ACH_ACH2"),
        ("hexane", "water", "CH2_H2O"),
        ("methanol", "ethanol", "one alcohol"),
    ],
)
def test_what_the_model_lacks_is_named_and_never_zero(one, other, message):
    with pytest.raises(ts.NotAvailableError, match=message):
        printed(component1=one, component2=other, x1=0.5, T=300.0)


@pytest.mark.parametrize(
    "model",
    ["tu(hold=OH_CH2)", "tu(hold=all+CH2_OH)", "tu(water_exponent=-1)", "tu-enthalpy(x0=1)"],
)
def test_bad_options_are_refused(model):
    with pytest.raises(ts.InputError, match="cannot be"):
        ts.fit(model, DATA)


def heats_of_mixing(temperatures):
    """Eqs. 2-46 and 2-48 as printed, with made-up constants, and their exact slope."""
    x, T = (grid.ravel() for grid in np.meshgrid(np.linspace(0.05, 0.95, 12), temperatures))
    shapes = x * (1 - x) * x ** np.array([[0], [0.5], [1.5], [2.5], [4.5]])
    b, c, d = np.array([[900, -500, 300, 80, 40], [-9, 12, 5, -7, 2], [0.1, -0.05, 0, 0.02, 0]])
    enthalpy = b @ shapes + c @ shapes * T + d @ shapes * T**2
    return pd.DataFrame({"x1": x, "T [K]": T, "HE [J/mol]": enthalpy}), (
        c @ shapes + 2 * d @ shapes * T
    )


def test_the_slope_of_the_heats_of_mixing_is_a_parameter_and_a_second_quantity():
    data, slope = heats_of_mixing([298.15, 308.15, 318.15])
    options = {"x0": float(data.x1[16]), "T0": 308.15}
    fit = ts.fit(ts.model("tu-enthalpy", **options), data)
    assert fit.params["CpE0"] == pytest.approx(slope[16])
    data["CpE [J/(mol*K)]"] = slope
    derived = ts.fit(ts.model("tu-enthalpy", quantity="CpE", **options), data, fix_from=fit)
    assert derived.predicted.to_numpy() == pytest.approx(slope)


def test_the_standard_error_of_the_slope_is_its_scatter_in_repeated_experiments():
    data, _ = heats_of_mixing([298.15, 308.15, 318.15])
    model, rng = ts.model("tu-enthalpy"), np.random.default_rng(5)
    bound = model.bind({"x1": data.x1.to_numpy(), "T": data["T [K]"].to_numpy()})
    repeats = data["HE [J/mol]"].to_numpy() + rng.normal(0, 5, (600, len(data)))
    slopes = [bound.starts(observed)[0][5] for observed in repeats]
    noisy = data.assign(**{"HE [J/mol]": repeats[0]})
    fit = ts.fit(model, noisy, sigma=5.0, absolute_sigma=True)
    assert fit.stderr["CpE0"] == pytest.approx(np.std(slopes), rel=0.1)
