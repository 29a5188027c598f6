import numpy as np
import pandas as pd
import pytest

import thermostat as ts
from thermostat.extrapolation import check_range, extrapolate, leave_one_out

X = np.arange(1.0, 19.0)


def table(y, seed=0, **columns):
    return pd.DataFrame(
        {"x": X, "y": y + np.random.default_rng(seed).normal(0, 0.1, 18), **columns}
    )


def test_acetone_fitted_cold_and_predicted_hot():
    result = extrapolate(ts.fit("vft", "acetone-viscosity"), "T > 290")
    assert (result.n_train, result.n_test) == (13, 13)
    assert (result.aapd_train, result.aapd) == pytest.approx((0.84, 2.42), abs=0.005)
    assert result.points["distance"].max() == pytest.approx(53.86 - 15.24)


@pytest.mark.parametrize(
    ("rule", "held"),
    [
        (None, X[12:]),
        ("bottom(x)", X[:6]),
        ("all_but_lowest(x)", X[1:]),
        ("all_but_highest(x)", X[:-1]),
    ],
)
def test_rules_pick_their_rows(rule, held):
    assert extrapolate(ts.fit("y = a*x", table(3 * X)), rule).points["x"].tolist() == held.tolist()


def test_one_point_predicts_without_a_band():
    data = table(3 * X)
    result = extrapolate(ts.fit("y = a*x", data), "all_but_lowest(x)")
    assert result.points["predicted"].to_numpy() == pytest.approx(data.y[0] * X[1:])
    assert np.isnan(result.coverage)


def test_each_group_is_predicted_from_the_others():
    data = table(2 + 3 * X, lab=list("abc") * 6)
    result = extrapolate(ts.fit("y = a + b*x", data), "each(lab)")
    others = data[data.lab != "b"]
    assert result.fits["b"].params.tolist()[::-1] == pytest.approx(
        np.polyfit(others.x, others.y, 1)
    )
    assert result.n_test == 18


def test_bands_cover_and_alarms_are_rare_when_the_model_is_right():
    results = [extrapolate(ts.fit("y = a + b*x", table(2 + 3 * X, seed))) for seed in range(200)]
    assert 0.92 < np.mean([result.coverage for result in results]) < 0.98
    assert 0.02 < np.mean([result.pvalue < 0.05 for result in results]) < 0.09


def test_a_missing_term_is_exposed():
    result = extrapolate(ts.fit("y = a + b*x", table(2 + 3 * X + 0.02 * X**2)))
    assert result.coverage < 0.5 and result.findings[0].kind == "poor-extrapolation"


@pytest.mark.parametrize(
    ("holdout", "said"),
    [
        ("x > 99", "no row"),
        ("x > 0", "every row"),
        ("x > 1", "1 point to fit 3"),
        ("T > 300", "arbitrary"),
    ],
)
def test_an_impossible_holdout_is_refused(holdout, said):
    fit = ts.fit("y = a + b*x + c*T", table(3 * X, T=[300.0, 350.0] * 9))
    with pytest.raises(ts.InputError, match=said):
        extrapolate(fit, holdout)


@pytest.mark.parametrize("model", ["y = a + b*x", "y = a*x^b"])
def test_leave_one_out_equals_separate_refits(model):
    data = table(2 + 3 * X)
    errors = [ts.fit(model, data.drop(i)).predict({"x": X[i]})[0] - data.y[i] for i in range(18)]
    assert leave_one_out(ts.fit(model, data)).rmsd == pytest.approx(
        np.sqrt(np.mean(np.square(errors))), rel=1e-5
    )


@pytest.mark.parametrize(
    ("model", "fix", "found"),
    [
        ("y = a + b/(x - c)", {"a": 1, "b": 1e-3, "c": 20.37}, ["pole"]),
        ("y = a + b/(x - c)^2", {"a": 1, "b": 1, "c": 25}, ["pole"]),
        ("y = a*sqrt(b - x)", {"a": 1, "b": 25}, ["non-finite"]),
        ("y = a*x - b*x^2", {"a": 4, "b": 0.1}, ["wrong-trend"]),
        ("y = a - b/(x - c)", {"a": 1, "b": 1, "c": 30.01}, []),
        ("y = a*sqrt(x - b)", {"a": 1, "b": 1}, []),
    ],
)
def test_the_range_is_scanned(model, fix, found):
    fit = ts.fit(model, table(3 * X), fix=fix)
    assert [finding.kind for finding in check_range(fit, {"x": (1, 30)})] == found


@pytest.mark.parametrize(
    ("at", "severities"),
    [
        ({"T": [200, 300]}, []),
        ({"T [degC]": 25}, []),
        ({"T": 350}, ["note"]),
        ({"T": 600}, ["warning"]),
        ({"T": [25, 300]}, ["serious"]),
    ],
)
def test_a_prediction_outside_the_data_or_past_a_pole_says_so(at, severities):
    result = ts.validate("vft", "acetone-viscosity", predict={"at": at}, holdout="none", quick=True)
    assert [f.severity for f in result.findings if f.kind == "beyond-the-data"] == severities


def test_rows_that_share_a_number_are_told_apart():
    data = ts.read("acetone-viscosity").frame
    shared = data.set_axis(np.arange(len(data)) % 2)
    one, other = (ts.extrapolate(ts.fit("vft", d), "bottom(T)") for d in (data, shared))
    assert one.findings and one.findings == other.findings


def test_a_significant_but_trifling_loss_is_no_warning():
    held = ts.extrapolate(ts.fit("andrade", "acetone-viscosity"), "bottom(T)")
    assert held.pvalue < 0.05 and not held.findings
