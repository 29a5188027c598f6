"""Free-volume diffusivity. The thesis prints no polymer constants, so these are illustrative."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import thermostat as ts
from thermostat.models.library.misovich.diffusion import free_volume

POLYMER = {"V1": 0.943, "V2": 0.748, "K12": 3.98e-4, "C2": -231.0}
VALUES = {"D0": 2e-3, "E": 5000.0, "xi": 0.548, "Omega_inf": 10.0, "B": 642.728, "C": -32.879}


@pytest.fixture
def evaluate(bind):
    def evaluate(w1=0.0, T=378.0, values=VALUES, polymer=POLYMER, **options):
        w1, T = np.broadcast_arrays(np.atleast_1d(w1), T)
        bound = bind(free_volume(**options), pd.DataFrame({"w1": w1, "T": T, **polymer}))
        theta = np.broadcast_arrays(*(values[p.name] for p in bound.parameters))
        return bound.predict(np.stack(theta, axis=-1))

    return evaluate


def test_complete_form_is_self_diffusion_times_the_slope_of_the_vsp_activity(evaluate):
    """Eqs. 1 to 4, with the thermodynamic factor differentiated numerically."""
    w1, T = np.array([0.01, 0.1, 0.6]), 400.0

    def ln_activity(w):
        R1 = w / (w + np.e / 10 * (1 - w))
        return np.log(R1) + 1 - R1

    factor = w1 * (1 - w1) * (ln_activity(w1 + 1e-7) - ln_activity(w1 - 1e-7)) / 2e-7
    holes = 0.943 / 642.728 * w1 * (T - 32.879) + 3.98e-4 * (1 - w1) * (T - 231)
    exponent = (0.943 * w1 + 0.548 * 0.748 * (1 - w1)) / holes + 5000 / (8.314463 * T)
    assert_allclose(np.exp(evaluate(w1, T)), 2e-3 * np.exp(-exponent) * factor, rtol=1e-6)


def test_simpler_forms_are_the_tangent_and_the_value_in_pure_polymer(evaluate):
    at_zero, near = evaluate([0.0, 1e-8])
    slope = evaluate(quantity="slope")[0]
    assert slope == pytest.approx((near - at_zero) / 1e-8, rel=1e-5)
    assert slope == pytest.approx(evaluate(quantity="K1")[0] - 20 / np.e)
    assert evaluate(0.2, form="linear")[0] == pytest.approx(at_zero + np.log(1 + 0.2 * slope))
    assert evaluate(0.2, form="constant")[0] == pytest.approx(at_zero)
    assert evaluate(0.2, quantity="ratio")[0] == pytest.approx(np.exp(evaluate(0.2)[0] - at_zero))


@pytest.mark.parametrize("Omega_inf", [4.0, 55.0, 200.0])
@pytest.mark.parametrize("form", ["linear", "constant"])
def test_the_limit_is_where_the_error_first_reaches_the_tolerance(form, Omega_inf, evaluate):
    values = {**VALUES, "Omega_inf": Omega_inf}
    (limit,) = evaluate(values=values, form=form, quantity="limit", tolerance=0.02)
    w1 = np.linspace(0, limit, 200)
    error = np.abs(np.expm1(evaluate(w1, values=values, form=form) - evaluate(w1, values=values)))
    assert error[-1] == pytest.approx(0.02)
    assert (error[:-1] < 0.02).all()


def test_one_set_of_polymer_constants_gives_all_eight_printed_k1(printed, evaluate):
    for _, row in printed("solvent-free-volume").iterrows():
        polymer = {**POLYMER, "V1": 0.943 if row.solvent == "acetone" else 0.855}
        found = evaluate(0.0, [378.0, 453.0], {**row, "xi": 0.548}, polymer, quantity="K1")
        assert_allclose(found, [row.K1_378K, row.K1_453K], atol=0.7)


def test_the_viscosity_fits_uncertainty_carries_into_k1(evaluate):
    fit = ts.fit("vft", "acetone-viscosity")
    _, B, C = np.random.default_rng(1).multivariate_normal(fit.params, fit.covariance, 20_000).T
    K1 = evaluate(0.0, [378.0, 453.0], {"B": B, "C": C}, quantity="K1", xi=0.548)
    assert_allclose(np.percentile(K1, [2.5, 97.5], axis=0), [[40, 19], [50, 25]], atol=0.5)


def test_no_answer_without_free_volume_or_below_zero(evaluate):
    for options in ({}, {"quantity": "K1"}, {"quantity": "limit", "form": "constant"}):
        assert np.isnan(evaluate(0.1, 200.0, **options)).all()
    assert np.isnan(evaluate(0.5, values={**VALUES, "Omega_inf": 200.0}, form="linear")).all()
    assert np.isnan(evaluate(0.1, values={**VALUES, "B": -642.7})).all()


def test_fit_recovers_known_constants(evaluate):
    w1, T = np.tile([0.01, 0.05, 0.1, 0.2], 3), np.repeat([360.0, 400.0, 440.0], 4)
    data = pd.DataFrame({"w1": w1, "T [K]": T, "D [m^2/s]": 1e-4 * np.exp(evaluate(w1, T))})
    known = {**POLYMER, **{name: VALUES[name] for name in ("Omega_inf", "B", "C")}}
    options = ", ".join(f"{name}={value}" for name, value in known.items())
    result = ts.fit(f"free-volume({options})", data)
    assert result.params.to_dict() == pytest.approx({"D0": 2e-3, "E": 5000, "xi": 0.548}, rel=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quantity": "limit"}, "form=linear"),
        ({"tolerance": 0.1}, "quantity=limit"),
        ({"quantity": "limit", "form": "linear", "tolerance": 5}, "between 0 and 1"),
        ({"xi": "half"}, "Give a number"),
        ({"B": -642.7}, "above 0"),
        ({"form": "full"}, "complete"),
    ],
)
def test_faulty_options_are_refused(options, message):
    with pytest.raises(ts.InputError, match=message):
        free_volume(**options)
