"""Solvents in polymers: activity, bounds on the residual term, and diffusion (Misovich, 1988)."""

from thermostat.models.library.misovich.bounds import (
    residual_envelope,
    residual_extrema,
    residual_ln_gamma,
)
from thermostat.models.library.misovich.size_ratio import omega_at_dilution

__all__ = ["omega_at_dilution", "residual_envelope", "residual_extrema", "residual_ln_gamma"]
