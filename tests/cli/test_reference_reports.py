"""Other people's files, as they saved them, give a report with a suitable model."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("file", "arguments", "points", "aapd_below"),
    [
        ("HY30.csv", "-m vft", 16, 1),
        ("Freezium_Mu.csv", "-m vft --by X", 93, 1),
        ("experimental_excess_enthalpy.csv", "-m redlich-kister --objective relative", 17, 10),
        ("acetone - chloroform.csv", "-m 'T = a + b*x1 + c*x1^2'", 11, 0.1),
        ("exp_glycerol.csv", "-m vft --where 'mole_fraction_of_water < 0.001'", 12, 3),
        (
            "DES_Storage_exp.csv",
            (
                "-m 'ln(Property) = a + b*Molar_Fraction_3' --by Compound_1 --by Compound_2"
                " --where"
                ' \'Property_Name == "Viscosity" and Property != "crystallized"\''
            ),
            170,
            20,
        ),
        ("j.tca.2013.02.010.xml", "--block 8 -m 'redlich-kister(temperature_order=1)'", 44, 2),
        ("j.tca.2014.03.027.xml", "--block 8 -m redlich-kister --by T", 42, 10),
        ("s10765-012-1373-z.xml", "--block 1 -m tait", 52, 0.3),
        ("j.tca.2015.03.020.xml", "--block 3 -m antoine", 46, 0.2),
        ("s10765-006-0044-3.xml", "-m 'T = a + b*ln(p2) + c*p1'", 71, 1),
        ("j.tca.2011.10.025.xml", "-m 'x2_L2 = a + b*x2_L1 + c*T'", 18, 15),
        ("j.fluid.2006.10.021.xml", "--block 4 -m margules --by T", 22, 1),
        ("NISTarchive_thermo.xml", "--block 1 -m 'ln(eta) = a + b/T + c*P'", 21, 10),
        ("j.jct.2018.07.031.xml", "--block 7 -m vft --sigma stated", 25, 2),
    ],
)
def test_a_report(cli, reference, file, arguments, points, aapd_below):
    (path,) = reference.glob(f"*/{file}")
    ran = cli(f"fit {arguments} --quick --json -o report.html", path)
    overall = ran.json["analyses"][0]["models"][0]["overall"]
    assert (ran.status, overall["n"]) == (0, points)
    assert overall["aapd"] < aapd_below
    assert file in Path("report.html").read_text(encoding="utf-8")


def test_a_record_of_reactions_alone_gets_a_clear_message(cli, reference):
    ran = cli("fit -m vft", reference / "thermoml/j.tca.2007.08.004.xml")
    assert ran.status == 2
    assert "only reaction data" in ran.err
