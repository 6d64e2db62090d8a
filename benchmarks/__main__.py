"""Runs every benchmark, or those named, and prints one table."""

import pkgutil
import subprocess
import sys
from importlib import import_module

import benchmarks
from benchmarks.measuring import print_figures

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
