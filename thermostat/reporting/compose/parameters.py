"""Parameters with their intervals, and what follows from them."""

from collections.abc import Sequence

from thermostat.quantities import Json
from thermostat.reporting.compose.view import View, fitted_names, group_name, listed
from thermostat.reporting.document import Block, Column, Paragraph, Table
from thermostat.reporting.numbers import (
    MISSING,
    as_given,
    interval,
    labelled,
    share,
    significant,
    to_place,
    with_error,
)

_METHODS = {
    "covariance": "Covariance",
    "profile": "Profile",
    "bootstrap": "Bootstrap",
    "mcmc": "MCMC",
}
_STATUS = {"carried": "from an earlier fit", "undetermined": "not determined", "fitted": ""}
_PARAMETERS_ACROSS = 4


def parameter_table(entry: Json, title: str) -> Table:
    parameters = entry["parameters"]
    rows = list(parameters.values())
    columns = [Column("Parameter", list(parameters))]
    if any(row["unit"] for row in rows):
        columns.append(Column("Unit", [row["unit"] for row in rows]))
    columns += [
        Column("Value", [row["value"] for row in rows], texts=list(map(_value, rows))),
        Column(
            "Standard error",
            [row["stderr"] for row in rows],
            style=lambda value: significant(value, 2),
        ),
    ]
    for method, head in _METHODS.items():
        if any(method in row.get("intervals", {}) for row in rows):
            texts = [_interval(entry, name, method) for name in parameters]
            columns.append(Column(head, texts, over="95 % interval", right=True))
    if any(row["status"] != "fitted" for row in rows):
        columns.append(Column("Note", [_STATUS.get(row["status"], row["status"]) for row in rows]))
    note = (
        "Values have the digits needed to reproduce the curve, which can be more than the data fix."
    )
    return Table(title, columns, note)


def _value(parameter: Json) -> str:
    return str(parameter.get("rounded") or f"{parameter['value']:.7g}")


def _interval(entry: Json, name: str, method: str) -> str:
    ends = entry["parameters"][name].get("intervals", {}).get(method)
    open_ends = entry["profile"]["open"].get(name, ()) if method == "profile" else ()
    return MISSING if ends is None else interval(ends[0], ends[1], tuple(open_ends))


def group_parameter_tables(view: View, model: str) -> list[Table]:
    entries = view.of(model)
    units = {name: e["parameters"][name]["unit"] for e in entries for name in fitted_names(e)}
    columns = []
    for name, unit in units.items():
        rows = [entry["parameters"].get(name) for entry in entries]
        method = next((m for m in ("profile", "bootstrap") if m in entries[0]), "covariance")
        ends = [_interval(e, name, method) if name in e["parameters"] else MISSING for e in entries]
        over = labelled(name, unit)
        columns += [
            Column(
                "Value",
                [r and r["value"] for r in rows],
                texts=[_value(r) if r else MISSING for r in rows],
                over=over,
            ),
            Column(f"95 % ({method})", ends, over=over, right=True),
        ]
    lead, step = Column(view.group_head, list(map(group_name, entries))), 2 * _PARAMETERS_ACROSS
    note = "A dash means that the data do not fix the parameter."
    return [
        Table(f"Parameters of {model}", [lead, *columns[i : i + step]], note)
        for i in range(0, len(columns), step)
    ]


def correlation_blocks(entry: Json) -> list[Block]:
    matrix = entry.get("correlation", {})
    known = [name for name in matrix if matrix[name][name] is not None][:10]
    if len(known) < 2:
        return []
    columns = [
        Column(name, [matrix[name][other] for other in known], style=lambda v: to_place(v, -3))
        for name in known
    ]
    note = "Near 1 or -1, a change in one parameter is offset by the other: use them only as a set."
    return [Table("Correlations", [Column("Parameter", known), *columns], note)]


def minima_blocks(entry: Json) -> list[Block]:
    minima = entry.get("minima", [])
    if not minima:
        return []
    names = fitted_names(entry)
    rows = [
        {name: entry["parameters"][name]["value"] for name in names},
        *(m["parameters"] for m in minima),
    ]
    columns = [
        Column(
            "Minimum",
            ["reported", *("cannot be ruled out" if m["rival"] else "ruled out" for m in minima)],
        ),
        Column("Sum of squares", [entry["sse"], *(m["sse"] for m in minima)]),
        *(
            Column(name, [row[name] for row in rows], entry["parameters"][name]["unit"])
            for name in names[:8]
        ),
    ]
    return [Table("Local minima", columns)]


def order_blocks(entry: Json) -> list[Block]:
    tried = entry.get("orders", {}).get("tried")
    if not tried:
        return []
    least = min(row["aicc"] for row in tried)
    columns = [
        Column("Order", [row["order"] for row in tried]),
        Column("Parameters", [row["parameters"] for row in tried]),
        Column(
            "ΔAICc", [row["aicc"] - least for row in tried], style=lambda value: to_place(value, -1)
        ),
        Column("Leave-one-out RMSD", [row["loo_rmsd"] for row in tried], entry["observed"]["unit"]),
    ]
    return [
        Table("Choice of order", columns, f"Order {entry['orders']['recommended']} is recommended.")
    ]


def sampling_blocks(entry: Json) -> list[Block]:
    blocks: list[Block] = []
    if bootstrap := entry.get("bootstrap"):
        text = (
            f"{bootstrap['resamples']:,} resamples ({bootstrap['resampling']}),"
            f" {bootstrap['method']} intervals; {bootstrap['failed']} refits failed."
        )
        blocks.append(Paragraph(text, "Bootstrap.", quiet=True))
    if chain := entry.get("mcmc"):
        sizes = [size for size in chain["ess"].values() if size is not None]
        state = "converged" if chain["converged"] else "did not converge"
        text = f"{chain['walkers']} walkers and {chain['steps']:,} steps; {state}"
        text += f", with an effective size of at least {min(sizes):,.0f}." if sizes else "."
        for prior in dict.fromkeys(chain["priors"].values()):
            text += f" {listed([n for n, p in chain['priors'].items() if p == prior])}: {prior}."
        blocks.append(Paragraph(f"{text} Noise: {chain['noise_prior']}.", "MCMC.", quiet=True))
    return blocks


def propagated_tables(view: View) -> list[Table]:
    """Derived quantities and predictions at new conditions, for all results together."""
    derived = [(entry, found) for entry in view.done for found in entry.get("derived", [])]
    tables = []
    if derived:
        lead = [
            Column("Quantity", [f["name"] for _, f in derived]),
            Column("Formula", [f["formula"] for _, f in derived]),
        ]
        tables.append(_estimates(view, "Derived quantities", derived, lead, "Value"))
    alike: dict[tuple, list[tuple[Json, Json]]] = {}
    for entry in view.done:
        for found in entry.get("predictions", []):
            key = (found["title"], found["quantity"], found["unit"], tuple(found["units"].items()))
            for row in range(len(found["value"])):
                own = {k: found[k][row] for k in ("value", "low", "high", "answered") if k in found}
                at = {name: values[row] for name, values in found["conditions"].items()}
                alike.setdefault(key, []).append(
                    (entry, {**own, "at": at, "method": found["method"]})
                )
    for (title, quantity, unit, units), rows in alike.items():
        lead = [
            Column(name, [row["at"][name] for _, row in rows], own, as_given) for name, own in units
        ]
        tables.append(
            _estimates(view, title or f"Predicted {quantity}", rows, lead, labelled(quantity, unit))
        )
    return tables


def _estimates(
    view: View, title: str, rows: Sequence[tuple[Json, Json]], lead: list[Column], head: str
) -> Table:
    found = [row for _, row in rows]
    columns = [Column(view.group_head, [group_name(entry) for entry, _ in rows])] * view.grouped
    columns += [Column("Model", [entry["model"] for entry, _ in rows])] * (len(view.models) > 1)
    columns += [
        *lead,
        Column(head, [row["value"] for row in found], texts=list(map(_estimate, found))),
        Column("95 % interval", [interval(row["low"], row["high"]) for row in found], right=True),
    ]
    if any(row.get("answered") not in (None, 1) for row in found):
        columns.append(
            Column("Samples with an answer", [row.get("answered") for row in found], "%", share)
        )
    return Table(
        title,
        columns,
        f"Intervals are from the {found[0]['method']}, and assume that the model holds there.",
    )


def _estimate(row: Json) -> str:
    if None in (row["value"], row["low"], row["high"]):
        return significant(row["value"])
    return with_error(row["value"], (row["high"] - row["low"]) / 2).partition(" ±")[0]
