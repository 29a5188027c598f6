"""The keys of a study. A study file, the command line and `validate` all end up here."""

import re
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from thermostat.seeds import DEFAULT_SEED

FORMAT = 1
MAX_MODELS = 50
MAX_ANALYSES = 200
MAX_RESAMPLES = 1_000_000

_SEQUENCES = (list, tuple, np.ndarray, pd.Index)

Item = TypeVar("Item")
Several = Annotated[
    list[Item],
    BeforeValidator(lambda given: list(given) if isinstance(given, _SEQUENCES) else [given]),
]
ByName = Annotated[
    dict[str, float],
    BeforeValidator(lambda given: given.to_dict() if isinstance(given, pd.Series) else given),
]
Command = Literal["fit", "check", "audit", "table"]


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", arbitrary_types_allowed=True, frozen=True)


class Predict(Keys):
    """Conditions to carry a fit to, with its uncertainty; `model` shares its parameters."""

    at: Any
    model: str | None = None
    title: str = ""


class FitKeys(Keys):
    """What an analysis sets for all its models, and a model may set for itself."""

    objective: Literal["absolute", "relative", "log"] | None = None
    observed: str | None = None
    start: ByName = {}
    fix: ByName = {}
    fix_from: Several[str] = []
    bounds: dict[str, tuple[float | None, float | None]] = {}
    sigma: float | str | None = None
    absolute_sigma: bool = False
    sigma_x: dict[str, float | str] = {}
    loss: Literal["huber", "cauchy"] | None = None
    priors: dict[str, str] = {}
    derive: dict[str, str] = {}
    predict: Several[Predict] = []

    @field_validator("sigma", mode="before")
    @classmethod
    def _true_is_not_one(cls, given: Any) -> Any:
        if isinstance(given, bool | np.ndarray | pd.Series):
            raise ValueError('give a column\'s name, a number, a percentage or "stated"')
        return given


class ModelChoice(FitKeys):
    model: Any
    label: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_bare_model(cls, given: Any) -> Any:
        return given if isinstance(given, dict | cls) else {"model": given}


class Column(Keys):
    """A column of a table: one of the `data`, a `value` from an analysis, or a `formula`."""

    title: str | None = None
    column: str | None = None
    analysis: str | None = None
    model: str | None = None
    group: dict[str, str | float] = {}
    value: str | None = None
    formula: str | None = None
    scale: float = Field(default=1.0, allow_inf_nan=False)
    digits: int = Field(default=4, ge=1, le=15)
    decimals: int | None = Field(default=None, ge=0, le=11)

    @model_validator(mode="before")
    @classmethod
    def _from_bare_name(cls, given: Any) -> Any:
        return {"column": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _one_source(self) -> "Column":
        sources = [key for key in ("column", "value", "formula") if getattr(self, key)]
        if len(sources) != 1 or (self.value and not self.analysis):
            raise ValueError('give one of "column", "formula", or "analysis" with "value"')
        idle = {"column": "scale digits decimals", "formula": "scale"}.get(sources[0], "").split()
        for key in [*idle, "analysis", "model", "group"] if idle else ():
            if key in self.model_fields_set:
                raise ValueError(f'"{key}" has no effect beside "{sources[0]}"')
        return self


class Plot(Keys):
    """Columns of a table, by title, with a panel for each value of `by`."""

    x: str
    y: Several[str] = Field(min_length=1)
    by: str | None = None
    y_title: str = ""
    y_range: tuple[float, float] | None = None
    log: bool = False

    @model_validator(mode="after")
    def _rising_range(self) -> "Plot":
        least = 0 if self.log else float("-inf")
        if self.y_range and not least < self.y_range[0] < self.y_range[1] < float("inf"):
            raise ValueError('"y_range" is [low, high], and both are positive if "log" is set')
        return self


class Analysis(FitKeys):
    command: Command = "fit"
    name: str = ""
    title: str = ""
    description: str = ""
    brief: bool = False

    data: Any = None
    sheet: str | int | None = None
    block: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    wide: str | None = None
    col: dict[str, str | int] = {}
    unit: dict[str, str] = {}
    compute: dict[str, str] = {}
    where: str | None = None
    by: Several[str] = []
    x: Several[str] = []

    models: Several[ModelChoice] = Field([], max_length=MAX_MODELS)
    pooled: bool = False
    holdout: Several[str] | None = None
    intervals: Several[Literal["profile", "bootstrap", "mcmc"]] = ["profile", "bootstrap", "mcmc"]
    n_resamples: int = Field(2000, ge=100, le=MAX_RESAMPLES)
    resampling: Literal["residual", "parametric", "wild", "case", "group"] = "residual"
    bootstrap_interval: Literal["studentized", "percentile", "bca"] = "studentized"

    predicted: Several[str] = Field([], max_length=MAX_MODELS)

    params: Any = None
    params_sheet: str | int | None = None
    params_where: str | None = None
    claims: dict[str, str | float] = {}
    calculated: str | None = None

    columns: list[Column] = []
    summary: Several[Literal["mean", "geometric_mean", "median"]] = []
    plot: Plot | None = None

    @field_validator("holdout")
    @classmethod
    def _none_is_no_holdout(cls, given: list[str] | None) -> list[str] | None:
        if given and "none" in given and len(given) > 1:
            raise ValueError('"none" cannot stand beside other hold-outs')
        return [] if given == ["none"] else given

    @model_validator(mode="after")
    def _complete(self) -> "Analysis":
        for key in _NEEDED[self.command]:
            value = getattr(self, key)
            if value is None or (isinstance(value, list) and not value):
                raise ValueError(f'the command "{self.command}" needs the key "{key}"')
        if self.command == "table" and self.data is None and not self.columns:
            raise ValueError('the command "table" needs the key "data" or "columns"')
        if self.resampling == "group" and not self.pooled:
            raise ValueError('resampling by group needs "by" and "pooled"')
        if self.pooled and not self.by:
            raise ValueError('"pooled" needs "by", to say what the groups are')
        return self


class Study(Keys):
    format: int = FORMAT
    title: str = ""
    description: str = ""
    seed: int = Field(DEFAULT_SEED, ge=0)
    quick: bool = False
    analysis: list[Analysis] = Field(min_length=1, max_length=MAX_ANALYSES)

    @property
    def names(self) -> list[str]:
        """The name of each analysis; one that has none goes by its number."""
        return [analysis.name or str(n) for n, analysis in enumerate(self.analysis, start=1)]


_NEEDED: dict[Command, tuple[str, ...]] = {
    "fit": ("data", "models"),
    "check": ("data", "observed", "predicted"),
    "audit": ("data", "models", "params"),
    "table": (),
}
_READING = "data sheet block decimal encoding wide col unit compute where"
_FITTING = "by x observed objective sigma absolute_sigma"
_USED = {
    "fit": (
        f"{_READING} {_FITTING} {' '.join(FitKeys.model_fields)} models pooled holdout intervals "
        "n_resamples resampling bootstrap_interval"
    ),
    "check": f"{_READING} {_FITTING} predicted pooled",
    "audit": (
        f"{_READING} {_FITTING} models start fix bounds params params_sheet params_where claims"
        " calculated holdout"
    ),
    "table": f"{_READING} columns summary plot",
}


def keys_of(command: str) -> set[str]:
    """Return the keys that have an effect under a command."""
    return {
        "command",
        "name",
        "title",
        "description",
        "brief",
        *_USED.get(command, _USED["fit"]).split(),
    }


def name_and_unit(head: str) -> tuple[str, str | None]:
    """Split `V [cm^3/g]` into its name and unit."""
    found = re.fullmatch(r"(.*?)\s*\[(.*)\]\s*", head)
    return (found[1], found[2]) if found else (head, None)
