"""The production around a farm. It leaves here without names or places, so nothing downstream can tell whose it is."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray
from monitor.errors import InputError
from monitor.index.neighbours import distance_km
from monitor.index.normals import NORMAL_INDEX
from monitor.index.production import repeats_a_meter
from monitor.performance.bases import select_months
from monitor.performance.neighbour_wind import MIN_NEIGHBOURS, NEAR_KM, Nearby
from monitor.performance.verdict import MIN_MONTHS
from monitor.portfolio.farm import Farm
from monitor.series import FleetUnits, Monthly
from monitor.workflows.farms.farm_inputs import FarmInputs, judged_meter
from monitor.workflows.farms.farm_record import same_turbines
from monitor.workflows.indices.indices import load_fleet
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader

_MOST_OF_A_FLEET = 200  # the nearest hundred may be the farm's own
_LARGEST_TURBINE_KW = 20_000  # a fleet's unit above this is a whole farm


@dataclass(frozen=True)
class _Meters:
    """A fleet with each meter once."""

    units: FleetUnits
    months: MonthArray
    mwh: FloatArray
    reports: BoolArray  # of each unit, whether it has a figure of its own


def load_nearby(read: Reader, inputs: FarmInputs) -> Nearby | None:
    """None for a farm without a position, without a year to compare, or with under three producers near it."""
    farm, months = inputs.farm, inputs.months()
    if farm.latitude is None or farm.longitude is None or len(months) < 2 * MIN_MONTHS:
        return None
    near = read.near(inputs.name)
    read.stamped(("farm", name) for name, _ in near.farms)  # one query for them all
    rows = [(km, False, output.at(months)) for name, km in near.farms if (output := _farm_output(read, name))]
    settings = inputs.index.settings if inputs.index else {}
    for name in near.fleets:
        if meters := _fleet_meters(read, name):
            unwanted = settings["exclude_units"] if settings.get("fleet") == name else ()
            rows += _nearest_units(meters, farm.latitude, farm.longitude, unwanted, months)
    if len(rows) < MIN_NEIGHBOURS:
        return None
    km, is_turbine, mwh = zip(*sorted(rows, key=lambda row: row[0]), strict=True)
    return Nearby(months, np.array(mwh), np.array(km), np.array(is_turbine))


@kept(most=5000)
def _farm_output(read: Reader, name: str) -> Monthly | None:
    """As metered, in the months that count for the farm itself and since its turbines last changed."""
    farm, by_meter = read.definition(Farm, name), read.production(name)
    production = by_meter.get(judged_meter(farm, set(by_meter)))
    if production is None:
        return None
    production = replace(production, periods={})  # a quarter or a year says nothing of one month's wind
    selection = select_months(production, np.full(len(production.months), NORMAL_INDEX), farm.rules())
    current = same_turbines(farm, selection)
    return Monthly(selection.months[current], selection.metered_mwh[current]) if current.any() else None


@kept(most=4)
def _fleet_meters(read: Reader, name: str) -> _Meters | None:
    try:
        fleet, units = load_fleet(read, name)
    except InputError:  # it has a register, and no output yet
        return None
    mwh = np.where(repeats_a_meter(fleet.mwh) & (fleet.mwh > 0), np.nan, fleet.mwh)
    return _Meters(units, fleet.months, mwh, np.asarray((mwh > 0).any(axis=1)))


def _nearest_units(
    meters: _Meters, latitude: float, longitude: float, unwanted: Collection[str], months: MonthArray
) -> Iterator[tuple[float, bool, FloatArray]]:
    km = distance_km(latitude, longitude, meters.units)
    rows = np.flatnonzero((km <= NEAR_KM) & meters.reports)
    if unwanted:
        rows = rows[[meters.units.units[row] not in unwanted for row in rows]]
    rows = rows[np.argsort(km[rows], kind="stable")[:_MOST_OF_A_FLEET]]
    at = np.minimum(np.searchsorted(meters.months, months), len(meters.months) - 1)
    mwh = np.where(meters.months[at] == months, meters.mwh[rows][:, at], np.nan)
    is_turbine = ~(meters.units.rated_kw[rows] > _LARGEST_TURBINE_KW)
    return zip(km[rows].tolist(), is_turbine.tolist(), mwh, strict=True)
