"""A status log, and the time that it accounts for."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.merging import Counts
from monitor.months import DAY_S
from monitor.scada.causes import LOG_CAUSES, PRIORITY, number_of

_BETWEEN_FILES_S = 2 * DAY_S  # a state holds across a gap between two logs up to this long
_RANK = np.array([PRIORITY.index(cause) for cause in LOG_CAUSES])


@dataclass(frozen=True)
class Log:
    """One turbine's events, by their start. Times are seconds since 1970 in UTC."""

    start: IntArray
    end: IntArray  # of an open event: the last time in its file
    is_open: BoolArray  # it holds until the next
    code: NDArray[np.str_]
    message: NDArray[np.str_]
    cause: NDArray[np.str_]  # by the log's own category, or else proposed
    is_stated: BoolArray  # the cause is the log's own
    is_sure: BoolArray  # something says that it stops or limits the turbine; others only label what the records show
    is_limit: BoolArray  # it holds the turbine back, and does not stop it

    def take(self, which: BoolArray | IntArray) -> "Log":
        return Log(**{name: values[which] for name, values in self.columns().items()})

    def columns(self) -> dict[str, NDArray[Any]]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @staticmethod
    def joined(parts: "list[Log]") -> "Log":
        """In time order; of two events with one start and code, the later part's."""
        log = Log(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in parts[0].columns()})
        order = np.lexsort((log.code, log.start))
        is_last = np.r_[(np.diff(log.start[order]) != 0) | (log.code[order][1:] != log.code[order][:-1]), True]
        kept = np.sort(order[is_last[: len(order)]])
        return log.take(kept[np.argsort(log.start[kept], kind="stable")])

    def closed(self) -> "Log":
        """Each open event ends where the next starts."""
        following = np.r_[self.start[1:], np.iinfo(np.int64).max][: len(self.start)]
        return replace(
            self, end=np.where(self.is_open & (following <= self.end + _BETWEEN_FILES_S), following, self.end)
        )


def overlay_log(old: Log | None, new: Log) -> tuple[Log, Counts]:
    """An event that is logged again replaces the one before, as it may have ended since."""
    if old is None:
        return new, Counts(len(new.start))

    def rows(log: Log) -> dict[tuple[int, str], tuple[Any, ...]]:
        return {(row[0], row[3]): row for row in zip(*(each.tolist() for each in log.columns().values()), strict=True)}

    before, given = rows(old), rows(new)
    # An older export, in which the event is still open, takes nothing back.
    is_news = [
        key not in before or (row != before[key] and not (row[2] and (not before[key][2] or row[1] < before[key][1])))
        for key, row in given.items()
    ]
    added = sum(key not in before for key in given)
    merged = Log.joined([old, new.take(np.array(is_news, dtype=bool))])
    return merged, Counts(added, len(given) - sum(is_news), sum(is_news) - added)


@dataclass(frozen=True)
class Logged:
    """One turbine's events that stop or limit it, as the analysis takes them."""

    start: IntArray
    end: IntArray
    cause: IntArray  # into LOG_CAUSES
    is_sure: BoolArray
    is_limit: BoolArray
    code: NDArray[np.str_]

    def take(self, which: BoolArray) -> "Logged":
        return Logged(*(getattr(self, each.name)[which] for each in fields(self)))

    def between(self, start: int, end: int) -> "Logged":
        own = self.take((self.end > start) & (self.start < end))
        return replace(own, start=np.maximum(own.start, start), end=np.minimum(own.end, end))


def logged(log: Log, confirmed: Mapping[str, str]) -> Logged:
    """The events that count. `confirmed` are the user's causes, by code."""
    log = log.closed()
    codes, causes = log.code.tolist(), log.cause.tolist()
    cause = np.array([number_of(confirmed.get(*pair)) for pair in zip(codes, causes, strict=True)], dtype=np.int64)
    is_sure = log.is_sure | np.isin(log.code, list(confirmed))
    every = Logged(log.start, log.end, cause, is_sure, log.is_limit | (cause == number_of("derating")), log.code)
    return every.take((cause != number_of("none")) & (log.end > log.start))


@dataclass(frozen=True)
class Pieces:
    """Parts of intervals, each within one event. None overlap."""

    interval: IntArray
    start: IntArray
    end: IntArray
    event: IntArray

    def take(self, which: BoolArray) -> "Pieces":
        return Pieces(self.interval[which], self.start[which], self.end[which], self.event[which])

    def share(self, step_s: int, count: int) -> FloatArray:
        """Of each interval."""
        return np.bincount(self.interval, self.end - self.start, count) / step_s


def pieces(events: Logged, chosen: BoolArray, start: int, step_s: int) -> Pieces:
    """The chosen events cut at the intervals' edges. Where they overlap, the cause of higher priority counts once."""
    which = np.flatnonzero(chosen)
    if not which.size:
        return Pieces(which, which, which, which)
    first, last = events.start[which].min(), events.end[which].max()
    grid = np.arange(start + (first - start) // step_s * step_s + step_s, last, step_s)
    edges = np.unique(np.concatenate([events.start[which], events.end[which], grid]))
    owner = np.full(len(edges) - 1, -1)
    which = which[np.lexsort((events.start[which], _RANK[events.cause[which]]))[::-1]]
    spans = np.searchsorted(edges, events.start[which]), np.searchsorted(edges, events.end[which])
    for event, low, high in zip(which.tolist(), *spans, strict=True):
        owner[low:high] = event
    return Pieces((edges[:-1] - start) // step_s, edges[:-1], edges[1:], owner).take(owner >= 0)
