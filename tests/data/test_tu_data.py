import numpy as np
import pandas as pd
import pytest

import thermostat as ts
from thermostat.resources import bundled_tables


def table(name, **options):
    frame = pd.read_csv(bundled_tables()[name], comment="#", **options)
    return frame.rename(columns=lambda head: head.split(" [")[0])


DATA = table("tu-heat-capacities")


def test_total_less_excess_is_linear_in_x_except_in_the_marked_rows():
    for _, rows in DATA.dropna().groupby(["system", "T"]):
        ideal, sound = rows.Cp - rows.CpE, rows.suspect == 0
        line = np.polynomial.Polynomial.fit(rows.x1[sound], ideal[sound], 1)
        distance = (ideal - line(rows.x1)).abs()
        assert rows.suspect.tolist() == np.digitize(distance, [0.011, 0.5]).tolist()
        assert np.allclose(rows[["Cp1", "Cp2"]], line(np.array([1, 0])), rtol=0, atol=0.0051)


def test_every_marked_row_is_in_the_errata():
    errata = table("tu-errata")
    marked = DATA[DATA.suspect > 0]
    assert len(marked) == 15
    for row in marked.itertuples():
        entries = errata[(errata.table == row.table) & errata.place.str.startswith(f"{row.T} K")]
        entries = entries[entries.treatment.str.contains(f"suspect = {row.suspect}")]
        assert {row.x1, row.CpE, row.Cp} & set(entries.as_it_reads.astype(float))


@pytest.mark.parametrize("system", DATA.system.unique())
def test_the_excess_values_are_a_smooth_function_with_no_scatter(system):
    """Ten constants give a whole table to its last digits, so its rows are not independent."""
    where = f'system == "{system}" and suspect == 0'
    fit = ts.fit("tu-enthalpy(quantity=CpE)", "tu-heat-capacities", where=where)
    assert len(fit.params) == 10
    assert fit.residuals.abs().max() < (0.12 if system == "1-pentanol-benzene" else 0.01)


def test_the_complete_tables_have_the_printed_number_of_points():
    found = DATA.groupby("system").size()
    missing = table("tu-results").set_index("system").points[found.index] - found
    assert missing[missing != 0].to_dict() == {
        "methanol-hexane": 1,
        "1-propanol-cyclohexane": 48,
        "1-butanol-cyclohexane": 42,
    }


def test_the_summary_follows_from_the_systems():
    summary = table("tu-summary").set_index("family")
    families = table("tu-results").groupby("family")
    assert families.points.sum().to_dict() == summary.points.to_dict()
    assert families.aapd.mean().round(2).to_dict() == summary.oaapd_own_table.to_dict()


def test_the_comparison_with_the_ideal_mixture_has_the_printed_means():
    rows = table("tu-against-ideal")
    means = rows.groupby("table")[["aapd_ideal", "aapd"]].mean()
    assert np.allclose(means, [[5.358, 0.935], [0.669, 0.198]], rtol=0, atol=6e-4)
    results = table("tu-results").set_index("system").loc[rows.system]
    assert np.allclose(results.aapd, rows.aapd, rtol=0, atol=0.01)
    assert set(results.role) == {"predicted"}


def test_every_copy_of_table_one_has_the_same_digits():
    constants = table("tu-constants", dtype=str).iloc[0]
    by_pair = table("tu-constants-by-pair", dtype=str).set_index("pair").stack()
    assert {f"{name}_{pair}": text for (pair, name), text in by_pair.items()} == constants.to_dict()
    for name in ("tu-printed-fits", "tu-worked-example-constants"):
        for _, row in table(name, dtype=str).filter(regex=r"^A\d\d_").iterrows():
            assert row.dropna().to_dict().items() <= constants.to_dict().items()
