"""How far a model can be trusted: the range of the data, and what the hold-outs showed."""

from thermostat.extrapolation import spoken
from thermostat.phrases import counted, listed
from thermostat.quantities import Json
from thermostat.reporting.document import Point
from thermostat.reporting.numbers import percent, share, span, typeset

_QUESTION = "How far can it be trusted?"
_MOST_HOLDOUTS = 3
_BREAKDOWNS = {"pole": "has a pole", "non-finite": "has no finite value somewhere"}


def reach(entries: list[Json]) -> Point:
    names = list(dict.fromkeys(h["name"] for entry in entries for h in entry.get("holdouts", [])))
    tested = list(
        filter(None, (_holdout(entries, name, len(names) == 1) for name in names[:_MOST_HOLDOUTS]))
    )
    text = " ".join([_ranges(entries), *(tested or ["Nothing here tests it outside the data."])])
    kinds = {f["kind"] for entry in entries for f in entry["findings"] if f["severity"] != "note"}
    for kind, fault in _BREAKDOWNS.items():
        if kind in kinds:
            where = " of some groups" * (len(entries) > 1)
            return Point(_QUESTION, text.strip(), "serious", f"It {fault} within the data{where}.")
    if kinds & {"poor-extrapolation", "ambiguous-extrapolation"}:
        return Point(_QUESTION, text.strip(), "warning", "Take care outside the data.")
    return Point(_QUESTION, text.strip())


def _ranges(entries: list[Json]) -> str:
    spans = []
    for name, variable in entries[0]["variables"].items():
        ranges = [entry["variables"][name] for entry in entries if name in entry["variables"]]
        low, high = min(r["low"] for r in ranges), max(r["high"] for r in ranges)
        joint = "=" if low == high else "from"
        spans.append(f"{name} {joint} {span(low, high)} {typeset(variable['unit'])}".strip())
    together = ", all groups together" * (len(entries) > 1)
    return f"The data cover {listed(spans, 3)}{together}." if spans else ""


def _holdout(entries: list[Json], name: str, fully: bool) -> str:
    found = [
        holdout
        for entry in entries
        for holdout in entry.get("holdouts", [])
        if holdout["name"] == name and holdout["aapd"] is not None
    ]
    if not found:
        return ""
    points = sum(holdout["n_test"] for holdout in found)
    outside = sum(holdout["aapd"] * holdout["n_test"] for holdout in found) / points
    miss = f"{percent(outside)} %" if outside < 1e4 else "orders of magnitude"
    held = "that point" if points == 1 else f"those {counted(points, 'point')}"
    text = f"Refitted without {spoken(name)}, it misses {held} by {miss}"
    if len(found) == 1 and found[0]["coverage"] is not None:
        text += f" ({percent(found[0]['aapd_train'])} % in the rest)"
        covered = share(found[0]["coverage"])
        text += f"; {covered} % of them are in the 95 % prediction band" * fully
    return f"{text}."
