"""What the speed and growth benchmarks share: clocks, commands and Markdown tables."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

THERMOSTAT = (sys.executable, "-m", "thermostat")
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "RAYON")}


@dataclass(frozen=True)
class Cost:
    """Seconds of CPU and of the wall clock, and the peak resident memory in bytes."""

    cpu: float
    wall: float
    memory: int


def cpu_seconds(job: Callable[[], object], least: float = 0.2) -> float:
    """Return the mean time of as many calls as fill `least` seconds."""
    start, calls = time.process_time(), 0
    while not calls or time.process_time() - start < least:
        job()
        calls += 1
    return (time.process_time() - start) / calls


def command_cost(*command: str | Path, folder: Path | None = None) -> Cost:
    """Run a command in a new process, and fail if it does."""
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile() as errors:
        environment = os.environ | _ONE_THREAD | {"THERMOSTAT_CACHE_DIR": cache}
        # An installed package starts from compiled modules.
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        start = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=errors
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        if process.returncode:
            errors.seek(0)
            raise RuntimeError(f"{command} gave status {process.returncode}: {errors.read()!r}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss * unit)


def seconds(value: float) -> str:
    return f"{value:.3g} s" if value >= 0.9995 else f"{1000 * value:.3g} ms"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def print_head(*titles: str) -> None:
    print()
    print_row(titles)
    print("|---" * len(titles) + "|")


def print_row(cells: Sequence[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def print_machine(*libraries: str) -> None:
    versions = ", ".join(f"{name} {version(name)}" for name in libraries)
    print(
        f"Measured on {os.cpu_count()} cores, {platform.machine()} {platform.system()}, "
        f"Python {platform.python_version()}; {versions}."
    )
