"""Runs every benchmark, or those named, and prints one table. `speed` names all that time something."""

import compileall
import pkgutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

import benchmarks
from benchmarks.measuring import print_figures

_UNTIMED = ("trust", "turbine_accuracy", "sense", "periods")  # only accuracy, so they can share the machine


def _succeeds(name: str) -> bool:
    """A child starts with its parent's peak memory, so each subject gets a fresh process."""
    started = time.monotonic()
    done = subprocess.run([sys.executable, "-m", "benchmarks", name], stdout=subprocess.PIPE, text=True)
    print("\n".join(done.stdout.splitlines()[2:]), flush=True)
    print(f"{name} took {time.monotonic() - started:.0f} s", file=sys.stderr)
    return not done.returncode


def main(names: list[str]) -> None:
    # An installed product is compiled once, also where PYTHONDONTWRITEBYTECODE is set.
    for package in ("monitor", "dashboards", "jobs", "migrations", "windmon"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    if len(names) == 1 and names != ["speed"]:
        print_figures(import_module(f"benchmarks.{names[0]}").measure())
        return
    every = [each.name for each in pkgutil.iter_modules(benchmarks.__path__) if each.name[0] != "_"]
    timed = [name for name in every if name not in (*_UNTIMED, "measuring")]
    names = timed if names == ["speed"] else names or [*timed, *_UNTIMED]
    print_figures([])
    failed = [name for name in names if name not in _UNTIMED and not _succeeds(name)]
    with ThreadPoolExecutor(2) as pool:
        untimed = [name for name in names if name in _UNTIMED]
        failed += [name for name, sound in zip(untimed, pool.map(_succeeds, untimed), strict=True) if not sound]
    if failed:
        sys.exit(f"These failed, and some of their rows are missing: {', '.join(failed)}")


main(sys.argv[1:])
