"""Question 1: does the row reproduce, and under which definition?"""

import numpy as np
import pandas as pd
import pytest

import thermostat as ts
from tests.auditing.papers import antoine, charges, details, kinds, only, system

S = system()
ERROR = S.calculated - S.P
SHARE = ERROR / S.P
LOG = np.log10(S.calculated / S.P)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("aapd", 100 * np.abs(SHARE).mean()),
        ("AARD %", 100 * np.abs(SHARE).mean()),
        ("aad", np.abs(ERROR).mean()),
        ("RMSE", np.sqrt(np.mean(ERROR**2))),
        ("std_error", np.sqrt(np.sum(LOG**2) / 13)),
        ("sse", np.sum(LOG**2)),
        ("max_deviation", 100 * np.abs(SHARE).max()),
        ("max_positive", 100 * SHARE.max()),
        ("max_negative", 100 * SHARE.min()),
    ],
)
def test_each_statistic_in_its_usual_sense(name, value):
    result = S.audit(claims={name: f"{value:.3g}"})
    assert result.verdict == "reproduced"
    assert details(result)["claims"][0]["recomputed"] == pytest.approx(value, rel=5e-3)
    assert not charges(result) and "definition" not in kinds(result)


def test_bias_and_r_squared():
    claims = {"bias": f"{ERROR.mean():.3g}", "R²": f"{1 - np.mean(ERROR**2) / S.P.var():.7f}"}
    assert S.audit(claims=claims).verdict == "reproduced"
    assert S.audit(claims={"R²": "0.950"}).verdict == "not reproduced"


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("rmsd", np.sqrt(np.sum(ERROR**2) / 13), "averaged over n − p"),
        ("std_error", np.sqrt(np.mean(LOG**2)), "log10, averaged over n"),
        ("aapd", np.abs(SHARE).mean(), "as fractions"),
        ("rmsd", 100 * np.sqrt(np.mean(SHARE**2)), "relative to the measured value"),
        ("sse", np.sum(ERROR**2), "in the measured quantity"),
    ],
)
def test_another_definition_is_named(name, value, words):
    result = S.audit(claims={name: f"{value:.4g}"})
    assert result.verdict == "reproduced"
    assert words in only(result, "definition")["message"]


def test_errors_relative_to_the_calculated_value():
    x, y = np.arange(1.0, 7), np.array([1.61, 1.72, 3.95, 3.33, 6.24, 5.41])
    slope = x @ y / (x @ x)
    claim = f"{100 * np.mean(np.abs(y / (slope * x) - 1)):.2f}"
    data = pd.DataFrame({"x": x, "y": y})
    result = ts.audit("y = a*x", data, {"a": f"{slope:.5f}"}, {"aapd": claim})
    assert "relative to the calculated value" in only(result, "definition")["message"]


def test_a_claim_just_inside_and_just_outside_rounding():
    # y = a x with a in 1.995 to 2.005: the RMSD is monotonic in a, so its ends are known.
    x = np.arange(1.0, 9)
    y = (2.1 * x + 0.0123457 * (-1) ** x).round(7)
    data = pd.DataFrame({"x": x, "y [m]": y})
    low, high = (np.sqrt(np.mean((a * x - y) ** 2)) for a in (2.005, 1.995))

    def verdict(claim, a="2.00"):
        return ts.audit("y = a*x", data, {"a": a}, {"rmsd": f"{claim:.4f}"}).verdict

    assert verdict(low * 1.001) == verdict(high * 0.999) == "reproduced"
    assert verdict(low * 0.98) == verdict(high * 1.02) == "not reproduced"
    assert verdict(low * 1.001, a="2.000") == "not reproduced"


def test_a_trailing_zero_narrows_what_a_worked_example_allows():
    example = pd.DataFrame({"x": [1000.0], "y": ["95.0434"]})

    def verdict(a):
        return ts.audit("y = a*x", example, {"a": a}, calculated="y").verdict

    assert (verdict("0.095043"), verdict("0.0950430")) == ("reproduced", "not reproduced")


def test_the_digits_of_a_claim_count_too():
    coarse = f"{S.aapd:.1f}"
    assert abs(float(coarse) / S.aapd - 1) > 0.03
    assert S.audit(claims={"aapd": coarse}).verdict == "reproduced"
    assert S.audit(claims={"aapd": coarse + "00"}).verdict == "not reproduced"


@pytest.mark.parametrize("digits", [4, 5, 6, 8])
@pytest.mark.parametrize("seed", range(3))
def test_a_merely_rounded_row_is_not_accused(seed, digits):
    own = system(seed)
    result = own.audit(own.printed(digits), {"aapd": f"{own.aapd:.2f}"})
    assert result.verdict == "reproduced"
    assert charges(result) <= {"too-few-digits"}


def test_a_column_of_calculated_values_is_a_claim():
    values = [f"{value:.5g}" for value in S.calculated]
    assert S.audit(calculated=values).verdict == "reproduced"
    values[4] = f"{S.calculated[4] * 1.02:.5g}"
    result = S.audit(calculated=values)
    assert result.verdict == "not reproduced"
    assert "15 of 16" in result.reason and "row 4" in result.reason
    assert "misprint" not in kinds(result)


def test_calculated_values_reveal_a_slip_that_the_error_hides():
    meant = S.printed(6)
    values = [f"{value:.7g}" for value in antoine(S.T, list(meant.values()))]
    result = S.audit(meant | {"B": f"{float(meant['B']) - 0.3:.2f}"}, calculated=values)
    assert result.verdict == "not reproduced"
    assert only(result, "misprint")["suggested"] == float(meant["B"])


def test_another_count_of_points_is_reported():
    assert "point-count" in kinds(S.audit(claims={"points": 20}))
    assert "point-count" not in kinds(S.audit(claims={"points": 16}))


@pytest.mark.parametrize(
    ("params", "claims", "words"),
    [
        ({"D": "1"}, {}, '"D" is not a parameter'),
        ({"B": "13z7"}, {}, "Parameter B"),
        ({}, {"aapdd": "1"}, "Did you mean"),
        ({}, {"holdout_aapd": "1"}, "holdout"),
    ],
)
def test_bad_input_is_named(params, claims, words):
    with pytest.raises(ts.InputError, match=words):
        S.audit(params, claims)


def test_a_missing_parameter_is_not_guessed():
    with pytest.raises(ts.InputError, match="No value is printed for C"):
        ts.audit("antoine", S.data, {"A": "9", "B": "1300"})
