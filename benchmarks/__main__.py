"""Runs every benchmark, or those named, and prints one table."""

import compileall
import pkgutil
import subprocess
import sys
import time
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
    failed = []
    for name in names or [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]:
        if not name.startswith("_") and name != "measuring":
            # A child starts with its parent's peak memory, so each subject gets a fresh process.
            command = [sys.executable, "-m", "benchmarks", name]
            started, done = time.monotonic(), subprocess.run(command, stdout=subprocess.PIPE, text=True)
            print("\n".join(done.stdout.splitlines()[2:]), flush=True)
            print(f"{name} took {time.monotonic() - started:.0f} s", file=sys.stderr)
            failed += [name] * bool(done.returncode)
    sys.exit(f"These failed, and their rows are missing: {', '.join(failed)}" if failed else 0)
