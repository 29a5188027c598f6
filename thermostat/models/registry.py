"""The built-in models by name. Every module under `library` is found without being listed."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from thermostat.models import library
from thermostat.models.base import Model

Factory = TypeVar("Factory", bound=Callable[..., Model])


@dataclass(frozen=True)
class Builtin:
    factory: Callable[..., Model]
    tables: tuple[str, ...]

    @property
    def summary(self) -> str:
        return (self.factory.__doc__ or "").partition("\n")[0]


_BUILTINS: dict[str, Builtin] = {}


def builtin(name: str, *, tables: tuple[str, ...] = ()) -> Callable[[Factory], Factory]:
    """Register a function that makes a model.

    Its keyword-only arguments are the model's options, as in `redlich-kister(order=3)`. Options
    named in `tables` are given by the user as files and reach the function as DataFrames.
    """

    def register(factory: Factory) -> Factory:
        _BUILTINS[name] = Builtin(factory, tables)
        return factory

    return register


@cache
def builtins() -> dict[str, Builtin]:
    """Return every built-in model, by name."""
    for module in pkgutil.walk_packages(library.__path__, f"{library.__name__}."):
        importlib.import_module(module.name)
    return dict(sorted(_BUILTINS.items()))
