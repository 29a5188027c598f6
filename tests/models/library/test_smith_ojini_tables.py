"""The printed tables of Smith (1967) and Ojini (1980), recomputed from their own inputs."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import thermostat as ts
from thermostat.resources import bundled_tables

AS_SMITH = {"areas": "rounded", "RT": 592.52}
ALKANES = ["lambda_CH2_CH2", "lambda_CH2_CH3", "lambda_CH3_CH3"]
HYDROXYL = ["lambda_OH_OH", "lambda_CH2_OH", "lambda_CH3_OH"]
COLD = 'system == "octanol-heptane" and T == 303.15'


@cache
def table(name):
    frame = pd.read_csv(bundled_tables()[name], comment="#")
    return frame.rename(columns=lambda head: head.split(" [")[0].replace("compound", "component1"))


def calculate(name, rows, values=None, **options):
    bound = ts.model(name, **options).bind({head: rows[head].to_numpy() for head in rows})
    theta = [p.held if values is None else values[p.name] for p in bound.parameters]
    return bound.predict(np.array(theta, dtype=float))


def aapd(name, rows, values=None, **options):
    return 100 * np.mean(np.abs(calculate(name, rows, values, **options) / rows["HE"] - 1))


def fmin(name, rows, values, **options):
    return np.sum((calculate(name, rows, values, **options) / rows["HE"] - 1) ** 2)


def rmsd(fit):
    return np.sqrt(np.mean(fit.residuals**2))


def isotherm(system, T):
    name = "ojini-heats-of-mixing" if system == "octanol-heptane" else "ojini-regression-data"
    return table(name).query("system == @system and T == @T")


def printed(name, compound, exponent):
    rows = table(f"ojini-{name.removeprefix('ojini-')}-{compound}")
    return rows.set_index("exponent").loc[exponent].to_dict()


@pytest.mark.parametrize(
    ("form", "column", "energies"),
    [
        ("local", "calculated", [861.10, 723.70, 468.63]),
        ("linear", "calculated_linear", [856.32, 732.87, 474.04]),
    ],
)
def test_smith_tables_iii_iv_ix_and_x(form, column, energies):
    rows, options = table("smith-alkane-vaporisation"), {"form": form, "RT": 592.52}
    found = calculate("smith-vaporisation", rows, hold="all", **options)
    assert found == pytest.approx(rows[column].to_numpy(), abs=0.6)
    fit = ts.fit(ts.model("smith-vaporisation", **options), "smith-alkane-vaporisation")
    assert list(fit.params[ALKANES]) == pytest.approx(energies, abs=0.005)


def test_smith_table_v():
    rows = table("smith-heats-of-mixing")
    found = calculate("smith", rows, hold="all", **AS_SMITH)
    assert list(found[:3].round(1)) == [91.9, 146.9, 172.0]
    missed = rows[np.abs(found - rows["calculated"]) > 0.06]
    assert missed[["system", "x1"]].to_numpy().tolist() == [["octanol-nonane", 0.2]]  # see errata
    assert found[missed.index] == pytest.approx([114.45], abs=0.01)
    assert np.sqrt(np.mean((found - rows["HE"]) ** 2)) == pytest.approx(18.83, abs=0.005)
    assert aapd("smith", rows, hold="all", **AS_SMITH) == pytest.approx(12.8, abs=0.05)


def test_smith_table_v_needs_his_fixed_rt():
    rows = table("smith-heats-of-mixing")
    found = calculate("smith", rows, hold="all", areas="rounded")
    assert np.abs(found - rows["calculated"]).max() > 1


def test_smith_hydroxyl_refit():
    fit = ts.fit(ts.model("smith", hold="alkanes", **AS_SMITH), "smith-heats-of-mixing")
    assert list(fit.params[HYDROXYL]) == pytest.approx([3412.8, 1533.9, 1218.9], abs=0.05)
    assert list(fit.stderr[HYDROXYL].round()) == [57, 12, 31]


def test_smith_table_vi_gave_methanol_an_alkanes_methyl():
    rows, options = table("smith-methanol"), {"hold": "all", **AS_SMITH}
    plain = calculate("smith", rows, molecules="smith-plain-methanol", **options)
    assert plain == pytest.approx(rows["calculated"].to_numpy(), abs=0.15)
    assert np.abs(calculate("smith", rows, **options) - rows["calculated"]).max() > 4


def test_smith_table_vii():
    rows = table("smith-exact-areas")
    found = calculate("smith", rows, hold="all", areas="exact", RT=592.52)
    assert found == pytest.approx(rows["calculated_exact"].to_numpy(), abs=0.1)


def test_smith_table_viii():
    rows = table("smith-alcohol-vaporisation")
    found = calculate("smith-vaporisation", rows, hold="all", **AS_SMITH)
    assert found == pytest.approx(rows["calculated"].to_numpy(), abs=0.7)


def test_smith_linear_form_cannot_fix_its_hydroxyl_energies():
    model = ts.model("smith", form="linear", areas="rounded", hold="alkanes")
    table_iii = table("smith-parameters").loc[0, ALKANES].to_dict()
    fit = ts.fit(model, "smith-heats-of-mixing", fix=table_iii)
    assert rmsd(fit) == pytest.approx(44.1, abs=0.05)
    assert rmsd(ts.fit(model, "smith-heats-of-mixing")) == pytest.approx(44.3, abs=0.05)
    moved = fit.params.add(pd.Series([2000, 1000, 1000], HYDROXYL), fill_value=0)
    before, after = (
        calculate("smith", table("smith-heats-of-mixing"), values, form="linear")
        for values in (fit.params, moved)
    )
    assert after == pytest.approx(before, abs=1e-6)


def test_smith_geometry_differs_from_table_xii():
    rows = table("smith-groups")
    found = pd.Series(calculate("smith-area", rows), rows["group"])
    assert list(found[["CH2", "CH3", "OH"]].round(2)) == [1.31, 2.06, 1.30]
    square_angstroms = found[["CH2", "CH3"]] / 0.0602214
    assert list(square_angstroms) == pytest.approx([21.70, 34.26], abs=0.01)  # eqs. 44 and 47
    assert list(rows["area"] / found.to_numpy())[:4] == pytest.approx([1.031] * 4, abs=0.003)


@pytest.mark.parametrize(("freedom", "expected"), [(False, 18.72), (True, 17.55)])
def test_thermal_freedom_helps_a_little(freedom, expected):
    options = {"areas": "exact", "thermal_freedom": freedom}
    alkanes = ts.fit(ts.model("smith-vaporisation", **options), "smith-alkane-vaporisation")
    fit = ts.fit(ts.model("smith", **options), "smith-heats-of-mixing", fix_from=alkanes)
    assert rmsd(fit) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("name", "exponent", "objective", "error"),
    [
        ("ojini-unifac", 2, 0.00404, 1.2),
        ("ojini-unifac", 0.5, 0.0263, 12.1),
        ("ojini-unifac", 1, 0.0223, 20.5),
        ("ojini-unifac", -1, 0.00636, 55.3),
        ("agsm", 2, 0.01098, 14.0),
        ("agsm", 1, 0.00447, 5.5),
    ],
)
def test_ojini_octanol_check_values(name, exponent, objective, error):
    values = printed(name, "octanol", exponent)
    cold, hot = isotherm("octanol-heptane", 303.15), isotherm("octanol-heptane", 328.15)
    assert fmin(name, cold, values, exponent=exponent) == pytest.approx(objective, rel=2e-3)
    assert aapd(name, hot, values, exponent=exponent) == pytest.approx(error, abs=0.05)


@pytest.mark.parametrize(
    ("name", "exponent"),
    [("ojini-unifac", n) for n in (2, 1.5, 0.5, -0.5, -1.5, -2)]
    + [("agsm", n) for n in (2, 1, -0.5, -1, -1.5, -2)],
)
def test_ojini_tables_i_ii_vi_and_x(name, exponent):
    values = printed(name, "octanol", exponent)
    cold, hot = isotherm("octanol-heptane", 303.15), isotherm("octanol-heptane", 328.15)
    assert fmin(name, cold, values, exponent=exponent) == pytest.approx(values["sse"], rel=0.005)
    error = aapd(name, hot, values, exponent=exponent)
    assert error == pytest.approx(values["holdout_aapd"], abs=0.25)


@pytest.mark.parametrize(
    ("exponent", "error"),
    [
        (2, 1.4),
        (1.5, 8.5),
        (1, 17.7),
        (0.5, 26.6),
        (-0.5, 43.2),
        (-1, 51),
        (-1.5, 58.5),
        (-2, 65.6),
    ],
)
def test_ojini_every_exponent_fits_one_temperature_equally(exponent, error):
    fit = ts.fit(f"ojini-unifac(exponent={exponent})", "ojini-heats-of-mixing", where=COLD)
    assert fit.sse == pytest.approx(0.004013, abs=5e-7)
    hot = isotherm("octanol-heptane", 328.15)
    assert aapd("ojini-unifac", hot, fit.params, exponent=exponent) == pytest.approx(
        error, abs=0.05
    )


def test_ojini_exponent_one_reproduces_with_1_586():
    values = printed("ojini-unifac", "octanol", 1) | {"A_CH2_CCOH": 1.586}
    cold, hot = isotherm("octanol-heptane", 303.15), isotherm("octanol-heptane", 328.15)
    assert fmin("ojini-unifac", cold, values, exponent=1) == pytest.approx(0.00407, abs=5e-6)
    assert aapd("ojini-unifac", hot, values, exponent=1) == pytest.approx(17.9, abs=0.05)


@pytest.mark.parametrize("name", ["ojini-unifac", "agsm"])
def test_one_isotherm_has_a_second_root_and_two_do_not(name):
    fit = ts.fit(name, "ojini-heats-of-mixing", where=COLD)
    (other,) = [minimum.params for minimum in fit.minima if minimum.rival]
    cold, hot = isotherm("octanol-heptane", 303.15), isotherm("octanol-heptane", 328.15)
    assert calculate(name, cold, other) == pytest.approx(fit.predicted.to_numpy(), rel=1e-5)
    assert aapd(name, hot, other) > 5 * aapd(name, hot, fit.params)
    both = ts.fit(name, "ojini-heats-of-mixing", where=f"{COLD} or T == 328.15")
    assert not any(minimum.rival for minimum in both.minima)


def test_agsm_converges_where_ojini_could_not():
    fit = ts.fit("agsm(exponent=0.5)", "ojini-heats-of-mixing", where=COLD)
    assert fit.sse == pytest.approx(0.004013, abs=5e-7)


@pytest.mark.parametrize(
    ("system", "T", "error"),
    [("butylamine-heptane", 298, 1.5), ("nitroethane-2,2-dimethylbutane", 303, 2.4)],
)
def test_ojini_table_iii(system, T, error):
    assert aapd("ojini-unifac", isotherm(system, T), hold="all") == pytest.approx(error, abs=0.06)


@pytest.mark.parametrize(
    ("name", "system", "T", "exponents"),
    [
        ("ojini-unifac", "butylamine-heptane", 318, (2, 1.5, 1, 0.5, -0.5, -1.5, -2)),
        ("agsm", "butylamine-heptane", 318, (1.5, 1, -0.5, -1, -1.5, -2)),
        ("ojini-unifac", "nitroethane-2,2-dimethylbutane", 313, (2, 1.5, 1, 0.5, -1, -1.5)),
        ("agsm", "nitroethane-2,2-dimethylbutane", 313, (2, 1.5, 1, -0.5, -2)),
    ],
)
def test_ojini_other_prediction_errors(name, system, T, exponents):
    for exponent in exponents:
        values = printed(name, system.split("-")[0], exponent)
        error = aapd(name, isotherm(system, T), values, exponent=exponent)
        assert error == pytest.approx(values["holdout_aapd"], abs=0.6)


@pytest.mark.parametrize("name", ["ojini-unifac", "agsm"])
@pytest.mark.parametrize("exponent", [2, 1.5, 1, -0.5, -1, -2])
def test_ojini_benzene_octane_rows_at_323_k_behave_as_his_fitted_rows_at_298_k(name, exponent):
    values, rows = printed(name, "benzene", exponent), isotherm("benzene-octane", 323)
    error = aapd(name, rows.assign(T=298.15), values, exponent=exponent)
    assert error == pytest.approx(values["aapd"], abs=0.25)
