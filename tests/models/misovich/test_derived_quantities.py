"""The apparent chi and the phase split that follow from an activity model."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import thermostat as ts
from thermostat.models.library.misovich.activity import asog_vsp, fh_vsp, flory_huggins, vsp
from thermostat.models.library.misovich.unifac_fv import unifac_fv

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # as every caller of predict does

QUANTITIES = ["Omega", "a1", "gammaG", "chi", "spinodal", "binodal"]
MODELS = [
    (vsp, [8.8]),
    (flory_huggins, [0.92]),
    (fh_vsp, [8.2, 1.9]),
    (asog_vsp, [7.3]),
    (unifac_fv, [1.28, 1.1]),
]


@pytest.fixture
def benzene(points):
    return points[points.system == "benzene-polyisobutylene 25 C"]


def test_chi_of_vsp_is_eq_27(benzene, bind):
    w1, w2, s = benzene.w1, 1 - benzene.w1, np.e / 8.47
    swell = benzene.rho2 * w1 / (benzene.rho1 * w2) + 1
    logarithm = np.log((w1 + benzene.rho1 / benzene.rho2 * w2) / (w1 + s * w2))
    expected = s * w2 / (w1 + s * w2) * swell**2 - swell + swell**2 * logarithm
    chi = bind(vsp(quantity="chi"), benzene).predict(np.array([8.47]))
    assert_allclose(chi, expected)
    assert (np.diff(chi) < 0).all()


def test_chi_of_flory_huggins_is_constant_and_undefined_in_pure_solvent(benzene, bind):
    rows = benzene.iloc[:3].assign(w1=[0, 0.5, 1])
    chi = bind(flory_huggins(quantity="chi"), rows).predict(np.array([0.4]))
    assert_allclose(chi, [0.4, 0.4, np.nan])


@pytest.mark.parametrize(
    ("name", "model", "splits"), [("flory-huggins", flory_huggins, 13), ("fh-vsp", fh_vsp, 8)]
)
def test_printed_phase_splits_are_spinodals(name, model, splits, points, printed, bind):
    table = printed(f"{name}-parameters")
    bound = bind(model(quantity="spinodal"), points[points.point == 1])
    found = bound.predict(table[[p.name for p in bound.parameters]].to_numpy()).diagonal()
    assert_allclose(found, table.spinodal, atol=6e-4)
    assert np.isfinite(found).sum() == splits


def test_spinodal_of_flory_huggins_up_to_the_critical_point(benzene, bind):
    chi = np.array([[0.3], [0.4999], [0.5001], [0.51], [2.0], [50.0]])
    row = benzene.iloc[:1]
    expected = 1 / (1 + (row.rho2 / row.rho1).item() * (2 * chi - 1))
    found = bind(flory_huggins(quantity="spinodal"), row).predict(chi)
    assert_allclose(found, np.where(chi > 0.5, expected, np.nan), rtol=1e-9)


@pytest.mark.parametrize(("model", "theta"), MODELS[1:])
def test_activity_peaks_at_the_spinodal_and_is_one_at_the_binodal(model, theta, benzene, bind):
    row, theta = benzene.iloc[:1].assign(T=250.0), np.array(theta)
    spinodal, binodal = (bind(model(quantity=q), row).predict(theta)[0] for q in QUANTITIES[-2:])
    w1 = np.linspace(0.001, 0.999, 999)
    ln_a = bind(model(quantity="a1"), row.iloc[[0] * 999].assign(w1=w1)).predict(theta)
    assert spinodal == pytest.approx(w1[ln_a.argmax()], abs=1e-3)
    assert binodal == pytest.approx(w1[ln_a > 0][0], abs=1e-3)
    assert binodal < spinodal


def test_vsp_never_splits(benzene, bind):
    found = bind(vsp(quantity="binodal"), benzene).predict(np.geomspace(0.1, 1000, 30)[:, None])
    assert np.isnan(found).all()


@pytest.mark.parametrize("quantity", QUANTITIES)
@pytest.mark.parametrize(("model", "theta"), MODELS)
def test_batches_and_pooled_rows_give_the_same_as_single_ones(model, theta, quantity, points, bind):
    rows = points.iloc[[0, 25, 45]]
    batch = np.array(theta) * np.array([1.0, 1.05]).reshape(2, 1, 1)
    together = bind(model(quantity=quantity), rows).predict(batch)
    assert together.shape == (2, 1, 3)
    alone = bind(model(quantity=quantity), rows.iloc[[1]]).predict(batch[1, 0])
    assert_allclose(together[1, 0, 1], alone[0], rtol=1e-9)


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_parameters_outside_their_range_give_nan(quantity, benzene, bind):
    theta = np.array([[-8.0, -2.0], [8.0, 0.0], [np.nan, 2.0]])
    assert np.isnan(bind(fh_vsp(quantity=quantity), benzene).predict(theta)).all()


def test_a_mistyped_option_is_refused():
    with pytest.raises(ts.InputError, match="spinodal"):
        ts.fit("fh-vsp(quantity=spinodel)", pd.DataFrame({"w1": [0.1], "Omega": [4.0]}))
