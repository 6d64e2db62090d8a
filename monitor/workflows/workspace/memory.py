"""What a process has at hand, and the work that its threads share."""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

Key: TypeAlias = tuple[str, tuple[Any, ...]]  # the kind of result, and what tells it from others of its kind

_background_seats = threading.Semaphore(2)


class StillWorkingError(Exception):
    """The result is being computed in the background. Ask again."""


class Memory:
    """It does not know whether what it holds is still true: kept.py does."""

    def __init__(self, under: "Memory | None" = None) -> None:
        """It also recalls what the one `under` it holds, and adds nothing to that."""
        self._under = under
        self._lock = threading.Lock()
        self._kinds: dict[str, OrderedDict[Key, Any]] = defaultdict(OrderedDict)
        self._turns: WeakValueDictionary[Key, threading.RLock] = WeakValueDictionary()
        self._working: dict[Key, Future[object]] = {}
        self.asked: dict[Key, tuple[Any, float]] = {}  # what callers wanted for itself: its function, and when

    def copy(self) -> "Memory":
        """What it holds now, to be kept apart from now on. The two share what is asked."""
        twin = Memory()
        with self._lock:
            twin._kinds.update((kind, held.copy()) for kind, held in self._kinds.items())
        twin.asked = self.asked
        return twin

    def recall(self, key: Key) -> Any:
        with self._lock:
            if key in (held := self._kinds[key[0]]):
                held.move_to_end(key)
                return held[key]
        return self._under.recall(key) if self._under else None

    def keep(self, key: Key, value: Any, most: int) -> None:
        """Beyond `most` of its kind, the longest unused goes."""
        with self._lock:
            held = self._kinds[key[0]]
            held[key] = value
            if len(held) > most:
                held.popitem(last=False)

    def forget(self, key: Key) -> None:
        with self._lock:
            self._kinds[key[0]].pop(key, None)

    def turn(self, key: Key) -> threading.RLock:
        """A lock under which threads wait for one computation of a result."""
        with self._lock:
            return self._turns.setdefault(key, threading.RLock())

    def await_work(self, key: Key, work: Callable[[], object], patience_s: float) -> None:
        """Starts the work in the background, unless it is under way. Raises StillWorkingError if patience runs out."""

        def perform() -> None:
            try:
                with _background_seats:
                    future.set_result(work())
            except BaseException as error:
                future.set_exception(error)
            finally:
                del self._working[key]

        with self._lock:
            if (under_way := self._working.get(key)) is None:
                future = under_way = self._working[key] = Future()
                threading.Thread(target=perform, name="result", daemon=True).start()
        if not wait([under_way], patience_s).done:
            raise StillWorkingError
        under_way.result()
