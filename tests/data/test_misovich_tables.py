"""The transcription of Misovich (1988), checked against the tables' own redundancy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtr

import thermostat as ts
from thermostat.models.library.molecules.groups import bundled_frame
from thermostat.resources import bundled_tables

MODELS = {"vsp": "vsp", "fh_vsp": "fh-vsp", "asog_vsp": "asog-vsp", "fh": "flory-huggins"}


def table(name):
    return bundled_frame(f"misovich-{name}")


def differences(first, second, tolerance):
    """The values of `first`, by system, that `second` contradicts."""
    return first[(first - second[first.index]).abs() > tolerance].tolist()


@pytest.mark.parametrize("name", [name for name in bundled_tables() if name.startswith("misovich")])
def test_every_row_is_read(name):
    assert len(ts.read(name)) == len(bundled_frame(name))


def test_uniform_columns_follow_from_the_printed_ones():
    rows = table("solvent-activity")
    assert (len(rows), rows.system.nunique()) == (159, 29)
    given = rows.printed_concentration
    w1 = given.where(rows.concentration_measure == "weight fraction", given / (1 + given))
    Omega = rows.printed_activity / w1.where(rows.activity_measure == "activity", 1)
    assert_allclose(rows[["w1", "Omega"]].T, [w1, Omega], rtol=2e-7)
    power = np.where(rows.volume_measure == "density", 1, -1)
    assert_allclose(rows["rho1 [g/cm^3]"], rows.printed_solvent_volume**power, rtol=1e-7)
    assert_allclose(rows["rho2 [g/cm^3]"], rows.printed_polymer_volume**power, rtol=1e-7)


def test_the_first_point_is_the_most_dilute_and_the_reference():
    for system, rows in table("solvent-activity").groupby("system"):
        assert rows.w1.is_monotonic_increasing
        assert rows.point.tolist() == list(range(1, len(rows) + 1))
        assert (
            rows[["w1_ref", "Omega_ref"]].to_numpy() == rows[["w1", "Omega"]].to_numpy()[0]
        ).all()
        celsius = float(system.partition(" C")[0].split()[-1])
        assert_allclose(rows["T [K]"], celsius + 273.16)


def test_behaviour_follows_the_single_point_limit():
    classes = table("solvent-activity").groupby("system", sort=False).behaviour.first()
    omega = table("extrapolation").Omega_inf
    expected = np.select([omega < 2, omega < 5.5], ["negative", "athermal"], "positive")
    assert classes.tolist() == expected.tolist()
    assert classes.value_counts().to_dict() == {"athermal": 14, "positive": 13, "negative": 2}


@pytest.mark.parametrize("model", MODELS.values())
def test_z_and_reject_levels_follow_from_the_rank_statistics(model):
    rows = table(f"{model}-parameters")
    n = rows.points
    moments = {
        "ssrd": (n * (n**2 - 1) / 6, n * (n - 2) * (n + 1) * (5 * n**2 - 2 * n - 9) / 180),
        "sard": ((n**2 - 1) / 3, (n - 2) * (4 * n**2 - 3 * n - 7) / 90),
    }
    for test, (mean, variance) in moments.items():
        z = (rows[test] - mean) / np.sqrt(variance)
        assert_allclose(rows[f"{test}_z"], z, atol=5.1e-4)
        assert_allclose(rows[f"{test}_reject_level"], ndtr(z.abs()), atol=2e-4)


def test_table_iii_repeats_table_b1_but_for_the_errata():
    summary = table("extrapolation-summary").set_index("system")
    w1 = table("solvent-activity").query("point > 1").groupby("system").w1
    full = table("extrapolation").set_index("system").assign(w1_low=w1.min(), w1_high=w1.max())
    found = {name: differences(summary[name], full[name], 0.009) for name in summary}
    assert {name: values for name, values in found.items() if values} == {
        "w1_low": [0.030],
        "w1_high": [0.798, 0.384, 0.096],
        "aapd_vsp": [16.3],
    }
    assert {"0.030", "0.798", "0.384", "0.096", "16.3"} <= set(table("errata").as_read)


def test_tables_1_to_3_follow_from_table_c1():
    summary = table("fit-summary").set_index("system")
    comparison = table("fit-comparison").set_index("statistic")
    errors = summary[[f"std_error_{column}" for column in MODELS]].set_axis(list(MODELS), axis=1)
    for column, model in MODELS.items():
        full = table(f"{model}-parameters").set_index("system")
        assert not differences(errors[column], full.std_error, 0)
        first = "chi" if column == "fh" else f"Omega_inf_{column}"
        assert not differences(summary[first], full.iloc[:, 0], 0.007)
    averages = [errors.mean(), np.exp(np.log(errors).mean()), errors.median()]
    counts = [errors.eq(end, axis=0).sum() for end in (errors.min(axis=1), errors.max(axis=1))]
    assert_allclose(comparison.iloc[:5], averages + counts, atol=0.07)


def test_acetone_values_need_b_positive_and_pearsons_r_is_misprinted():
    T, eta, calculated, error = table("acetone-calculated").to_numpy().T
    claim = table("acetone-parameters").iloc[0]
    assert_allclose(np.exp(claim.A - claim.B / (T + claim.C)), calculated, rtol=2e-3)
    assert_allclose(np.log(calculated / eta), error, atol=3e-4)
    assert_allclose(bundled_frame("acetone-viscosity").T, [T + 273.15, eta])
    assert error @ error == pytest.approx(claim.sse, rel=1e-3)
    pearson = table("acetone-tests").set_index("test").statistic["pearson"]
    assert (np.corrcoef(T, error)[0, 1].round(3), pearson) == (0.020, 0.0005)
