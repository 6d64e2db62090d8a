"""The indices that an assessment sets side by side, and which of them a reader may know by name."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase
from typing import Literal

import numpy as np

from monitor.errors import InputError
from monitor.physics.globe import great_circle_km
from monitor.portfolio.index import Index
from monitor.portfolio.station import Station
from monitor.workflows.farms.assessed_farm import AssessedFarm
from monitor.workflows.farms.compare import SUITED, IndexOnFarm, compare_indices
from monitor.workflows.indices.indices import index_result
from monitor.workflows.workspace.reader import Reader

NEAR_KM = 200
LEAST_R2 = 0.7
MOST_OTHERS = 4


@dataclass(frozen=True)
class IndexFit:
    role: Literal["own", "suited", "other"]
    index: str | None  # None where the reader may not know it
    label: str
    method: str
    reference: tuple[int, int] | None
    months_used: int
    r2: float | None
    slope: float | None
    wcp_mwh: float | None  # on the reference years of the farm's own index; None if it lacks some of them
    change: float | None  # of that, from the farm's own
    p50_mwh: float | None  # moved by as much


def index_fits(read: Reader, facts: AssessedFarm, p50_mwh: float) -> tuple[IndexFit, ...]:
    """The farm's own index, that index suited to it, and the others that cover the same months and follow it best."""
    defined = read.definitions(Index)
    try:
        own, *rows = compare_indices(read, facts.name, [facts.farm.index, *_near(read, facts, defined)]).indices
    except InputError:  # its basis leaves no month
        return ()

    def fit(role: Literal["own", "suited", "other"], row: IndexOnFarm) -> IndexFit:
        wcp, name = row.wcp_same_reference_mwh, None if role == "suited" else row.index
        change = wcp / own.wcp_mwh - 1 if role == "other" and wcp and own.wcp_mwh else None
        label = defined[name].title or name if name else "The same, suited to the farm"
        moved = p50_mwh if role == "own" else None if change is None else p50_mwh * (1 + change)
        return IndexFit(
            role, name, label, row.method, row.reference, row.months_used, row.r2, row.slope, wcp, change, moved
        )

    suited = [rows.pop()] if rows and rows[-1].index == SUITED else []
    others = [each for each in rows if (each.r2 or 0) >= LEAST_R2 and each.months_used == own.months_used]
    others = sorted(others, key=lambda each: -(each.r2 or 0))[:MOST_OTHERS]
    return (fit("own", own), *(fit("suited", each) for each in suited), *(fit("other", each) for each in others))


def named_only(fits: Sequence[IndexFit], named: Collection[str]) -> tuple[IndexFit, ...]:
    letters = iter(ascii_uppercase)
    return tuple(
        replace(each, index=None, label=f"Other index {next(letters)} ({each.method})")
        if each.role == "other" and each.index not in named
        else each
        for each in fits
    )


def _near(read: Reader, facts: AssessedFarm, defined: dict[str, Index]) -> Iterator[str]:
    """Those that can be computed, unless all their stations are known to be far away."""
    stations = read.definitions(Station)
    latitude, longitude = np.array([facts.farm.latitude, facts.farm.longitude], dtype=float).tolist()
    for name, index in defined.items():
        places = np.array([(stations[each].latitude, stations[each].longitude) for each in index.stations], dtype=float)
        if len(places) and (great_circle_km(latitude, longitude, *places.T) > NEAR_KM).all():
            continue
        try:
            index_result(read, name)
        except InputError:
            continue
        yield name
