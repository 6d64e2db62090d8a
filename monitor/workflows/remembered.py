"""Results that a server keeps at hand until what they rest on changes. Readers who ask at once share the work."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable, Mapping
from concurrent.futures import Future, wait
from typing import Any, TypeVar, cast

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.portfolio.base import paths_in
from monitor.portfolio.farm import Farm
from monitor.store import changes, definitions, issued
from monitor.workflows.issued_settlements import KIND
from monitor.workflows.provenance import file_stamps, fingerprint
from monitor.workflows.workspace import Workspace

T = TypeVar("T")

_MEMORY = "remembered"
_MOST_RESULTS = 1500
_SHARED_KINDS = ("station", "index", "fleet")
_lock = threading.Lock()
_background_seats = threading.Semaphore(2)


class StillWorkingError(Exception):
    """The result is being computed in the background. Ask again."""


def remembered(workspace: Workspace, key: Hashable, mark: str, compute: Callable[[], T]) -> T:
    """The result kept under a key, computed anew if its mark has changed."""
    future, is_new = _claimed(workspace, key, mark)
    if is_new:
        _fulfil(future, compute)
    return cast(T, _result(future))


def in_background(workspace: Workspace, key: Hashable, mark: str, compute: Callable[[], T], patience_s: float) -> T:
    """As `remembered`, but raises StillWorkingError once patience runs out. The work goes on."""

    def await_result(future: Future[Any]) -> None:
        if not wait([future], patience_s).done:
            raise StillWorkingError

    def work() -> None:
        with _background_seats:
            _fulfil(future, compute)

    # While a run changes the data, each new mark would otherwise queue the same work once more.
    if earlier := workspace.memory.get(_MEMORY, {}).get(key):
        await_result(earlier[1])
    future, is_new = _claimed(workspace, key, mark)
    if is_new:
        threading.Thread(target=work, name="result", daemon=True).start()
    await_result(future)
    return cast(T, _result(future))


def stations_mark(workspace: Workspace) -> str:
    """Changes with any station's definition or weather."""
    with workspace.reading() as connection:
        latest = changes.all_latest_ids(connection)
    return fingerprint(sorted(number for (kind, _), number in latest.items() if kind == "station"))


def farms_mark(workspace: Workspace, names: Collection[str]) -> str:
    """Changes with these farms, their files and settlements, and with any index: a guarantee is tried on them all."""
    with workspace.reading() as connection:
        latest = changes.all_latest_ids(connection)
        files = [path for name in sorted(names) for path in _files_of(workspace, connection, name, latest)]
        settled = issued.find(connection, KIND, next(iter(names)) if len(names) == 1 else None)
    bearing = [
        number for (kind, name), number in latest.items() if kind in _SHARED_KINDS or (kind == "farm" and name in names)
    ]
    return fingerprint(sorted(bearing), [each.id for each in settled], file_stamps(files))


def _files_of(
    workspace: Workspace, connection: Connection, name: str, latest: Mapping[tuple[str, str], int]
) -> list[str]:
    def find() -> list[str]:
        return paths_in([(each.expected, each.turbines) for each in definitions.load(connection, Farm, name).periods()])

    return remembered(workspace, ("files", name), str(latest.get(("farm", name))), find)


def _claimed(workspace: Workspace, key: Hashable, mark: str) -> tuple[Future[Any], bool]:
    with _lock:
        kept = workspace.memory.setdefault(_MEMORY, OrderedDict())
        held_mark, future = kept.pop(key, (None, None))
        # A refusal follows from the data, and is kept. Any other failure may pass.
        failed = future and future.done() and not isinstance(future.exception(), InputError | None)
        is_new = held_mark != mark or bool(failed)
        kept[key] = mark, Future() if is_new else future
        if len(kept) > _MOST_RESULTS:
            kept.popitem(last=False)
        return kept[key][1], is_new


def _fulfil(future: Future[T], compute: Callable[[], T]) -> None:
    try:
        future.set_result(compute())
    except BaseException as error:
        future.set_exception(error)


def _result(future: Future[T]) -> T:
    if isinstance(refusal := future.exception(), InputError):
        raise InputError(str(refusal))  # raising the kept one would lengthen its traceback each time
    return future.result()
