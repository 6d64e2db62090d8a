"""Results that a process keeps at hand until what they rest on changes. Threads that ask at once share the work."""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from typing import Any, TypeAlias, TypeVar, cast

from monitor.errors import InputError

T = TypeVar("T")
Key: TypeAlias = tuple[Hashable, ...]  # the kind of result, then whatever tells it from others of its kind

# How many of a kind are kept; the longest unused goes first. Some hold a station's or a fleet's whole history, and
# some are small and wanted for every farm or index at once.
_MOST: dict[Hashable, int] = {"winds": 8, "fleet": 4, "index": 2_000, "standing": 20_000, "files": 20_000}
_USUAL_MOST = 500
_background_seats = threading.Semaphore(2)


class StillWorkingError(Exception):
    """The result is being computed in the background. Ask again."""


class Memory:
    """Each result has a mark, which its caller makes from the inputs. Under another mark it is computed anew."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kinds: dict[Hashable, OrderedDict[Key, tuple[Hashable, Future[Any]]]] = defaultdict(OrderedDict)
        self._turns: dict[Key, threading.RLock] = {}

    def get(self, key: Key, mark: Hashable, compute: Callable[[], T]) -> T:
        """A refusal follows from the data, and is kept like a result. Any other failure is tried again."""
        future, is_new = self._claimed(key, mark)
        if is_new:
            _fulfil(future, compute)
        return cast(T, _result(future))

    def in_background(self, key: Key, mark: Hashable, compute: Callable[[], T], patience_s: float) -> T:
        """As `get`, but raises StillWorkingError once patience runs out. The work goes on."""

        def await_result(future: Future[Any]) -> None:
            if not wait([future], patience_s).done:
                raise StillWorkingError

        def work() -> None:
            with _background_seats:
                _fulfil(future, compute)

        # While a run changes the data, each new mark would otherwise queue the same work once more.
        if earlier := self._held(key):
            await_result(earlier[1])
        future, is_new = self._claimed(key, mark)
        if is_new:
            threading.Thread(target=work, name="result", daemon=True).start()
        await_result(future)
        return cast(T, _result(future))

    def has(self, key: Key, mark: Hashable) -> bool:
        """Whether `get` would answer at once."""
        held = self._held(key)
        return held is not None and held[0] == mark and held[1].done()

    def turn(self, key: Key) -> threading.RLock:
        """A lock for a result that is kept elsewhere, so that threads wait for one computation of it."""
        with self._lock:
            return self._turns.setdefault(key, threading.RLock())

    def clear(self) -> None:
        with self._lock:
            self._kinds.clear()

    def _held(self, key: Key) -> tuple[Hashable, Future[Any]] | None:
        with self._lock:
            return self._kinds[key[0]].get(key)

    def _claimed(self, key: Key, mark: Hashable) -> tuple[Future[Any], bool]:
        with self._lock:
            kept = self._kinds[key[0]]
            held = kept.pop(key, None)
            is_new = held is None or held[0] != mark or _has_failed(held[1])
            kept[key] = mark, Future() if is_new or held is None else held[1]
            if len(kept) > _MOST.get(key[0], _USUAL_MOST):
                kept.popitem(last=False)
            return kept[key][1], is_new


def _has_failed(future: Future[Any]) -> bool:
    return future.done() and not isinstance(future.exception(), InputError | None)


def _fulfil(future: Future[T], compute: Callable[[], T]) -> None:
    try:
        future.set_result(compute())
    except BaseException as error:
        future.set_exception(error)


def _result(future: Future[T]) -> T:
    if isinstance(refusal := future.exception(), InputError):
        raise InputError(str(refusal))  # raising the kept one would lengthen its traceback each time
    return future.result()
