"""Solvents in polymers: activity, bounds on the residual term, and diffusion (Misovich, 1988)."""
