"""A small databank, and a user's model that can be made to wait, fail or die on one liquid."""

import os

import numpy as np
import pandas as pd
import pytest

_MODEL = """
import os
import time
from pathlib import Path

import numpy as np

HERE = Path({folder!r})
POWER = 1


def inverse(T):
    return 1000 / T**POWER


def andrade(T, A=-4.0, B=1.0):
    if np.any(T == 203) and (HERE / "order").exists():
        obey((HERE / "order").read_text())
    return np.exp(A + B * inverse(T))


def obey(order):
    if os.getpid() == {tests} and order.startswith("die"):
        raise SystemExit("this would have killed the tests")
    (HERE / "obeyed").touch()
    if order == "die once":
        (HERE / "order").unlink()
    if order.startswith("die"):
        os._exit(1)
    if order == "raise":
        raise KeyError("no such liquid")
    while (HERE / "order").exists():
        time.sleep(0.02)
"""


@pytest.fixture(scope="session")
def databank():
    """Five liquids. Only the fourth has a point at 203 K."""
    rng, parts = np.random.default_rng(0), []
    for number, liquid in enumerate("abcde"):
        T = np.arange(200.0, 320, 15) + number
        eta = np.exp(-4 + (900 + 20 * number) / T + rng.normal(0, 0.01, len(T)))
        parts.append(pd.DataFrame({"liquid": liquid, "T": T, "eta": eta.round(4)}))
    return pd.concat(parts, ignore_index=True)


@pytest.fixture(scope="session")
def by_liquid():
    """The keywords of the quickest run over the databank."""
    return {"by": "liquid", "observed": "eta", "holdout": [], "quick": True}


@pytest.fixture
def model_file(tmp_path):
    """The model in a file. On liquid d it does what the file `order` beside it says."""
    path = tmp_path / "own.py"
    path.write_text(_MODEL.format(folder=str(tmp_path), tests=os.getpid()))
    return path


@pytest.fixture
def journals(tmp_path, monkeypatch):
    """List the journals in a cache of this test's own."""
    monkeypatch.setenv("THERMOSTAT_CACHE_DIR", str(tmp_path / "cache"))
    return lambda: sorted(tmp_path.glob("cache/journals/*"))
