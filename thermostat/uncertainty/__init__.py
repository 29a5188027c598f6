"""Intervals for parameters, and for whatever is computed from them."""

from thermostat.uncertainty.bootstrapping import Bootstrap, bootstrap
from thermostat.uncertainty.comparison import compare_intervals
from thermostat.uncertainty.profiles import Profile, profile
from thermostat.uncertainty.propagation import derive, predict
from thermostat.uncertainty.sampling import MCMC, mcmc

__all__ = [
    "MCMC",
    "Bootstrap",
    "Profile",
    "bootstrap",
    "compare_intervals",
    "derive",
    "mcmc",
    "predict",
    "profile",
]
