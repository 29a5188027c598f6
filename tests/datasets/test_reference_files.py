"""Other people's files, and the bundled ones, against simpler readers."""

import re

import numpy as np
import pandas as pd
import pytest

from thermostat.datasets import contents, match, read
from thermostat.errors import InputError
from thermostat.quantities import MOLE_FRACTION, TEMPERATURE, VISCOSITY
from thermostat.resources import bundled_tables


@pytest.mark.parametrize("name", bundled_tables())
def test_bundled_tables_read_whole(name):
    path = bundled_tables()[name]
    lines = path.read_text(encoding="utf-8").splitlines()
    comments = sum(line.startswith("#") for line in lines)
    plain = pd.read_csv(path, skiprows=comments)
    data = read(name)
    assert (data.skipped, len(data)) == ((), len(plain))
    assert data.names == tuple(head.partition(" [")[0] for head in plain)
    for column, head in zip(data.names, plain, strict=True):
        if plain[head].dtype.kind in "if":
            np.testing.assert_allclose(data.numbers(column), plain[head], rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "rows", "options"),
    [
        ("HY30.csv", 16, {"skiprows": 2}),
        ("experimental_excess_enthalpy.csv", 21, {}),
        ("acetone - chloroform.csv", 11, {}),
        ("exp_glycerol.csv", 497, {"na_values": "NG"}),
        ("DES_Storage_exp.csv", 360, {"sep": ";", "decimal": ",", "na_values": "crystallized"}),
    ],
)
def test_user_files(reference, name, rows, options):
    path = reference / "user-files" / name
    plain = pd.read_csv(path, encoding="latin-1", **options)
    data = read(path)
    assert (len(data), data.skipped) == (rows, ())
    for head in plain.select_dtypes("number"):
        np.testing.assert_allclose(data[head], plain[head], rtol=1e-12)


def test_the_dynamic_viscosity_is_found_by_its_unit(reference):
    found = match(read(reference / "user-files/HY30.csv"), [TEMPERATURE, VISCOSITY])
    assert found["eta"][:2] == ("Dynamic_visc", 1000)


def test_a_wide_table(reference):
    path = reference / "user-files/Freezium_Mu.csv"
    plain = pd.read_csv(path, encoding="latin-1", skiprows=3, index_col=0).T.stack().dropna()
    data = read(path)
    assert list(map(data.unit, data.names)) == ["K", "mass %", "Pa·s"]
    expected = [(kelvin, float(share), eta) for (share, kelvin), eta in plain.items()]
    np.testing.assert_allclose(data.frame, expected, rtol=1e-14)
    assert match(data, [VISCOSITY])["eta"].factor == 1000
    with pytest.raises(InputError, match="mass fraction, not a mole"):
        match(data, [MOLE_FRACTION])


@pytest.mark.parametrize(
    ("name", "count"),
    {
        "j.tca.2013.02.010": 141,
        "j.tca.2014.03.027": 140,
        "s10765-012-1373-z": 104,
        "j.tca.2015.03.020": 211,
        "s10765-006-0044-3": 71,
        "j.tca.2011.10.025": 54,
        "j.fluid.2006.10.021": 83,
        "NISTarchive_thermo": 77,
        "j.jct.2018.07.031": 346,
    }.items(),
)
def test_every_thermoml_value_is_read(reference, name, count):
    path = reference / "thermoml" / f"{name}.xml"
    values = []
    for block in contents(path):
        data = read(path, block=block["number"])
        for label in block["properties"]:
            values += data.numbers(label.split()[0]).tolist()
    printed = re.findall(r"<nPropValue>(.*?)<", path.read_text(encoding="utf-8"))
    assert len(values) == count
    assert sorted(values) == sorted(map(float, printed))


def test_thermoml_details(reference):
    folder = reference / "thermoml"
    joined = read(folder / "j.fluid.2006.10.021.xml", block="2,3").where("x1 == 0.1219")
    assert joined.frame[["T", "y1", "u_y1"]].to_numpy().tolist() == [[333.15, 0.7352, 0.0032]]
    assert "doi:10.1016/j.fluid.2006.10.021" in joined.citation
    assert read(folder / "s10765-012-1373-z.xml", block=1).uncertainty("rho")[0] == 2.03997
    assert read(folder / "s10765-006-0044-3.xml").labels("component2")[0] == "water"
    with pytest.raises(InputError, match="only reaction data"):
        read(folder / "j.tca.2007.08.004.xml")
