"""Question 2: if the row does not reproduce, what is the likeliest cause?"""

import numpy as np
import pandas as pd
import pytest

import thermostat as ts
from tests.auditing.papers import ANTOINE, antoine, charges, details, kinds, only, system

S = system()
CLAIM = {"aapd": f"{S.aapd:.3f}"}
TOLUENE = {"A": "9.05043", "B": "1327.62", "C": "-55.525"}


def toluene():
    T = np.linspace(286, 410, 15).round(2)
    noise = 1 + 0.001 * np.random.default_rng(0).normal(size=15)
    return pd.DataFrame({"T [K]": T, "P [Pa]": (antoine(T, [*TOLUENE.values()]) * noise).round(1)})


@pytest.mark.parametrize("model", ["antoine", ANTOINE])
def test_toluene_in_the_databank(model):
    result = ts.audit(model, toluene(), params=TOLUENE | {"C": "-255.525"})
    first = result.findings[0]
    assert result.verdict == "no claim"
    assert (first.kind, first.severity) == ("misprint", "serious")
    assert (first.parameter, first.suggested) == ("C", -55.525)
    assert not charges(ts.audit(model, toluene(), params=TOLUENE))


@pytest.mark.parametrize(
    ("name", "slip", "fault"),
    [
        ("C", "55.525", "sign"),
        ("B", "127.62", "dropped-digit"),
        ("A", "9.5043", "dropped-digit"),
        ("B", "13327.62", "added-digit"),
        ("B", "1827.62", "changed-digit"),
        ("B", "1237.62", "transposed-digits"),
        ("C", "-5.5525", "decimal-point"),
        ("B", "1.32762", "decimal-point"),
        ("B", "1.32762e4", "exponent"),
        ("B", "1.32762e-3", "exponent"),
    ],
)
def test_each_slip_is_undone(name, slip, fault):
    data = toluene()
    T, P = data.to_numpy().T
    right = 100 * np.mean(np.abs(antoine(T, [*TOLUENE.values()]) / P - 1))
    result = ts.audit("antoine", data, TOLUENE | {name: slip}, {"aapd": f"{right:.3f}"})
    first = details(result)["suggestions"][0]
    assert result.verdict == "not reproduced"
    assert (result.findings[0].parameter, result.findings[0].suggested) == (
        name,
        float(TOLUENE[name]),
    )
    assert first["fault"] == fault
    assert first["error_after"] == pytest.approx(right)
    assert first["error_before"] > 3 * right


def test_two_parameters_exchanged():
    right = S.printed()
    result = S.audit({"B": right["C"], "C": right["B"]}, CLAIM)
    (found,) = details(result)["suggestions"]
    assert (found["fault"], found["parameters"]) == ("exchanged", {n: right[n] for n in "BC"})


@pytest.mark.parametrize("claims", [CLAIM, None])
@pytest.mark.parametrize(
    ("values", "words"),
    [
        (S.fitted * [np.log(10), np.log(10), 1], "ln for log10"),
        (S.fitted + np.array([0, 0, 273.15]), "T in °C, not K"),
        (S.fitted - [5, 0, 0], "P in bar, not Pa"),
        (S.fitted + np.array([-np.log10(133.322387), 0, 273.15]), "°C, not K, P in mmHg"),
    ],
)
def test_a_convention_is_not_called_a_misprint(values, words, claims):
    result = S.audit(S.printed(values=values), claims)
    assert words in only(result, "convention")["message"]
    assert "misprint" not in kinds(result)
    corrected = [float(own["corrected"]) for own in details(result)["parameters"].values()]
    assert corrected == pytest.approx(S.fitted, rel=1e-5)


def test_the_equation_written_with_other_signs():
    result = S.audit(S.printed(values=S.fitted * [1, -1, -1]))
    assert "opposite signs for B and C" in only(result, "convention")["message"]


def test_handbook_constants_in_other_units_against_data_without_units():
    data = toluene().set_axis(["T", "P"], axis=1)
    result = ts.audit(ANTOINE, data, {"A": "6.95464", "B": "1344.8", "C": "219.482"})
    assert "°C, not K, P in mmHg" in only(result, "convention")["message"]
    benzene = ts.audit(ANTOINE, data, {"A": "6.90565", "B": "1211.033", "C": "220.790"})
    assert charges(benzene) == {"unexplained"}


def excess_enthalpy():
    x = np.linspace(0.05, 0.95, 15).round(4)
    terms = x[:, None] * (1 - x[:, None]) * (2 * x[:, None] - 1) ** np.arange(3)
    HE = (terms @ [3100, -620, 410] + np.random.default_rng(1).normal(0, 2, 15)).round(1)
    return pd.DataFrame({"x1": x, "HE [J/mol]": HE}), np.linalg.lstsq(terms, HE, rcond=None)[0]


@pytest.mark.parametrize(
    ("factors", "words"),
    [([1, -1, 1], "reverse order"), (1 / 4.184, "cal"), (0.001, "kJ")],
)
def test_conventions_of_a_mixture(factors, words):
    data, fitted = excess_enthalpy()
    params = {f"A{k}": f"{value:.6g}" for k, value in enumerate(fitted * factors)}
    result = ts.audit("redlich-kister(order=2)", data, params)
    assert words in only(result, "convention")["message"]
    assert "misprint" not in kinds(result)


def test_slips_that_do_equally_well_are_tied_and_not_applied():
    # Only a + b matters, so the digit may have changed in either.
    x = np.arange(1.0, 11)
    y = (5.55 * x + np.random.default_rng(2).normal(0, 0.02, 10)).round(3)
    result = ts.audit("y = (a + b)*x", pd.DataFrame({"x": x, "y": y}), {"a": "4.21", "b": "3.34"})
    found = details(result)["suggestions"]
    assert {"a": "2.21"} in [s["parameters"] for s in found]
    assert {"b": "1.34"} in [s["parameters"] for s in found]
    assert all(suggestion["tie"] for suggestion in found)
    assert "cannot choose" in only(result, "misprint")["message"]
    assert all(own["corrected"] == own["printed"] for own in details(result)["parameters"].values())


@pytest.mark.parametrize("claims", [CLAIM, None])
@pytest.mark.parametrize("factors", [[1.031, 0.957, 1.21], [0.973, 1.083, 0.79], [1, 1.137, 0.64]])
def test_a_row_that_no_single_fault_mends_is_unexplained(factors, claims):
    result = S.audit(S.printed(values=S.fitted * factors), claims)
    assert "unexplained" in kinds(result)
    assert result.findings[0].severity == "serious"
    assert details(result)["suggestions"] == []


def test_one_wrong_value_that_is_no_slip_is_located_but_not_corrected():
    result = S.audit({"B": "1874.906"}, CLAIM)
    found = only(result, "unexplained")
    assert found["parameter"] == "B" and "suggested" not in found


def test_constants_of_another_equation_are_flagged_without_a_fix():
    params = {"A": "76.945", "B": "-6729.8", "C": "-8.179"}
    result = ts.audit("antoine", toluene(), params)
    assert result.findings[0].severity == "serious"
    assert details(result)["suggestions"] == []


def test_a_wrong_claim_is_not_blamed_on_the_parameters():
    result = S.audit(claims={"aapd": f"{2.7 * S.aapd:.3f}"})
    assert result.verdict == "not reproduced"
    assert "the claim is in doubt" in result.reason
    assert details(result)["suggestions"] == []


def test_a_digit_dropped_deep_in_a_long_constant():
    x = np.linspace(0.5, 2, 12).round(3)
    table = pd.DataFrame({"x": x, "y": [f"{v:.9f}" for v in -0.46059068 * x + 1.2345678 * x**2]})
    result = ts.audit("y = a*x + b*x^2", table, {"a": "-0.4605068", "b": "1.2345678"})
    assert only(result, "misprint")["suggested"] == -0.46059068


@pytest.mark.parametrize("points", [1, 3])
def test_a_gross_error_is_serious_on_too_few_points_for_a_fit(points):
    data, printed = system().data[:: 15 // points][:points], system().printed()
    assert not charges(ts.audit(ANTOINE, data, printed))
    result = ts.audit(ANTOINE, data, printed | {"C": printed["C"].lstrip("-")})
    found = only(result, "unexplained")
    assert found["severity"] == "serious" and "at least 4 points" in found["message"]
