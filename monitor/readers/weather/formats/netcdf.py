"""netCDF files. Those of version 4 are read in a child process, since HDF5 can hang or crash on a damaged one."""

import contextlib
import os
import pickle
import subprocess
import sys
from pathlib import Path

from monitor.errors import InputError
from monitor.readers.weather.formats.netcdf_grid import damaged, read_grid
from monitor.readers.weather.records import Records, Request
from monitor.readers.weather.source import Source

PATIENCE_S = 30.0
_BYTES_PER_SECOND = 2_000_000  # at the least
_MAX_MEMORY_BYTES = 4_000_000_000


def read(source: Source, request: Request) -> Records | None:
    if not source.is_netcdf:
        return None
    if source.data.startswith(b"CDF"):
        return read_grid(source, request)
    paths = [str(Path(__file__).parents[4]), os.environ.get("PYTHONPATH", "")]
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", f"import {__name__} as child; child.answer()"],
            input=pickle.dumps((source.data, request)),
            capture_output=True,
            timeout=PATIENCE_S + len(source.data) / _BYTES_PER_SECOND,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))},
        )
    except subprocess.TimeoutExpired:
        raise damaged(source) from None
    if done.returncode:
        raise damaged(source)
    answered: tuple[Records | InputError, list[str], list[str]] = pickle.loads(done.stdout)
    outcome, request.notes[:], request.warnings[:] = answered
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def answer() -> None:
    """The child: a file and a request on standard input; the records or the refusal on standard output."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (_MAX_MEMORY_BYTES, _MAX_MEMORY_BYTES))
    data, request = pickle.load(sys.stdin.buffer)
    outcome: Records | InputError
    try:
        outcome = read_grid(Source(request.name, data), request)
    except InputError as refusal:
        outcome = refusal
    pickle.dump((outcome, request.notes, request.warnings), sys.stdout.buffer)
