import pytest

STUDY = "tu-1985"
pytestmark = pytest.mark.xdist_group(STUDY)


def test_methanol_benzene_is_good_in_total_and_poor_in_the_excess(report):
    row = report.table("tables-2-7", "system").loc["methanol-benzene"]
    ours = row[["Max +, ours", "Max −, ours", "Mean, ours"]]
    assert list(ours) == pytest.approx([1.19, -1.42, 0.73], abs=0.008)
    excess = report.table("total-and-excess", "system")["Excess, Tu"]
    assert excess["methanol-benzene"] == pytest.approx(11.3, abs=0.05)


def test_the_printed_means_return_where_there_are_data(report):
    rows = report.table("tables-2-7")
    legible = rows.dropna(subset="Mean, ours")
    assert (len(rows), len(legible), (legible["role"] == "predicted").sum()) == (38, 10, 3)
    assert list(legible["Mean, ours"]) == pytest.approx(list(legible["Mean, printed"]), abs=0.05)
    rows = report.table("tables-9-10").dropna()
    assert len(rows) == 3
    assert list(rows["Ideal, recomputed"]) == pytest.approx(list(rows["Ideal, printed"]), abs=0.15)


def test_the_model_beats_the_ideal_mixture_and_errs_systematically(report):
    rows = report.table("total-and-excess")
    assert (rows["Total, ideal"] > 3 * rows["Total, Tu"]).all()
    assert (rows["RMSD, ideal"] > 3 * rows["RMSD, Tu"]).all()
    assert (rows["Excess, Tu"] > 10 * rows["Total, Tu"]).all()
    assert set(rows["Systematic error"]) == {"found"}


def test_the_worked_examples_gap_is_within_rounding(report):
    assert report.entry("audit-example")["points"]["calculated"] == pytest.approx([17.19], abs=5e-3)
    assert report.findings("audit-example", "within-rounding")
    rows = report.table("appendix-b", "pair")
    first = rows.loc["CH2_ACH", ["A0, printed", "A0, recomputed"]]
    assert list(first) == pytest.approx([8.511, 8.556], abs=5e-4)
    assert (rows["Gap"].abs() < rows["Rounding allows"]).all()


def test_the_audit_blames_the_data_and_never_the_constants(report):
    entries = [e for e in report.stored["results"] if e["analysis"] == "audit-tables"]
    assert len(entries) == 10
    for entry in entries:
        kinds = {finding["kind"] for finding in entry["findings"]}
        assert "misprint" not in kinds
        assert (entry["audit"]["verdict"] == "reproduced") != ("data-misprint" in kinds)


def test_later_stages_carry_the_first_ones_uncertainty(report):
    first = report.entry("alcohol-alkane", "Tu")["parameters"]["A00_CH2_OH"]
    later = report.entry("alcohol-aromatic")["parameters"]["A00_CH2_OH"]
    assert (later["status"], later["value"]) == ("carried", first["value"])
    assert later["stderr"] == pytest.approx(first["stderr"])
    rows = report.table("stages")
    assert (rows["Each mixture left out"] > rows["Refitted"]).all()


def test_the_weighting_helps(report):
    weighted, plain = (report.entry("alcohol-alkane", m)["sse"] for m in ("Tu", "unweighted"))
    assert weighted < 0.7 * plain


def test_differentiation_loses_accuracy_most_at_the_ends(report):
    rows = report.table("loss")
    assert (rows["Times as uncertain"] > 2).all()
    assert rows["CpE ±"].idxmin() == 2
    # The heats are quadratic in T, so their central difference is the slope exactly.
    assert rows["CpE"][2] == pytest.approx((rows["HE"][3] - rows["HE"][1]) / 20)
