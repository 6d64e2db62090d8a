"""A workspace's turbine data. Each month's result is kept by its inputs."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.portfolio.farm import Farm
from monitor.portfolio.index import Index
from monitor.scada.analysis import Month
from monitor.scada.records import NO_WEATHER, Outside
from monitor.store.scada import Part
from monitor.workflows.scada.analysed import Analysed, Material, analyse, outside_of
from monitor.workflows.scada.monthly import TurbineMonths, monthly_sums
from monitor.workflows.stations.stations import station_data
from monitor.workflows.workspace.kept import by_inputs, kept
from monitor.workflows.workspace.reader import Reader, with_reader

T = TypeVar("T")


@with_reader
def has_turbine_data(read: Reader, name: str) -> bool:
    return any(read.scada_parts(name))


@kept(most=4)
def analysed(read: Reader, name: str) -> Analysed:
    """Refuses a farm that has neither records nor a log."""
    return analyse(name, read.definition(Farm, name), material(read, name))


def turbine_months(read: Reader, name: str) -> TurbineMonths | None:
    """None for a farm without records."""
    return _turbine_months(read, name) if read.scada_parts(name).records else None


@kept(stored=True)
def _turbine_months(read: Reader, name: str) -> TurbineMonths:
    return monthly_sums(analysed(read, name))


def material(read: Reader, name: str) -> Material:
    farm, parts = read.definition(Farm, name), read.scada_parts(name)
    if not any(parts):
        remedy = f"Add its records: windmon import scada {name} FILE", "Upload its records under Data."
        raise InputError(with_remedy("scada.missing", f"Farm {name} has no turbine data.", *remedy))
    by_month: dict[int, list[Part]] = {}
    by_turbine: dict[str, list[Part]] = {}
    for part in parts.records:
        by_month.setdefault(part.number, []).append(part)
        by_turbine.setdefault(part.turbine, []).append(part)

    def within(month: Month) -> list[Part]:
        first, last = (
            np.array([month.start, month.end - 1], "datetime64[s]").astype("datetime64[M]").astype(int).tolist()
        )
        return [part for number in range(first, last + 1) for part in by_month.get(number, ())]

    def recall(kind: type[T], month: str, inputs: tuple[Any, ...], compute: Callable[[], T]) -> T:
        return by_inputs(read, kind, {(name, month): inputs}, lambda _: [compute()])[0]

    spans = {}
    for turbine, own in by_turbine.items():
        middle = read.scada_records({own[0], own[-1]})[turbine].middle
        spans[turbine] = int(middle[0]), int(middle[-1])
    return Material(
        spans,
        lambda month: read.scada_records(within(month)),
        read.scada_logs(parts.logs),
        _outside(read, farm),
        lambda month: " ".join(part.stamp for part in within(month)),
        recall,
    )


def _outside(read: Reader, farm: Farm) -> Outside:
    """The weather of the first of the index's stations that has any by the hour."""
    try:
        for station in read.definition(Index, farm.index).stations:
            if (outside := outside_of(station_data(read, station), farm)).time.size:
                return outside
    except InputError:  # the index's own result says why
        pass
    return NO_WEATHER
