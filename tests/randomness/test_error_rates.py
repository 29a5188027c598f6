"""Small runs of the false-alarm benchmark. The bands allow for their few trials."""

import numpy as np
import pytest

from benchmarks.false_alarms import Case, false_alarms, fits, rates
from thermostat.randomness import systematic_error
from thermostat.randomness.systematic import overall_pvalue


@pytest.mark.parametrize(
    "case",
    [Case("linear", 8), Case("nonlinear", 12, "repeated"), Case("nonlinear", 26, noise="t3")],
)
def test_false_alarms_are_near_five_per_cent(case):
    assert 0.02 <= false_alarms(case, 400) <= 0.085


def test_calibration_finds_what_the_textbook_test_misses():
    found = rates(Case("nonlinear", 10, missing=1.3), 80)
    assert min(found["overall"], found["ssrd"]) > 0.4
    assert found["ssrd textbook"] < found["ssrd"] / 2


def test_the_benchmark_measures_the_public_p_value():
    for fitted in fits(Case("nonlinear", 12, "repeated"), 3, np.random.default_rng(0)):
        public = systematic_error(fitted, rng=1, n_simulations=199).pvalue
        assert overall_pvalue(fitted, 199, np.random.default_rng(1)) == public
