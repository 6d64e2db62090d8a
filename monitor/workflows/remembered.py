"""Results that a server keeps at hand until what they rest on changes. Readers who ask at once share the work."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar, cast

from monitor.errors import InputError
from monitor.portfolio.base import paths_in
from monitor.portfolio.farm import Farm
from monitor.store import changes, definitions, issued
from monitor.workflows.issued_settlements import KIND
from monitor.workflows.provenance import file_stamps, fingerprint
from monitor.workflows.workspace import Workspace

T = TypeVar("T")

PATIENCE_S = 1.5  # how long a page waits before it shows progress instead
_MOST_RESULTS = 600
_SHARED_KINDS = ("station", "index", "fleet")
_lock = threading.Lock()
_background = ThreadPoolExecutor(2, "result")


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
    future, is_new = _claimed(workspace, key, mark)
    if is_new:
        _background.submit(_fulfil, future, compute)
    if not wait([future], patience_s).done:
        raise StillWorkingError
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
        farms = [definitions.load(connection, Farm, name) for name in names]
        settled = issued.find(connection, KIND, next(iter(names)) if len(names) == 1 else None)
    bearing = [
        number for (kind, name), number in latest.items() if kind in _SHARED_KINDS or (kind == "farm" and name in names)
    ]
    files = paths_in([(period.expected, period.turbines) for farm in farms for period in farm.periods()])
    return fingerprint(sorted(bearing), [each.id for each in settled], file_stamps(files))


def _claimed(workspace: Workspace, key: Hashable, mark: str) -> tuple[Future[Any], bool]:
    with _lock:
        kept = workspace.memory.setdefault("remembered", OrderedDict())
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
