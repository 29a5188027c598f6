"""The transcription, checked against the redundancy of Yahsi's own tables."""

import numpy as np
import pytest

import thermostat as ts
from thermostat.models.library.yahsi.lattice import reduced_state
from thermostat.models.library.yahsi.volumes import GAS_CONSTANT, constants
from thermostat.resources import bundled_tables

PARAMETERS = constants("yahsi-parameters").set_index("system")
GROUPS = constants("yahsi-group-properties").set_index("group")


def off(ours, printed, tolerance):
    """The rows that disagree by more than a relative tolerance; unreadable cells do not count."""
    ratio = (ours / printed).dropna()
    assert len(ratio) >= 3
    return list(ratio.index[(ratio - 1).abs() > tolerance])


@pytest.fixture(scope="module")
def recomputed():
    rows = constants("yahsi-isobar-errors").join(PARAMETERS.drop(columns="family"), on="system")
    volume, holes = reduced_state(
        rows["T"] / rows.T_star, 1.01325 / rows.P_star, c=rows.c, segments=rows.segments
    )
    return rows.assign(V_ours=volume * rows.V_star, holes=holes)


@pytest.mark.parametrize("name", [name for name in bundled_tables() if name.startswith("yahsi-")])
def test_every_row_is_read(name):
    assert len(ts.read(name)) == len(constants(name)) > 0


def test_appendix_b_follows_from_the_parameters(recomputed):
    assert (len(recomputed), recomputed.V_calc.count()) == (204, 137)
    assert (recomputed.V_ours - recomputed.V_calc).abs().max() < 1e-4
    assert (recomputed.holes - recomputed.holes_x100 / 100).abs().max() < 1e-4


def test_each_measured_volume_and_temperature_give_the_printed_error(recomputed):
    rows = constants("yahsi-isobars").merge(recomputed, on=["system", "T"])
    assert len(rows) == len(constants("yahsi-isobars")) == 137
    np.testing.assert_allclose(1e4 * (rows.V_ours / rows.V - 1), rows.error_x100, atol=0.7)


def test_row_errors_give_each_blocks_printed_statistics(recomputed):
    percent = recomputed.error_x100.abs() / 100
    blocks = percent.groupby(recomputed.system)
    rms = np.sqrt(((percent * recomputed.V_ours) ** 2).groupby(recomputed.system).mean())
    suspect = list(recomputed.query("suspect == 'yes'").system)
    assert off(blocks.mean(), PARAMETERS.aapd, 0.003) == suspect == ["1-cyclohexyleicosane"]
    assert off(blocks.max(), PARAMETERS.max_apd, 0.013) == suspect
    assert off(rms, PARAMETERS.std_percent, 0.01) == suspect


def test_isobars_carry_their_compounds_structure():
    rows = constants("yahsi-isobars").set_index("system")
    for name in [*GROUPS.index, "family", "carbons", "segments", "molar_mass", "complete"]:
        assert list(rows[name]) == list(PARAMETERS.loc[rows.index, name])
    assert list(rows.c_held) == list(PARAMETERS.c[rows.index])
    assert list(rows.points) == list(rows.index.value_counts()[rows.index])


def test_group_counts_give_the_printed_masses_and_segments():
    counts = PARAMETERS[GROUPS.index]
    assert off(counts @ GROUPS.molar_mass, PARAMETERS.molar_mass, 1e-9) == []
    assert off(counts @ GROUPS.segments, PARAMETERS.segments, 1e-9) == []
    assert off(PARAMETERS.molar_mass / PARAMETERS.segments, PARAMETERS.segment_mass, 5e-5) == []


@pytest.mark.parametrize("table", ["parameters", "correlated-parameters", "predicted-parameters"])
def test_scaling_parameters_obey_eqs_2_11_and_2_12(table):
    rows = constants(f"yahsi-{table}").set_index("system")
    s, mass = PARAMETERS.segments, PARAMETERS.molar_mass
    assert off(GAS_CONSTANT * rows.c * rows.T_star / (mass * rows.V_star), rows.P_star, 2e-4) == []
    assert off(rows.V_star * mass / s, rows.v_star, 1e-4) == []
    assert off(rows.c * rows.T_star / (10 * s + 2), rows.eps_star, 2e-4) == []


def test_shortcut_constants_obey_eq_2_24_but_for_one_erratum():
    rows = constants("yahsi-shortcut-parameters").set_index("system")
    assert off(np.exp(rows.C - rows.A), PARAMETERS.V_star, 1e-4) == []
    assert off((rows.B / rows.D) ** (2 / 3), PARAMETERS.T_star, 2e-4) == ["hexacosane"]
    assert (rows.B["hexacosane"] / 3.0697e-5) ** (2 / 3) == pytest.approx(13535, abs=1)


def test_averages_repeat_the_parameter_table():
    wide = constants("yahsi-averages").pivot(index="system", columns="kind", values="average")
    v, eps = PARAMETERS.v_star, PARAMETERS.eps_star
    for kind, expected in {"v": v, "eps": eps, "X": eps * v**2, "Y": eps * v**4}.items():
        assert off(wide[kind], expected, 1e-8) == []


def test_mean_errors_repeat_the_three_parameter_tables():
    errors = constants("yahsi-mean-errors").set_index("system")
    tables = {"original": "", "correlated": "correlated-", "predicted": "predicted-"}
    for column, table in tables.items():
        printed = constants(f"yahsi-{table}parameters").set_index("system").aapd
        assert errors[column].dropna().to_dict() == printed.dropna().to_dict()


def test_alkylbenzenes_and_polyethylene():
    rows = constants("yahsi-alkylbenzenes").set_index("system")
    assert off(rows.v_star / rows.segment_mass, rows.V_star, 1e-4) == ["nonylbenzene"]
    assert off((10 * rows.segments + 2) * rows.eps_star / rows.c, rows.T_star, 1e-4) == []
    rows = constants("yahsi-polyethylene")
    assert off(10 * rows.eps_star / rows.c, rows.T_star, 1e-4) == []
    assert off(GAS_CONSTANT * 10 * rows.eps_star / rows.v_star, rows.P_star, 2e-4) == []


def test_ring_segments_but_for_one_erratum():
    rows = constants("yahsi-ring-segments").set_index("system")
    suspect = list(rows.query("suspect == 'yes'").index)
    assert off(np.exp(rows.C - rows.C_ref), rows.ratio, 1e-3) == suspect == ["1-cyclopentyldecane"]
    assert off(rows.ratio * rows.carbons, rows.segments, 1e-3) == []
    assert off(rows.chain + rows.rings * rows.ring_segments, rows.segments, 2e-3) == []


def test_chapter_6():
    sizes = constants("yahsi-group-sizes").set_index("group")
    pairs = constants("yahsi-group-pairs").query("group1 == group2").set_index("group1")
    assert off(pairs.v * GROUPS.segments, sizes.v_star, 1e-4) == []
    assert off(1.59 * sizes.Vw + 1, sizes.v_calc, 1e-4) == []
    rows = constants("yahsi-cohesive-energies").set_index("system")
    attraction = (10 * PARAMETERS.segments + 2) * PARAMETERS.eps_star / 2000
    assert off(attraction, rows.attraction, 1e-4) == []
    unbranched = PARAMETERS.query("CH == 0")[sizes.index]
    assert off(unbranched @ sizes.Ecoh / 1000, rows.Ecoh, 1e-4) == []


def test_scale_correlations_pass_through_the_parameters_but_for_one_erratum():
    biased = []
    for line in constants("yahsi-scale-correlations").itertuples():
        rows = PARAMETERS.query("family == @line.family")
        curve = line.a0 + line.a1 / rows.carbons + line.a2 / rows.carbons**2
        if abs((curve / rows[line.quantity]).mean() - 1) > 1e-3:
            biased.append((line.family, line.quantity))
    assert biased == [("branched", "T_star")]
