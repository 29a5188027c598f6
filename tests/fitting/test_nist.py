"""NIST's Statistical Reference Datasets, from both starts and with default settings."""

import numpy as np
import pytest

import thermostat as ts
from benchmarks.nist import FORMULAS, digits, load


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", FORMULAS)
def test_certified_values(reference, name, start):
    case = load(reference / "nist-strd", name)
    fit = ts.fit(FORMULAS[name], case.data, start=case.starts[start])
    assert digits(fit.params, case.values) >= 6
    if name != "Lanczos1":  # its residuals are at rounding level
        assert digits(fit.stderr, case.stderr) >= 4
        assert fit.sse == pytest.approx(case.sse, rel=1e-8)


def test_a_function_needs_no_exact_derivatives_for_tiny_parameters(reference):
    def y(x, b1, b2, b3, b4, b5, b6, b7):
        return np.polyval([b4, b3, b2, b1], x) / np.polyval([b7, b6, b5, 1], x)

    case = load(reference / "nist-strd", "Hahn1")
    fit = ts.fit(y, case.data, start=case.starts[1])
    assert digits(fit.params, case.values) >= 6
    assert digits(fit.stderr, case.stderr) >= 4
