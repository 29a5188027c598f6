"""Tables with a row for each system, from files and from the command line."""

import json

import numpy as np
import pandas as pd
import pytest

import thermostat as ts
from tests.auditing.papers import (
    ANTOINE,
    antoine,
    audited,
    charges,
    details,
    kinds,
    only,
    paper,
    system,
    verdicts,
)
from thermostat.cli import main

ALL_REPRODUCED = dict.fromkeys(["s0", "s1", "s2", "s3"], "reproduced")


def test_rows_find_their_data_in_any_order_and_letter_case():
    data, table = paper()
    entries = audited(data, table.assign(system=table.system.str.upper(), remark="x")[::-1])
    assert verdicts(entries) == ALL_REPRODUCED
    assert not any(map(charges, entries.values()))
    assert details(entries["s0"])["unused_columns"] == ["remark"]


def test_one_bad_row_never_stops_the_rest():
    data, table = paper(6)
    table.loc[0, "B"], table.loc[1, "C"], table.loc[2, "AAPD"] = "13z7", "", "small"
    data = data.astype(object)
    data.loc[50, "P [Pa]"] = "broken"
    entries = audited(data, table)
    assert 'column "B"' in only(entries["s0"], "not-audited")["message"]
    assert 'column "C" is empty' in only(entries["s1"], "not-audited")["message"]
    assert charges(entries["s2"]) == {"unreadable-cell"}
    assert "broken" in only(entries["s3"], "not-audited")["message"]
    assert verdicts(entries)["s4"] == verdicts(entries)["s5"] == "reproduced"


def test_rows_with_no_data_and_data_with_no_row():
    data, table = paper()
    entries = audited(data[data.system != "s0"], table[:3])
    assert (kinds(entries["s0"]), kinds(entries["s3"])) == ({"no-data"}, {"no-row"})
    assert list(audited(data, table, params_where='system == "s1"')) == ["s1"]
    with pytest.raises(ts.InputError, match=r"No row of .* matches"):
        audited(data, table.assign(system=list("wxyz")))


def test_rows_printed_against_the_wrong_systems():
    data, table = paper()
    table.loc[[0, 1], ["A", "B", "C"]] = table.loc[[1, 0], ["A", "B", "C"]].to_numpy()
    entries = audited(data, table)
    assert "printed for s1" in only(entries["s0"], "misplaced-row")["message"]
    assert details(entries["s1"])["parameters"]["B"]["corrected"] == system(1).printed()["B"]


def test_one_row_copied_to_other_systems():
    data, table = paper()
    table.loc[[1, 2], ["A", "B", "C"]] = table.loc[0, ["A", "B", "C"]].to_numpy()
    entries = audited(data, table)
    assert not charges(entries["s0"]) and "identical-rows" not in kinds(entries["s3"])
    for name in ("s1", "s2"):
        assert "identical-rows" in charges(entries[name])
        assert "repeats that of s0" in details(entries[name])["reason"]


def test_a_table_has_one_definition():
    data, table = paper(5)
    table["AAPD"] = [f"{system(k).aapd * (16 / 13 if k else 1):.3f}" for k in range(5)]
    entries = audited(data, table)
    assert "n − p" in only(entries["s1"], "definition")["message"]
    assert verdicts(entries)["s0"] == "not reproduced"


def test_a_claim_with_a_unit_is_converted_and_is_never_relative():
    data, table = paper(1)
    own, table = system(), table.drop(columns="AAPD")
    absolute = np.sqrt(np.mean((own.calculated - own.P) ** 2)) / 1000
    relative = 100 * np.sqrt(np.mean((own.calculated / own.P - 1) ** 2))
    for head, value, verdict in [
        ("RMSD [kPa]", absolute, "reproduced"),
        ("RMSD [Pa]", relative, "not reproduced"),
        ("RMSD [%]", relative, "reproduced"),
    ]:
        assert verdicts(audited(data, table.assign(**{head: f"{value:.3g}"}))) == {"s0": verdict}


def test_claim_columns_can_be_chosen_and_ignored():
    data, table = paper(1)
    table = table.assign(mine=table.AAPD, AAPD="9.99")
    assert verdicts(audited(data, table)) == {"s0": "not reproduced"}
    assert verdicts(audited(data, table, claims={"aapd": "mine"})) == {"s0": "reproduced"}
    assert verdicts(audited(data, table, claims={"aapd": "none"})) == {"s0": "no claim"}


def test_columns_of_uncertainty_and_range():
    data, table = paper(1)
    more = {"u(B)": "0.01", "T_min [degC]": "17", "T_max [degC]": "300"}
    (entry,) = audited(data, table.assign(**more)).values()
    assert charges(entry) == {"uncertainty-understated", "range-beyond-data"}
    assert "573.15 K" in only(entry, "range-beyond-data")["message"]


def test_one_set_of_parameters_for_several_groups():
    own = system()
    data = own.data.assign(lab=["north", "south"] * 8)
    entries = audited(data, own.printed(), by="lab")
    assert [entry["n"] for entry in entries.values()] == [8, 8]
    assert not any(map(charges, entries.values()))


def test_held_out_rows_are_only_predicted():
    data, table = paper(1)
    T, P = np.array([430.0, 450.0]), antoine(np.array([430.0, 450.0]), system().fitted) / 1.05
    more = pd.concat([data, pd.DataFrame({"T [K]": T, "P [Pa]": P, "system": "s0"})])
    (entry,) = audited(more, table.assign(holdout_aapd="5.0"), holdout="T > 420").values()
    assert entry["n"] == 16 and not charges(entry)
    assert [claim["name"] for claim in details(entry)["claims"]] == ["aapd", "holdout_aapd"]
    assert entry["holdouts"][0]["aapd"] == pytest.approx(5, abs=0.01)
    for rows in (more, more[-2:]):
        entries = audited(rows, table.assign(holdout_aapd="2.0"), holdout="T > 420")
        assert verdicts(entries) == {"s0": "not reproduced"}


@pytest.mark.parametrize("marks", [",.", ";,", "\t."])
def test_text_files_keep_trailing_zeros(tmp_path, marks):
    example = pd.DataFrame({"system": ["p", "q"], "x": 1000.0, "y": "95.0434"})
    text = "system|a\np|0.095043\nq|0.0950430\n".translate(str.maketrans("|.", marks))
    (tmp_path / "table.csv").write_text(text)
    entries = audited(example, tmp_path / "table.csv", "y = a*x", calculated="y")
    assert verdicts(entries) == {"p": "reproduced", "q": "not reproduced"}
    assert details(entries["q"])["parameters"]["a"]["printed"] == "0.0950430"


def test_zeros_lost_in_a_spreadsheet_accuse_no_one(tmp_path):
    x = np.arange(1.0, 9)
    y = (1.5 + 2 * x + 0.01 * np.array([1, -1, -1, 1, -1, 1, 1, -1]) + 1e-5 * x).round(5)
    with pd.ExcelWriter(tmp_path / "paper.xlsx") as book:
        pd.DataFrame({"x": x, "y": y}).to_excel(book, sheet_name="data", index=False)
        table = pd.DataFrame({"a": [1.500], "b": [2.000], "rmsd": [0.0100], "bias": [0.000]})
        table.to_excel(book, sheet_name="fit", index=False)
    path = tmp_path / "paper.xlsx"
    (entry,) = audited(path, path, "y = a + b*x", sheet="data", params_sheet="fit").values()
    assert details(entry)["verdict"] == "reproduced" and not charges(entry)


def test_the_corrected_table_passes_its_own_audit():
    data, table = paper()
    faulty = table.copy()
    faulty.loc[2, "C"] = table.C[2].lstrip("-")
    stored = ts.audit_table(ANTOINE, data[data.system != "s0"], faulty).to_dict()
    corrected = pd.DataFrame(stored["analyses"][0]["corrected"])
    assert corrected[table.columns].equals(table)
    assert list(corrected.correction) == ["", "", f"C was {faulty.C[2]}", ""]
    assert not any(map(charges, audited(data, corrected).values()))


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["audit", *map(str, arguments)])
    return stop.value.code, capsys.readouterr()


def test_strict_is_a_gate(tmp_path, capsys):
    data, table = paper(2)
    data.to_csv(tmp_path / "data.csv", index=False)
    table.to_csv(tmp_path / "right.csv", index=False)
    table.assign(B=[table.B[0], f"-{table.B[1]}"]).to_csv(tmp_path / "wrong.csv", index=False)
    command = (tmp_path / "data.csv", "-m", "antoine", "--params")
    assert run(capsys, *command, tmp_path / "right.csv", "--strict")[0] == 0
    assert run(capsys, *command, tmp_path / "wrong.csv", "--strict")[0] == 1
    status, output = run(capsys, *command, tmp_path / "wrong.csv")
    assert status == 0
    assert output.out.index("s1") < output.out.index("s0")


def test_a_faithful_table_of_a_poor_equation_passes_the_gate():
    data, _ = paper(6)
    lines = [np.polyfit(1 / system(k).T, np.log10(system(k).P), 1) for k in range(6)]
    rows = [
        {"system": f"s{k}", "A": f"{A:.5f}", "B": f"{-B:.2f}"} for k, (B, A) in enumerate(lines)
    ]
    found = ts.audit_table("log10(P) = A - B/T", data, pd.DataFrame(rows)).findings
    assert "systematic-error" in {finding.kind for finding in found}
    assert "serious" not in {finding.severity for finding in found}


def test_a_gross_fault_is_found_without_a_claim(capsys):
    command = ("acetone-viscosity", "-m", "vft", "--params", "A=-3.603,B=-642.7,C=-32.88")
    status, output = run(capsys, *command, "--json", "--strict")
    (entry,) = json.loads(output.out)["results"]
    first = entry["findings"][0]
    assert (status, entry["audit"]["verdict"], entry["n"]) == (1, "no claim", 26)
    assert (first["kind"], first["parameter"], first["suggested"]) == ("misprint", "B", 642.7)


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ("A=-3.6,B=642.7", "No value is printed for C"),
        ("A=-3.6,B=642.7,C=-32.9,D=1", '"D" is not a parameter'),
        ("A=-3.6,B=6x,C=-32.9", '"6x" is not a finite number'),
        ("absent.csv", "no such file"),
    ],
)
def test_bad_parameters_exit_with_2(capsys, params, words):
    status, output = run(capsys, "acetone-viscosity", "-m", "vft", "--params", params)
    assert status == 2 and words in output.err


def test_rows_find_their_data_under_another_head():
    data, table = paper()
    assert verdicts(audited(data, table.rename(columns={"system": "Liquid"}))) == ALL_REPRODUCED


def excess_volumes():
    """Two isotherms of an exact four-term series, and its table as a paper heads it."""
    x = np.linspace(0.1, 0.9, 9)
    terms = np.array([[-2.113, 0.652, -0.314, 0.607], [-2.541, 0.738, -0.402, 0.695]])
    volumes = terms @ [x * (1 - x) * (2 * x - 1) ** k for k in range(4)] + 0.002 * (
        -1
    ) ** np.arange(9)
    data = {"x1": [*x, *x], "T/K": np.repeat([298.15, 318.15], 9), "VE/(cm3/mol)": volumes.ravel()}
    table = pd.DataFrame(terms, columns=["A0", "A1", "A2", "A3"]).astype(str)
    return pd.DataFrame(data), table.assign(**{"t/°C": ["25", "45"], "RMSD(VE)": "0.002"})


def test_a_table_in_celsius_whose_claim_names_the_quantity():
    entries = audited(*excess_volumes(), model="redlich-kister(order=3)")
    assert verdicts(entries) == {"T = 298.15": "reproduced", "T = 318.15": "reproduced"}


def test_a_row_is_not_judged_by_an_equation_that_lacks_one_of_its_terms():
    data, table = excess_volumes()
    with pytest.raises(ts.ThermostatError, match='"A3" is not a parameter'):
        audited(data, table, model="redlich-kister(order=2)")
    data, table = paper()
    entries = audited(data, table.assign(D=["0", "", "0.0", "1.5e-6"]))
    assert verdicts(entries) == ALL_REPRODUCED | {"s3": "no claim"}
    assert charges(entries["s3"]) == {"not-audited"}


def test_alpha12_is_the_alpha_of_nrtl():
    model, params = "nrtl(P1sat=40, P2sat=25)", {"tau12": 1.1, "tau21": 0.4, "alpha": 0.47}
    data = pd.DataFrame({"x1": np.linspace(0.1, 0.9, 9)})
    data["P [kPa]"] = ts.evaluate(model, data, params).round(3)
    table = pd.DataFrame([{"τ12": "1.100", "τ21": "0.400", "α12": "0.47", "AAPD": "0.00"}])
    assert list(verdicts(audited(data, table, model=model)).values()) == ["reproduced"]


@pytest.mark.parametrize(("head", "times"), [("100·AARD", 1), ("10^2 ARD", 1), ("10^3 ARD", 10)])
def test_a_factor_in_a_claims_head(head, times):
    data, table = paper(2)
    table[head] = [f"{times * float(cell):.3f}" for cell in table.pop("AAPD")]
    assert set(verdicts(audited(data, table)).values()) == {"reproduced"}


def test_a_factor_before_a_sum_of_squares_is_not_squared():
    own = system()
    sse = np.sum(np.log10(own.calculated / own.P) ** 2)
    table = pd.DataFrame([own.printed() | {"10^5 SSE": f"{1e5 * sse:.3f}"}])
    assert list(verdicts(audited(own.data, table)).values()) == ["reproduced"]


def test_a_range_in_one_cell():
    data, table = paper(3)
    entries = audited(data, table.assign(**{"t range/°C": ["17–137", "-60 to 137", "wide"]}))
    assert [charges(entries[f"s{n}"]) for n in range(3)] == [
        set(),
        {"range-beyond-data"},
        {"unreadable-cell"},
    ]


def test_a_sign_that_all_rows_share_is_a_convention():
    for entry in audited(*paper(3), model="log10(P) = A - B/(T - C)").values():
        assert "misprint" not in kinds(entry)
        assert only(entry, "convention")["parameter"] == "C"
        assert only(entry, "convention")["suggested"] > 0


def test_a_power_of_ten_that_all_rows_share_is_a_convention():
    data, table = paper(3)
    entries = audited(data, table.assign(B=[f"{float(b) / 1000:.6f}" for b in table.B]))
    for entry, meant in zip(entries.values(), table.B, strict=True):
        assert "misprint" not in kinds(entry)
        assert only(entry, "convention")["suggested"] == float(meant)


def test_each_of_a_systems_rows_answers_for_its_own_range():
    cold, hot = system(0), system(1)
    data = pd.concat([cold.data[:8], hot.data[8:]], ignore_index=True)
    rows = [cold.printed() | {"T range": "290-346"}, hot.printed() | {"T range": "354-410"}]
    for entry in audited(data, pd.DataFrame(rows)).values():
        assert entry["n"] == 8 and not charges(entry)
        assert "8 points" in only(entry, "data-beyond-range")["message"]


def test_a_whole_table_against_the_data_of_one_of_its_systems():
    data, table = paper(3)
    entries = audited(data[data.system == "s1"], table.rename(columns={"system": "Liquid"}))
    assert verdicts(entries) == {"s0": "no claim", "s1": "reproduced", "s2": "no claim"}


def test_r_squared_may_be_cut_short():
    assert system().audit(claims={"R2": "0.9999"}).verdict == "reproduced"
    assert system().audit(claims={"R2": "0.9950"}).verdict == "not reproduced"


def test_rows_that_name_other_systems_are_not_checked_against_all_the_data():
    data, table = paper()
    with pytest.raises(ts.InputError, match='several values of "system"'):
        audited(data, table.drop(columns="system").assign(Liquid=list("wxyz")))
