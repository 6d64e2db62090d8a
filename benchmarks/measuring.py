"""What the benchmarks share: timing, whole-process measurement and the table of figures."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
WINDMON = (sys.executable, "-m", "jobs.cli")


@dataclass(frozen=True)
class Figure:
    """One row of the table."""

    work: str
    measured: str
    target: str = ""
    peer: str = ""


@dataclass(frozen=True)
class ProcessCost:
    seconds: float
    cpu_seconds: float
    peak_mb: float


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest wall time of several calls."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process_cost(command: Sequence[str | Path], repeats: int = 3) -> ProcessCost:
    """The median time and the peak memory of a whole process, which must succeed."""
    runs = [_one_process(command) for _ in range(repeats)]
    return ProcessCost(
        statistics.median(run.seconds for run in runs),
        statistics.median(run.cpu_seconds for run in runs),
        max(run.peak_mb for run in runs),
    )


def print_figures(figures: Iterable[Figure]) -> None:
    """Prints the figures as a Markdown table."""
    print("| Work | Measured | Target | Peer |\n|---|---|---|---|", flush=True)
    for figure in figures:
        print(f"| {figure.work} | {figure.measured} | {figure.target} | {figure.peer} |", flush=True)


def _one_process(command: Sequence[str | Path]) -> ProcessCost:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return ProcessCost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
