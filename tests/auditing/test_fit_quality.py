"""Questions 3 to 5: is the row the best fit, are its digits right, and is it safe to use?"""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares, minimize_scalar

import thermostat as ts
from tests.auditing.papers import ANTOINE, antoine, charges, details, kinds, only, system

S = system()


def aapd(params):
    return 100 * np.mean(np.abs(antoine(S.T, params) / S.P - 1))


def test_a_fit_that_stopped_early():
    # The best A and B for a wrong C: a point on the floor of the valley.
    C = S.fitted[2] + 5 * S.stderr[2]
    slope, A = np.polyfit(1 / (S.T + C), np.log10(S.P), 1)
    result = S.audit(S.printed(values=[A, -slope, C]), {"aapd": f"{aapd([A, -slope, C]):.3f}"})
    assert result.verdict == "reproduced"
    assert charges(result) == {"not-converged"}


def test_a_shallower_minimum():
    x = np.linspace(0, 6, 40).round(3)
    y = (np.sin(x) + 0.8 * np.sin(3 * x)).round(4)

    def audit(low, high):
        found = minimize_scalar(lambda k: np.sum((np.sin(k * x) - y) ** 2), bounds=(low, high))
        data, claims = pd.DataFrame({"x": x, "y": y}), {"sse": f"{found.fun:.4g}"}
        return ts.audit("y = sin(k*x)", data, {"k": f"{found.x:.4f}"}, claims)

    assert charges(audit(2.7, 3.3)) == {"local-minimum"}
    assert not charges(audit(0.7, 1.3))


def test_a_claim_that_no_parameters_reach():
    assert "unreachable-claim" in charges(S.audit(claims={"aapd": f"{S.aapd / 2:.3f}"}))
    assert "unreachable-claim" not in kinds(S.audit(claims={"aapd": f"{S.aapd * 2:.3f}"}))


def test_the_best_fit_by_another_objective_is_not_unconverged():
    found = least_squares(lambda p: antoine(S.T, p) - S.P, S.fitted, x_scale=np.abs(S.fitted)).x
    result = S.audit(S.printed(values=found), {"aapd": f"{aapd(found):.3f}"})
    assert not charges(result)
    assert "absolute" in only(result, "other-objective")["message"]
    assert "not-converged" in kinds(S.audit(S.printed(values=found), objective="log"))


def test_too_few_digits_and_how_many_are_needed():
    result = S.audit(S.printed(3))
    assert charges(result) == {"too-few-digits"}
    needed = [own["digits_needed"] for own in details(result)["parameters"].values()]
    enough = [float(f"{value:.{count}g}") for value, count in zip(S.fitted, needed, strict=True)]
    assert aapd(enough) == pytest.approx(S.aapd, rel=0.05)
    # The correlation is why: the standard errors alone would suggest far fewer.
    fixed = [own["digits_fixed_by_data"] for own in details(result)["parameters"].values()]
    assert all(count > own for count, own in zip(needed, fixed, strict=True))


def test_too_many_digits():
    assert "too-many-digits" in kinds(S.audit(S.printed(12)))
    assert not {"too-many-digits", "too-few-digits"} & kinds(S.audit(S.printed(5)))


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (0.1, {"uncertainty-understated"}),
        (1, set()),
        (2.16, set()),
        (10, {"uncertainty-overstated"}),
    ],
)
def test_stated_uncertainties_against_ours(times, expected):
    result = S.audit({"B": f"{S.printed()['B']} ± {times * S.stderr[1]:.2g}"})
    assert {kind for kind in kinds(result) if kind.startswith("uncertainty")} == expected
    assert details(result)["parameters"]["B"]["stderr"] == pytest.approx(S.stderr[1], rel=1e-3)


def test_systematic_error_is_reported_but_is_no_fault_of_the_table():
    slope, A = np.polyfit(1 / S.T, np.log10(S.P), 1)
    result = ts.audit("log10(P) = A - B/T", S.data, {"A": f"{A:.5f}", "B": f"{-slope:.2f}"})
    assert only(result, "systematic-error")["severity"] == "warning"
    assert "systematic-error" not in kinds(S.audit())


def test_a_range_beyond_the_data():
    assert charges(S.audit(valid_range={"T": (250, 500)})) == {"range-beyond-data"}
    assert not charges(S.audit(valid_range={"T": (290, 410)}))


def test_a_pole_inside_the_stated_range():
    assert "pole" in charges(S.audit(valid_range={"T": (20, 410)}))


def test_no_value_inside_the_stated_range():
    T = np.linspace(300, 400, 9)
    data = pd.DataFrame({"T": T, "y": (2 * np.sqrt(450 - T)).round(3)})

    def found(high):
        params = {"a": "2.0000", "Tc": "450.00"}
        return kinds(ts.audit("y = a*sqrt(Tc - T)", data, params, valid_range={"T": (300, high)}))

    assert "non-finite" in found(500) and "non-finite" not in found(440)


def test_the_wrong_trend_inside_the_stated_range():
    T = np.linspace(300, 400, 9)
    data = pd.DataFrame({"T [K]": T, "P [Pa]": np.exp(0.1 * T - 1e-4 * T**2 - 12).round(1)})

    def found(high):
        params = {"a": "-12.0000", "b": "0.100000", "c": "-1.00000e-4"}
        model = "ln(P) = a + b*T + c*T^2"
        return kinds(ts.audit(model, data, params, valid_range={"T": (300, high)}))

    assert "wrong-trend" in found(700) and "wrong-trend" not in found(480)


def test_parameters_that_give_no_values_are_audited_all_the_same():
    data = pd.DataFrame({"x": np.arange(1.0, 9), "y": np.sqrt(2.5 * np.arange(1.0, 9)).round(3)})
    result = ts.audit("y = sqrt(a*x)", data, {"a": "-2.500"})
    assert {"non-finite", "misprint"} <= charges(result)
    assert result.printed is None


@pytest.mark.parametrize("seed", [23, 45])
def test_a_point_among_neighbours_that_are_smooth_by_chance_is_not_suspected(seed):
    assert "suspect-point" not in kinds(system(seed).audit())


def test_a_mistyped_point_is_blamed_and_not_the_parameters():
    data, meant = S.data, f"{S.P[7]:.1f}"
    data.loc[7, "P [Pa]"] = float(meant[1] + meant[0] + meant[2:])
    result = ts.audit(ANTOINE, data, S.printed(), {"aapd": f"{S.aapd:.3f}"})
    assert only(result, "suspect-point")["suggested"] == pytest.approx(S.P[7])
    assert charges(result) == {"not-reproduced", "data-misprint", "suspect-point"}
