"""Models compared over many systems, in the manner of Misovich (1988)."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from thermostat.quantities import Json
from thermostat.validation.paired import SIGNIFICANT, against_best

# For each model and system: its errors, with at least `aapd` and `n`.
Errors = dict[str, dict[str, Json]]


def summarise_models(results: Mapping[str, Sequence[Json]]) -> list[Json]:
    """Summarise each model's AAPD over the systems, for the fit and for each hold-out.

    Models are ranked on the systems that all of them cover. Where some model covers fewer, the
    models that cover the most are also compared among themselves. Models of different measured
    columns are not compared.
    """
    if len({e["observed"]["name"] for entries in results.values() for e in entries}) > 1:
        return []
    holdouts = [
        h["name"] for entries in results.values() for e in entries for h in e.get("holdouts", [])
    ]
    summaries = []
    for holdout in (None, *dict.fromkeys(holdouts)):
        errors = {model: dict(_systems(entries, holdout)) for model, entries in results.items()}
        errors = {model: systems for model, systems in errors.items() if systems}
        most = max(map(len, errors.values()), default=0)
        widest = {model: systems for model, systems in errors.items() if len(systems) == most}
        for chosen in [widest] if len(widest) == len(errors) else [widest, errors]:
            summary = _summary(chosen)
            if summary is not None:
                summaries.append({"holdout": holdout, **summary})
    return summaries


def _systems(entries: Sequence[Json], holdout: str | None) -> Iterator[tuple[str, Json]]:
    for entry in entries:
        parts = [(part["group"], part["deviations"]) for part in entry.get("subgroups", [entry])]
        if holdout is not None:
            found = [h for h in entry.get("holdouts", []) if h["name"] == holdout]
            parts = [(entry["group"], {**h, "n": h["n_test"]}) for h in found]
            if found and not entry["group"]:
                folds = [fold for fold in found[0]["folds"] if "aapd" in fold]
                parts = [({"": f["left_out"]}, {**f, "n": f["n_test"]}) for f in folds]
        for group, errors in parts:
            if errors["aapd"] is not None:
                yield ", ".join(str(value) for value in group.values()), errors


def _points(errors: Json) -> int:
    return errors["n_percent" if "n_percent" in errors else "n"]


@np.errstate(divide="ignore")
def _summary(errors: Errors) -> Json | None:
    first = next(iter(errors.values()), {})
    common = [system for system in first if all(system in known for known in errors.values())]
    common = [s for s in common if len({_points(known[s]) for known in errors.values()}) == 1]
    if len(common) < 2:
        return None
    aapd = {model: np.array([known[s]["aapd"] for s in common]) for model, known in errors.items()}
    table = np.array(list(aapd.values()))
    lowest, highest = table.min(axis=0) * (1 + 1e-6), table.max(axis=0) * (1 - 1e-6)
    rows: Json = {}
    for model, values in aapd.items():
        points = np.array([_points(errors[model][system]) for system in common])
        rows[model] = {
            "points": int(points.sum()),
            "mean": float(values.mean()),
            "geometric_mean": float(np.exp(np.log(values).mean())),
            "median": float(np.median(values)),
            "times_best": int((values <= lowest).sum()),
            "times_worst": int((values >= highest).sum()),
        }
        for share in ("within_5", "within_10"):
            shares = [errors[model][system][share] for system in common]
            rows[model][share] = float(np.average(shares, weights=points))
    best = min(rows, key=lambda model: rows[model]["geometric_mean"])
    # Errors differ between systems by factors, so the pairs are compared as ratios.
    pvalues = (
        against_best({m: np.log(np.maximum(v, 1e-12)) for m, v in aapd.items()}, best)
        if len(rows) > 1
        else {}
    )
    for model, p in pvalues.items():
        rows[model]["p"] = p
    tied = [model for model, p in pvalues.items() if p >= SIGNIFICANT]
    return {"systems": common, "models": rows, "best": best, "tied": tied}
