"""Findings, ranked and merged so that one warning for many systems is said once."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from thermostat.findings import SEVERITIES
from thermostat.phrases import counted, listed
from thermostat.quantities import Json
from thermostat.reporting.compose.view import View, group_name
from thermostat.reporting.document import Block, Column, Paragraph, Point, Points, Section, Table

# The answers, the verdicts and the tables say these already.
_ROUTINE = ("no-systematic-error", "not-reproduced", "intervals-assume-no-systematic-error")
_MOST_OPEN, _MOST_OF_A_KIND = 3, 6
# Other kinds read well enough as they are named.
_HEADLINES = {
    "at-bound": "parameter at a bound",
    "best-fit-not-best-predictor": "best fit is not the best predictor",
    "convention": "another convention",
    "data-misprint": "misprint in the data",
    "definition": "another definition of the claim",
    "holdout-skipped": "hold-out skipped",
    "local-minimum": "not the deepest minimum",
    "loosely-determined": "loosely determined parameter",
    "mcmc-improper": "MCMC has no limit",
    "mcmc-not-converged": "MCMC did not converge",
    "mcmc-prior-conflict": "prior and data conflict",
    "mcmc-several-peaks": "MCMC finds several peaks",
    "non-finite": "no finite value",
    "point-count": "number of points",
    "pole": "pole in the range",
    "pooled-systematic-error": "systematic error across groups",
    "profile-open": "open-ended interval",
    "profile-pieces": "interval in pieces",
    "runaway": "parameter runs away",
    "undetermined-earlier": "undetermined in an earlier fit",
    "unequal-variance": "uneven scatter",
    "unidentifiable": "undetermined parameter",
}


class Found(NamedTuple):
    model: str
    group: str
    finding: Json


def headline(kind: str) -> str:
    return _HEADLINES.get(kind, kind.replace("-", " "))


def as_point(finding: Json, text: str = "") -> Point:
    gist, severity = headline(finding["kind"]), finding["severity"]
    return Point(
        severity.capitalize(), text or finding["message"], severity, f"{gist[0].upper()}{gist[1:]}."
    )


def finding_blocks(view: View, said: Collection[str] = (), first: str = "") -> list[Block]:
    """Show the weightiest findings, and fold the others away. `said` is not said again."""
    points = merged_findings(view, said, first)
    weighty = sum(point.tone != "note" for point in points)
    serious = sum(point.tone == "serious" for point in points)
    count = max(serious, min(weighty, _MOST_OPEN if view.alone else 2))
    blocks: list[Block] = [Points(points[:count])] if count else []
    if weighty > count and not view.alone:
        # A study's PDF leaves the folded ones out, and must not hide that they exist.
        others = " ".join(point.gist for point in points[count:weighty])
        blocks.append(Paragraph(others, "Other warnings:", quiet=True))
    rest: list[Block] = [Points(points[count:])] if points[count:] else []
    if view.grouped and points:
        rest.append(Section("Every finding, by group", [_table(view)], folded=True, printed=False))
    parts = [counted(weighty - count, "more finding"), counted(len(points) - weighty, "note")]
    title = listed(part for part in parts if not part.startswith("0")) or "Findings by group"
    return [*blocks, *view.detail(title, rest)]


def merged_findings(view: View, said: Collection[str] = (), first: str = "") -> list[Point]:
    """Within a severity, what concerns the model `first` leads, and what tables show comes last."""
    alike: dict[tuple[str, str], list[Found]] = {}
    for found in sorted(_all(view), key=lambda found: found.model not in ("", first)):
        finding = found.finding
        repeated = found.model in ("", first) and any(finding["message"] in text for text in said)
        if finding["kind"] not in _ROUTINE and not repeated:
            alike.setdefault((finding["severity"], finding["kind"]), []).append(found)
    order = sorted(alike, key=lambda key: (SEVERITIES.index(key[0]), "systematic" in key[1]))
    return [as_point(alike[key][0].finding, _merged(view, alike[key])) for key in order]


def _all(view: View) -> Iterator[Found]:
    for model in view.section["models"]:
        yield from (Found(model["name"], "", finding) for finding in model.get("findings", []))
    for name, entries in view.groups.items():
        for entry in entries:
            yield from (Found(entry["model"], name * view.grouped, f) for f in entry["findings"])
    for comparison in view.section.get("comparisons", []):
        yield from (Found("", group_name(comparison), f) for f in comparison["findings"])


def _merged(view: View, found: list[Found]) -> str:
    groups: dict[str, set[str]] = {}
    for model, group, _ in found:
        groups.setdefault(f"“{model}”" if model and len(view.models) > 1 else "", set()).add(group)
    messages = list(dict.fromkeys(each.finding["message"] for each in found))
    model, group = next(iter(groups)), found[0].group
    example = ", ".join(filter(None, [model, group]))
    if len(groups) == 1 and len(groups[model]) == 1:
        more = len(messages) - _MOST_OF_A_KIND
        texts = [*messages[:_MOST_OF_A_KIND], *[f"The JSON result has {more} more."] * (more > 0)]
        return f"For {example}: " * bool(example) + " ".join(texts)
    if not group:
        scope = f"For {listed(groups, 4)}"
    elif model:
        counts = [f"{name} in {len(own):,}" for name, own in groups.items()]
        counts[0] += f" of {len(view.groups):,} groups"
        scope = f"For {listed(counts, 4)}"
        example = example if len(groups) > 1 else group
    else:
        parts = "rows" if view.section["command"] == "audit" else "groups"
        scope = f"In {len(groups[model]):,} of {len(view.groups):,} {parts}"
    if len(messages) == 1 and not group:
        return f"{scope}: {messages[0]}"
    return f"{scope}. For instance, {example}: {messages[0]}"


def _table(view: View) -> Table:
    rows = [found for found in _all(view) if found.finding["kind"] not in _ROUTINE]
    rows.sort(key=lambda found: SEVERITIES.index(found.finding["severity"]))
    severities = [found.finding["severity"] for found in rows]
    columns = [
        Column(view.group_head, [found.group or "all" for found in rows]),
        *[Column("Model", [found.model or "all" for found in rows])] * (len(view.models) > 1),
        Column("Severity", severities, tones=[s * (s != "note") for s in severities]),
        Column("Finding", [found.finding["message"] for found in rows]),
    ]
    return Table("Findings by group", columns)
