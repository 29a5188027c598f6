"""Models compared over many systems."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import thermostat as ts
from thermostat.validation.paired import against_best

# Each column misses by this many per cent at every point of each system.
MISSES = {
    "good": [1, 2, 3, 1, 2, 4, 8, 1.5],
    "poor": [3, 7, 12, 6, 2.5, 9, 7, 11],
}


@pytest.fixture(scope="module")
def data():
    frame = pd.DataFrame({"system": np.repeat(list("abcdefgh"), 4), "x": np.tile([1, 2, 3, 4], 8)})
    frame["y"] = 10.0 + frame["x"]
    for name, misses in MISSES.items():
        frame[name] = frame["y"] * (1 + np.repeat(misses, 4) / 100 * np.tile([1, -1], 16))
    return frame


@pytest.mark.parametrize("pooled", [False, True])
def test_the_summary_is_that_of_the_planted_errors(data, pooled):
    result = ts.check(data, observed="y", predicted=list(MISSES), x="x", by="system", pooled=pooled)
    (summary,) = result.to_dict()["analyses"][0]["summaries"]
    for name, misses in MISSES.items():
        row = summary["models"][name]
        expected = np.mean(misses), stats.gmean(misses), np.median(misses)
        assert (row["mean"], row["geometric_mean"], row["median"]) == pytest.approx(expected)
        shares = [np.mean(np.array(misses) < limit) for limit in (5, 10)]
        assert [row["within_5"], row["within_10"]] == pytest.approx(shares)
    assert [summary["models"]["good"][key] for key in ("times_best", "times_worst")] == [7, 1]
    expected = stats.wilcoxon(np.log(MISSES["poor"]) - np.log(MISSES["good"])).pvalue
    assert summary["models"]["poor"]["p"] == pytest.approx(expected)
    assert (summary["best"], summary["tied"]) == ("good", [])


def test_three_systems_cannot_tell_models_apart(data):
    result = ts.check(data[:12], observed="y", predicted=list(MISSES), x="x", by="system")
    assert result.to_dict()["analyses"][0]["summaries"][0]["tied"] == ["poor"]


def test_the_overall_row_is_that_of_all_points(data):
    result = ts.check(data[2:], observed="y", predicted="poor", x="x", by="system").to_dict()
    overall, errors = result["analyses"][0]["models"][0]["overall"], (data["poor"] - data["y"])[2:]
    assert overall["rmsd"] == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert overall["aapd"] == pytest.approx(100 * np.mean(np.abs(errors / data["y"][2:])))


def test_models_of_different_columns_are_not_ranked(data):
    result = ts.validate(["good = a*x", "poor = a*x"], data, by="system", quick=True, holdout=[])
    assert result.to_dict()["analyses"][0]["summaries"] == []


def test_many_models_on_few_systems_can_differ_yet_rarely_do_by_chance():
    random = np.random.default_rng(0)

    def separated(lead):
        errors = {str(model): random.normal(0, 0.3, 6) for model in range(9)}
        errors["0"] -= lead
        best = min(errors, key=lambda name: errors[name].mean())
        return min(against_best(errors, best).values()) < 0.05

    assert np.mean([separated(0) for _ in range(400)]) <= 0.05
    assert np.mean([separated(1.4) for _ in range(50)]) > 0.9
