"""What lets a result show itself in a notebook."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Results lie below the layer that draws them, so it is found by name, when first needed.
_RENDERER = "thermostat.reporting.notebook"


class Displayed:
    def plot(self) -> "Figure":
        """Return this result's matplotlib figure. Global style and pyplot are left alone."""
        return importlib.import_module(_RENDERER).plot(self)

    def _repr_html_(self) -> str:
        return importlib.import_module(_RENDERER).to_html(self)
