from benchmarks import planted_faults


def test_a_small_run_of_the_benchmark_meets_its_targets():
    counts = planted_faults.measure(1, planted_faults.SEED)
    total = counts["All"]
    assert total["faults"] >= 40 and total["correct"] >= 30
    assert total["flagged"] >= planted_faults.FLAGGED * total["faults"]
    assert total["mended"] >= planted_faults.MENDED * total["faults"]
    assert total["accused"] <= planted_faults.ACCUSED * total["correct"]
