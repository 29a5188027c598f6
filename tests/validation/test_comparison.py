"""Models compared on one set of points, against statsmodels and known truth."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import thermostat as ts

X = np.linspace(1, 10, 20)
LINE, PARABOLA = "y = a + b*x", "y = a + b*x + c*x^2"


def noisy(truth, seed=0, size=0.1):
    return pd.DataFrame({"x": X, "y": truth + np.random.default_rng(seed).normal(0, size, len(X))})


def validated(models, data, **keys):
    return ts.validate(models, data, quick=True, **{"holdout": [], **keys}).to_dict()


def comparison(result):
    return result["analyses"][0]["comparisons"][0]


def ols(data, degree):
    return sm.OLS(data["y"], np.vander(data["x"], degree + 1)).fit()


def test_criteria_and_the_f_test_agree_with_statsmodels():
    data = noisy(2 + X + 0.02 * X**2)
    result = validated([LINE, PARABOLA], data)
    small, large = ols(data, 1), ols(data, 2)
    line, parabola = (entry["criteria"] for entry in result["results"])
    assert line["bic"] - parabola["bic"] == pytest.approx(small.bic - large.bic)
    corrected = [
        sm.tools.eval_measures.aicc(fit.llf, len(X), len(fit.params) + 1) for fit in (small, large)
    ]
    assert line["aicc"] - parabola["aicc"] == pytest.approx(corrected[0] - corrected[1])
    press = large.get_influence().resid_press
    assert parabola["loo_rmsd"] == pytest.approx(np.sqrt(np.mean(press**2)))
    (test,) = comparison(result)["f_tests"]
    assert (test["statistic"], test["p"]) == pytest.approx(large.compare_f_test(small)[:2])
    assert (comparison(result)["best"], comparison(result)["tied"]) == (PARABOLA, [])


def test_nonlinear_leave_one_out_is_a_refit():
    data = ts.read("acetone-viscosity").frame
    misses = [
        ts.fit("vft", data.drop(row)).predict({"T": data["T"][row]})[0] / data["eta"][row] - 1
        for row in data.index
    ]
    found = validated("vft", data)["results"][0]["criteria"]["loo_aapd"]
    assert found == pytest.approx(100 * np.mean(np.abs(misses)), rel=1e-5)


def test_a_needless_term_does_not_win():
    compared = comparison(validated([LINE, PARABOLA], noisy(2 + X)))
    assert {compared["best"], *compared["tied"]} == {LINE, PARABOLA}
    assert "cannot tell" in compared["verdict"]


@pytest.mark.parametrize(
    ("other", "nested"),
    [("y = p + q*x^r", True), ("y = (p + q*x)/(1 + r*x)", True), ("y = p + q/x + r*ln(x)", False)],
)
def test_only_nested_models_get_an_f_test(other, nested):
    assert bool(comparison(validated([LINE, other], noisy(2 + X)))["f_tests"]) == nested


def test_different_scales_are_not_ranked_until_the_objective_is_one():
    models, data = [LINE, "ln(y) = a + b*x"], noisy(2 + X)
    compared = comparison(validated(models, data))
    assert compared["best"] is None
    assert "different scales" in compared["verdict"]
    assert comparison(validated(models, data, objective="relative"))["best"] == LINE


def test_the_base_of_the_logarithm_does_not_count():
    compared = comparison(validated(["ln(y) = a + b*x", "log10(y) = a + b*x"], noisy(2 + X)))
    assert list(compared["delta_aicc"].values()) == pytest.approx([0, 0], abs=1e-6)


def test_different_points_are_not_ranked():
    data = noisy(2 + X).assign(z=np.where(X < 9, np.sqrt(X), np.nan))
    compared = comparison(validated([LINE, "y = a + b*z"], data))
    assert compared["best"] is None
    assert "same points" in compared["verdict"]


def test_the_best_fit_that_predicts_worse_is_named():
    wiggle = 0.25 * np.cos(2.6 * np.pi * (X - 1) / 9)
    quintic = "y = a + b*x + c*x^2 + d*x^3 + e*x^4 + f*x^5"
    result = validated([LINE, quintic], noisy(10 + X + wiggle, size=0.03), holdout="x > 7")
    assert comparison(result)["best"] == quintic
    assert [f["kind"] for f in comparison(result)["findings"]] == ["best-fit-not-best-predictor"]
    control = validated([LINE, PARABOLA], noisy(10 + X**2), holdout="x > 7")
    assert comparison(control)["findings"] == []


def test_predictions_are_compared_by_their_paired_errors():
    random = np.random.default_rng(3)
    data = noisy(5 + X).assign(
        near=lambda d: d["y"] + random.normal(0, 0.01, 20),
        alike=lambda d: d["y"] + random.normal(0, 0.01, 20),
        far=lambda d: d["y"] + random.normal(0, 0.2, 20),
    )

    def compared(*names):
        return comparison(ts.check(data, observed="y", predicted=names, x="x").to_dict())

    gaps = (data["far"] - data["y"]).abs() - (data["near"] - data["y"]).abs()
    found = compared("far", "near")
    assert (found["best"], found["tied"]) == ("near", [])
    assert found["p"]["far"] == pytest.approx(stats.wilcoxon(gaps).pvalue)
    assert len(compared("near", "alike")["tied"]) == 1


@pytest.mark.parametrize("order", [1, 3])
def test_the_recommended_order_is_the_true_one(order):
    x = np.linspace(0.04, 0.96, 25)
    series = sum(a * (2 * x - 1) ** k for k, a in enumerate([2000, 600, 400, 500][: order + 1]))
    noise = np.random.default_rng(1).normal(0, 1, 25)
    data = pd.DataFrame({"x1": x, "HE": x * (1 - x) * series + noise})
    assert validated("redlich-kister", data)["results"][0]["orders"]["recommended"] == order


@pytest.mark.parametrize(("effect", "named"), [(3, True), (0, False)])
def test_a_condition_that_the_model_ignores_is_named(effect, named):
    water = np.tile([0.0, 0.1, 0.2, 0.3], 20)
    noise = np.random.default_rng(2).normal(0, 0.05, 80)
    x = np.repeat(X, 4)
    data = pd.DataFrame({"t": x, "mass fraction of water": water, "y": x + effect * water + noise})
    kinds = [f.kind for f in ts.validate("y = a + b*t", data, quick=True, holdout=[]).findings]
    assert ("ignored-condition" in kinds) == named


def test_predictions_with_gaps_are_compared_where_both_have_a_value():
    errors = np.random.default_rng(3).normal(0, [[0.01], [0.2]], (2, 20))
    data = noisy(5 + X).assign(near=lambda d: d["y"] + errors[0], far=lambda d: d["y"] + errors[1])
    data.loc[[3, 4], "far"] = data.loc[9, "near"] = np.nan
    found = comparison(ts.check(data, observed="y", predicted=data.columns[-2:]).to_dict())
    gaps = np.delete(np.abs(errors[1]) - np.abs(errors[0]), [3, 4, 9])
    assert found["p"]["far"] == pytest.approx(stats.wilcoxon(gaps).pvalue)
    assert "17 points" in found["verdict"]


def test_models_with_uncertain_inputs_are_ranked_by_their_likelihood():
    data = noisy(2 + X + 0.1 * X**2)
    result = validated([LINE, PARABOLA], data, sigma=0.1, absolute_sigma=True, sigma_x={"x": 0.05})
    scores = []
    for entry in result["results"]:
        curve = np.polynomial.Polynomial([p["value"] for p in entry["parameters"].values()])
        spread = np.hypot(0.1, 0.05 * curve.deriv()(X))
        scores.append(2 * len(curve) - 2 * stats.norm.logpdf(data["y"], curve(X), spread).sum())
    assert comparison(result)["delta_aicc"][LINE] == pytest.approx(scores[0] - scores[1], rel=1e-5)


def test_the_model_with_too_few_points_for_a_score_is_named():
    verdict = comparison(validated([LINE, PARABOLA], noisy(2 + X).head(5)))["verdict"]
    assert f"too few points to score “{PARABOLA}”," in verdict
