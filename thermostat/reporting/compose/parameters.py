"""Parameters with their intervals, and what follows from them."""

from collections.abc import Sequence

from thermostat.phrases import listed
from thermostat.quantities import Json
from thermostat.reporting.compose.view import View, fitted_names, group_name
from thermostat.reporting.document import Block, Column, Paragraph, Table
from thermostat.reporting.numbers import (
    MISSING,
    as_given,
    interval,
    labelled,
    share,
    significant,
    to_place,
    typeset,
    within,
)

_METHODS = {
    "covariance": "Covariance",
    "profile": "Profile",
    "bootstrap": "Bootstrap",
    "mcmc": "MCMC",
}
_STATUS = {
    "fixed": "held",
    "carried": "earlier fit",
    "undetermined": "not determined",
    "fitted": "",
}
_PARAMETERS_ACROSS = 3
_DIGITS = "Values have the digits that reproduce the curve, which can be more than the data fix."


def parameter_table(entry: Json, title: str) -> Table:
    parameters = entry["parameters"]
    rows = list(parameters.values())
    columns = [Column("Parameter", list(parameters))]
    if any(row["unit"] for row in rows):
        columns.append(Column("Unit", [typeset(row["unit"]) for row in rows]))
    columns.append(Column("Value", [row["value"] for row in rows], texts=list(map(_value, rows))))
    if any(row["stderr"] is not None for row in rows):
        columns.append(Column("Standard error", [row["stderr"] for row in rows], style=_two_digits))
    for method, head in _METHODS.items():
        if any(method in row.get("intervals", {}) for row in rows):
            places = [(entry, name) for name in parameters]
            columns.append(_intervals(head, "95 % interval", places, method))
    if any(row["status"] != "fitted" for row in rows):
        columns.append(Column("Status", [_STATUS.get(r["status"], r["status"]) for r in rows]))
    meanings = {name: row.get("description", "") for name, row in parameters.items()}
    # Beside several intervals there is no room for a column of words.
    if any(meanings.values()) and len(columns) <= 5:
        columns.append(Column("Meaning", list(meanings.values())))
        meanings = {}
    named = [f"{name}: {meaning}" for name, meaning in meanings.items() if meaning]
    note = _DIGITS * bool(fitted_names(entry)) + f" {'; '.join(named[:12])}." * bool(named)
    return Table(title, columns, note.strip())


def brief_parameters(view: View) -> list[Table]:
    """The fitted values, with the digits that reproduce the curve, for a terminal."""
    if view.grouped:
        return group_parameter_tables(view, view.leader, intervals=False)[:1]
    places = [(entry, name) for entry in view.done for name in fitted_names(entry)]
    rows = [entry["parameters"][name] for entry, name in places]
    models = [e["model"] * (name == fitted_names(e)[0]) for e, name in places]
    names = [labelled(name, row["unit"]) for (_, name), row in zip(places, rows, strict=True)]
    method = _preferred(view.done)
    columns = [
        *[Column("Model", models)] * (len(view.models) > 1),
        Column("Parameter", names),
        Column("Value", list(map(_value, rows)), right=True),
        Column("Standard error", [row["stderr"] for row in rows], style=_two_digits),
        _intervals(f"95 % interval ({method})", "", places, method),
    ]
    return [Table("Parameters", columns)] if places else []


def _two_digits(value: float) -> str:
    return significant(value, 2)


def _preferred(entries: Sequence[Json]) -> str:
    return next((m for m in ("profile", "bootstrap") if any(m in e for e in entries)), "covariance")


def _value(parameter: Json) -> str:
    digits = 7 if parameter["status"] == "carried" else 10
    return str(parameter.get("rounded") or f"{parameter['value']:.{digits}g}")


def _intervals(title: str, over: str, places: Sequence[tuple[Json, str]], method: str) -> Column:
    """One method's interval for each pair of a result and a parameter's name."""
    lows, highs, texts = [], [], []
    for entry, name in places:
        low, high = entry["parameters"].get(name, {}).get("intervals", {}).get(method, (None, None))
        profile = entry.get("profile", {}) if method == "profile" else {}
        text = interval(low, high, tuple(profile.get("open", {}).get(name, ())))
        lows.append(low)
        highs.append(high)
        texts.append(text + ", with a gap" * (name in profile.get("pieces", {})))
    return Column(title, lows, texts=texts, over=over, highs=highs)


def group_parameter_tables(view: View, model: str, intervals: bool = True) -> list[Table]:
    entries = view.of(model)
    units = {name: e["parameters"][name]["unit"] for e in entries for name in fitted_names(e)}
    method, columns = _preferred(entries), []
    for name, unit in units.items():
        rows = [entry["parameters"].get(name) for entry in entries]
        values, head = [row and row["value"] for row in rows], labelled(name, unit)
        texts = [_value(row) if row else MISSING for row in rows]
        if intervals:
            places = [(entry, name) for entry in entries]
            columns.append(Column("Value", values, texts=texts, over=head))
            columns.append(_intervals("95 % interval", head, places, method))
        else:
            columns.append(Column(head, values, texts=texts))
    lead, step = Column(view.group_head, list(map(group_name, entries))), 2 * _PARAMETERS_ACROSS
    note = f"{_DIGITS} Intervals are from the {method}; a dash means that the data give none."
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
        Column(name, [matrix[name][other] for other in known], style=lambda v: to_place(v, -4))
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
            text += f" {listed([n for n, p in chain['priors'].items() if p == prior], 4)}: {prior}."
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
        Column(
            "95 % interval", [row["low"] for row in found], highs=[row["high"] for row in found]
        ),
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
    return within(row["value"], row["high"] - row["low"])
