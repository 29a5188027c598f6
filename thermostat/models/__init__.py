"""Equations. Models know no statistics and read no user files."""
