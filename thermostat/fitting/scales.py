"""The scales on which a quantity is predicted and fitted."""

import math

import numpy as np

from thermostat.models.base import Scale
from thermostat.quantities import Array

_LN_BASE = {"ln": 1.0, "log10": math.log(10)}


def to_scale(values: Array, scale: Scale) -> Array:
    return values if scale == "linear" else np.log(values) / _LN_BASE[scale]


def from_scale(values: Array, scale: Scale) -> Array:
    return values if scale == "linear" else np.exp(values * _LN_BASE[scale])


def scale_slope(values: Array, scale: Scale) -> Array:
    """Return the derivative of `to_scale` at `values`."""
    return np.ones_like(values) if scale == "linear" else 1 / (values * _LN_BASE[scale])
