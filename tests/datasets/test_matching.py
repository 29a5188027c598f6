from dataclasses import replace

import pandas as pd
import pytest

from thermostat.datasets import Match, match, read
from thermostat.errors import InputError
from thermostat.quantities import (
    EXCESS_ENTHALPY,
    MOLE_FRACTION,
    PRESSURE,
    TEMPERATURE,
    VISCOSITY,
    Variable,
)


def table(heads, value=0.5, **options):
    return read(pd.DataFrame([[value] * len(heads)] * 2, columns=heads), **options)


@pytest.mark.parametrize(
    ("heads", "variable", "expected"),
    [
        (["t [s]", "T [K]"], TEMPERATURE, ("T", 1, 0)),
        (["t (°C)"], TEMPERATURE, ("t", 1, 273.15)),
        (["temp_C"], TEMPERATURE, ("temp_C", 1, 273.15)),
        (["t [s]", "bath [°C]"], TEMPERATURE, ("bath", 1, 273.15)),
        (["u(T) [K]", "Tc [K]", "bath [K]"], TEMPERATURE, ("bath", 1, 0)),
        (["VISCOSITY (Pa s)"], VISCOSITY, ("VISCOSITY", 1000, 0)),
        (["viscosity [cSt]", "mu [cP]"], VISCOSITY, ("mu", 1, 0)),
        (["10^4 η / Pa s"], VISCOSITY, ("eta", 0.1, 0)),
        (["P_exp [bar]", "P_calc [bar]"], PRESSURE, ("P_exp", 1e5, 0)),
        (["x1 [mol %]"], MOLE_FRACTION, ("x1", 0.01, 0)),
        (["water [mass %]", "water content [mol %]"], MOLE_FRACTION, ("water_content", 0.01, 0)),
        (["Q [cal/mol]"], EXCESS_ENTHALPY, ("Q", 4.184, 0)),
        (["a [bar]"], Variable("a"), ("a", 1, 0)),
    ],
)
def test_matches(heads, variable, expected):
    assert match(table(heads), [variable])[variable.name][:3] == expected


@pytest.mark.parametrize(
    ("heads", "value", "variable", "message"),
    [
        (["t"], 25, TEMPERATURE, "time or a Celsius.*--col"),
        (["t", "temp"], 25, TEMPERATURE, "could be any.*--col"),
        (["T [K]", "T [°C]"], 25, TEMPERATURE, "could be any.*--col"),
        (["T"], -20, TEMPERATURE, "-20 is impossible.*--unit"),
        (["x1"], 35, MOLE_FRACTION, "35 is impossible.*--unit"),
        (["a [cP]", "b [Pa s]"], 1, VISCOSITY, "could be any.*--col"),
        (["viscosity [cSt]"], 1, VISCOSITY, "cannot be converted"),
        (["η × 10^3 (Pa s)"], 1, VISCOSITY, "both ways.*--unit"),
        (["ln(eta) [cP]"], 1, VISCOSITY, "no column"),
        (["X [mass %]"], 1, MOLE_FRACTION, "mass fraction, not a mole"),
        (["composition [%]"], 1, MOLE_FRACTION, "by mole, mass or volume"),
        (["y1 [mol/mol]", "n [-]"], 1, MOLE_FRACTION, "no column"),
        (["GE [J/mol]"], 1, EXCESS_ENTHALPY, "no column"),
        (["P (psig)"], 1, PRESSURE, "not a unit"),
    ],
)
def test_refusals(heads, value, variable, message):
    with pytest.raises(InputError, match=message):
        match(table(heads, value), [variable])


def test_notes_state_what_was_assumed():
    assert match(table(["T [K]"]), [TEMPERATURE]) == {"T": Match("T")}
    assert "assumed to be in K" in match(table(["T"], 300), [TEMPERATURE])["T"].note
    assert "look like °C" in match(table(["T"], 25), [TEMPERATURE])["T"].note
    assert '"bath [K]" is taken as T' in match(table(["bath [K]"]), [TEMPERATURE])["T"].note


def test_the_user_settles_doubts():
    data = table(["T", "t", "η × 10^3 (Pa s)"], col={"T": "t"}, unit={"T": "C", "eta": "cP"})
    assert data.names == ("T_col1", "T", "eta")
    assert match(data, [TEMPERATURE, VISCOSITY])["T"] == Match("T", 1, 273.15)


def test_no_column_serves_twice():
    critical = Variable("Tc", "K")
    with pytest.raises(InputError, match="no column for Tc"):
        match(table(["T [K]"]), [TEMPERATURE, critical])
    with pytest.raises(InputError, match="could be T or Tc"):
        match(table(["bath [K]"]), [TEMPERATURE, critical])


@pytest.mark.parametrize("change", [{"optional": True, "name": "Pc"}, {"default": 1e5}])
def test_optional_constants_match_by_name_only(change):
    variable = replace(PRESSURE, **change)
    assert match(table(["load [bar]"]), [variable]) == {}
    assert match(table(["pressure [bar]"]), [variable])[variable.name].factor == 1e5


def test_an_optional_temperature_is_found_by_its_unit():
    data = table(["Cell temp (°C)", "Room temp (°C)"])
    assert match(data, [replace(TEMPERATURE, optional=True)])["T"].column == "Cell_temp"


@pytest.mark.parametrize(
    ("head", "variable"),
    [
        ("−H^E / J mol-1", EXCESS_ENTHALPY),
        ("HE/x1x2 (J/mol)", EXCESS_ENTHALPY),
        ("Gauge pressure (bar)", PRESSURE),
        ("mole fraction of component 2", MOLE_FRACTION),
    ],
)
def test_a_related_quantity_does_not_pass_for_the_one_wanted(head, variable):
    with pytest.raises(InputError, match="has no column for"):
        match(table([head]), [variable])


@pytest.mark.parametrize(
    ("columns", "row"),
    [
        ({"x2": [0.8, 0.3]}, 1),
        ({"x2 (mol %)": [70, 40]}, 0),
        ({"x2": [0.8, 0], "x3": [0, 0.6]}, 1),
        ({"component3": [None, "water"]}, 1),
        ({"x2": [0.79, 0.61]}, None),
        ({"x2": [0, 0], "x3": [0.8, 0.6], "component3": "water"}, None),
    ],
)
def test_a_model_for_two_components_refuses_three(columns, row):
    data = read(pd.DataFrame({"x1": [0.2, 0.4], **columns}))
    assert match(data, [MOLE_FRACTION, Variable("x2", optional=True)])["x1"].column == "x1"
    if row is None:
        assert match(data, [MOLE_FRACTION]) == {"x1": Match("x1")}
        return
    with pytest.raises(InputError, match=f"row {row}: .*the model is for two"):
        match(data, [MOLE_FRACTION])


@pytest.mark.parametrize(("unit", "size"), [("bar abs", 1e5), ("kPa(a)", 1e3), ("cm Hg", 1333.224)])
def test_pressure_units_of_the_plant(unit, size):
    assert match(table([f"P ({unit})"]), [PRESSURE])["P"].factor == pytest.approx(size)
