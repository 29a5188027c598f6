"""The batched solver against SciPy, on a curve written out here."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

from thermostat.fitting import batch, chunks, fit, solve_batch

T = np.linspace(200, 330, 14)


def curve(theta):
    return theta[0] + theta[1] / (T + theta[2])


def fitted(noise=0.01, **options):
    y = curve([-3.6, 640, -33]) + np.random.default_rng(0).normal(0, noise, len(T))
    return fit("y = A + B/(T + C)", pd.DataFrame({"T": T, "y": y}), **options)


def replicas(result, count, noise=0.01):
    return curve(result.theta) + np.random.default_rng(1).normal(0, noise, (count, len(T)))


def by_scipy(residuals, start, **options):
    tight = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15, "x_scale": "jac", "jac": "3-point"}
    return least_squares(residuals, start, **tight, **options)


@pytest.fixture(scope="module")
def plain():
    return fitted()


@pytest.fixture(params=["one start", "a start each"])
def starts(request):
    """The two ways into the solver: full steps first, or damped steps alone."""
    return lambda theta, count: (
        theta if request.param == "one start" else np.tile(theta, (count, 1))
    )


@pytest.mark.parametrize("count", [5, 150])
def test_targets(plain, starts, count):
    targets = replicas(plain, count)
    found = solve_batch(plain.problem, starts(plain.theta, count), targets=targets)
    assert found.converged.all()
    for i in (0, 2, count - 1):
        expected = by_scipy(lambda theta, i=i: curve(theta) - targets[i], plain.theta)
        assert found.theta[i] == pytest.approx(expected.x, rel=1e-5)
        assert found.cost[i] == pytest.approx(2 * expected.cost, rel=1e-9)
        assert found.normal[i] == pytest.approx(expected.jac.T @ expected.jac, rel=1e-4)


def test_a_weight_leaves_a_row_out_or_counts_it_twice(plain, starts):
    times = np.random.default_rng(2).integers(0, 3, (4, len(T)))
    found = solve_batch(plain.problem, starts(plain.theta, 4), weights=np.sqrt(times))
    for own, theta in zip(times, found.theta, strict=True):
        expected = by_scipy(
            lambda t, own=own: np.repeat(curve(t) - plain.problem.target, own), plain.theta
        )
        assert theta == pytest.approx(expected.x, rel=1e-5)


def test_held_parameters_stay_while_the_others_move(plain):
    begun, held = np.tile(plain.theta * 1.05, (3, 1)), np.eye(3, dtype=bool)
    found = solve_batch(plain.problem, begun, held=held)
    assert (found.theta[held] == begun[held]).all()
    for i in range(3):
        expected = by_scipy(
            lambda t, i=i: curve(np.insert(t, i, begun[i, i])) - plain.problem.target,
            np.delete(plain.theta, i),
        )
        assert np.delete(found.theta[i], i) == pytest.approx(expected.x, rel=1e-6)


def test_bounds(plain, starts):
    limit = plain.theta[2] + 1
    bounded, targets = fitted(bounds={"C": (None, limit)}), replicas(plain, 12)
    found = solve_batch(bounded.problem, starts(bounded.theta, 12), targets=targets)
    assert found.converged.all()
    assert 0 < (found.theta[:, 2] == limit).sum() < 12
    for target, theta in zip(targets, found.theta, strict=True):
        expected = by_scipy(
            lambda t, y=target: curve(t) - y, plain.theta, bounds=(-np.inf, [np.inf, np.inf, limit])
        )
        assert theta == pytest.approx(expected.x, rel=1e-5)


@pytest.mark.parametrize("loss", ["huber", "cauchy"])
def test_robust_loss(loss, starts):
    robust = fitted(loss=loss)
    targets = replicas(robust, 3, noise=0.005)
    targets[:, 6] += 0.2
    found = solve_batch(robust.problem, starts(robust.theta, 3), targets=targets, fallback=3)
    for target, theta, cost in zip(targets, found.theta, found.cost, strict=True):
        scale = robust.problem.loss.corner
        expected = by_scipy(lambda t, y=target: curve(t) - y, theta, loss=loss, f_scale=scale)
        assert cost == pytest.approx(2 * expected.cost, rel=1e-8)
        assert theta == pytest.approx(expected.x, rel=1e-3)


def test_scipy_finishes_as_many_fits_as_it_is_allowed(plain):
    targets = replicas(plain, 5, noise=0.03)
    cut_short = solve_batch(plain.problem, plain.theta, targets=targets, iterations=1)
    rescued = solve_batch(plain.problem, plain.theta, targets=targets, iterations=1, fallback=3)
    whole = solve_batch(plain.problem, plain.theta, targets=targets)
    assert not cut_short.converged.any()
    assert rescued.converged.tolist() == [True, True, True, False, False]
    assert rescued.theta[:3] == pytest.approx(whole.theta[:3], rel=1e-4)
    assert rescued.normal[:3] == pytest.approx(whole.normal[:3], rel=1e-3)


def test_chunks_do_not_change_the_answers(plain, monkeypatch):
    targets = replicas(plain, 120)
    whole = solve_batch(plain.problem, plain.theta, targets=targets)
    monkeypatch.setattr(batch, "_CHUNK", 8 * 4 * len(T))
    assert [part.stop - part.start for part in chunks(120, 4 * len(T))] == [8] * 15
    parted = solve_batch(plain.problem, plain.theta, targets=targets)
    assert parted.theta == pytest.approx(whole.theta, rel=1e-6)


def test_a_fit_with_no_answer_fails_alone(plain, starts):
    targets = replicas(plain, 3)
    targets[1, 4] = np.nan
    found = solve_batch(plain.problem, starts(plain.theta, 3), targets=targets, fallback=3)
    assert found.converged.tolist() == [True, False, True]
    assert found.cost[1] == np.inf


@pytest.mark.parametrize("count", [3, 150])
def test_redundant_parameters_still_reach_the_least_cost(count):
    x = np.arange(1.0, 9)
    result = fit("y = a*b*x", pd.DataFrame({"x": x, "y": 2 * x + np.sin(x)}))
    targets = 2 * x + np.random.default_rng(3).normal(size=(count, len(x)))
    found = solve_batch(result.problem, result.theta, targets=targets)
    assert found.converged.all()
    assert found.theta.prod(axis=1) == pytest.approx(targets @ x / (x @ x), rel=1e-6)
