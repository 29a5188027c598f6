"""Paired comparison of errors."""

from collections.abc import Mapping

import numpy as np

from thermostat.quantities import Array

SIGNIFICANT = 0.05


def against_best(errors: Mapping[str, Array], best: str) -> dict[str, float]:
    """Wilcoxon's signed-rank p for each other model against `best`.

    The best was picked after seeing the errors, so p is multiplied by the number of pairs that
    could have been picked.
    """
    from scipy.stats import wilcoxon

    pairs = len(errors) * (len(errors) - 1) / 2
    found = {}
    for name, values in errors.items():
        gaps = values - errors[best]
        gaps = gaps[np.abs(gaps) > 1e-6 * np.abs(values)]
        if name != best:
            # Left to itself, SciPy enumerates small samples with ties one by one, which is slow.
            method = "exact" if len(gaps) <= 50 else "approx"
            p = float(wilcoxon(gaps, method=method).pvalue) if len(gaps) else 1.0
            found[name] = min(p * pairs, 1.0)
    return found
