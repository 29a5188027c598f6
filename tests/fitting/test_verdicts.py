"""Parameters that the data do not fix get a verdict and no error bar; sound ones get none."""

import numpy as np
import pandas as pd
import pytest

import thermostat as ts

X = np.linspace(1, 10, 15)
NOISE = np.random.default_rng(4).normal(0, 0.05, 15)


def fitted(model, y, **options):
    return ts.fit(model, pd.DataFrame({"x": X, "y": y}), **options)


def kinds(fit):
    return [finding.kind for finding in fit.findings]


@pytest.mark.parametrize(
    "model", ["y = a + (b + 2*c)*x", "y = a + b*c*x", lambda x, a, b, c: a + np.exp(b - c) * x]
)
def test_a_redundant_pair_is_named(model):
    fit, sound = fitted(model, 2 + 3 * X + NOISE), fitted("y = a + b*x", 2 + 3 * X + NOISE)
    assert kinds(fit) == ["unidentifiable"] and not kinds(sound)
    assert "b and c separately" in fit.findings[0].message
    assert fit.stderr[["b", "c"]].isna().all()
    assert fit.stderr["a"] == pytest.approx(sound.stderr["a"], rel=1e-5)
    assert fit.band({"x": 20}).to_numpy() == pytest.approx(sound.band({"x": 20}), rel=1e-6)


def test_the_combination_has_the_right_proportion():
    fit = fitted("y = a + (b + 2*c)*x", 2 + 3 * X + NOISE)
    assert "b by +1 and c by -0.5" in fit.findings[0].message


def test_no_band_where_the_data_say_nothing():
    data = pd.DataFrame({"x": X, "T": 300.0, "y": 3 * X + NOISE})
    bands = ts.fit("y = (a + b*T)*x", data).band({"x": [5, 5], "T": [300, 350]})
    assert bands["confidence_low"].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("model", "y", "name"),
    [
        ("y = a + exp(b)*x", 20 - X + NOISE, "b"),
        ("y = a*x/(abs(b) + x)", X + 0.02 * X**2 + NOISE, "a"),
        ("y = a + b/(x + c)", 2 + 3 * X, "c"),
        ("y = a*(1 - exp(-b*x))", 5 + np.where(X == 1, 0.2, NOISE), "b"),
    ],
)
def test_a_parameter_running_away_gets_no_error_bar(model, y, name):
    fit = fitted(model, y)
    assert kinds(fit)[0] == "runaway"
    assert np.isnan(fit.stderr[name])


def test_a_parameter_at_its_bound():
    fit = fitted("y = a + b*x", 2 + 3 * X + NOISE, bounds={"b": (0, 2.5)})
    assert fit.params["b"] == 2.5 and np.isnan(fit.stderr["b"])
    assert fit.params["a"] == pytest.approx(np.mean(2 + 0.5 * X + NOISE))
    assert kinds(fit) == ["at-bound"]
    assert not kinds(fitted("y = a + b*x", 2 + 3 * X + NOISE, bounds={"b": (0, 4)}))


def test_two_minima_of_similar_depth_are_both_reported():
    """b² fixes the size of b, and the faint b·x² term can hardly choose its sign."""
    fit = fitted("y = b^2*x + 0.00002*b*x^2", 4 * X + NOISE)
    assert kinds(fit) == ["several-minima"]
    assert fit.minima[0].params["b"] == pytest.approx(-fit.params["b"], rel=1e-2)
    assert not kinds(fitted("y = b^2*x + 0.02*b*x^2", 4 * X + 0.04 * X**2 + NOISE))


def test_a_start_in_a_shallow_minimum_does_not_trap_the_fit():
    fit = fitted("y = a*sin(b*x)", 2 * np.sin(1.3 * X) + NOISE, start={"a": 1, "b": 0.3})
    assert fit.sse < np.sum(NOISE**2)


def test_a_term_that_is_not_needed_is_called_loose():
    assert kinds(fitted("y = a + b*x + c*x^3", 2 + 3 * X + NOISE)) == ["loosely-determined"]


def test_exact_data_raise_no_alarm():
    fit = fitted("y = a*exp(b*x)", 2 * np.exp(0.3 * X))
    assert fit.exact and not kinds(fit)
    assert fit.params.tolist() == pytest.approx([2, 0.3], rel=1e-12)


def test_a_flat_direction_that_ends_on_a_bound_is_still_flat():
    fit = fitted(
        "y = a + (b + c)*x", 2 + 3 * X + NOISE, bounds={"c": (0, 1)}, start={"c": 0, "b": 3}
    )
    assert kinds(fit) == ["unidentifiable"] and np.isnan(fit.stderr["b"])


def test_the_other_parameters_converge_where_one_slope_vanishes():
    """The data want a negative x² term, which (b - 1)² can at best make zero."""
    y = np.exp(0.2 * X) - 0.02 * X**2 + NOISE
    folded, plain = fitted("y = exp(a*x) + (b - 1)^2*x^3", y), fitted("y = exp(a*x) + 0*x", y)
    held = fitted("y = exp(a*x) + (b - 1)^2*x^3", y, fix={"b": folded.params["b"]})
    assert folded.sse <= plain.sse * (1 + 1e-9)
    assert folded.params["a"] == pytest.approx(held.params["a"], rel=1e-6)


def test_many_flat_directions_are_counted():
    fit = fitted("y = a + (b + c + d + e + f)*x", 2 + 3 * X + NOISE)
    assert kinds(fit) == ["unidentifiable"]
    assert "only 2 combinations of the 6" in fit.findings[0].message


def test_the_same_curve_from_other_parameters_is_a_rival_only_if_it_differs_elsewhere():
    # At T = 1 the two terms can change places; at any other T they cannot.
    model = "y = exp(-a*x) + exp(-b*x*T)"
    data = pd.DataFrame({"x": np.tile(X, 2), "T": np.repeat([1.0, 2.0], 15)})
    data["y"] = np.exp(-0.1 * data.x) + np.exp(-0.8 * data.x * data["T"]) + np.tile(NOISE, 2) / 20
    isotherm, both = ts.fit(model, data[:15]), ts.fit(model, data)
    assert kinds(isotherm) == ["several-minima"] and not kinds(both)
    assert list(isotherm.minima[0].params) == pytest.approx(list(isotherm.params)[::-1], rel=1e-5)
    assert not kinds(ts.fit(model.replace("*T", ""), data[:15]))
    assert "ambiguous-extrapolation" in kinds(ts.extrapolate(both, "T > 1"))
    assert "ambiguous-extrapolation" not in kinds(ts.extrapolate(both, "x > 8"))


@pytest.mark.parametrize("spread", [0.02, 0.6])
def test_bias_from_uncertain_inputs_is_measured_against_demings_slope(spread):
    random, true = np.random.default_rng(0), np.linspace(1, 10, 200)
    x, y = true + random.normal(0, spread, 200), 3 * true + random.normal(0, 0.1, 200)
    fit = ts.fit("y = a + b*x", pd.DataFrame({"x": x, "y": y}), sigma=0.1, sigma_x={"x": spread})
    found = [f.message for f in fit.findings if f.kind == "uncertain-inputs"]
    assert len(found) == (spread > 0.1)
    (xx, xy), (_, yy), ratio = *np.cov(x, y), (0.1 / spread) ** 2
    deming = (yy - ratio * xx + np.hypot(yy - ratio * xx, 2 * np.sqrt(ratio) * xy)) / (2 * xy)
    slope = float(found[0].rpartition("b = ")[2].rstrip(".")) if found else fit.params["b"]
    assert slope == pytest.approx(deming, abs=0.3 * fit.stderr["b"])


def test_a_refit_that_runs_away_casts_doubt_on_its_holdout():
    fit = fitted("y = a*x/(abs(b) + x)", np.where(X < 5, X + 0.02 * X**2, 5 + 0.1 * X) + NOISE)
    assert "ambiguous-extrapolation" in kinds(ts.extrapolate(fit, "x > 5"))
    assert "ambiguous-extrapolation" not in kinds(ts.extrapolate(fit, "x < 2"))


def test_a_redundant_pair_in_a_function_is_not_said_to_run_away():
    def arrhenius(T, A, E, R=8.314):
        return A * np.exp(E / R / T)

    T = np.linspace(280, 380, 15)
    data = pd.DataFrame({"T": T, "y": np.exp(1200 / T - 4 + NOISE / 10)})
    assert kinds(ts.fit(arrhenius, data)) == ["unidentifiable", "mistaken-name"]
    assert not kinds(ts.fit(arrhenius, data, fix={"R": 8.314}))


@pytest.mark.parametrize(
    ("model", "name"),
    [
        ("y = a*x/R", "R"),
        ("y = a*x + b*p", "p"),
        ("y = a*x + b*q", None),
        ("y = R*x + p", None),
    ],
)
def test_a_constant_or_column_taken_for_a_parameter_is_pointed_out(model, name):
    fit = ts.fit(model, pd.DataFrame({"x": X, "P": np.cos(X), "y": 9 + 3 * X + NOISE}))
    mistaken = [f.parameter for f in fit.findings if f.kind == "mistaken-name"]
    assert mistaken == ([name] if name else [])
