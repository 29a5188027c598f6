"""Tests for systematic error: on a plain series, on a fit, and over many groups."""

from thermostat.randomness.groups import across_groups
from thermostat.randomness.series import SeriesTest, runs_test, sard, ssrd
from thermostat.randomness.systematic import SystematicError, systematic_error

__all__ = [
    "SeriesTest",
    "SystematicError",
    "across_groups",
    "runs_test",
    "sard",
    "ssrd",
    "systematic_error",
]
