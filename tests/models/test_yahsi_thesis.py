"""The tables of Yahsi (1994), recomputed, and what recomputing shows."""

import numpy as np
import pandas as pd
import pytest

import thermostat as ts
from thermostat.models.library.yahsi.volumes import constants
from thermostat.resources import bundled_tables

PUBLISHED = {
    f"{symbol}_{a}_{b}": getattr(row, symbol)
    for row in constants("yahsi-group-pairs").itertuples()
    for a, b in [(row.group1, row.group2), (row.group2, row.group1)]
    for symbol in ("v", "eps")
}
COUNTS = ["CH2", "CH3", "CH", "phenyl", "cyclohexyl", "cyclopentyl"]


def decompose(family, form, model="yahsi-decomposition", **options):
    where = f'family == "{family}" and form == "{form}"'
    return ts.fit(model, "yahsi-averages", where=where, **options)


def as_published(model, rows):
    bound = ts.model(model).bind({name: rows[name].to_numpy() for name in rows})
    return bound.predict(np.array([PUBLISHED.get(p.name, p.held) for p in bound.parameters]))


def aapd(fit, data, column="V"):
    return 100 * np.abs(fit.predict(data).to_numpy() / data.numbers(column) - 1).mean()


def test_appendix_a():
    fit = decompose("linear", "moments")
    assert list(fit.params[:3]) == pytest.approx([16.480, 17.908, 23.589], abs=5e-4)
    assert list(fit.params[3:]) == pytest.approx([136.15, 218.61, 234.36], abs=6e-3)


def test_joint_fit_leaves_the_methyl_energy_uncertain_by_100_kelvin():
    assert decompose("linear", "direct").stderr["eps_CH3_CH3"] == pytest.approx(100, abs=5)


def test_table_4_4():
    params = decompose("branched", "moments").params
    assert dict(params) == pytest.approx({k: PUBLISHED[k] for k in params.index}, rel=5e-5)
    v, eps = params["v_arms_ends"], params["eps_arms_ends"]
    assert [42 * eps * v**2, 42 * eps * v**4] == pytest.approx([1.5594e6, 5.3651e8], rel=5e-5)


def test_eq_2_38_as_printed_does_not_give_table_4_4():
    rows = constants("yahsi-parameters").query("family == 'branched'")
    moment = (rows.eps_star * rows.v_star**2).to_numpy()

    def xi_x(r):
        design = np.column_stack([r**2, 2 * r, r**0]) / (moment * (r + 42) ** 2)[:, np.newaxis]
        return np.linalg.lstsq(design, np.ones(len(r)), rcond=None)[0][1]

    n = rows.carbons.to_numpy()
    assert xi_x((n - 4) * 10) == pytest.approx(1.5594e6, rel=5e-5)
    assert xi_x((n - 2) * 8) != pytest.approx(1.5594e6, rel=1e-3)


def test_the_general_check_finds_the_branched_degeneracy():
    separate = decompose("branched", "direct", "yahsi-decomposition(lumped=false)")
    lumped = decompose("branched", "direct")
    assert (len(separate.params), separate.diagnosis.rank) == (12, 6)
    assert list(separate.stderr.dropna().index) == ["v_CH2_CH2", "eps_CH2_CH2"]
    assert separate.sse == pytest.approx(lumped.sse)
    assert separate.findings
    assert lumped.stderr.notna().all()


def test_tables_5_9_and_5_10():
    chain = {f"{s}_{pair}" for s in ("v", "eps") for pair in ("CH2_CH2", "CH2_CH3", "CH3_CH3")}
    fix = {name: PUBLISHED[name] for name in chain}
    params = decompose("ring", "moments", fix=fix, objective="absolute", sigma="ring_part").params
    assert len(params) == 30
    assert dict(params) == pytest.approx({k: PUBLISHED[k] for k in params.index}, rel=1e-4)


@pytest.mark.parametrize("table", ["yahsi-predicted-parameters", "yahsi-alkylbenzenes"])
@pytest.mark.parametrize(("kind", "column"), [("v", "v_star"), ("eps", "eps_star")])
def test_averages_from_the_published_pairs(table, kind, column):
    rows = constants(table).dropna(subset=column)
    if "CH2" not in rows:
        rows = rows.merge(constants("yahsi-parameters")[["system", *COUNTS]])
    predicted = as_published("yahsi-decomposition", rows.assign(kind=kind))
    np.testing.assert_allclose(predicted, rows[column], rtol=1e-4)


def half_unit(printed):
    return 0.5 * 10.0 ** -len(printed.partition(".")[2])


def printed_rounding(table, columns):
    """Half of the last printed digit of each cell, by the text of the file."""
    cells = pd.read_csv(bundled_tables()[table], comment="#", dtype=str, index_col=0)
    return cells[columns].map(half_unit, na_action="ignore")


def beyond_rounding(model, table, parameter_rounding):
    """Return the claims, with their excess, that rounding cannot account for.

    The claim, each measured volume and each constant may be off by half of its last digit.
    """
    claims = constants(table).query("complete == 'yes'").set_index("system")
    assert len(claims) >= 2
    digits, excess = printed_rounding(table, ["aapd", "max_apd"]), {}
    for system in claims.index:
        rows = constants("yahsi-isobars").query("system == @system").assign(P=1.01325)
        bound = ts.model(model).bind({name: rows[name].to_numpy() for name in rows})
        theta = np.array([parameter.held for parameter in bound.parameters])
        halves = np.array([parameter_rounding(parameter.name) for parameter in bound.parameters])
        errors = 100 * np.abs(bound.predict(theta) / rows.V - 1)
        slack = 100 * (5e-5 + halves @ np.abs(bound.jacobian(theta))) / rows.V
        for claim, statistic in {"aapd": np.mean, "max_apd": np.max}.items():
            printed = claims.loc[system, claim]
            gap = max(statistic(errors - slack) - printed, printed - statistic(errors + slack))
            if gap > digits.loc[system, claim]:
                excess[system, claim] = gap - digits.loc[system, claim]
    return excess


def test_printed_errors_of_the_chain_length_correlations():
    halves = {"v0": 5e-4, "v1": 5e-4, "eps0": 5e-3, "eps1": 5e-3}
    assert not beyond_rounding(
        "yahsi-chain", "yahsi-correlated-parameters", lambda name: halves.get(name, 0)
    )


def test_printed_errors_of_the_groups_but_for_one_erratum():
    excess = beyond_rounding(
        "yahsi-groups", "yahsi-predicted-parameters", lambda name: 5e-4 if name[0] == "v" else 5e-3
    )
    assert excess == {("1-cyclohexyloctane", "max_apd"): pytest.approx(0.0007, abs=5e-5)}


def test_std_percent_is_an_rms_volume_and_not_eq_3_2():
    printed = {"V_star": 1.2513, "T_star": 10287}
    fit = ts.fit("simha-somcynsky", "yahsi-isobars", where='system == "dodecane"', fix=printed)
    assert 100 * np.sqrt(fit.sse / 8) == pytest.approx(0.068, abs=1e-3)
    assert 100 * np.sqrt(fit.sse) / 8 == pytest.approx(0.024, abs=5e-4)


def test_refit_of_an_isobar_agrees_with_the_printed_parameters():
    fit = ts.fit("simha-somcynsky", "yahsi-isobars", where='system == "dodecane"')
    for name, printed in {"V_star": 1.2513, "T_star": 10287}.items():
        assert abs(fit.params[name] - printed) < 0.5 * fit.stderr[name]


def test_printed_errors_curve_the_same_way_in_every_compound():
    rows = constants("yahsi-isobar-errors").query("suspect == 'no'")
    bends = [np.polyfit(g["T"], g.error_x100, 2)[0] for _, g in rows.groupby("system")]
    assert len(bends) == 39
    assert min(bends) > 0


@pytest.mark.parametrize(
    ("family", "formula"),
    [
        ("linear", "v_star = v0 + v1/carbons"),
        ("linear", "eps_star = eps0 + eps1/carbons"),
        ("branched", "v_star = v0 + v1/carbons"),
        ("branched", "eps_star = eps0 + eps1/carbons + eps2/carbons^2"),
    ],
)
def test_chain_length_correlations(family, formula):
    params = ts.fit(formula, "yahsi-parameters", where=f'family == "{family}"').params
    printed = constants("yahsi-chain-correlations").set_index("family").loc[family]
    assert list(params) == pytest.approx(list(printed[params.index]), rel=5e-5)


@pytest.mark.parametrize("family", ["linear", "branched"])
def test_c_against_chain_length(family):
    fit = ts.fit("c = c0 + c1*carbons", "yahsi-flexibility", where=f'family == "{family}"')
    printed = constants("yahsi-chain-correlations").set_index("family").loc[family]
    assert list(fit.params) == pytest.approx([printed.c0, printed.c1], abs=5e-4)


@pytest.mark.parametrize("ring", ["phenyl", "cyclohexyl", "cyclopentyl"])
def test_equivalent_ring_segments(ring):
    rows = constants("yahsi-ring-segments").query("ring == @ring and suspect == 'no'").dropna()
    bound = ts.model("yahsi-ring-segments").bind({name: rows[name].to_numpy() for name in rows})
    predicted = np.diag(bound.predict(rows[["ring_segments"]].to_numpy()))
    # The thesis rounds the ratio to three decimals, then each ring's segments to two.
    np.testing.assert_allclose(predicted, rows.C, atol=5e-4 / 0.8 + 2 * 0.005 / 11)


def test_van_der_waals_volume_and_cohesive_energy():
    sizes = ts.fit("v_star = a*Vw + b", "yahsi-group-sizes")
    assert list(sizes.params) == pytest.approx([1.59, 1.00], abs=5e-3)
    assert sizes.sse / sizes.dof == pytest.approx(2.44, abs=5e-3)
    energies = ts.fit("attraction = a*Ecoh", "yahsi-cohesive-energies")
    assert energies.params["a"] == pytest.approx(1.33, abs=5e-3)


def test_refitted_groups_predict_long_branched_chains_from_short_ones():
    data = ts.read("yahsi-isobars").where('family == "branched"')
    fit = ts.fit("yahsi-groups(refit=true)", data, where="carbons <= 28")
    assert aapd(fit, data.where("carbons > 28")) < 0.05
