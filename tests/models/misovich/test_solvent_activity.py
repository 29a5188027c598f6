"""The activity models against Tables B-1 and C-1 of Misovich (1988)."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares
from scipy.stats import rankdata

import thermostat as ts
from thermostat.models.library.misovich.activity import asog_vsp, fh_vsp, flory_huggins, vsp
from thermostat.models.library.misovich.size_ratio import omega_at_dilution
from thermostat.models.library.misovich.unifac_fv import unifac_fv

DATA = "misovich-solvent-activity"
NONE = np.empty(0)
HELD = np.array([1.28, 1.1])
FITS = {
    "vsp": (vsp, ["Omega_inf"], "fitted_vsp"),
    "flory-huggins": (flory_huggins, ["chi"], "fitted_fh"),
    "fh-vsp": (fh_vsp, ["Omega_inf", "gammaG_inf"], "fitted_fh_vsp"),
}
WITH_ASOG = ["toluene-polystyrene", "benzene-polyisobutylene", "pentane-polyisobutylene"]


def fit(model, system, **options):
    return ts.fit(model, DATA, where=f'system == "{system}"', **options)


def sets(points, table):
    return [(points[points.system == row.system], row) for _, row in table.iterrows()]


@pytest.mark.parametrize("name", ["vsp", "flory-huggins"])
def test_all_29_best_fits_to_four_decimals(name, printed):
    table = printed(f"{name}-parameters")
    found = [fit(name, system).params.iloc[0] for system in table.system]
    assert len(found) == 29
    assert_allclose(found, table[FITS[name][1][0]], atol=0.51e-4, rtol=0)


@pytest.mark.parametrize("name", FITS)
def test_printed_parameters_give_the_printed_values_errors_and_ranks(name, printed, points, bind):
    model, parameters, column = FITS[name]
    for rows, claim in sets(points, printed(f"{name}-parameters")):
        predicted = bind(model(), rows).predict(claim[parameters].to_numpy(float))
        assert_allclose(np.exp(predicted), rows[column], atol=5e-4, rtol=1e-4)
        errors = predicted - np.log(rows.Omega.to_numpy())
        std_error = 100 * np.sqrt(errors @ errors / (len(rows) - len(parameters)))
        assert std_error == pytest.approx(claim.std_error, abs=0.051)
        steps = np.diff(rankdata(errors))
        assert (steps @ steps, np.abs(steps).sum()) == (claim.ssrd, claim.sard)


def test_benzene_in_polyisobutylene():
    system = "benzene-polyisobutylene 25 C"
    fits = [fit(name, system) for name in FITS]
    assert_allclose(fits[2].params, [8.1759, 1.7336], atol=1e-4)
    assert [np.sum(np.diff(rankdata(f.residuals)) ** 2) for f in fits] == [43, 22, 202]


def test_no_order_of_three_points_is_rare_yet_the_table_rejects_at_92_percent(printed):
    statistics = [np.sum(np.diff(order) ** 2) for order in permutations(range(3))]
    assert statistics.count(min(statistics)) / len(statistics) == pytest.approx(1 / 3)
    assert printed("vsp-parameters").query("points == 3").ssrd_reject_level.max() > 0.92


@pytest.mark.parametrize(
    ("system", "deeper", "ratio"),
    [
        ("toluene-polystyrene 25 C", (3.839, 0.372), 1.80),
        ("toluene-poly(vinyl acetate) 47.5 C", (5.648, 0.223), 3.02),
        ("chloroform-poly(vinyl acetate) 45 C", (1.401, 1.631), 1.11),
    ],
)
def test_three_printed_fh_vsp_fits_are_shallower_minima(system, deeper, ratio, printed):
    claim = printed("fh-vsp-parameters").set_index("system").loc[system, FITS["fh-vsp"][1]]
    best = fit("fh-vsp", system)
    assert_allclose(best.params, deeper, atol=1e-3)
    assert fit("fh-vsp", system, fix=claim.to_dict()).sse / best.sse == pytest.approx(
        ratio, abs=0.01
    )
    assert any(np.allclose(other.params, claim, atol=1e-3) for other in best.minima)


def test_fh_vsp_is_vsp_at_one_and_has_no_slope_there(points, printed, bind):
    assert (printed("fh-vsp-parameters").gammaG_inf == 1).sum() == 11
    predict = bind(fh_vsp(), points).predict
    assert_allclose(predict(np.array([5.0, 1.0])), bind(vsp(), points).predict(np.array([5.0])))
    below, above, low, high = predict(np.array([[5, g] for g in (0.9999, 1.0001, 1.4999, 1.5001)]))
    assert np.abs(above - below).max() < 1e-11 < 1e-6 < np.abs(high - low).max()


def test_fh_vsp_on_three_points_can_fall_without_end(points, bind):
    rows = points[points.system == "benzene-polyisobutylene 10 C"]
    predict, observed = bind(fh_vsp(), rows).predict, np.log(rows.Omega.to_numpy())
    run = least_squares(lambda logs: predict(np.exp(logs)) - observed, np.log([1.5, 0.15]))
    assert np.exp(run.x).max() < 0.1
    assert 2 * run.cost < np.sum((predict(np.array([7.9552, 1.9196])) - observed) ** 2)


def test_single_point_parameters_of_table_b1(points, printed, bind):
    first, table = points[points.point == 1], printed("extrapolation")
    # The thesis stopped its iteration at a relative change of 1e-5.
    assert_allclose(omega_at_dilution(first.w1, first.Omega), table.Omega_inf, rtol=6e-5)
    chi = bind(flory_huggins(chi_from="vsp", quantity="chi"), first).predict(NONE)
    assert_allclose(chi, table.chi, atol=1e-4)


def test_single_point_models_pass_through_their_point(points, bind):
    first = points[points.point == 1]
    for model in (vsp(Omega_from="point"), flory_huggins(chi_from="point")):
        assert_allclose(np.exp(bind(model, first).predict(NONE)), first.Omega)
    assert omega_at_dilution(0, 4.2) == pytest.approx(4.2)


@pytest.mark.parametrize(("w1", "Omega"), [(0.5, 2.1), (1, 0.9), (-0.1, 3), (0.1, 0), (np.nan, 3)])
def test_a_point_that_vsp_cannot_reach_is_refused(w1, Omega):
    with pytest.raises(ts.InputError, match="cannot pass through"):
        omega_at_dilution(w1, Omega)


@pytest.mark.parametrize(
    ("model", "theta", "column", "tolerance", "shares"),
    [
        (vsp(Omega_from="point"), NONE, "vsp", 5e-4, (81, 92)),
        (flory_huggins(chi_from="vsp"), NONE, "fh", 5e-4, (54, 79)),
        (flory_huggins(chi_from="point"), NONE, None, None, (69, 88)),
        (unifac_fv(), HELD, "unifac_fv", 0.011, (22, 46)),
    ],
)
def test_extrapolation(model, theta, column, tolerance, shares, points, printed, bind):
    rest = points[points.point > 1]
    predicted = np.exp(bind(model, rest).predict(theta))
    errors = 100 * np.abs(predicted / rest.Omega - 1)
    assert len(errors) == 130
    assert tuple(round(100 * np.mean(errors < limit)) for limit in (5, 10)) == shares
    if column:
        assert_allclose(predicted, rest[f"extrapolated_{column}"], rtol=tolerance)
    if column in ("vsp", "fh"):
        means = errors.groupby(rest.system, sort=False).mean()
        assert_allclose(means, printed("extrapolation")[f"aapd_{column}"], atol=0.055)


def test_flory_huggins_from_the_limit_at_infinite_dilution(points, printed, bind):
    for rows, claim in sets(points[points.point > 1], printed("extrapolation")):
        predict = bind(flory_huggins(chi_from="Omega_inf"), rows).predict
        assert_allclose(np.exp(predict(np.array([claim.Omega_inf]))), rows.extrapolated_fh, 5e-4)


def test_asog_vsp_where_the_printed_pair_suffices(points, printed, bind):
    table = printed("asog-vsp-parameters")
    covered = sets(points, table[table.system.str.startswith(tuple(WITH_ASOG))])
    assert len(covered) == 6
    for rows, claim in covered:
        result = fit("asog-vsp", claim.system)
        assert result.params["Omega_inf"] == pytest.approx(claim.Omega_inf, abs=1e-4)
        assert_allclose(result.predicted, rows.fitted_asog_vsp, atol=6e-4)
        dilute = bind(asog_vsp(quantity="gammaG"), rows.assign(w1=0.0)).predict(np.ones(1))
        assert_allclose(np.exp(dilute), claim.gammaG_at_dilution, atol=0.51e-4)


@pytest.mark.parametrize(("count", "expected"), [(8.4, [1.0428, 1.0335]), (11.4, [1.0724, 1.0559])])
def test_the_printed_triisopropylbenzene_has_three_groups_too_many(count, expected, points, bind):
    own = pd.DataFrame({"group": ["CH2", "ArCH"], "count": [count, 6], "molar_mass": 204})
    model = asog_vsp(molecules=own.assign(compound="triisopropylbenzene"), quantity="gammaG")
    rows = points.query("solvent == 'triisopropylbenzene' and point == 1").assign(w1=0.0)
    assert_allclose(np.exp(bind(model, rows).predict(np.ones(1))), expected, atol=0.51e-4)


def test_a_missing_asog_pair_is_named_and_a_users_table_supplies_it(points, bind):
    rows = points[points.system == "benzene-poly(ethylene oxide) 70 C"]
    with pytest.raises(ts.NotAvailableError, match="ArCH/O, CH2/O"):
        bind(asog_vsp(), rows)
    # Groups that do not interact leave plain VSP.
    every = pd.DataFrame(permutations(["ArCH", "CH2", "O"], 2), columns=["group1", "group2"])
    inert, theta = every.assign(a=0.0, b=0.0), np.array([5.0])
    assert_allclose(
        bind(asog_vsp(pairs=inert), rows).predict(theta), bind(vsp(), rows).predict(theta)
    )
    with pytest.raises(ts.NotAvailableError, match="for CH2/O,"):
        bind(asog_vsp(pairs=inert.iloc[:-1]), rows)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("CH2", "O", "0.1l", 1)], '"0.1l" is not a number'),
        ([("CH2", "O", 1, None)], "is not a number"),
        ([("CH2", None, 1, 1)], "a group is empty"),
        ([("O", "O", 1, 1)], "with itself"),
        ([("CH2", "O", 1, 1), ("CH2", "O", 2, 1)], "listed twice"),
    ],
)
def test_a_faulty_table_of_pairs_is_refused(rows, message):
    with pytest.raises(ts.InputError, match=message):
        asog_vsp(pairs=pd.DataFrame(rows, columns=["group1", "group2", "a", "b"]))


def test_a_redefined_compound_does_not_keep_the_bundled_molar_mass(points, bind):
    dimer = pd.DataFrame({"compound": "polystyrene", "group": ["CH2", "ArCH"], "count": [3.6, 12]})
    rows, theta = points.iloc[:5], np.array([5.0])
    with pytest.raises(ts.NotAvailableError, match="molar mass"):
        bind(asog_vsp(molecules=dimer), rows)
    with pytest.raises(ts.InputError, match="two molar masses"):
        asog_vsp(molecules=dimer.assign(molar_mass=[208, 104]))
    doubled = bind(asog_vsp(molecules=dimer.assign(molar_mass=208)), rows).predict(theta)
    assert_allclose(doubled, bind(asog_vsp(), rows).predict(theta))


def test_unifac_fv_without_free_volume_is_thermos_unifac_for_a_long_chain(bind):
    from thermo.unifac import UFIP, UFSG, UNIFAC

    units, w1 = 1e7, 0.3
    x1 = w1 / 58.07914 / (w1 / 58.07914 + (1 - w1) / (104.14912 * units))
    groups = [{1: 1, 18: 1}, {2: units, 9: 5 * units, 13: units}]
    with np.errstate(all="ignore"):
        mixture = UNIFAC.from_subgroups(320.0, [x1, 1 - x1], groups, UFSG, UFIP, version=0)
        expected = mixture.lngammas_c()[0] + mixture.lngammas_r()[0] + np.log(x1 / w1)
    rows = pd.DataFrame({"w1": [w1], "T": 320.0, "rho1": 0.76, "rho2": 1.05})
    bound = bind(unifac_fv(), rows.assign(solvent="acetone", polymer="polystyrene"))
    assert bound.predict(np.array([1.28, 0.0]))[0] == pytest.approx(expected, abs=1e-5)


def test_unifac_fv_for_poly_methyl_methacrylate_turns_on_the_ester_group(points, bind):
    own = pd.DataFrame({"group": ["CH3", "CH2", "C", "COO"], "count": [2, 1, 1, 1]})
    model = unifac_fv(molecules=own.assign(compound="poly(methyl methacrylate)"))
    rows = points[points.polymer == "poly(methyl methacrylate)"]
    ratio = np.exp(bind(model, rows).predict(HELD) - bind(unifac_fv(), rows).predict(HELD))
    assert (ratio.min().round(1), ratio.max().round(1)) == (1.5, 3.5)


def test_unifac_fv_has_no_answer_without_free_volume_or_groups(points, bind):
    rows = points.iloc[:3]
    with np.errstate(all="ignore"):
        assert np.isnan(bind(unifac_fv(), rows.assign(rho1=2.0, rho2=2.0)).predict(HELD)).all()
    with pytest.raises(ts.NotAvailableError, match="polybutadiene"):
        bind(unifac_fv(), rows.assign(polymer="polybutadiene"))


def test_activities_fit_to_the_same_parameter():
    worked = pd.DataFrame({"w1": [0.246, 0.458, 0.671], "a1": [0.706, 0.914, 0.984]})
    result = ts.fit("vsp(quantity=a1)", worked)
    assert result.params["Omega_inf"] == pytest.approx(5.1655, abs=1e-4)
    assert result.sse == pytest.approx(2.03e-4, abs=1e-6)
