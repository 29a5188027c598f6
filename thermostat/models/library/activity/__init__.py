"""Activity coefficients and bubble pressures of binary mixtures."""
