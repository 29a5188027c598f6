"""Small runs of the false-alarm benchmark. The bands allow for their few trials."""

import pytest

from benchmarks.false_alarms import Case, rates


@pytest.mark.parametrize(
    "case",
    [Case("linear", 8), Case("nonlinear", 12, "repeated"), Case("nonlinear", 26, noise="t3")],
)
def test_false_alarms_are_near_five_per_cent(case):
    assert 0.015 <= rates(case, 250)["overall"] <= 0.095


def test_calibration_finds_what_the_textbook_test_misses():
    found = rates(Case("nonlinear", 10, missing=1.3), 80)
    assert min(found["overall"], found["ssrd"]) > 0.4
    assert found["ssrd textbook"] < found["ssrd"] / 2
