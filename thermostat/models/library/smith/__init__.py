"""Smith's (1967) model of interacting group surfaces."""
