"""How time, memory and reports grow with the input, for whole commands with default settings.

`python -m benchmarks.growth [PART ...]` exits with 1 if a target is missed or results differ.
"""

import filecmp
import json
import logging
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import (
    THERMOSTAT,
    Cost,
    command_cost,
    print_head,
    print_machine,
    print_row,
    seconds,
    verdict,
)

MODEL = "ln(eta) = A + B/(T + C)"
POINTS, SYSTEMS, POINTS_EACH = (100, 1000, 10_000, 100_000), (10, 100, 1000), 20
MOST_GROWTH, MOST_MEMORY = 12, 1e9
WORKERS = 2
ENDINGS = ("html", "pdf", "json")
FIT = ("fit", "data.csv", "-m", MODEL)
AUDIT = ("audit", "data.csv", "-m", MODEL, "--params", "table.csv", "--by", "system")
_HEAD = ("CPU time", "Growth", "Peak memory", "HTML", "PDF", "JSON", "Targets")


def write_curve(folder: Path, points: int) -> None:
    rng = np.random.default_rng(0)
    T = rng.uniform(180, 330, points).round(3)
    eta = np.exp(-3.6 + 640 / (T - 33) + rng.normal(0, 0.01, points)).round(5)
    pd.DataFrame({"T [K]": T, "eta [cP]": eta}).to_csv(folder / "data.csv", index=False)


def write_databank(folder: Path, systems: int) -> None:
    """Write each liquid's data, and a table of its best fit with a wrong sign in every tenth."""
    from scipy.optimize import curve_fit

    rng, T = np.random.default_rng(0), np.linspace(190, 330, POINTS_EACH).round(1)
    data, table = [], []

    def vogel(T: np.ndarray, A: float, B: float, C: float) -> np.ndarray:
        return A + B / (T + C)

    for number in range(systems):
        name, true = f"liquid {number + 1}", rng.uniform([-4, 500, -60], [-3, 900, -20])
        eta = np.exp(vogel(T, *true) + rng.normal(0, 0.01, len(T))).round(4)
        A, B, C = curve_fit(vogel, T, np.log(eta), true)[0]
        aapd = 100 * np.mean(np.abs(np.exp(vogel(T, A, B, C)) / eta - 1))
        sign = -1 if number % 10 == 9 else 1
        data.append(pd.DataFrame({"system": name, "T [K]": T, "eta [cP]": eta}))
        table.append([name, f"{A:.4f}", f"{sign * B:.2f}", f"{C:.3f}", f"{aapd:.2f}"])
    pd.concat(data).to_csv(folder / "data.csv", index=False)
    heads = ["system", "A", "B", "C", "aapd"]
    pd.DataFrame(table, columns=heads).to_csv(folder / "table.csv", index=False)


def run(folder: Path, name: str, *arguments: str) -> Cost:
    outputs = [word for ending in ENDINGS for word in ("-o", f"{name}.{ending}")]
    return command_cost(*THERMOSTAT, *arguments, *outputs, folder=folder)


def outline(path: Path) -> list[dict]:
    """Read only a few keys of each result: a child's peak memory starts from its parent's."""
    kept = ("results", "n", "points", "observed", "audit", "verdict")

    def pruned(found: dict) -> dict:
        small = {key: found[key] for key in kept if key in found}
        if isinstance(small.get("observed"), list):
            small["observed"] = len(small["observed"])
        return small

    return json.loads(path.read_text(), object_hook=pruned)["results"]


def grow(
    folder: Path,
    title: str,
    sizes: Sequence[int],
    write: Callable[[Path, int], None],
    arguments: Sequence[str],
    points_each: int = 1,
) -> tuple[bool, Cost]:
    """Print a row for each size. Return whether all meet the targets, and the last one's cost."""
    print_head(title, *_HEAD)
    all_met, costs = True, []
    for size in sizes:
        write(folder, size)
        costs.append(cost := run(folder, "alone", *arguments))
        stored = sum(entry["points"]["observed"] for entry in outline(folder / "alone.json"))
        if stored != size * points_each:
            raise RuntimeError(f"The JSON holds {stored} of {size * points_each} points.")
        growth = cost.cpu / costs[-2].cpu if len(costs) > 1 else None
        met = (growth is None or growth <= MOST_GROWTH) and cost.memory < MOST_MEMORY
        files = [f"{(folder / f'alone.{end}').stat().st_size / 1e6:.1f} MB" for end in ENDINGS]
        times = seconds(cost.cpu), "" if growth is None else f"{growth:.1f} ×"
        print_row([f"{size:,}", *times, f"{cost.memory / 1e6:.0f} MB", *files, verdict(met)])
        all_met &= met
    return all_met, costs[-1]


def points(folder: Path) -> bool:
    return grow(folder, "Points fitted", POINTS, write_curve, FIT)[0]


def systems(folder: Path) -> bool:
    arguments = (*FIT, "--by", "system")
    return grow(folder, "Systems fitted", SYSTEMS, write_databank, arguments, POINTS_EACH)[0]


def audits(folder: Path) -> bool:
    from distributed import LocalCluster

    met, alone = grow(folder, "Systems audited", SYSTEMS, write_databank, AUDIT, POINTS_EACH)
    verdicts = [entry["audit"]["verdict"] for entry in outline(folder / "alone.json")]
    right = sum((told == "reproduced") != (row % 10 == 9) for row, told in enumerate(verdicts))
    print_head(f"Audit of {SYSTEMS[-1]:,} systems", "Wall clock", "Result")
    print_row(["one process", seconds(alone.wall), f"{right:,} verdicts right"])

    def compare(title: str, name: str, *flags: str) -> bool:
        cost = run(folder, name, *AUDIT, *flags)
        same = filecmp.cmp(folder / "alone.json", folder / f"{name}.json", shallow=False)
        told = "the same JSON, byte for byte" if same else "**differs**"
        print_row([title, seconds(cost.wall), told])
        return same

    met &= compare(f"`--jobs {WORKERS}`", "joblib", "--jobs", str(WORKERS))
    with LocalCluster(
        n_workers=WORKERS,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.ERROR,
    ) as cluster:
        title = f"`--scheduler`, {WORKERS} Dask workers"
        met &= compare(title, "dask", "--scheduler", cluster.scheduler_address)
    return met and right == SYSTEMS[-1]


PARTS = {"points": points, "systems": systems, "audits": audits}


def main(names: list[str]) -> int:
    if not set(names) <= PARTS.keys():
        sys.exit(f"The parts are: {', '.join(PARTS)}.")
    print_machine("numpy", "joblib", "distributed")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # The first run compiles the modules and builds Matplotlib's font list.
        run(folder, "first", "run", "acetone-viscosity")
        met = [PARTS[name](folder) for name in names or PARTS]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
