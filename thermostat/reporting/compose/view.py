"""One analysis of a stored result, arranged for the sections that show it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from thermostat.quantities import Json
from thermostat.reporting.document import Block, Section
from thermostat.reporting.numbers import as_given

# Up to this many groups keep the file's order in the full tables; more may be cut short.
_MOST_IN_FILE_ORDER = 75


@dataclass(frozen=True)
class View:
    """An analysis that is `alone` in its report is shown in more detail than a study's chapter."""

    section: Json
    entries: Sequence[Json]
    alone: bool = True

    @cached_property
    def done(self) -> list[Json]:
        """The entries that have predictions to show."""
        many = len(self.groups) > _MOST_IN_FILE_ORDER
        entries = [e for own in self.groups.values() for e in own] if many else self.entries
        return [entry for entry in entries if "n" in entry]

    @cached_property
    def models(self) -> list[str]:
        return [model["name"] for model in self.section["models"]]

    @cached_property
    def grouped(self) -> bool:
        return len(self.entries) > len(self.models)

    @cached_property
    def pooled(self) -> bool:
        return any("subgroups" in entry for entry in self.done)

    @cached_property
    def fitted(self) -> bool:
        return any(fitted_names(entry) for entry in self.done)

    @cached_property
    def groups(self) -> dict[str, list[Json]]:
        """Each group's entries, by its name, with the worst groups first."""
        groups: dict[str, list[Json]] = {}
        for entry in self.entries:
            groups.setdefault(group_name(entry), []).append(entry)
        return dict(sorted(groups.items(), key=lambda item: badness(item[1]), reverse=True))

    @cached_property
    def group_head(self) -> str:
        parts = self.done[0].get("subgroups", self.entries) if self.done else self.entries
        return ", ".join(parts[0]["group"]) or "System"

    @cached_property
    def leader(self) -> str:
        """The model that the opening answers speak of: the best, or else the simplest."""
        for ranking in self.section["summaries"] if self.grouped else self.section["comparisons"]:
            if ranking["best"] and not ranking.get("holdout"):
                return str(ranking["best"])
        overall = {m["name"]: m["overall"] for m in self.section["models"] if "overall" in m}
        # The closest of models that cannot be ranked is merely the most flexible.
        order = {name: (-o["n"], -o["dof"], o["aapd"] or 0) for name, o in overall.items()}
        return min(order, key=lambda name: order[name])

    def of(self, model: str) -> list[Json]:
        return [entry for entry in self.done if entry["model"] == model]

    def model(self, name: str) -> Json:
        return next(model for model in self.section["models"] if model["name"] == name)

    def detail(self, title: str, blocks: Sequence[Block]) -> list[Section]:
        """Fold blocks away; a study's PDF leaves them out."""
        return [Section(title, blocks, folded=True, printed=self.alone)] if blocks else []


def group_name(entry: Json) -> str:
    """Name a group by its values; a bare number needs its column's name."""
    if "label" in entry and entry["group"]:
        return str(entry["label"])
    return ", ".join(
        (
            value
            if isinstance(value, str)
            else f"{key} = {'(empty)' if value is None else as_given(value)}"
        )
        for key, value in entry["group"].items()
    ) or str(entry.get("label", ""))


def fitted_names(entry: Json) -> list[str]:
    return [name for name, parameter in entry["parameters"].items() if "intervals" in parameter]


def systematic(entry: Json) -> tuple[str, str]:
    """Return the verdict on systematic error in a word or two, and its tone."""
    test = entry.get("systematic_error")
    if test is None:
        return "", ""
    if test["verdict"] != "found":
        return test["verdict"], ""
    slight = any(
        f["kind"] == "pooled-systematic-error" and f["severity"] == "note"
        for f in entry.get("findings", [])
    )
    return ("found, negligible", "") if slight or test.get("negligible") else ("found", "serious")


def badness(entries: Sequence[Json]) -> tuple[bool, float]:
    """Rank a group by whether a fit failed, and then by the error of its closest model."""
    errors = [entry["deviations"]["aapd"] or 0.0 for entry in entries if "n" in entry]
    return any("error" in entry for entry in entries), min(errors, default=0.0)
