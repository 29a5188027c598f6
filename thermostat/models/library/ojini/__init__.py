"""Excess enthalpy from solutions of groups: Ojini's (1980) models, and today's UNIFAC."""
