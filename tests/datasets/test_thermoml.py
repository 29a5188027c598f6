import numpy as np
import pytest

from thermostat.errors import InputError

EXPANDED = (
    "<CombinedUncertainty><nCombUncertAssessNum>1</nCombUncertAssessNum>{}</CombinedUncertainty>"
)


def compound(number):
    return f"<RegNum><nOrgNum>{number}</nOrgNum></RegNum>"


def block(label, points, *, kelvin=300, owner="", phase="Liquid", terms="", extra=""):
    """A binary's block with one property against the mole fraction of the second compound."""
    spread = EXPANDED.format("<nCombExpandUncertValue>0.06</nCombExpandUncertValue>")
    rows = "".join(
        f"<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>{x}</nVarValue>"
        f"</VariableValue><PropertyValue><nPropNumber>1</nPropNumber><nPropValue>{value}"
        f"</nPropValue><nPropDigits>3</nPropDigits>{spread}</PropertyValue></NumValues>"
        for x, value in points
    )
    return f"""<PureOrMixtureData>
    <Component>{compound(1)}</Component><Component>{compound(2)}</Component>
    <Property><nPropNumber>1</nPropNumber><Property-MethodID><PropertyGroup><Any>
      <ePropName>{label}</ePropName></Any></PropertyGroup>{owner}</Property-MethodID>
      <PropPhaseID><ePropPhase>{phase}</ePropPhase></PropPhaseID>{extra}{EXPANDED.format(terms)}
    </Property>
    <Constraint><ConstraintID><ConstraintType><eTemperature>Temperature, K</eTemperature>
      </ConstraintType></ConstraintID><nConstraintValue>{kelvin}</nConstraintValue></Constraint>
    <Variable><nVarNumber>1</nVarNumber><VariableID><VariableType>
      <eComponentComposition>Mole fraction</eComponentComposition></VariableType>{compound(2)}
      </VariableID><VarPhaseID><eVarPhase>Liquid</eVarPhase></VarPhaseID></Variable>
    {rows}</PureOrMixtureData>"""


def record(*blocks):
    compounds = "".join(
        f"<Compound>{compound(number)}<sCommonName>{name}</sCommonName></Compound>"
        for number, name in ((1, "water"), (2, "ethanol"))
    )
    return f'<DataReport xmlns="urn:example">{compounds}{"".join(blocks)}</DataReport>'


PRESSURE = "Vapor or sublimation pressure, kPa"
POINTS = [(0.1, 5), (0.2, 6.5)]


def test_component_1_is_the_one_whose_fraction_is_given(read_text):
    data = read_text(record(block(PRESSURE, POINTS)))
    assert data.frame.loc[0, ["T", "x1", "P", "component1"]].tolist() == [300, 0.1, 5, "ethanol"]
    assert (data.unit("P"), data.printed("P").tolist()) == ("kPa", ["5.00", "6.50"])


@pytest.mark.parametrize(
    ("terms", "factor", "note"),
    [
        ("<nCombCoverageFactor>3</nCombCoverageFactor>", 3, "stated coverage"),
        ("<nCombUncertLevOfConfid>95</nCombUncertLevOfConfid>", 2, "95 %"),
        ("<nCombUncertLevOfConfid>99</nCombUncertLevOfConfid>", 2.5758, "99 %"),
        ("", 2, "assumed"),
    ],
)
def test_expanded_uncertainties_become_standard(read_text, terms, factor, note):
    data = read_text(record(block(PRESSURE, POINTS, terms=terms)))
    assert data.uncertainty("P") == pytest.approx([0.06 / factor] * 2, rel=1e-4)
    assert note in data.notes[0]


def test_an_asymmetric_uncertainty_gives_its_larger_side(read_text):
    sides = "<nPositiveValue>0.02</nPositiveValue><nNegativeValue>-0.08</nNegativeValue>"
    text = record(block(PRESSURE, POINTS)).replace(
        "<nCombExpandUncertValue>0.06</nCombExpandUncertValue>",
        f"<AsymCombExpandUncert>{sides}</AsymCombExpandUncert>",
    )
    data = read_text(text)
    assert data.uncertainty("P") == pytest.approx([0.04, 0.04])
    assert "larger side" in data.notes[0]


def test_blocks_are_stacked_and_joined_by_value(read_text):
    vapour = block("Mole fraction", [(0.2, 0.6), (0.1, 0.4)], owner=compound(2), phase="Gas")
    text = record(block(PRESSURE, POINTS), vapour, block(PRESSURE, [(0.1, 9)], kelvin=310))
    with pytest.raises(InputError, match=r"(?s)--block.*2: y1"):
        read_text(text)
    found = read_text(text, block="1,2,3").frame[["T", "x1", "P", "y1"]]
    expected = [[300, 0.1, 5, 0.4], [300, 0.2, 6.5, 0.6], [310, 0.1, 9, np.nan]]
    np.testing.assert_array_equal(found, expected)
    with pytest.raises(InputError, match="cannot be paired"):
        read_text(text, block="2,3")


def test_the_other_compounds_fraction_is_not_y1(read_text):
    data = read_text(record(block("Mole fraction", POINTS, owner=compound(1), phase="Gas")))
    assert "y2" in data.names
    assert "y1" not in data.names


def test_a_ratio_does_not_pass_for_the_property(read_text):
    ratio = "<ePresentation>Ratio with the reference state, X/X(REF)</ePresentation>"
    data = read_text(record(block("Viscosity, Pa*s", POINTS, extra=ratio)))
    assert (data.find("eta"), data.unit("eta_ratio")) == (None, "")
