from functools import partial

import numpy as np
import pandas as pd
import pytest

import thermostat as ts

T = np.linspace(300.0, 350.0, 6)
DATA = pd.DataFrame({"T": T, "y": 2 + 3 * T / 8.314})


def test_settings_and_bound_arguments_are_not_fitted():
    def line(T, A, B=1, R=1.0, flipped=False, kind="plain"):
        return A + B * T / R if kind == "plain" and not flipped else -T

    fit = ts.fit(partial(line, R=8.314), DATA)
    assert fit.params.to_dict() == pytest.approx({"A": 2, "B": 3})


@pytest.mark.parametrize(
    ("function", "message"), [(max, "must name each"), (lambda T, A: None, "returns nothing")]
)
def test_a_function_that_cannot_be_a_model(function, message):
    with pytest.raises(ts.InputError, match=message):
        ts.fit(function, DATA)
