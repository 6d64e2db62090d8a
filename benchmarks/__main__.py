"""Runs every benchmark, or those named, and prints one table."""

import compileall
import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import benchmarks
from benchmarks.measuring import print_figures

# An installed product is compiled once, also where PYTHONDONTWRITEBYTECODE is set.
for package in ("monitor", "dashboards", "jobs", "migrations", "windmon"):
    compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)

names = sys.argv[1:]
if len(names) == 1:
    print_figures(import_module(f"benchmarks.{names[0]}").measure())
else:
    print_figures([])
    for name in names or [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]:
        if not name.startswith("_") and name != "measuring":
            # A child starts with its parent's peak memory, so each subject gets a fresh process.
            command = [sys.executable, "-m", "benchmarks", name]
            table = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
            print("\n".join(table.splitlines()[2:]), flush=True)
