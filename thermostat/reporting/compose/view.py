"""One analysis of a stored result, arranged for the sections that show it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from thermostat.quantities import Json
from thermostat.reporting.numbers import as_given


@dataclass(frozen=True)
class View:
    """`detail` is how many results may get figures and tables of their own."""

    section: Json
    entries: Sequence[Json]
    detail: int

    @cached_property
    def done(self) -> list[Json]:
        """The entries that have predictions to show."""
        return [entry for entry in self.entries if "n" in entry]

    @cached_property
    def models(self) -> list[str]:
        return [model["name"] for model in self.section["models"]]

    @cached_property
    def grouped(self) -> bool:
        return len(self.entries) > len(self.models)

    @cached_property
    def fitted(self) -> bool:
        return any(fitted_names(entry) for entry in self.done)

    @cached_property
    def groups(self) -> dict[str, list[Json]]:
        """Each group's entries, by its name, with the worst groups first."""
        groups: dict[str, list[Json]] = {}
        for entry in self.entries:
            groups.setdefault(group_name(entry), []).append(entry)
        return dict(sorted(groups.items(), key=lambda item: _badness(item[1]), reverse=True))

    @cached_property
    def group_head(self) -> str:
        parts = self.done[0].get("subgroups", self.entries) if self.done else self.entries
        return ", ".join(parts[0]["group"]) or "System"

    @cached_property
    def leader(self) -> str:
        """The model that the opening answers speak of: the best, or else the closest."""
        for ranking in self.section["summaries"] if self.grouped else self.section["comparisons"]:
            if ranking["best"] and not ranking.get("holdout"):
                return str(ranking["best"])
        overall = {m["name"]: m["overall"] for m in self.section["models"] if "overall" in m}
        return min(overall, key=lambda name: (-overall[name]["n"], overall[name]["aapd"] or 0))

    def of(self, model: str) -> list[Json]:
        return [entry for entry in self.done if entry["model"] == model]

    def model(self, name: str) -> Json:
        return next(model for model in self.section["models"] if model["name"] == name)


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
    )


def fitted_names(entry: Json) -> list[str]:
    return [name for name, parameter in entry["parameters"].items() if "intervals" in parameter]


def systematic(entry: Json) -> tuple[str, str]:
    """Return the verdict on systematic error in a word or two, and its tone."""
    test = entry.get("systematic_error")
    if test is None:
        return "", ""
    if test["verdict"] == "found":
        return ("found, negligible", "") if test.get("negligible") else ("found", "serious")
    return test["verdict"], ""


def listed(items: Sequence[str], most: int = 4) -> str:
    words = [*items[:most], f"{len(items) - most} more"] if len(items) > most + 1 else list(items)
    joint = "; " if any("," in word for word in words) else ", "
    return " and ".join(filter(None, [joint.join(words[:-1]), words[-1]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _badness(entries: Sequence[Json]) -> tuple[bool, float]:
    errors = [entry["deviations"]["aapd"] or 0.0 for entry in entries if "n" in entry]
    return any("error" in entry for entry in entries), min(errors, default=0.0)
