"""The transcriptions of Smith (1967) and Ojini (1980) against their own redundancy."""

import numpy as np
import pandas as pd
import pytest

import thermostat as ts
from thermostat.resources import bundled_tables

NAMES = [name for name in bundled_tables() if name.startswith(("smith-", "ojini-"))]


def table(name):
    frame = pd.read_csv(bundled_tables()[name], comment="#")
    return frame.set_axis([head.partition(" [")[0] for head in frame], axis="columns")


@pytest.mark.parametrize("name", NAMES)
def test_the_reader_sees_every_row_and_column(name):
    assert ts.read(name).frame.shape == table(name).shape


@pytest.mark.parametrize(
    ("name", "measured", "calculated", "deviation", "tolerance"),
    [
        ("smith-heats-of-mixing", "HE", "calculated", "deviation", 0.25),
        ("smith-methanol", "HE", "calculated", "deviation", 0.35),
        ("smith-exact-areas", "calculated_exact", "calculated_averaged", "deviation", 0.1),
        ("smith-alkane-vaporisation", "dU", "calculated", "deviation", 0.01),
        ("smith-alkane-vaporisation", "dU", "calculated_linear", "deviation_linear", 0.015),
        ("smith-alcohol-vaporisation", "dU", "calculated", "deviation", 0.05),
    ],
)
def test_smiths_deviations_follow_from_his_columns(
    name, measured, calculated, deviation, tolerance
):
    rows = table(name)
    found = 100 * (rows[calculated] / rows[measured] - 1)
    assert np.abs(found - rows[deviation]).max() < tolerance


def test_smiths_table_i_adds_up():
    rows = table("smith-alkane-vaporisation")
    assert (rows["dH"] + rows["gas_departure"] - rows["expansion_work"]).equals(rows["dU"])


def test_smith_and_ojini_print_the_same_measurements():
    ojini = table("ojini-heats-of-mixing").query("suspect == 0")
    both = table("smith-heats-of-mixing").merge(ojini, on=["system", "T", "x1"])
    assert len(both) == 54
    assert np.abs(4.184 * both["HE_x"] - both["HE_y"]).max() < 1.1


def test_ojinis_regression_rows_repeat_his_series():
    series = table("ojini-heats-of-mixing")
    series["T"] = series["T"].astype(int)
    both = table("ojini-regression-data").merge(series, on=["system", "T", "x1"])
    assert len(both) == 14
    assert both["HE_x"].equals(both["HE_y"])


def test_ojinis_table_iv_counts_his_regression_rows():
    counted = table("ojini-regression-data").replace({"T": {32: 323}}).groupby(["system", "T"])
    printed = table("ojini-regression-counts").set_index(["system", "T"])["points"]
    assert counted.size().to_dict() == printed.to_dict()


def test_ojinis_overall_errors_are_the_means_of_his_rows():
    rows = table("ojini-prediction-errors").set_index(["model", "exponent"])
    overall = rows["system"] == "overall"
    means = rows.loc[~overall, "holdout_aapd"].groupby(["model", "exponent"]).mean()
    gaps = (means - rows.loc[overall, "holdout_aapd"]).dropna()
    assert len(gaps) == 15
    assert gaps.abs().max() < 0.11


def roughness(rows):
    """The largest relative gap between a point and the parabola through four neighbours."""
    rows = rows.sort_values("x1")
    x = rows["x1"].to_numpy()
    u, y = np.log(x + 0.02), np.log(rows["HE"].to_numpy() / (x * (1 - x)))
    gaps = []
    for point in range(1, len(x) - 1):
        first = np.clip(point - 2, 0, len(x) - 5)
        near = [other for other in range(first, first + 5) if other != point]
        gaps.append(y[point] - np.polyfit(u[near] - u[point], y[near], 2)[-1])
    return np.abs(gaps).max()


def test_ojinis_series_are_smooth_but_for_the_suspect_rows():
    for _, rows in table("ojini-heats-of-mixing").groupby(["system", "T"]):
        sound = rows.query("suspect == 0")
        assert sound.empty or roughness(sound) < 0.03
        assert (roughness(rows) > 0.1) == rows["suspect"].any()


@pytest.mark.parametrize("scheme", ["smith", "ojini-unifac", "agsm"])
def test_group_counts_hold_each_compounds_carbon_atoms(scheme):
    from chemicals.elements import simple_formula_parser
    from chemicals.identifiers import search_chemical

    rows = table("molecules").query("scheme == @scheme")
    formulas = rows["group"].str.replace("(O)", "").str.replace("ACH", "CH")
    carbons = formulas.map(lambda formula: simple_formula_parser(formula).get("C", 0))
    for compound, count in (carbons * rows["count"]).groupby(rows["compound"]).sum().items():
        assert simple_formula_parser(search_chemical(compound).formula)["C"] == count, compound
