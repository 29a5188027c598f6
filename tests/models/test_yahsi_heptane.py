"""Densities that the thesis never saw: fitted up to 49 MPa, predicted from 98 to 245 MPa."""

import json
import subprocess
import sys

import numpy as np
import pytest

import thermostat as ts


@pytest.fixture(scope="module")
def heptane(reference):
    return ts.read(reference / "thermoml" / "s10765-012-1373-z.xml", block=1)


@pytest.mark.parametrize(
    ("model", "fitted", "predicted"),
    [
        ("simha-somcynsky(segments=7, molar_mass=100.2)", 0.17, 0.52),
        ("simha-somcynsky", 0.17, 0.71),
        ("prigogine-cell", 0.40, 0.40),
        ("tait", 0.15, 0.92),
        ("yahsi-chain(carbons=7)", 0.75, 1.93),
        ("yahsi-groups(CH2=5, CH3=2)", 1.25, 2.44),
    ],
)
def test_mean_percent_errors_are_those_in_the_docs(heptane, model, fitted, predicted):
    fit = ts.fit(model, heptane, where="P < 50000")
    errors = 100 * np.abs(fit.predict(heptane).to_numpy() / heptane.numbers("rho") - 1)
    low = heptane.numbers("P") < 50000
    assert (fit.n, len(errors)) == (20, 52)
    assert [errors[low].mean(), errors[~low].mean()] == pytest.approx([fitted, predicted], abs=0.01)


def test_the_command_line_holds_out_the_high_pressures(reference):
    record = reference / "thermoml" / "s10765-012-1373-z.xml"
    model = "simha-somcynsky(segments=7, molar_mass=100.2)"
    flags = ["--block", "1", "-m", model, "--holdout", "P > 50000", "--quick", "--json"]
    command = [sys.executable, "-m", "thermostat", "fit", record, *flags]
    done = subprocess.run(command, capture_output=True, check=True)
    (holdout,) = json.loads(done.stdout)["results"][0]["holdouts"]
    assert (holdout["n_train"], holdout["n_test"]) == (20, 32)
    assert [holdout["aapd_train"], holdout["aapd"]] == pytest.approx([0.17, 0.52], abs=0.01)
