"""The opening of a report: five questions, each answered in a sentence or two."""

from collections import Counter
from statistics import median

from thermostat.quantities import Json
from thermostat.reporting.compose.advice import advice
from thermostat.reporting.compose.view import (
    View,
    counted,
    fitted_names,
    group_name,
    listed,
    systematic,
)
from thermostat.reporting.document import Point, Points
from thermostat.reporting.numbers import as_given, p_phrase, percent, share, significant, with_error

_VERDICT_KINDS = (
    "systematic-error",
    "pooled-systematic-error",
    "no-systematic-error",
    "too-few-points",
)
_DOUBTS = {
    "several-minima": "another, different set of values fits about as well",
    "loosely-determined": "some are smaller than their own standard error",
}


def answers(view: View) -> Points:
    entries = view.of(view.leader)
    question = "Which model?" if len(view.models) > 1 else "How close is it?"
    points = [
        Point(question, *which_model(view)),
        Point("Is its error systematic?", *is_systematic(view)),
    ]
    if any(map(fitted_names, entries)):
        points.append(Point("How sure are the parameters?", *_parameters(entries)))
    points.append(Point("How far can it be trusted?", *_reach(entries)))
    return Points([*points, Point("What next?", advice(view))], answers=True)


def which_model(view: View) -> tuple[str, str]:
    overall, entries = view.model(view.leader)["overall"], view.of(view.leader)
    unit = entries[0]["observed"]["unit"] or ""
    scope = counted(overall["n"], "point") + f" in {counted(len(entries), 'group')}" * view.grouped
    rmsd = f"RMSD {significant(overall['rmsd'], 3)} {unit}".strip()
    error = f"misses by {percent(overall['aapd'])} % on average ({rmsd}) over {scope}."
    failed = sum("error" in entry for entry in view.entries)
    error += f" {counted(failed, 'fit')} failed." * bool(failed)
    if len(view.models) == 1:
        return f"“{view.leader}” {error}", ""
    verdict, decided = _across_groups(view) if view.grouped else _within_group(view)
    if decided:
        return f"{verdict} It {error}", "good"
    return f"{verdict} The answers below are for “{view.leader}”, which {error}", "warning"


def _within_group(view: View) -> tuple[str, bool]:
    for comparison in view.section["comparisons"]:
        return comparison["verdict"], bool(comparison["best"]) and not comparison["tied"]
    return "Only one of the models covers these data.", False


def _across_groups(view: View) -> tuple[str, bool]:
    summary = next((s for s in view.section["summaries"] if not s["holdout"]), None)
    if summary is None or len(summary["models"]) < 2:
        return "The models cover too few groups in common to be ranked.", False
    best, count = summary["best"], len(summary["systems"])
    wins = f"is closest in {summary['models'][best]['times_best']} of {count} groups"
    if summary["tied"]:
        tied = listed([f"“{name}”" for name in summary["tied"]])
        return f"“{best}” {wins}, but a paired test cannot tell it from {tied}.", False
    weakest = max(row.get("p", 0.0) for row in summary["models"].values())
    verdict = f"“{best}” {wins} (paired test, {p_phrase(weakest)})."
    sizes = {m: median(e["n"] - e["dof"] for e in view.of(m)) for m in summary["models"]}
    if sizes[best] > min(sizes.values()):
        chosen = Counter(
            c["best"] for c in view.section["comparisons"] if c["best"] and not c["tied"]
        )
        verdict += (
            " It has more parameters to fit with; allowing for that, it is clearly best in"
            f" {chosen[best]}."
        )
    return verdict, True


def is_systematic(view: View) -> tuple[str, str]:
    entries = view.of(view.leader)
    holder = view.model(view.leader) if len(entries) > 1 else entries[0]
    finding = next((f for f in holder["findings"] if f["kind"] in _VERDICT_KINDS), None)
    verdict = holder["systematic_error"]["verdict"]
    found = [group_name(entry) for entry in entries if systematic(entry)[1]]
    text = finding["message"] if finding else f"Systematic error: {verdict}."
    if len(entries) > 1 and found:
        return (
            f"{text} Allowing for the number of groups, it stands out in {listed(found)}.",
            "serious",
        )
    if finding and finding["severity"] == "serious":
        return text, "serious"
    return text, "warning" if verdict == "too few points" else "good"


def _parameters(entries: list[Json]) -> tuple[str, str]:
    unsure = {
        name
        for entry in entries
        for name, parameter in entry["parameters"].items()
        if parameter["status"] in ("undetermined", "at bound")
    }
    kinds = Counter(kind for entry in entries for kind in {f["kind"] for f in entry["findings"]})
    where = {k: f"in {kinds[k]} of the groups " * (len(entries) > 1) for k in _DOUBTS}
    doubts = [where[kind] + doubt for kind, doubt in _DOUBTS.items() if kinds[kind]]
    text = _values(entries[0]) if len(entries) == 1 else _typical_errors(entries)
    if unsure:
        text += (
            " The data do not fix"
            f" {listed(sorted(unsure))}{' in every group' * (len(entries) > 1)}."
        )
    if doubts:
        text += f" Take care: {listed(doubts)}."
    if any(systematic(entry)[1] for entry in entries) and any(
        p["stderr"] for p in entries[0]["parameters"].values()
    ):
        text += " These errors assume no systematic error, so they are too small."
        doubts.append("systematic")
    return text.strip(), "serious" if unsure else "warning" if doubts else "good"


def _values(entry: Json) -> str:
    known = {name: entry["parameters"][name] for name in fitted_names(entry)}
    values = [
        f"{name} = {with_error(p['value'], p['stderr'])} {p['unit']}".strip()
        for name, p in known.items()
        if p["stderr"] is not None
    ]
    return f"{listed(values, 6)} (± one standard error)." if values else ""


def _typical_errors(entries: list[Json]) -> str:
    shares: dict[str, list[float]] = {}
    for entry in entries:
        for name in fitted_names(entry):
            parameter = entry["parameters"][name]
            if parameter["stderr"] is not None and parameter["value"]:
                shares.setdefault(name, []).append(
                    100 * parameter["stderr"] / abs(parameter["value"])
                )
    parts = [f"{significant(median(values), 2)} % for {name}" for name, values in shares.items()]
    return f"In the median group the standard error is {listed(parts, 6)}." if parts else ""


def _reach(entries: list[Json]) -> tuple[str, str]:
    spans = []
    for name, variable in entries[0]["variables"].items():
        ranges = [entry["variables"][name] for entry in entries if name in entry["variables"]]
        low, high = min(r["low"] for r in ranges), max(r["high"] for r in ranges)
        span = f"= {as_given(low)}" if low == high else f"from {low:.6g} to {high:.6g}"
        spans.append(f"{name} {span} {variable['unit'] or ''}".strip())
    text = f"The data cover {listed(spans)}." if spans else ""
    names = list(dict.fromkeys(h["name"] for entry in entries for h in entry.get("holdouts", [])))
    if not names:
        return f"{text} Nothing here tests it outside the data.".strip(), ""
    text += "".join(f" {_holdout(entries, name)}" for name in names[:3])
    poor = any(f["kind"] == "poor-extrapolation" for entry in entries for f in entry["findings"])
    return text.strip(), "warning" if poor else ""


def _holdout(entries: list[Json], name: str) -> str:
    found = [
        h
        for e in entries
        for h in e.get("holdouts", [])
        if h["name"] == name and h["aapd"] is not None
    ]
    if not found:
        return ""
    points = sum(holdout["n_test"] for holdout in found)
    outside = sum(holdout["aapd"] * holdout["n_test"] for holdout in found) / points
    text = (
        f"Refitted without {spoken(name)}, it misses those {counted(points, 'point')} by"
        f" {percent(outside)} %"
    )
    if len(found) == 1 and found[0]["coverage"] is not None:
        inside, covered = percent(found[0]["aapd_train"]), share(found[0]["coverage"])
        text += (
            f" ({inside} % in the rest), with {covered} % of them inside the 95 % prediction band"
        )
    return f"{text}."


def spoken(holdout: str) -> str:
    """Say a hold-out rule in words."""
    rule, _, column = holdout.removesuffix(")").partition("(")
    return {
        "top": f"the top third of {column}",
        "bottom": f"the bottom third of {column}",
        "each": f"each {column} in turn",
        "all_but_lowest": f"all but the lowest {column}",
        "all_but_highest": f"all but the highest {column}",
    }.get(rule, holdout)
