"""How many digits a printed parameter needs to reproduce its fit."""

import math

import numpy as np

from thermostat.fitting.result import Fit

# Rounding may move the curve by about this share of the scatter of one point.
_ALLOWED = 0.3
_MOST_DIGITS = 15


def rounded_parameters(fit: Fit) -> dict[str, str]:
    """Print each fitted parameter with enough digits to give the same curve.

    That is often more than its standard error suggests: the error lets the other parameters
    compensate, and a reader who copies the table cannot.
    """
    problem = fit.problem
    scatter = math.sqrt(max(fit.sse, 1e4 * problem.rounding) / max(fit.dof, 1))
    norms = np.linalg.norm(problem.jacobian(fit.theta), axis=1) * math.sqrt(len(fit.theta))
    with np.errstate(all="ignore"):
        wanted = np.floor(np.log10(np.abs(fit.theta))) - np.floor(
            np.log10(_ALLOWED * scatter / norms)
        )
    digits = np.clip(np.nan_to_num(wanted + 1, nan=2), 2, _MOST_DIGITS).astype(int)
    allowed = float(problem.cost(fit.theta)) + (_ALLOWED * scatter) ** 2
    while True:
        texts = [_printed(value, count) for value, count in zip(fit.theta, digits, strict=True)]
        if problem.cost(np.array(texts, float)) <= allowed or (digits >= _MOST_DIGITS).all():
            return dict(zip(problem.names, texts, strict=True))
        digits = np.minimum(digits + 1, _MOST_DIGITS)


def _printed(value: float, digits: int) -> str:
    whole = math.floor(math.log10(abs(value))) + 1 if 1 <= abs(value) < 1e6 else 0
    return f"{value:#.{max(digits, whole)}g}".replace(".e", "e").rstrip(".")
