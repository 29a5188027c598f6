"""The opening of a report: five questions, each answered in a sentence or two."""

from collections import Counter
from statistics import median

from thermostat.phrases import counted, listed
from thermostat.quantities import Json
from thermostat.reporting.compose.advice import advice
from thermostat.reporting.compose.reach import reach
from thermostat.reporting.compose.view import View, fitted_names, group_name, systematic
from thermostat.reporting.document import Point, Points
from thermostat.reporting.numbers import p_phrase, percent, significant, typeset, with_error

_VERDICT_KINDS = (
    "systematic-error",
    "pooled-systematic-error",
    "no-systematic-error",
    "too-few-points",
)
_DOUBTS = {
    "several-minima": "A different set of values fits about as well",
    "loosely-determined": "Some are smaller than their own standard error",
    "not-converged": "The fit did not converge",
    "profile-open": "An interval is open-ended",
    "intervals-disagree": "The methods disagree on the intervals",
}
_LOOSE = {"undetermined": "The data do not fix {}", "at bound": "A bound holds {}"}
_MOST_PARAMETERS = 5


def answers(view: View) -> Points:
    entries = view.of(view.leader)
    points = [which_model(view), is_systematic(view)]
    if any(map(fitted_names, entries)):
        points.append(how_sure(entries))
    return Points([*points, reach(entries), Point("What next?", advice(view))], answers=True)


def which_model(view: View) -> Point:
    error = closeness(view)
    lacking = {
        "failed": sum("error" in entry for entry in view.entries),
        "could not be made for lack of constants": sum("not_available" in e for e in view.entries),
    }
    error += "".join(f" {counted(n, 'result')} {why}." for why, n in lacking.items() if n)
    if len(view.models) == 1:
        return Point("How close is it?", f"“{view.leader}” {error}")
    verdict, decided = ranking(view)
    if decided:
        return Point("Which model?", f"{verdict} It {error}", "good")
    text = f"{verdict} The answers below are for “{view.leader}”, which {error}"
    return Point("Which model?", text, "warning", "No clear choice.")


def closeness(view: View) -> str:
    overall, entries = view.model(view.leader)["overall"], view.of(view.leader)
    scope = counted(overall["n"], "point") + f" in {counted(len(entries), 'group')}" * view.grouped
    rmsd = f"{significant(overall['rmsd'], 3)} {typeset(entries[0]['observed']['unit'])}".strip()
    if overall["aapd"] is None:
        return f"has an RMSD of {rmsd} over {scope}."
    text = f"misses by {percent(overall['aapd'])} % on average (RMSD {rmsd}) over {scope}"
    # A fit centres itself, so only predictions have a bias worth a mention.
    if not any(map(fitted_names, entries)) and abs(overall["bias"]) > 0.1 * overall["aapd"]:
        text += f", with a bias of {'+' * (overall['bias'] > 0)}{percent(overall['bias'])} %"
    return f"{text}."


def ranking(view: View) -> tuple[str, bool]:
    """Say which model is best, and whether that is clear."""
    if view.grouped:
        return _across_groups(view)
    for comparison in view.section["comparisons"]:
        return comparison["verdict"], bool(comparison["best"]) and not comparison["tied"]
    return "Only one of the models covers these data.", False


def _across_groups(view: View) -> tuple[str, bool]:
    summary = next((s for s in view.section["summaries"] if not s["holdout"]), None)
    if summary is None or len(summary["models"]) < 2:
        return "The models do not cover the same groups, so they are not ranked here.", False
    best, count = summary["best"], len(summary["systems"])
    wins = f"“{best}” has the lowest typical error and is closest in"
    wins += f" {summary['models'][best]['times_best']:,} of {count:,} groups"
    chosen = Counter(c["best"] for c in view.section["comparisons"] if c["best"] and not c["tied"])
    if summary["tied"] and chosen[best] == count:
        return f"“{best}” describes these data best in each of the {count:,} groups.", True
    if summary["tied"]:
        tied = listed([f"“{name}”" for name in summary["tied"]], 4)
        return f"{wins}, but a paired test cannot tell it from {tied}.", False
    weakest = max(row.get("p", 0.0) for row in summary["models"].values())
    verdict = f"{wins} (paired test, {p_phrase(weakest)})."
    sizes = {m: median(len(fitted_names(e)) for e in view.of(m)) for m in summary["models"]}
    if sizes[best] == min(sizes.values()):
        return verdict, True
    # More parameters always fit closer, so closeness alone decides nothing.
    verdict += (
        " It has more parameters to fit with; allowing for that, it is clearly best in"
        f" {chosen[best] or 'none'}."
    )
    return verdict, chosen[best] > count / 2


def is_systematic(view: View) -> Point:
    entries = view.of(view.leader)
    holder = view.model(view.leader) if len(entries) > 1 else entries[0]
    finding = next((f for f in holder["findings"] if f["kind"] in _VERDICT_KINDS), None)
    text, (verdict, tone) = finding["message"] if finding else "", systematic(holder)
    found = [group_name(entry) for entry in entries if systematic(entry)[1]]
    gist, tone = {
        "found": ("Yes.", tone),
        "found, negligible": ("Yes, but too small to matter.", "good"),
        "not found": ("No sign of it.", "good"),
        "too few points": ("Too few points to tell.", "warning"),
    }[verdict]
    if len(entries) > 1 and found:
        text += f" It stands out in {listed(found, 2)}."
        gist, tone = gist if tone == "serious" else "In some groups.", "serious"
    few = sum(systematic(entry)[0] == "too few points" for entry in entries)
    if few and verdict == "not found":
        text += f" {few:,} of {len(entries):,} groups have too few points to test alone."
    return Point("Is its error systematic?", text.strip(), tone, gist)


def how_sure(entries: list[Json]) -> Point:
    def where(count: int) -> str:
        return f" in {count:,} of {len(entries):,} groups." if len(entries) > 1 else "."

    loose = []
    for status, sentence in _LOOSE.items():
        names = [[n for n, p in e["parameters"].items() if p["status"] == status] for e in entries]
        if any(names):
            which = listed(dict.fromkeys(name for own in names for name in own), 4)
            loose.append(sentence.format(which) + where(sum(map(bool, names))))
    kinds = Counter(
        kind
        for entry in entries
        for kind in {f["kind"] for f in entry["findings"] if f["severity"] != "note"}
    )
    doubts = [doubt + where(kinds[kind]) for kind, doubt in _DOUBTS.items() if kinds[kind]]
    text = _values(entries[0]) if len(entries) == 1 else _typical_errors(entries)
    patterned = sum(bool(systematic(entry)[1]) for entry in entries)
    if text and patterned:
        doubts.append(f"Systematic error makes the true uncertainty larger{where(patterned)}")
    if not text and not loose:
        doubts.append("There is no scatter left to judge their uncertainty by.")
    tone = "serious" if loose else "warning" if doubts else "good"
    return Point("How sure are the parameters?", " ".join([text, *loose, *doubts]).strip(), tone)


def _values(entry: Json) -> str:
    known = {name: entry["parameters"][name] for name in fitted_names(entry)}
    values = [
        f"{name} = {with_error(p['value'], p['stderr'])} {typeset(p['unit'])}".strip()
        for name, p in known.items()
        if p["stderr"]
    ]
    return f"{listed(values, _MOST_PARAMETERS)} (± one standard error)." if values else ""


def _typical_errors(entries: list[Json]) -> str:
    shares: dict[str, list[float]] = {}
    for entry in entries:
        for name in fitted_names(entry):
            parameter = entry["parameters"][name]
            if parameter["stderr"] and parameter["value"]:
                share = 100 * parameter["stderr"] / abs(parameter["value"])
                shares.setdefault(name, []).append(share)
    parts = [f"{significant(median(values), 2)} % for {name}" for name, values in shares.items()]
    typical = f"In the median group the standard error is {listed(parts, _MOST_PARAMETERS)}."
    return typical if parts else ""
