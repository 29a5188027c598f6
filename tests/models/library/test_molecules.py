import numpy as np
import pandas as pd
import pytest

import thermostat as ts
from thermostat.models.library.molecules import (
    group_table,
    mixture_inputs,
    read_mixture,
    unifac_table,
)


def table(*rows, columns=("compound", "group", "count")):
    return pd.DataFrame(rows, columns=list(columns))


def mixture(**columns):
    return read_mixture({name: np.array(values) for name, values in columns.items()})


def test_names_ignore_case_spaces_and_the_normal_prefix():
    assert group_table("agsm").counts(" N-Butyl Amine") == {"CH2": 4, "NH2": 1}


def test_an_unknown_compound_is_named_with_the_remedy():
    with pytest.raises(ts.NotAvailableError, match=r'"2-octanol".*molecules=FILE'):
        group_table("smith").counts("2-octanol")


def test_a_users_compound_replaces_the_bundled_one_whole_and_only_for_that_table():
    assert group_table("agsm", table(("Ethanol", "EtOH", 1))).counts("ethanol") == {"EtOH": 1}
    assert group_table("agsm").counts("ethanol") == {"CH2": 2, "OH": 1}


def test_a_scheme_column_selects_rows():
    own = table(
        ("wax", "CH2", 30, "agsm"),
        ("wax", "CH3", 2, "smith"),
        columns=("Compound", "Group", "Count", "Scheme"),
    )
    assert group_table("agsm", own).counts("wax") == {"CH2": 30}
    with pytest.raises(ts.InputError, match='no row whose scheme is "unifac"'):
        group_table("unifac", own)


@pytest.mark.parametrize(
    ("own", "message"),
    [
        (table(("wax", "CH2", "3o")), 'entry 1, count: "3o"'),
        (table(("wax", "CH2", -1)), "above zero"),
        (table(("wax", "CH2", None)), "above zero"),
        (table(("wax", None, 1)), "empty"),
        (table(("wax", "CH2", 1), ("Wax", "CH2", 2)), "twice"),
        (table(("wax", 1), columns=("compound", "count")), "no column group"),
    ],
)
def test_a_faulty_table_is_refused(own, message):
    with pytest.raises(ts.InputError, match=message):
        group_table("agsm", own)


def test_rows_may_be_different_systems_of_different_sizes():
    found = mixture(
        component1=["ethanol", "Hexane"],
        component2=["n-hexane", "octane"],
        component3=["", "ethanol"],
        x1=[0.25, 0.2],
        x2=[np.nan, 0.3],
    )
    assert found.compounds == ("ethanol", "n-hexane", "octane")
    assert found.average(np.eye(3)) == pytest.approx(np.array([[0.25, 0.75, 0], [0.5, 0.2, 0.3]]))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"x2": [0.3]}, "do not add up to 1"),
        ({"x2": [0.7], "component3": ["c"]}, "do not add up to 1"),
        ({"component3": ["c"]}, "more than one mole fraction is missing"),
        ({"x2": [0.3], "x3": [0.3]}, "has no name"),
    ],
)
def test_an_impossible_composition_is_refused(more, message):
    with pytest.raises(ts.InputError, match=message):
        mixture(component1=["a"], component2=["b"], x1=[0.4], **more)


@pytest.mark.parametrize("components", [1, 2.5, "many", True, 10**6])
def test_the_number_of_components_is_checked(components):
    with pytest.raises(ts.InputError, match="whole number"):
        mixture_inputs(components)


def test_more_components_than_inputs_are_never_ignored():
    names = ["ethanol", "pentane", "hexane", "heptane", "octane", "nonane"]
    row = {f"component{i}": name for i, name in enumerate(names, 1)}
    row |= {f"x{i}": 0.15 for i in range(1, 6)}
    data = pd.DataFrame([row | {"T [K]": T, "HE [J/mol]": 500.0} for T in (300, 310)])
    with pytest.raises(ts.InputError, match="components=N"):
        ts.fit("smith(hold=all)", data)
    assert np.isfinite(ts.fit("smith(hold=all, components=6)", data).sse)


def test_unifac_groups_come_by_name_cas_number_or_table():
    own = table(("my ether", "ch3", 2), ("my ether", "26", 0.5))
    assert unifac_table().counts("acetone") == unifac_table().counts("67-64-1") == {1: 1, 18: 1}
    assert unifac_table(dortmund=True).counts("2-propanol") == {1: 2, 3: 1, 81: 1}
    assert unifac_table(own).counts("my ether") == {1: 2, 26: 0.5}


@pytest.mark.parametrize("name", ["polystyrene", "C2H6O", "argon"])
def test_unifac_groups_are_not_guessed(name):
    with pytest.raises(ts.NotAvailableError, match=name):
        unifac_table().counts(name)


def test_an_ambiguous_subgroup_name_is_refused():
    with pytest.raises(ts.NotAvailableError, match="20 and 26"):
        unifac_table(table(("odd", "CHO", 1))).counts("odd")
