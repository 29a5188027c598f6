"""The general checks against what recalculation by other means found in the theses."""

import pytest

from tests.auditing.papers import audited, charges, details, findings, kinds, only, verdicts


def test_the_sign_of_misovichs_b():
    tables = ("misovich-acetone-calculated", "misovich-acetone-parameters")
    (entry,) = audited(*tables, "ln(eta) = A + B/(T + C)", calculated="calculated").values()
    assert details(entry)["verdict"] == "not reproduced"
    assert only(entry, "misprint")["suggested"] == 642.7


def test_a_slip_on_top_of_a_convention():
    (entry,) = audited("acetone-viscosity", "misovich-acetone-parameters", "vft").values()
    assert only(entry, "misprint")["suggested"] == 642.7
    assert "°C" in only(entry, "convention")["message"]


def test_misovichs_shallower_minimum():
    tables = ("misovich-solvent-activity", "misovich-fh-vsp-parameters")
    entries = audited(*tables, "fh-vsp", calculated="fitted_fh_vsp")
    assert list(verdicts(entries).values()) == ["reproduced"] * 29
    toluene = entries["toluene-polystyrene 25 C"]
    assert charges(toluene) == {"local-minimum"}
    refit = [own["refit"] for own in details(toluene)["parameters"].values()]
    assert refit == pytest.approx([3.839, 0.372], abs=1e-3)
    assert not charges(entries["benzene-polyisobutylene 25 C"])


@pytest.fixture(scope="module")
def ojini():
    where = 'system == "octanol-heptane" and (T == 303.15 or T == 328.15)'
    tables = ("ojini-heats-of-mixing", "ojini-unifac-octanol")
    entries = audited(*tables, "ojini-unifac", where=where, holdout="T > 320")
    return {entry["group"]["exponent"]: entry for entry in entries.values()}


def test_ojinis_added_digit(ojini):
    found = only(ojini[1], "misprint")
    assert (found["parameter"], found["suggested"]) == ("A_CH2_CCOH", 1.586)


def test_ojinis_row_that_cannot_be_reached(ojini):
    assert "0.004013" in only(ojini[-1], "unreachable-claim")["message"]
    assert ojini[-1]["holdouts"][0]["aapd"] == pytest.approx(55, abs=0.5)
    assert "misprint" not in kinds(ojini[-1])


def test_ojinis_unconverged_fits(ojini):
    assert {n for n, e in ojini.items() if "not-converged" in charges(e)} == {1.5, 0.5, -1.5, -2}
    assert {n for n, verdict in verdicts(ojini).items() if verdict != "reproduced"} == {1, -1}


def test_mistyped_points_among_ojinis_data():
    tables = ("ojini-heats-of-mixing", "ojini-parameters")
    (entry,) = audited(*tables, "ojini-unifac", params_where='family == "alcohols"').values()
    first, second = (f for f in findings(entry) if f["kind"] == "suspect-point")
    assert "867" in first["message"] and first["suggested"] == 667
    assert "754" in second["message"] and 617 < second["suggested"] < 670


def test_tus_worked_example_lies_within_rounding():
    tables = ("tu-worked-example", "tu-worked-example-constants")
    (entry,) = audited(*tables, "tu", calculated="CpE").values()
    (claim,) = details(entry)["claims"]
    assert claim["recomputed"] == pytest.approx(17.19, abs=0.005)
    assert (claim["basis"], kinds(entry)) == ("rounding", {"within-rounding"})


def test_tus_constants_serve_many_systems_so_need_not_be_the_best_for_one():
    chosen = 'system == "methanol-hexane" or system == "1-pentanol-heptane"'
    entries = audited(
        "tu-heat-capacities", "tu-printed-fits", "tu(quantity=Cp)", params_where=chosen
    )
    for entry in entries.values():
        assert details(entry)["verdict"] == "reproduced"
        assert "shared-parameters" in kinds(entry) and not charges(entry)


def test_yahsis_percentage_is_none():
    keys = {"params_where": 'complete == "yes"', "claims": {"rmsd": "std_percent"}}
    entries = audited("yahsi-isobars", "yahsi-parameters", "simha-somcynsky", **keys)
    for entry in entries.values():
        assert (
            "measured quantity, averaged over n, times 100" in only(entry, "definition")["message"]
        )


def test_a_row_that_the_model_does_not_cover_is_not_accused():
    tables = ("misovich-solvent-activity", "misovich-asog-vsp-parameters")
    names = ("toluene-polystyrene 25 C", "methyl ethyl ketone-polystyrene 25 C")
    chosen = " or ".join(f'system == "{name}"' for name in names)
    _, ketone = audited(*tables, "asog-vsp", params_where=chosen).values()
    assert details(ketone)["verdict"] == "no claim"
    assert only(ketone, "not-audited")["severity"] == "warning"


def test_a_prediction_from_two_digits_cannot_be_checked():
    keys = {"holdout": "T == 318", "where": "T == 318", "params_where": "exponent == 2"}
    (entry,) = audited("ojini-regression-data", "ojini-agsm-butylamine", "agsm", **keys).values()
    assert entry["holdouts"][0]["aapd"] == pytest.approx(83, abs=0.5)
    assert "cannot-be-checked" in kinds(entry)
