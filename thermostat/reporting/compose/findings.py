"""Findings, ranked and merged so that one warning for many systems is said once."""

from collections.abc import Collection, Iterator

from thermostat.findings import SEVERITIES
from thermostat.quantities import Json
from thermostat.reporting.compose.view import View, counted, group_name, listed
from thermostat.reporting.document import Block, Point, Points, Section

# The tables say these already, for every result.
_ROUTINE = ("no-systematic-error",)
_MOST_MODELS_APART = 3


def finding_blocks(view: View, said: Collection[str] = ()) -> list[Block]:
    """Show what is serious or a warning, and fold the notes away. `said` is not said again."""
    points = merged_findings(view, said)
    weighty = [point for point in points if point.tone != "note"]
    notes = [point for point in points if point.tone == "note"]
    blocks: list[Block] = [Points(weighty)] if weighty else []
    return blocks + [Section(counted(len(notes), "note"), [Points(notes)], folded=True)] * bool(
        notes
    )


def merged_findings(view: View, said: Collection[str] = ()) -> list[Point]:
    alike: dict[tuple[int, str, str], list[tuple[str, str, str]]] = {}
    for model, group, finding in _all(view):
        if finding["kind"] not in _ROUTINE and not any(finding["message"] in text for text in said):
            apart = model if len(view.models) <= _MOST_MODELS_APART else ""
            key = (SEVERITIES.index(finding["severity"]), finding["kind"], apart)
            alike.setdefault(key, []).append((model, group, finding["message"]))
    return [
        Point(SEVERITIES[key[0]].capitalize(), text, SEVERITIES[key[0]])
        for key in sorted(alike, key=lambda key: key[0])
        for text in _sentences(view, alike[key])
    ]


def _all(view: View) -> Iterator[tuple[str, str, Json]]:
    for model in view.section["models"]:
        yield from ((model["name"], "", finding) for finding in model.get("findings", []))
    for name, entries in view.groups.items():
        for entry in entries:
            yield from ((entry["model"], name * view.grouped, f) for f in entry["findings"])
    for comparison in view.section.get("comparisons", []):
        yield from (("", group_name(comparison), finding) for finding in comparison["findings"])


def _sentences(view: View, found: list[tuple[str, str, str]]) -> list[str]:
    models = [
        m for m in dict.fromkeys(model for model, _, _ in found) if m and len(view.models) > 1
    ]
    groups = [g for g in dict.fromkeys(group for _, group, _ in found) if g]
    if len(models) <= 1 and len(groups) <= 1:
        who = ", ".join([*models, *groups])
        messages = list(dict.fromkeys(message for _, _, message in found))
        return [f"{who}: {message}" if who else message for message in messages]
    scope = [listed(models)] if models else []
    if groups:
        scope.append(f"in {len(groups)} of {len(view.groups)} groups ({listed(groups, 3)})")
    model, group, message = found[0]
    example = ", ".join(filter(None, [model * (len(models) > 1), group]))
    same = len({text for _, _, text in found}) == 1
    opening = ", ".join(scope)
    opening = opening if models else opening[0].upper() + opening[1:]
    return [f"{opening}: {message}" if same else f"{opening}. For {example}: {message}"]
