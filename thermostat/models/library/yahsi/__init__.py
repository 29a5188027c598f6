"""Lattice equations of state for liquids, and their group contributions (Yahsi, 1994)."""
