"""Models computed at given parameters."""

import pytest
from chemicals import Antoine

import thermostat as ts

TOLUENE = {"A": 9.05043, "B": 1327.62, "C": -55.525}


@pytest.mark.parametrize(
    ("model", "conditions"),
    [("antoine", {"t [degC]": [26.85, 76.85]}), ("log10(P) = A - B/(T + C)", {"T": [300, 350]})],
)
def test_values_agree_with_chemicals(model, conditions):
    expected = [Antoine(kelvin, *TOLUENE.values()) for kelvin in (300, 350)]
    assert ts.evaluate(model, conditions, TOLUENE).tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("params", "said"), [({"A": 9}, "B and C"), (TOLUENE | {"D": 1}, '"D" is not a parameter')]
)
def test_a_missing_or_unknown_parameter_is_named(params, said):
    with pytest.raises(ts.InputError, match=said):
        ts.evaluate("antoine", {"T": 300}, params)
