"""Tables over straight lines, whose fits NumPy can check."""

import numpy as np
import pytest

import thermostat as ts

X = np.array([1.0, 2, 3, 4])
Y = {"a": np.array([3.1, 4.9, 7.2, 8.8]), "b": np.array([0.9, 2.2, 2.8, 4.3])}
SLOPES = [np.polyfit(X, y, 1)[0] for y in Y.values()]

FITS = """
[[analysis]]
name = "lines"
data = "lines.csv"
by = "run"
holdout = "x > 3"
predict = { title = "far", at = { x = [10, 20] } }
models = [{ label = "line", model = "y = A + B*x" }, { label = "ray", model = "y = B*x" }]

[[analysis]]
name = "pooled"
data = "lines.csv"
where = "x > 1"
by = "run"
pooled = true
holdout = []
models = "y = B*x"
"""
SLOPE = 'analysis = "lines", model = "line", value = "parameters/B/value"'


@pytest.fixture
def run(tmp_path):
    rows = [f"{name},{x:g},{y:.2f}" for name in Y for x, y in zip(X, Y[name], strict=True)]
    (tmp_path / "lines.csv").write_text("\n".join(["run,x,y [bar]", *rows]))
    (tmp_path / "printed.csv").write_text("run,B\nB,1.080\nc,5\nA,1.9\n")

    def table(keys):
        fits = FITS if "analysis" in keys else ""
        study = tmp_path / "study.toml"
        study.write_text(f'format = 1\n[[analysis]]\ncommand = "table"\n{keys}\n{fits}')
        found = ts.run(study, quick=True).to_dict()["analyses"][0]["table"]
        return {column["title"]: column for column in found["columns"]}

    return table


def test_rows_find_their_groups_and_keep_their_printed_digits(run):
    table = run(f'data = "printed.csv"\ncolumns = ["B", {{ title = "Ours [bar]", {SLOPE} }}]')
    assert table["B"]["values"] == ["1.080", "5", "1.9"]
    assert table["Ours"]["values"] == pytest.approx([SLOPES[1], None, SLOPES[0]])
    assert table["Ours"]["unit"] == "bar"


def test_without_data_each_model_and_group_is_a_row(run):
    table = run("""columns = ["model", "run",
      { title = "n", analysis = "lines", value = "holdouts/x > 3/n_test" },
      { title = "A", analysis = "lines", value = "parameters/A/value" }]""")
    assert table["model"]["values"] == ["line", "line", "ray", "ray"]
    assert table["run"]["values"] == ["a", "b", "a", "b"]
    assert table["n"]["values"] == [1] * 4
    intercepts = [np.polyfit(X, y, 1)[1] for y in Y.values()]
    assert table["A"]["values"] == pytest.approx([*intercepts, None, None])


def test_points_match_by_row_and_a_pooled_fit_by_group(run):
    table = run("""data = "lines.csv"\nwhere = "x != 3"\ncolumns = [
      { title = "y", analysis = "pooled", value = "points/calculated" },
      { title = "aapd", analysis = "pooled", value = "deviations/aapd" },
      { title = "n", analysis = "pooled", value = "overall/n" }]""")
    slope = sum(y[1:] @ X[1:] for y in Y.values()) / (2 * X[1:] @ X[1:])
    assert table["y"]["values"] == pytest.approx([None, 2 * slope, 4 * slope] * 2)
    errors = [100 * np.abs(slope * X[1:] / y[1:] - 1).mean() for y in Y.values()]
    assert table["aapd"]["values"] == pytest.approx(np.repeat(errors, 3))
    assert table["n"]["values"] == [6] * 6


def test_a_held_out_point_and_a_summary_over_groups(run):
    table = run("""data = "lines.csv"\nwhere = 'run == "a" and x >= 3'\ncolumns = [
      { title = "y", analysis = "lines", model = "line", value = "holdouts/0/points/predicted" },
      { title = "mean", analysis = "lines", model = "line", value = "summary/x > 3/mean" }]""")
    beyond = np.array([np.polyval(np.polyfit(X[:3], y[:3], 1), 4) for y in Y.values()])
    assert table["y"]["values"] == pytest.approx([None, beyond[0]])
    errors = 100 * np.abs(beyond / [y[3] for y in Y.values()] - 1)
    assert table["mean"]["values"] == pytest.approx([errors.mean()] * 2)


def test_predictions_make_a_row_for_each_condition(run):
    table = run("""columns = ["x", { title = "y", analysis = "lines", model = "line", \
      group = { run = "b" }, value = "predictions/far/value" }]""")
    assert table["x"]["values"] == ["10", "20"]
    assert table["y"]["values"] == pytest.approx(np.polyval(np.polyfit(X, Y["b"], 1), [10, 20]))


def test_placeholders_take_the_rows_cells(run):
    table = run("""data = [{ fit = "lines", run = "b", name = "B", label = "line" }]
      columns = [{ title = "B", analysis = "{fit}", model = "{label}", scale = 10, \
      value = "parameters/{name}/value" }]""")
    assert table["B"]["values"] == pytest.approx([10 * SLOPES[1]])


def test_formulas_and_summaries(run):
    table = run("""data = { name = ["p", "q", "r"], u = [1, 2, 32] }
      summary = ["mean", "geometric_mean", "median"]
      columns = ["name", { title = "as printed", column = "u" },
        { title = "gap", formula = "1/(`as printed` - 2)" },
        { title = "less", formula = "u - 2" }]""")
    assert table["as printed"]["summary"] == pytest.approx([35 / 3, 4, 2])
    assert table["gap"]["values"] == pytest.approx([-1, None, 1 / 30])
    assert table["gap"]["summary"] == [None] * 3
    assert table["less"]["summary"] == pytest.approx([29 / 3, None, 0])


@pytest.mark.parametrize("value", ["findings/misprint/message", "parameters/B/intervals/mcmc/0"])
def test_what_was_not_found_or_not_run_is_empty(run, value):
    table = run(f'columns = [{{ title = "v", analysis = "pooled", value = "{value}" }}]')
    assert table["v"]["values"] == [None]


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ('analysis = "line", value = "n"', 'Did you mean "lines"'),
        ('analysis = "lines", value = "n"', 'Give the column "n" a "model"'),
        ('analysis = "lines", model = "lime", value = "n"', 'Did you mean "line"'),
        ('analysis = "pooled", value = "deviations/aapdd"', 'Did you mean "aapd"'),
        ('analysis = "pooled", value = "parameters/B"', "holds several values"),
        ('analysis = "pooled", value = "parameters/{nam}/value"', '"{nam}" is not a column'),
        ('analysis = "pooled", value = "points/calculated"', 'needs the same "data"'),
        ('analysis = "pooled", value = "objective", scale = 2', 'takes no "scale"'),
        (SLOPE, "Tell them apart by run"),
        (f'{SLOPE}, group = {{ runs = "a" }}', 'not grouped by "runs"'),
        (f'{SLOPE}, group = {{ run = "z" }}', "match no row"),
        (
            'analysis = "lines", model = "ray", group.run = "a", value = "predictions/far/value"',
            "2 predictions match one row",
        ),
        ('formula = "2*v"', "no column to its left"),
        ('formula = "2*name"', "holds text"),
        ('column = "name"', "two have the title"),
        ('column = "u", title = "u [Pa]"', "does not convert"),
        ('column = "u", decimals = 2', '"decimals" has no effect'),
        ('column = "u", formula = "u"', "give one of"),
    ],
)
def test_a_bad_column_is_explained(run, column, message):
    with pytest.raises(ts.InputError) as raised:
        run(f'data = {{ name = ["p"], "u [bar]" = [1] }}\ncolumns = ["name", {{ {column} }}]')
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("data = { u = [1, 2], v = [1] }", "equal length"),
        ("data = [1, 2]", "equal length"),
        ('columns = ["u"]', "needs a column from a fit"),
        ('data = "lines.csv"\nplot = { x = "x", y = "z" }', 'no column "z"'),
        ('data = "lines.csv"\nplot = { x = "x", y = "run" }', "holds text"),
        ('data = { u = [0, 1] }\nplot = { x = "u", y = "u", log = true }', "not positive"),
        ('data = "lines.csv"\nplot = { x = "x", y = "y", y_range = [2, 1] }', "y_range"),
    ],
)
def test_bad_rows_and_plots_are_explained(run, keys, message):
    with pytest.raises(ts.InputError, match=message):
        run(keys)
