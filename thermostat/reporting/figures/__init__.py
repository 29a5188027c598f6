"""Figures, drawn from a stored result. They leave matplotlib's global style alone."""
