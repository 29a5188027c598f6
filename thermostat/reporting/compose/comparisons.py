"""Tables that compare models: by information criteria, on held-out rows, and over systems."""

from collections.abc import Sequence
from typing import Any

from thermostat.extrapolation import spoken
from thermostat.phrases import listed
from thermostat.quantities import Json
from thermostat.reporting.compose.view import View, group_name
from thermostat.reporting.document import Block, Column, Paragraph, Table
from thermostat.reporting.numbers import p_phrase, p_value, percent, share, significant, to_place


def criteria_blocks(view: View) -> list[Block]:
    """Compare the models of an ungrouped analysis."""
    comparison = view.section["comparisons"][0]
    if comparison["method"] != "aicc":
        return []
    scores = [entry["criteria"] for entry in view.done]
    gaps = {key: [s[key] - min(t[key] for t in scores) for s in scores] for key in ("aicc", "bic")}
    columns = [
        Column("Model", [entry["model"] for entry in view.done]),
        Column("Parameters", [entry["n"] - entry["dof"] for entry in view.done]),
        Column("Sum of squares", [entry["sse"] for entry in view.done]),
        Column("ΔAICc", gaps["aicc"], style=_tenths),
        Column("ΔBIC", gaps["bic"], style=_tenths),
        Column("Leave-one-out AAPD", [s.get("loo_aapd") for s in scores], "%", percent),
    ]
    note = (
        "AICc and BIC are the misfit plus a charge for each parameter, and Δ is the distance from"
        " the best model: below 4, the data do not separate two models. Leave-one-out predicts each"
        " point from a fit to the others."
    )
    tests = [
        Paragraph(
            f"“{test['special']}” is a special case of “{test['general']}”. The extra freedom is "
            f"{'' if test['p'] < 0.05 else 'not shown to be '}needed: F({test['dof'][0]}, "
            f"{test['dof'][1]}) = {significant(test['statistic'], 3)}, {p_phrase(test['p'])}."
        )
        for test in comparison["f_tests"][:6]
    ]
    return [Table("Model comparison", columns, note), *tests]


def _tenths(value: float) -> str:
    return to_place(value, -1)


def choice_table(view: View) -> list[Block]:
    """The choice of model in each group."""
    comparisons = [c for c in view.section["comparisons"] if c["best"]]
    columns = [
        Column(view.group_head, [group_name(c) for c in comparisons]),
        Column("Best", [c["best"] for c in comparisons]),
        Column("Cannot be told from it", [", ".join(c["tied"]) for c in comparisons], right=False),
    ]
    note = "By AICc, which charges for each parameter; by a paired test where nothing was fitted."
    return [Table("Best model in each group", columns, note)] if comparisons else []


def summary_table(view: View, summary: Json) -> Table:
    rows, systems = summary["models"], summary["systems"]

    def column(title: str, key: str, unit: str | None = None, **look: Any) -> Column:
        return Column(title, [row.get(key) for row in rows.values()], unit, **look)

    columns = [
        Column("Model", list(rows)),
        column("Points", "points"),
        column("Mean", "mean", style=percent, over="AAPD / %"),
        column("Geometric mean", "geometric_mean", style=percent, over="AAPD / %"),
        column("Median", "median", style=percent, over="AAPD / %"),
        column("5 %", "within_5", style=share, over="% of points within"),
        column("10 %", "within_10", style=share, over="% of points within"),
    ]
    note = f"Over {len(systems):,} groups; the geometric mean is the typical error."
    if len(rows) > 1:
        columns += [
            column("Times best", "times_best"),
            column("Times worst", "times_worst"),
            column("p", "p", style=p_value),
        ]
        note += (
            f" p is from a paired test against “{summary['best']}”; above 0.05 the two cannot be"
            " told apart."
        )
        note += " So few groups can never tell them apart." * (len(systems) < 5)
    if view.grouped and len(systems) < len(view.groups):
        note += f" Only those count for which all these models have a result: {listed(systems, 3)}."
    title = (
        f"Predicting {spoken(summary['holdout'])}"
        if summary["holdout"]
        else "Summary over the groups"
    )
    return Table(title, columns, note)


def holdout_table(view: View, entries: Sequence[Json]) -> Table:
    pairs = [(entry, holdout) for entry in entries for holdout in entry.get("holdouts", [])]

    def values(key: str) -> list[float | None]:
        return [holdout[key] for _, holdout in pairs]

    columns = [Column(view.group_head, [group_name(entry) for entry, _ in pairs])] * view.grouped
    columns += [
        *[Column("Model", [entry["model"] for entry, _ in pairs])] * (len(view.models) > 1),
        Column("Held out", [_short(holdout["name"]) for _, holdout in pairs]),
        Column("Points", values("n_train"), over="Fitted rows"),
        Column("AAPD", values("aapd_train"), "%", percent, over="Fitted rows"),
        Column("Points", values("n_test"), over="Held-out rows"),
        Column("AAPD", values("aapd"), "%", percent, over="Held-out rows"),
        Column("Bias", values("bias"), "%", percent, over="Held-out rows"),
        Column("In band", values("coverage"), "%", share, over="Held-out rows"),
        Column("p", values("p"), style=p_value, over="Held-out rows"),
    ]
    note = (
        "In band: the share inside the 95 % prediction band. A small p means that they miss by more"
        " than the fit's own uncertainty allows."
    )
    return Table("Hold-outs", columns, note)


def _short(holdout: str) -> str:
    return spoken(holdout).removeprefix("the rows with ").removeprefix("the ")


def fold_tables(view: View) -> list[Table]:
    """Where each value of a column was left out in turn: one row for each, models across."""
    tables = []
    for name in dict.fromkeys(
        h["name"] for e in view.done for h in e.get("holdouts", []) if len(h["folds"]) > 1
    ):
        errors = {
            entry["model"]: {fold["left_out"]: fold.get("aapd") for fold in holdout["folds"]}
            for entry in view.done
            for holdout in entry.get("holdouts", [])
            if holdout["name"] == name
        }
        labels = list(dict.fromkeys(label for folds in errors.values() for label in folds))
        columns = [
            Column(model, [folds.get(label) for label in labels], style=percent, over="AAPD / %")
            for model, folds in errors.items()
        ]
        tables.append(Table(f"Leaving out {spoken(name)}", [Column("Left out", labels), *columns]))
    return tables
