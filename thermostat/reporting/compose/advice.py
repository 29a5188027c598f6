"""What to do next, given what was found."""

from thermostat.reporting.compose.view import View

# In order of urgency.
_STEPS = {
    "not-fitted": "Correct the groups that could not be fitted; the findings say what is wrong.",
    "pole non-finite": "Do not use parameters with which the equation fails inside the data.",
    "ignored-condition": "Fit each value of the ignored condition apart, or add it to the model.",
    "unidentifiable runaway not-converged": (
        "Fix or remove a parameter that the data do not determine, and fit again."
    ),
    "recommended-order": "Refit with the recommended order.",
    "systematic-error pooled-systematic-error": (
        "If the pattern is larger than you can accept, try a more flexible model, or check whether "
        "data from different sources disagree."
    ),
    "copied-rows": "Remove rows that are copies, and run it again.",
    "mcmc-prior-conflict": "Check the prior that the data contradict.",
    "outlier": "Check the flagged points against their source.",
    "several-minima": "Choose between the rival minima on physical grounds, or add data that can.",
    "poor-extrapolation ambiguous-extrapolation best-fit-not-best-predictor": (
        "Keep to the range of the data, or measure where you need the model."
    ),
    "unequal-variance": "Weight the points (--sigma or --objective), as their scatter is uneven.",
    "loosely-determined at-bound": "See whether a model with fewer parameters does as well.",
    "scatter-above-uncertainty": "Find out why the errors exceed the stated uncertainty.",
}
_MOST_STEPS = 2
_FEW = 8


def advice(view: View) -> str:
    entries = [entry for entry in view.entries if entry["model"] == view.leader]
    holders = [*entries, view.model(view.leader), *view.section["comparisons"]]
    kinds = {f["kind"] for h in holders for f in h.get("findings", []) if f["severity"] != "note"}
    steps = [step for causes, step in _STEPS.items() if kinds & set(causes.split())]
    if not view.fitted and kinds & {"systematic-error", "pooled-systematic-error"}:
        pattern = _STEPS["systematic-error pooled-systematic-error"]
        bias = "If the pattern is larger than you can accept, correct or refit the predictions."
        steps = [bias if step == pattern else step for step in steps]
    if all(
        entry["systematic_error"]["verdict"] == "too few points" for entry in view.of(view.leader)
    ):
        steps.append("Add points: these are too few to reveal a wrong model.")
    if not view.grouped and any(comparison["tied"] for comparison in view.section["comparisons"]):
        steps.append("Among models that the data cannot tell apart, prefer the simplest.")
    if steps:
        return " ".join(steps[:_MOST_STEPS])
    if kinds:
        return "Read the findings below before you use it."
    if sum(entry["dof"] for entry in view.of(view.leader)) < _FEW:
        return "Nothing speaks against it, but so few points can show only gross faults. Add more."
    quote = " Quote the parameters with the digits and intervals below." * view.fitted
    return f"Nothing found here speaks against using it within the range of the data.{quote}"
