"""A farm's turbine data, month by month. Memory holds a year at most, and a later month moves no earlier one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any, Protocol, TypeVar

import numpy as np

from monitor.arrays import FloatArray
from monitor.months import DAY_S, MONTHS_PER_YEAR, month_range, month_starts
from monitor.scada.log import Logged
from monitor.scada.losses import MonthLosses, Ruling, month_losses, turbine_losses
from monitor.scada.potential import Model, Survey, model_of, survey
from monitor.scada.records import NO_WEATHER, Block, Outside, Records, on_grid

T = TypeVar("T")

_MOST_HELD = 1000  # turbine-months


@dataclass(frozen=True)
class Month:
    name: str
    start: int
    end: int
    turbines: tuple[str, ...]
    stamp: str = ""  # of its records


@dataclass(frozen=True)
class TurbineData:
    """All but the records themselves, which are too large to hold."""

    months: tuple[Month, ...]  # with none missing
    logs: Mapping[str, Logged] = field(default_factory=dict)
    rulings: tuple[Ruling, ...] = ()
    outside: Outside = NO_WEATHER


class Recall(Protocol):
    """Gives what `compute` does, or what it gave before for the same inputs."""

    def __call__(self, kind: type[T], month: str, inputs: tuple[Any, ...], compute: Callable[[], T]) -> T: ...


def afresh(kind: type[T], month: str, inputs: tuple[Any, ...], compute: Callable[[], T]) -> T:  # noqa: ARG001
    return compute()


def months_of(spans: Mapping[str, tuple[int, int]], timezone: str) -> tuple[Month, ...]:
    """From each turbine's first and last time. A turbine belongs to the farm until it has been silent for a year."""
    first, last = min(span[0] for span in spans.values()), max(span[1] for span in spans.values())
    ends = np.array([first, last], dtype="datetime64[s]").astype("datetime64[M]")
    names = month_range(ends[0] - 1, ends[1] + 2)
    edges = month_starts(names, timezone).astype(np.int64).tolist()
    months = []
    for name, start, end in zip(names.astype(str).tolist(), edges, edges[1:], strict=False):
        if start <= last and end > first:
            turbines = (each for each, own in sorted(spans.items()) if own[0] < end and own[1] > start - 366 * DAY_S)
            months.append(Month(name, start, end, tuple(turbines)))
    return tuple(months)


class Analysis:
    def __init__(
        self, data: TurbineData, load: Callable[[Month], Mapping[str, Records]], recall: Recall = afresh
    ) -> None:
        self._data, self._load, self._recall = data, load, recall
        most = max((len(month.turbines) for month in data.months), default=1)
        self._block = lru_cache(MONTHS_PER_YEAR if most * MONTHS_PER_YEAR <= _MOST_HELD else 1)(self._gridded)
        self._survey = lru_cache(MONTHS_PER_YEAR + 1)(self._surveyed)

    def months(self) -> Iterator[tuple[str, MonthLosses]]:
        for at, month in enumerate(self._data.months):
            if month.turbines:
                model, logs, rulings = self._model(at), self._logs(month), self._rulings(month)
                inputs = *self._inputs(month), model, rulings
                compute = partial(lambda *rest: month_losses(self._block(rest[0]), *rest[1:]), at, model, logs, rulings)
                yield month.name, self._recall(MonthLosses, month.name, inputs, compute)

    def powers(self, turbine: str, start: int, end: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The times from start to end, with the turbine's power and its potential."""
        parts = [np.zeros((3, 0))]
        for at, month in enumerate(self._data.months):
            if month.start < end and month.end > start and turbine in month.turbines:
                block, row = self._block(at), month.turbines.index(turbine)
                states = list(turbine_losses(block, self._model(at), self._logs(month)))[row][0]
                whole = np.array([block.times, block.power_kw[row], states.potential_kw])
                parts.append(whole[:, (block.times >= start) & (block.times < end)])
        times, power, potential = np.hstack(parts)
        return times, power, potential

    def _model(self, at: int) -> Model:
        """From the twelve months up to this one, or the first twelve."""
        first = max(at - MONTHS_PER_YEAR + 1, 0)
        window = range(first, min(first + MONTHS_PER_YEAR, len(self._data.months)))
        surveys = [self._survey(each) for each in window if self._data.months[each].turbines]
        return model_of(self._data.months[at].turbines, surveys)

    def _surveyed(self, at: int) -> Survey:
        month = self._data.months[at]
        return self._recall(Survey, month.name, self._inputs(month), lambda: survey(self._block(at), self._logs(month)))

    def _gridded(self, at: int) -> Block:
        month = self._data.months[at]
        return on_grid(month.turbines, self._load(month), month.start, month.end, self._outside(month))

    def _inputs(self, month: Month) -> tuple[Any, ...]:
        return month, self._outside(month), self._logs(month)

    def _outside(self, month: Month) -> Outside:
        return self._data.outside.between(month.start, month.end)

    def _logs(self, month: Month) -> dict[str, Logged]:
        own = {name: log.between(month.start, month.end) for name, log in self._data.logs.items()}
        return {name: log for name, log in own.items() if log.start.size and name in month.turbines}

    def _rulings(self, month: Month) -> tuple[Ruling, ...]:
        return tuple(each for each in self._data.rulings if each.start < month.end and each.end > month.start)
