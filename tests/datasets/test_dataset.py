import json
import pickle

import numpy as np
import pandas as pd
import pytest

from thermostat.datasets import read
from thermostat.errors import InputError


@pytest.fixture
def data(read_text):
    return read_text(
        "# Title\n# Source\nsystem,T [K],Dynamic viscosity [cP]\n"
        "b,300,0.0950430\na,300.0,0.3l2\nb,,1.0D-3\n,310,\n",
        col={"eta": "dynamic viscosity"},
    )


def test_description(data):
    described = json.loads(json.dumps(data.describe(), allow_nan=False))
    assert (described["title"], described["citation"]) == ("Title", "Source")
    assert (described["delimiter"], described["encoding"]) == ("comma", "utf-8")
    assert [described["columns"][1][key] for key in ("count", "min", "max")] == [3, 300, 310]


def test_a_bad_cell_matters_only_where_it_is_used(data):
    with pytest.raises(InputError, match=r'data.csv, row 5, column "eta": "0.3l2" is not a number'):
        data.numbers("eta")
    assert data.where('system == "b"').printed("eta").tolist() == ["0.0950430", "1.0e-3"]


def test_a_repeated_word_can_be_filtered_out(read_text):
    data = read_text("T,eta\n1,solid\n2,solid\n3,0.5\n4,0.4\n")
    with pytest.raises(InputError, match="--where 'eta != \"solid\"'"):
        data.numbers("eta")
    assert data.where('eta != "solid"').numbers("eta").tolist() == [0.5, 0.4]


def test_missing_values_meet_no_filter(data):
    assert data.mask("T != 300").tolist() == [False, False, False, True]
    assert data.mask("not T > 305").tolist() == [True, True, False, False]
    assert [(row.place[-5:], row.reason) for row in data.where("T > 305").skipped] == [
        ("row 6", "no value for T")
    ]
    with pytest.raises(InputError, match="none of the 4 rows"):
        data.where("T > 400")


def test_complete(data):
    kept = data.complete(["T", "eta"])
    assert (kept.rows.tolist(), len(kept.skipped)) == ([4, 5], 2)


def test_groups_lose_no_row(data):
    groups = [(key["T"], group.rows.tolist()) for key, group in data.groups(["T"])]
    assert groups == [(300, [4, 5]), (None, [6]), (310, [7])]


def test_a_subset_is_pickled_alone():
    whole = read(pd.DataFrame({"g": np.arange(5000) // 5, "y": np.linspace(0, 1, 5000)}))
    group = whole.groups(["g"])[7][1]
    assert len(pickle.dumps(group)) < len(pickle.dumps(whole)) / 50
    assert pickle.loads(pickle.dumps(group)).frame.equals(whole.frame[35:40])


def test_it_cannot_be_changed_through_its_results(data):
    data.numbers("T")[0] = 0
    frame = data.frame
    frame.loc[0, "T"] = 0
    assert data.numbers("T")[0] == 300
    assert data.take([0, 0]).frame.index.is_unique


def test_computed_columns(data):
    assert data.compute("inverse", "600/T", "1/K").numbers("inverse")[0] == 2
    assert data.with_column("kind", "pure").labels("kind").tolist() == ["pure"] * 4
    with pytest.raises(InputError, match=r"row 4: .* no finite value"):
        data.compute("bad", "ln(T - 305)")


def test_names(data):
    assert [data.find(name) for name in ("t", "T [K]", "η", "x")] == ["T", "T", "eta", None]
    with pytest.raises(InputError, match='Did you mean "system"'):
        data.resolve("sytem")
    assert read(data, col={"T": "eta", "eta": "T"}).names == ("system", "eta", "T")


@pytest.mark.parametrize("index", [[7, 2, 5], ["c", "a", "b"], [0, 0, 1]])
def test_columns_and_subsets_line_up_with_the_data_frame_they_came_from(index):
    frame = pd.DataFrame({"T": [300.0, 310.0, 320.0]}, index)
    data = read(frame)
    pd.testing.assert_frame_equal(data.frame, frame)
    pd.testing.assert_series_equal(data.where("T > 305")["T"], frame["T"].iloc[1:])
