"""One result of each kind, computed once, and readers for the outputs."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import thermostat as ts

ARRHENIUS = "ln(eta) = A + B/T"


@pytest.fixture(scope="session")
def acetone():
    return ts.run("acetone-viscosity")


@pytest.fixture(scope="session")
def acetone_files(acetone, tmp_path_factory):
    folder = tmp_path_factory.mktemp("acetone")
    files = {kind: folder / f"report.{kind}" for kind in ("html", "pdf", "json")}
    acetone.save(*files.values())
    return files


@pytest.fixture(scope="session")
def liquids():
    """Eight liquids, with scatter that grows down the list; the last bends away from Arrhenius."""
    rng, temperatures = np.random.default_rng(1), np.linspace(280, 360, 14)
    tables = []
    for index in range(8):
        bend = 0.3 * ((temperatures - 320) / 40) ** 2 * (index == 7)
        noise = rng.normal(0, 0.002 * 1.7**index * (index < 7) + 0.001, len(temperatures))
        eta = np.exp(-4 + (900 + 50 * index) / temperatures + bend + noise)
        tables.append(
            pd.DataFrame({"liquid": f"liquid {index}", "T [K]": temperatures, "eta [cP]": eta})
        )
    return pd.concat(tables, ignore_index=True)


@pytest.fixture(scope="session")
def grouped(liquids):
    """A ninth liquid has one point, so that its fits fail."""
    lone = pd.DataFrame({"liquid": ["lone"], "T [K]": [300.0], "eta [cP]": [1.0]})
    models = [ARRHENIUS, "ln(eta) = A + B*T"]
    return ts.validate(models, pd.concat([liquids, lone]), by="liquid", quick=True, holdout=[])


@pytest.fixture(scope="session")
def audited(liquids):
    """The B of the third row has lost its sign."""
    data, rows = liquids[liquids["liquid"] < "liquid 4"], []
    for name, part in data.groupby("liquid"):
        fit = ts.fit(ARRHENIUS, part)
        aapd = 100 * np.mean(np.abs(fit.predicted.to_numpy() / part["eta [cP]"].to_numpy() - 1))
        slope = fit.params["B"] * (-1 if name == "liquid 2" else 1)
        rows.append([name, f"{fit.params['A']:.5f}", f"{slope:.3f}", f"{aapd:.2f}"])
    table = pd.DataFrame(rows, columns=["liquid", "A", "B", "aapd"])
    return ts.audit_table(ARRHENIUS, data, table, by="liquid")


@pytest.fixture(scope="session")
def text_of():
    """Return what a reader sees in an HTML or PDF file, with all spaces alike."""

    def read(path):
        if path.suffix == ".pdf":
            text = " ".join(page.extract_text() for page in PdfReader(path).pages)
        else:
            page = re.sub(r"(?s)<(style|script)\b.*?</\1>", "", path.read_text("utf-8"))
            text = html.unescape(re.sub(r"<[^>]*>", " ", page))
        return " ".join(text.replace("\u200b", "").split())

    return read


@pytest.fixture(scope="session")
def hostile_text():
    return '=1+1 <b id="x">&amp;</b> #panic("t") \\input{z} $\\frac$ [red]r[/red] \x1b[2J γé'


@pytest.fixture(scope="session")
def hostile(liquids, hostile_text):
    """The text is the title, a model's label, a group's name, a column's name and a unit."""
    data = liquids[liquids["liquid"] < "liquid 2"].replace("liquid 0", hostile_text)
    data = data.rename(columns={"eta [cP]": "eta [$\\bad$<i>]", "liquid": "=A1 <u>"})
    return ts.validate(
        [{"model": ARRHENIUS, "label": hostile_text}, "ln(eta) = A + B*T"],
        data,
        by="=A1 <u>",
        title=hostile_text,
        description=hostile_text,
        holdout=[],
        quick=True,
    )
