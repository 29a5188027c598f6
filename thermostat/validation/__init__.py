"""Run the analyses on a fit, compare models, and gather what was found as plain data."""

from thermostat.validation.across import summarise_models
from thermostat.validation.assessment import Prediction, Settings, assess
from thermostat.validation.comparison import compare_models
from thermostat.validation.description import describe
from thermostat.validation.nesting import is_nested
from thermostat.validation.pooling import pool_groups

__all__ = [
    "Prediction",
    "Settings",
    "assess",
    "compare_models",
    "describe",
    "is_nested",
    "pool_groups",
    "summarise_models",
]
