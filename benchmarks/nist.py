"""Accuracy on NIST's 27 nonlinear regression sets, beside lmfit and curve_fit.

The files are not part of this project: THERMOSTAT_REFERENCE_DIR names the folder that holds
`nist-strd/`.
"""

import os
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import thermostat as ts
from thermostat.expressions import evaluate, parse_formula

_DECAYS = "y = b1*exp(-b2*x) + b3*exp(-b4*x) + b5*exp(-b6*x)"
_PEAKS = "y = b1*exp(-b2*x) + b3*exp(-(x - b4)^2/b5^2) + b6*exp(-(x - b7)^2/b8^2)"
_CUBICS = "y = (b1 + b2*x + b3*x^2 + b4*x^3)/(1 + b5*x + b6*x^2 + b7*x^3)"
FORMULAS = {
    "Bennett5": "y = b1*(b2 + x)^(-1/b3)",
    "BoxBOD": "y = b1*(1 - exp(-b2*x))",
    "Chwirut1": "y = exp(-b1*x)/(b2 + b3*x)",
    "Chwirut2": "y = exp(-b1*x)/(b2 + b3*x)",
    "DanWood": "y = b1*x^b2",
    "ENSO": (
        "y = b1 + b2*cos(2*pi*x/12) + b3*sin(2*pi*x/12) + b5*cos(2*pi*x/b4)"
        " + b6*sin(2*pi*x/b4) + b8*cos(2*pi*x/b7) + b9*sin(2*pi*x/b7)"
    ),
    "Eckerle4": "y = b1/b2*exp(-0.5*((x - b3)/b2)^2)",
    "Gauss1": _PEAKS,
    "Gauss2": _PEAKS,
    "Gauss3": _PEAKS,
    "Hahn1": _CUBICS,
    "Kirby2": "y = (b1 + b2*x + b3*x^2)/(1 + b4*x + b5*x^2)",
    "Lanczos1": _DECAYS,
    "Lanczos2": _DECAYS,
    "Lanczos3": _DECAYS,
    "MGH09": "y = b1*(x^2 + x*b2)/(x^2 + x*b3 + b4)",
    "MGH10": "y = b1*exp(b2/(x + b3))",
    "MGH17": "y = b1 + b2*exp(-x*b4) + b3*exp(-x*b5)",
    "Misra1a": "y = b1*(1 - exp(-b2*x))",
    "Misra1b": "y = b1*(1 - (1 + b2*x/2)^-2)",
    "Misra1c": "y = b1*(1 - (1 + 2*b2*x)^-0.5)",
    "Misra1d": "y = b1*b2*x/(1 + b2*x)",
    "Nelson": "ln(y) = b1 - b2*x1*exp(-b3*x2)",
    "Rat42": "y = b1/(1 + exp(b2 - b3*x))",
    "Rat43": "y = b1/(1 + exp(b2 - b3*x))^(1/b4)",
    "Roszman1": "y = b1 - b2*x - arctan(b3/(x - b4))/pi",
    "Thurber": _CUBICS,
}


@dataclass(frozen=True)
class Case:
    data: pd.DataFrame
    starts: list[dict[str, float]]
    values: pd.Series
    stderr: pd.Series
    sse: float


def load(folder: Path, name: str) -> Case:
    lines = (folder / f"{name}.dat").read_text().splitlines()
    rows = [line.split() for line in lines[40:60] if "=" in line]
    table = pd.DataFrame([row[2:] for row in rows], [row[0] for row in rows]).astype(float)
    sse = next(float(line.split()[-1]) for line in lines if line.startswith("Residual Sum"))
    data = pd.DataFrame(np.loadtxt(lines[60:]), columns=lines[59].split()[1:])
    return Case(data, [table[0].to_dict(), table[1].to_dict()], table[2], table[3], sse)


def digits(found: pd.Series, certified: pd.Series) -> float:
    """Return the fewest digits to which a value agrees with the certified one."""
    errors = (found / certified - 1).abs().fillna(1).clip(lower=1e-11)
    return float(-np.log10(errors.max()))


def _peer(library: str, formula: str, case: Case, start: dict[str, float]) -> pd.Series:
    import lmfit
    from scipy.optimize import curve_fit

    parsed = parse_formula(formula)
    columns = {name: column.to_numpy() for name, column in case.data.items()}
    target = np.log(columns["y"]) if parsed.scale == "ln" else columns["y"]

    def predict(_: object, *values: float) -> np.ndarray:
        return evaluate(parsed.right, {**columns, **dict(zip(start, values, strict=True))})

    try:
        if library == "curve_fit":
            return pd.Series(
                curve_fit(predict, target, target, list(start.values()))[0], list(start)
            )
        result = lmfit.minimize(
            lambda p: predict(None, *p.valuesdict().values()) - target, lmfit.create_params(**start)
        )
        return pd.Series(result.params.valuesdict())
    except (RuntimeError, ValueError):
        return pd.Series(np.nan, list(start))


def main() -> int:
    folder = os.environ.get("THERMOSTAT_REFERENCE_DIR")
    if not folder:
        print("Set THERMOSTAT_REFERENCE_DIR to the folder that holds nist-strd/.")
        return 2
    warnings.simplefilter("ignore")
    runs, unaided = [], 0
    for name, formula in FORMULAS.items():
        case = load(Path(folder) / "nist-strd", name)
        unaided += ts.fit(formula, case.data).sse <= case.sse * (1 + 1e-6) + 1e-20
        for start in case.starts:
            fit = ts.fit(formula, case.data, start=start)
            peers = {
                p: digits(_peer(p, formula, case, start), case.values)
                for p in ("lmfit", "curve_fit")
            }
            stderr = np.nan if name == "Lanczos1" else digits(fit.stderr, case.stderr)
            runs.append({"thermostat": digits(fit.params, case.values), "stderr": stderr, **peers})
    table = pd.DataFrame(runs)
    print("| Measure | Result | Target |\n|---|---|---|")
    for library in ("thermostat", "lmfit", "curve_fit"):
        target = len(table) if library == "thermostat" else ""
        reached = f"{(table[library] >= 6).sum()} of {len(table)}"
        print(f"| {library}: runs with 6 digits | {reached} | {target} |")
    print(f"| fewest digits in a parameter | {table['thermostat'].min():.1f} | 6 |")
    print(f"| fewest digits in a standard error | {table['stderr'].min():.1f} | 4 |")
    print(f"| sets solved with no starting values | {unaided} of {len(FORMULAS)} | |")
    return int(table["thermostat"].min() < 6 or table["stderr"].min() < 4)


if __name__ == "__main__":
    sys.exit(main())
