import numpy as np
import pytest
from scipy.optimize import brentq, fsolve

from thermostat.errors import InputError
from thermostat.models.library.yahsi.lattice import cell_liquid, hole_liquid, reduced_state

CORE = 2 ** (-1 / 6)


def pressure(V, T, y=1.0):
    """Eq. 2.20 as printed; with y = 1, eq. 2.10."""
    w = y * V
    return T / V * (1 / (1 - CORE * y * w ** (-1 / 3)) + 2 * y / T * (1.011 / w**4 - 1.2045 / w**2))


def hole_condition(V, T, u, flexibility, s):
    """Eq. 2.21 as printed, with u = -ln(1 - y)."""
    y = -np.expm1(-u)
    w = y * V
    eta = CORE * y * w ** (-1 / 3)
    right = (eta - 1 / 3) / (1 - eta) + y / (6 * T) * (2.409 / w**2 - 3.033 / w**4)
    return (1 - 1 / s - u / y) / (3 * flexibility) - right


def first_root(function, grid):
    """The first change of sign along the grid, by bracketing alone."""
    values = function(grid)
    crossings = np.flatnonzero(values[:-1] * values[1:] < 0)
    return brentq(function, *grid[crossings[0] :][:2], xtol=1e-14) if crossings.size else np.nan


def densest_volume(T, P, y=1.0):
    return first_root(
        lambda V: pressure(V, T, y) - P, np.linspace(1.0001 * CORE**3 * y**2, 1.9 / y, 500)
    )


def bracketed_liquid(T, P, flexibility, s):
    def condition(u):
        return hole_condition(densest_volume(T, P, -np.expm1(-u)), T, u, flexibility, s)

    u = first_root(np.vectorize(condition), np.geomspace(400, np.log(2), 40))
    return np.nan if np.isnan(u) else densest_volume(T, P, -np.expm1(-u))


def states(count, seed):
    rng = np.random.default_rng(seed)
    s = 10 ** (3.5 * rng.random(count) ** 2)
    flexibility = rng.uniform(0.04, 0.4, count) + rng.uniform(0, 0.7, count) / s
    return 10 ** rng.uniform(-2.3, -0.7, count), 10 ** rng.uniform(-6, 0.5, count), flexibility, s


def test_dodecane_at_one_atmosphere():
    volume, holes = reduced_state(273.16 / 10287, 1.01325 / 7464, c=1.86, segments=12)
    assert holes == pytest.approx(0.0977, abs=5e-5)
    assert 1.2513 * volume == pytest.approx(1.3107, abs=5e-5)


def test_zero_pressure_does_not_reproduce_the_table():
    volume, _ = reduced_state(408.16 / 10287, [1.01325 / 7464, 0], c=1.86, segments=12)
    assert list(np.abs(1.2513 * volume - 1.5104) < 1e-4) == [True, False]


def test_finds_the_root_that_bracketing_finds_and_no_other():
    cases = states(120, seed=1)
    expected = np.array([bracketed_liquid(*case) for case in zip(*cases, strict=True)])
    assert 10 < np.isnan(expected).sum() < 60
    np.testing.assert_allclose(hole_liquid(*cases).volume, expected, rtol=1e-9)


def test_agrees_with_fsolve_on_ordinary_liquids():
    for T, P in np.random.default_rng(2).uniform([0.02, 0], [0.04, 0.4], (30, 2)):
        V, u = fsolve(
            lambda z, T=T, P=P: [
                pressure(z[0], T, -np.expm1(-z[1])) - P,
                hole_condition(z[0], T, z[1], 0.155, 12),
            ],
            [0.95, 3.0],
        )
        assert reduced_state(T, P, c=1.86, segments=12) == pytest.approx((V, np.exp(-u)), rel=1e-6)


def test_every_answer_satisfies_both_equations_and_is_stable():
    T, P, flexibility, s = states(20_000, seed=3)
    liquid = hole_liquid(T, P, flexibility, s)
    found = np.isfinite(liquid.volume)
    # T/c is kT over a molecule's whole attraction, so small, stiff molecules boil at a lower T.
    assert found[(T < 0.025) & (T / (flexibility * s) < 0.05)].all()
    V, holes = liquid.volume, liquid.holes
    assert np.abs(pressure(V, T, 1 - holes) - P)[found].max() < 1e-9
    assert np.abs(hole_condition(V, T, -np.log(holes), flexibility, s))[found].max() < 1e-8
    assert (liquid.by_pressure[found] < 0).all()


def test_follows_the_liquid_up_to_its_limit_of_superheat():
    def at_zero_pressure(u):
        y = -np.expm1(-u)

        def temperature(V):
            return pressure(V, 1e-30, y) / (pressure(V, 1e-30, y) - pressure(V, 1.0, y))

        V = brentq(lambda V: hole_condition(V, temperature(V), u, 1 / 3, np.inf), 0.93 / y, 1.2 / y)
        return temperature(V)

    T = np.linspace(0.03, 0.15, 2000)
    liquid = hole_liquid(T, 0, 1 / 3, np.inf)
    found = np.isfinite(liquid.volume)
    assert (np.diff(found.astype(int)) <= 0).all()
    limit = max(at_zero_pressure(u) for u in np.linspace(np.log(2), 1.5, 60))
    assert T[found].max() == pytest.approx(limit, abs=1e-4)


def test_no_liquid_is_an_error_that_names_the_state():
    with pytest.raises(InputError, match=r"no liquid root at T/T\* = 0.09 .*1 of 2 states"):
        reduced_state([0.03, 0.09], 1e-4, c=1.86, segments=12)
    with pytest.raises(InputError, match="c must be positive"):
        reduced_state(0.03, 0, c=0, segments=12)


@pytest.mark.parametrize("T", [0.0, -0.03, np.nan, np.inf])
def test_impossible_temperatures_give_nan(T):
    assert np.isnan(hole_liquid(T, 0, 0.155, 12).volume)
    assert np.isnan(cell_liquid(T, 0).volume)


def test_cell_model_agrees_with_bracketing():
    T, P, _, _ = states(300, seed=4)
    expected = np.array([densest_volume(*case) for case in zip(T, P, strict=True)])
    assert np.isnan(expected).any()
    np.testing.assert_allclose(cell_liquid(T, P).volume, expected, rtol=1e-10)


def test_endless_chains_follow_the_published_interpolation():
    """Simha, Wilson and Olabisi's constants, quoted under eq. 2.22."""
    T = np.linspace(0.017, 0.068, 30)
    volume = hole_liquid(T, 0, 1 / 3, np.inf).volume
    np.testing.assert_allclose(np.log(volume), -0.1034 + 23.835 * T**1.5, atol=4e-3)
