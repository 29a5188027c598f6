"""Test thermodynamic models against data.

The names in `__all__` are the public interface; modules under the package are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

from thermostat._version import __version__
from thermostat.errors import FitError, InputError, NotAvailableError, ThermostatError

if TYPE_CHECKING:
    from thermostat.datasets import read
    from thermostat.fitting import fit, model

# Layers load on first use, so that `thermostat --help` does not wait for NumPy and pandas.
_HOMES = {
    "datasets": ("read",),
    "fitting": ("fit", "model"),
}

__all__ = [
    "FitError",
    "InputError",
    "NotAvailableError",
    "ThermostatError",
    "__version__",
    "fit",
    "model",
    "read",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"thermostat.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'thermostat' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
