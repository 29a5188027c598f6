"""Bounds on the residual term, against Table 2 of Misovich's chapter 3 and against brute force."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import thermostat as ts
from thermostat.models.library.misovich.two_group import two_group, two_group_bound

X1 = np.linspace(0, 1, 11)
METHANOL, ETHANOL = (1, 1), (1, 2)
PAIRS = [
    (METHANOL, ETHANOL),
    ((1, 5), (2, 2)),
    ((1, 1), (1, 0)),
    ((2, 0), (1, 3)),
    ((1.6, 0), (0, 6)),
    ((0, 6), (1, 2)),
]
ROWS = pd.DataFrame({"x1": X1, "n11": 1.0, "n21": 1.0, "n12": 1.0, "n22": 2.0})


def textbook(x1, A12, A21, counts1, counts2, component):
    """Eqs. 1 to 4, as printed."""
    A, n = np.array([[1, A12], [A21, 1]]), np.array([counts1, counts2], dtype=float)

    def ln_groups(amounts):
        X = amounts / amounts.sum()
        return 1 - np.log(A @ X) - A.T @ (X / (A @ X))

    own = n[component - 1]
    return own @ (ln_groups(x1 * n[0] + (1 - x1) * n[1]) - ln_groups(own))


def _columns(x1, counts1, counts2, **more):
    given = dict(zip(("x1", "n11", "n21", "n12", "n22"), (x1, *counts1, *counts2), strict=True))
    given |= more
    arrays = np.broadcast_arrays(*(np.asarray(v, dtype=float) for v in given.values()))
    return dict(zip(given, map(np.ravel, arrays), strict=True)), arrays[0].shape


def residual_ln_gamma(x1, A12, A21, *pair, component=1):
    bound = two_group(component=component).bind(_columns(x1, *pair)[0])
    return bound.predict(np.hstack([np.atleast_1d(A12), np.atleast_1d(A21)]))


def residual_extrema(x1, *pair, component=1, **measured):
    """The lower and upper bound, with an infinity where the model has none."""
    columns, shape = _columns(x1, *pair, **measured)
    edges = []
    for quantity, endless in (("lower", -np.inf), ("upper", np.inf)):
        model = two_group_bound(quantity=quantity, component=component)
        edge = model.bind(columns).predict(np.empty(0))
        edges.append(np.where(np.isnan(edge), endless, edge).reshape(shape))
    return edges


def residual_envelope(x1, dilute, *pair, component=1):
    return residual_extrema(x1, *pair, component=component, ln_gamma_inf=dilute)


def test_table_2(printed):
    table = printed("residual-extrema")
    assert len(table) == 17
    for quantity, column in (("lower", "minimum"), ("upper", "maximum")):
        found = ts.evaluate(f"two-group-bound(quantity={quantity})", table)
        assert_allclose(found, table[column], atol=5e-4)


@pytest.mark.parametrize("component", [1, 2])
@pytest.mark.parametrize("pair", PAIRS)
def test_any_parameters_follow_the_textbook_and_lie_inside_their_bounds(pair, component):
    A12, A21 = np.exp(np.random.default_rng(1).uniform(-5, 5, (2, 40, 1)))
    own = residual_ln_gamma(X1, A12, A21, *pair, component=component)
    expected = [textbook(x1, A12[0, 0], A21[0, 0], *pair, component) for x1 in X1]
    assert_allclose(own[0], expected, atol=1e-10)
    dilute = residual_ln_gamma(0, A12, A21, *pair)
    low, high = residual_envelope(X1, dilute, *pair, component=component)
    least, most = residual_extrema(X1, *pair, component=component)
    slack = 1e-4 * (1 + np.abs(own))
    assert ((least - slack <= low) & (low - slack <= own)).all()
    assert ((own <= high + slack) & (high <= most + slack)).all()


@pytest.mark.parametrize("component", [1, 2])
@pytest.mark.parametrize(
    ("pair", "dilute"), [(PAIRS[0], 0.05), (PAIRS[0], -0.1), (PAIRS[1], -1.0), (PAIRS[3], 1.0)]
)
def test_the_envelope_is_no_wider_than_a_search_over_parameters(pair, dilute, component):
    curves = []
    for one in np.exp(np.r_[-18, np.linspace(-8, 8, 60), 18]):
        for order in (1, -1):

            def gap(log, one=one, order=order):
                return textbook(0, *(one, np.exp(log))[::order], *pair, 1) - dilute

            if gap(-18) > 0 > gap(18):
                A12, A21 = (one, np.exp(brentq(gap, -18, 18)))[::order]
                curves.append(residual_ln_gamma(X1[:-1], A12, A21, *pair, component=component))
    low, high = residual_envelope(X1[:-1], dilute, *pair, component=component)
    slack = 2e-3 * (high - low).max()
    assert_allclose([low, high], [np.min(curves, axis=0), np.max(curves, axis=0)], atol=slack)


def test_a_smaller_unit_of_group_size_widens_the_envelope():
    """Figure 7: ln(gammaG) is 0.1 at infinite dilution, and n11 is 1 or 4."""
    low1, high1 = residual_envelope(X1[1:-1], 0.1, (1, 1), (1, 2))
    low4, high4 = residual_envelope(X1[1:-1], 0.1, (4, 4), (4, 8))
    assert ((low4 < low1) & (low1 < high1) & (high1 < high4)).all()


def test_the_second_component_has_no_lower_bound_when_it_has_one_kind_of_group():
    """Figure 6."""
    low, high = residual_envelope(1, 2.0, (1, 1), (1, 0), component=2)
    assert low == -np.inf
    assert high == pytest.approx(np.log(2) - 1 / (4 * np.e))  # eq. 9 at A12 = 0


def test_molecules_of_the_same_make_up_mix_ideally():
    assert_allclose(residual_envelope(X1, 0.0, (1, 1), (2, 2)), 0, atol=1e-12)
    assert_allclose(residual_extrema(X1, (3, 0), (5, 0)), 0, atol=1e-12)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"ln_gamma_inf": 0.2}, "allow -0.3822 to 0.1178"),
        ({"x1": -0.5}, "x1"),
        ({"n11": 0, "n21": 0}, "no groups"),
        ({"n21": -1}, "n21"),
    ],
)
def test_impossible_input_is_refused(wrong, message):
    with pytest.raises(ts.InputError, match=message):
        ts.evaluate("two-group-bound", ROWS.assign(**{"ln_gamma_inf": 0.1} | wrong))


def test_fitted_parameters_are_checked_against_a_measured_value(bind):
    truth = [textbook(x1, 0.3, 0.1, METHANOL, ETHANOL, 1) for x1 in X1]
    theta = ts.fit("two-group", ROWS.assign(ln_gammaG=truth)).params.to_numpy()
    assert_allclose(theta, [0.3, 0.1], rtol=1e-3)

    def excess(measured):
        return bind(two_group(quantity="excess"), ROWS.assign(ln_gamma_inf=measured)).predict(theta)

    assert_allclose(excess(truth[0]), 0, atol=1e-8)
    assert (excess(0.05)[:-1] > 0).all()
    assert (excess(0.115)[:-1] < 0).all()


def test_edges_as_models_take_the_given_value_or_the_parameters_own(bind):
    theta = np.array([[0.3, 0.1], [2.0, 1.5], [-1.0, 1.0]])
    dilute = residual_ln_gamma(0, theta[:2, :1], theta[:2, 1:], METHANOL, ETHANOL)
    edges = residual_envelope(X1, dilute, METHANOL, ETHANOL, component=2)
    given = ROWS.assign(ln_gamma_inf=dilute[0, 0])
    for quantity, edge in zip(("lower", "upper"), edges, strict=True):
        found = bind(two_group(quantity=quantity, component=2), ROWS).predict(theta)
        assert_allclose(found, [*edge, np.full(11, np.nan)])
        bound = bind(two_group_bound(quantity=quantity, component=2), given)
        assert_allclose(bound.predict(np.empty((2, 0))), [edge[0], edge[0]])
