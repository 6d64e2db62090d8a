"""netCDF files. Those of version 4 are read in a child process, since HDF5 can hang or crash on a damaged one."""

import pickle
import sys

from monitor.errors import InputError
from monitor.readers.child_process import limit_memory, run_child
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
    done = run_child(__name__, pickle.dumps((source.data, request)), PATIENCE_S + len(source.data) / _BYTES_PER_SECOND)
    if done is None or done.returncode:
        raise damaged(source)
    answered: tuple[Records | InputError, list[str], list[str]] = pickle.loads(done.stdout)
    outcome, request.notes[:], request.warnings[:] = answered
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def answer() -> None:
    """The child: a file and a request on standard input; the records or the refusal on standard output."""
    limit_memory("RLIMIT_DATA", _MAX_MEMORY_BYTES)  # not the address space, of which NumPy reserves much
    data, request = pickle.load(sys.stdin.buffer)
    outcome: Records | InputError
    try:
        outcome = read_grid(Source(request.name, data), request)
    except InputError as refusal:
        outcome = refusal
    pickle.dump((outcome, request.notes, request.warnings), sys.stdout.buffer)
