"""Results that are computed again only when something that they read has changed, or the code has."""

import json
import pickle
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, update_wrapper
from itertools import takewhile
from typing import Any, Generic, TypeAlias, TypeVar, TypeVarTuple, get_type_hints

from monitor.errors import InputError
from monitor.plain import from_plain
from monitor.store.derived import as_json, parsed
from monitor.workflows.workspace.provenance import code_fingerprint, value_digest
from monitor.workflows.workspace.reader import Reader, Reads, reader
from monitor.workflows.workspace.workspace import Workspace

A = TypeVarTuple("A")
K = TypeVar("K")
R = TypeVar("R")
Question: TypeAlias = tuple[Any, tuple[Any, ...]]  # a kept function and its arguments

_LATELY_S = 3600
_ANSWERING_S = 20


@dataclass(frozen=True)
class _Held(Generic[R]):
    reads: Reads
    value: R | None
    refusal: str | None = None  # it follows from the data, so it is kept like a result

    def outcome(self) -> R:
        if self.refusal is not None:
            raise InputError(self.refusal)
        return self.value  # type: ignore[return-value]


class Kept(Generic[*A, R]):
    """A function of a reader and of hashable arguments. Whoever calls it inherits what it read."""

    def __init__(self, function: Callable[[Reader, *A], R], stored: bool, most: int) -> None:
        self._function, self._stored, self._most = function, stored, most
        self._kind = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        update_wrapper(self, function)

    def __call__(self, source: Workspace | Reader, *args: *A) -> R:
        with reader(source) as read:
            if not read.is_recording:
                read.memory.asked[self._kind, args] = self, time.monotonic()
            held = self._held(read, args)
            read.inherit(held.reads)
        return held.outcome()

    def __reduce__(self) -> str:
        return self._function.__name__  # a worker finds it by its name, like a function

    def at_hand(self, read: Reader, *args: *A) -> bool:
        """Whether a call would answer at once."""
        return self._recalled(read, args) is not None

    def in_background(self, workspace: Workspace, patience_s: float, *args: *A) -> R:
        """Raises StillWorkingError once patience runs out. The work goes on."""

        def work() -> None:
            with suppress(InputError):
                self(workspace, *args)

        deadline = time.monotonic() + patience_s
        workspace.memory.asked[self._kind, args] = self, time.monotonic()
        while True:
            with reader(workspace) as read:
                if held := self._recalled(read, args):
                    return held.outcome()
            workspace.memory.await_work((self._kind, args), work, deadline - time.monotonic())

    def stale(self, read: Reader, names: Iterable[str]) -> list[str]:
        """For a stored function of one name: those whose stored result is absent or out of date."""
        stale = outdated(read, self._kind, names)
        for name in stale:
            read.memory.forget((self._kind, (name,)))  # or it would never be stored
        return stale

    def standing(self, read: Reader, names: Iterable[str]) -> dict[str, R]:
        """For the same: the stored results that hold, in one query."""
        rows, found = read.all_cached(self._kind, True), {}
        for name in names:
            if held := self._decoded(read, rows.get(json.dumps([name]))):
                read.inherit(held.reads)
                found[name] = held.outcome()
            else:
                read.memory.forget((self._kind, (name,)))
        return found

    def _held(self, read: Reader, args: tuple[*A]) -> _Held[R]:
        if (held := self._recalled(read, args)) is None:
            with read.memory.turn((self._kind, args)):
                held = self._recalled(read, args) or self._loaded(read, args) or self._computed(read, args)
                read.memory.keep((self._kind, args), held, self._most)
        return held

    def _recalled(self, read: Reader, args: tuple[*A]) -> _Held[R] | None:
        held: _Held[R] | None = read.memory.recall((self._kind, args))
        return held if held and read.holds(held.reads) else None

    def _loaded(self, read: Reader, args: tuple[*A]) -> _Held[R] | None:
        if not self._stored:
            return None
        return self._decoded(read, read.cached(self._kind, [name := json.dumps(args)]).get(name))

    def _decoded(self, read: Reader, row: tuple[str, str] | None) -> _Held[R] | None:
        if row is None or (reads := _holding(read, row[0])) is None:
            return None
        return _Held(reads, from_plain(self._form, parsed(row[1])))

    def _computed(self, read: Reader, args: tuple[*A]) -> _Held[R]:
        with read.recording() as reads:
            try:
                value = self._function(read, *args)
            except InputError as refusal:
                return _Held(reads, None, str(refusal))
        if self._stored:
            read.cache(self._kind, json.dumps(args), _mark(reads), as_json(value))
        return _Held(reads, value)

    @cached_property
    def _form(self) -> Any:
        return get_type_hints(self._function)["return"]


class kept:  # noqa: N801
    """Makes a function `Kept`: the last `most` of its results in the process and, if `stored`, all in the database."""

    def __init__(self, stored: bool = False, most: int = 100) -> None:
        self._stored, self._most = stored, most

    def __call__(self, function: Callable[[Reader, *A], R]) -> Kept[*A, R]:
        return Kept(function, self._stored, self._most)


def by_inputs(
    read: Reader, form: type[R], inputs: Mapping[K, Any], compute: Callable[[list[K]], Iterable[R]]
) -> list[R]:
    """For the parts of a kept result that most changes leave true, such as one year of a station: a part for each key.

    Each is stored under a digest of the code and of its inputs, so those must hold all that it rests on.
    `compute` is given the keys that lack one.
    """
    kind, names = f"{form.__module__.rpartition('.')[2]}.{form.__name__}", {key: json.dumps(key) for key in inputs}
    marks = {key: code_fingerprint() + value_digest(each) for key, each in inputs.items()}
    rows = read.cached(kind, names.values())
    found = {
        key: from_plain(form, parsed(row[1]))
        for key, name in names.items()
        if (row := rows.get(name)) and row[0] == marks[key]
    }
    if lacking := [key for key in inputs if key not in found]:
        for key, part in zip(lacking, compute(lacking), strict=True):
            read.cache(kind, names[key], marks[key], as_json(part))
            found[key] = part
    return [found[key] for key in inputs]


def outdated(read: Reader, kind: str, names: Iterable[str]) -> list[str]:
    """The names for which nothing of this kind is stored that still holds."""
    rows = read.all_cached(kind, False)
    return [name for name in names if _holding(read, rows.get(json.dumps([name]), ("", ""))[0]) is None]


def note_done(workspace: Workspace, kind: str, work: Mapping[str, Reads | None]) -> None:
    """Notes work that would have no effect if done again, until it is `outdated`. None marks it as unfinished."""
    with reader(workspace) as read:
        for name, reads in work.items():
            read.cache(kind, json.dumps([name]), "" if reads is None else _mark(reads), "null")


def asked_lately(workspace: Workspace) -> list[Question]:
    """What this process was asked in the last hour and could not answer at once now, the latest first."""
    asked, questions = workspace.memory.asked, []
    room: dict[str, int] = {}
    with reader(workspace) as read:
        read.stamp_all()
        for (kind, args), (function, at) in sorted(asked.copy().items(), key=lambda each: -each[1][1]):
            room[kind] = room.get(kind, function._most) - 1
            if room[kind] < 0 or time.monotonic() - at > _LATELY_S:
                del asked[kind, args]
            elif not function.at_hand(read, *args):
                questions.append((function, args))
    return questions


def answers_to(workspace: Workspace, questions: Iterable[Question]) -> Iterator[bytes]:
    """For `take_answer` in another process, as many as there is time for. A failure is left for that one to meet."""
    deadline = time.monotonic() + _ANSWERING_S
    with reader(workspace) as read:
        for function, args in takewhile(lambda _: time.monotonic() < deadline, questions):
            with suppress(Exception):
                yield pickle.dumps((function, args, function._held(read, args)))


def take_answer(workspace: Workspace, answer: bytes) -> None:
    """Like any result, it is used only while its stamps hold."""
    function, args, held = pickle.loads(answer)
    workspace.memory.keep((function._kind, args), held, function._most)


def _mark(reads: Reads) -> str:
    return code_fingerprint() + json.dumps([(*subject, stamp) for subject, stamp in reads.items()])


def _holding(read: Reader, mark: str) -> Reads | None:
    if not mark.startswith(code := code_fingerprint()):
        return None
    reads = {(kind, name): stamp for kind, name, stamp in json.loads(mark[len(code) :])}
    return reads if read.holds(reads) else None
