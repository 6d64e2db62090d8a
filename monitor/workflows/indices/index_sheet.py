"""What a spreadsheet needs to redo one month of a wind index from mast readings."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from monitor.arrays import FloatArray
from monitor.index.air import air_readings
from monitor.index.station import WindRecords, hub_wind, monthly_energy, wind_records
from monitor.index.wind import Member, WindBasis
from monitor.months import calendar_month, month_hours, month_starts
from monitor.physics.power_curve import power_kw
from monitor.plain import present
from monitor.terrain.neutralise import neutral_speed
from monitor.terrain.sectors import SECTORS, sector_of
from monitor.workflows.indices.indices import index_result, made_index, station_as_of
from monitor.workflows.indices.wind_index import wind_basis
from monitor.workflows.stations.stations import station_data
from monitor.workflows.workspace.reader import Reader, with_reader

TABLE_STEP_MS = 0.5
_TABLE_TOP_MS = 80
_BREATH_MS = 1e-9  # the table's first row is the limit towards a calm, not the calm itself


@dataclass(frozen=True)
class StationSheet:
    name: str
    member: Member
    hub_speed_ms: FloatArray  # a row per TABLE_STEP_MS at the mast; a column per sector, and one for no direction
    stamps: tuple[datetime, ...]  # the month's records, in UTC
    readings: FloatArray  # their speed, direction, °C, hPa and humidity
    workings: FloatArray  # their hours, sector from 1, hub speed, density, speed on the curve and power
    coverage: float
    full_load_hours: float | None


@dataclass(frozen=True)
class IndexSheet:
    index: float | None
    basis: WindBasis
    start: datetime  # of the month, in UTC
    hours: float
    calendar_month: int  # 1 to 12
    stations: tuple[StationSheet, ...]


@with_reader
def index_sheet(read: Reader, name: str, month: str) -> IndexSheet:
    """The index's chain as tables, with the month's own readings."""
    made = made_index(read, name, None)
    basis = wind_basis(made.computed.basis)
    months, zone = np.array([month], dtype="datetime64[M]"), basis.settings.timezone
    stations = tuple(
        _station(name, member, wind_records(data.weather, zone), basis, months[0])
        for name, member in basis.members.items()
        for data in [station_data(read, name, station_as_of(read, made.identity, name))]
    )
    start, hours = month_starts(months, zone)[0].item(), float(month_hours(months, zone)[0])
    return IndexSheet(
        present(index_result(read, name).monthly.at(months)[0]),
        basis,
        start,
        hours,
        int(calendar_month(months)[0]) + 1,
        stations,
    )


def _station(
    name: str, member: Member, records: WindRecords | None, basis: WindBasis, month: np.datetime64
) -> StationSheet:
    own, settings = member.basis, basis.settings
    period = sum((each.start or "") <= f"{month}-15" for each in own.site.periods) - 1
    speeds = np.linspace(0, _TABLE_TOP_MS, round(_TABLE_TOP_MS / TABLE_STEP_MS) + 1).clip(_BREATH_MS)
    mast, climate = own.site.periods[period].mast, own.sectors[period]
    table = own.scale * np.column_stack(
        [
            neutral_speed(
                speeds, np.full(len(speeds), sector), mast, settings.hub_height_m, climate, settings.stability
            )
            for sector in range(SECTORS + 1)
        ]
    )
    if records is None:
        return StationSheet(name, member, table, (), np.empty((0, 5)), np.empty((0, 6)), 0, None)
    weather, rows = records.weather, records.rows.copy()
    line, hub = records.timeline, hub_wind(records, own, settings)
    rows[records.rows] = inside = line.months[line.month] == month
    air = air_readings(weather, rows, calendar_month(np.full(rows.sum(), month)), own.air)
    wind = weather.column("speed_ms")[rows], weather.column("direction_deg")[rows]
    readings = np.column_stack(np.broadcast_arrays(*wind, air.temperature_c, air.pressure_pa / 100, air.humidity))
    speed, density, curve = hub.speed_ms[inside], hub.density[inside], settings.curve
    seen = (
        speed if curve.regulation == "stall" else np.minimum(speed * np.cbrt(density / curve.density), curve.cut_out_ms)
    )
    hours = line.seconds[inside] / 3600
    workings = np.column_stack([hours, sector_of(wind[1]) + 1, speed, density, seen, power_kw(curve, speed, density)])
    energy = present(monthly_energy(hub, settings).at(np.array([month]))[0])
    stamps, coverage = tuple(weather.time[rows].tolist()), float(line.coverage[line.months == month].sum())
    if weather.weibull_k:
        name += " (its monthly means are spread into stand-in readings)"
    return StationSheet(name, member, table, stamps, readings, workings, coverage, energy)
