"""The tests for systematic error of one result, in full."""

from functools import partial

from thermostat.quantities import Json
from thermostat.reporting.document import Block, Column, Table
from thermostat.reporting.glossary import TESTS, name_of_test
from thermostat.reporting.numbers import as_given, p_phrase, p_value, significant, to_place


def pattern_blocks(entry: Json, title: str, explained: bool = True) -> list[Block]:
    return [*tests_table(entry, title, explained), *_flagged(entry)]


def tests_table(entry: Json, title: str, explained: bool = True) -> list[Table]:
    rows = [
        *entry.get("tests", []),
        *({**d, "test": d["name"]} for d in entry.get("diagnostics", [])),
    ]
    if not rows:
        return []
    overall = entry["systematic_error"]
    count = overall.get("simulations", 0)
    columns = [
        Column("Test", [name_of_test(row["test"]) for row in rows]),
        Column("Along", [row.get("along") or "" for row in rows], right=False),
        Column("Statistic", [row["statistic"] for row in rows], style=_statistic),
        Column("z", [row.get("z") for row in rows], style=lambda z: to_place(z, -3)),
        Column("Textbook p", [row.get("p_textbook") for row in rows], style=p_value),
        Column(
            "Calibrated p", [row["p"] for row in rows], style=partial(p_value, simulations=count)
        ),
    ]
    if explained:
        meanings = {row["test"]: TESTS.get(row["test"], ("", ""))[1] for row in rows}
        columns.append(Column("What it measures", [meanings.pop(r["test"], "") for r in rows]))
    note = (
        "There are too few points for these tests to show anything."
        if overall["verdict"] == "too few points"
        else (
            f"Judge by all tests together ({p_phrase(overall['p'], count)}), since one of many is"
            " often small by chance. The calibrated p allows for the fit; z and the textbook p do"
            " not."
        )
    )
    return [Table(title, columns, note)]


def _statistic(value: float) -> str:
    return f"{value:.0f}" if float(value).is_integer() else significant(value)


def _flagged(entry: Json) -> list[Block]:
    points, unit = entry.get("flagged_points", []), entry["observed"]["unit"]
    columns = [
        Column("Row", [point["row"] for point in points]),
        Column("Flag", [point["why"] for point in points]),
        Column("Observed", [point["observed"] for point in points], unit, as_given),
        Column("Calculated", [point["predicted"] for point in points], unit),
        Column(
            "Standard deviations off",
            [p["studentized"] for p in points],
            style=lambda t: to_place(t, -1),
        ),
    ]
    return (
        [Table(f"Points flagged by {entry['model']}", columns, "None was removed.")]
        if points
        else []
    )
