"""Workspaces for the benchmarks of a country, stored as imports would leave them."""

import math
from typing import Any

import numpy as np
from sqlalchemy import Connection, insert, literal, select

from benchmarks.measuring import DATA
from benchmarks.national import LAST_MONTH
from monitor.months import month_range
from monitor.portfolio.portfolio import Portfolio
from monitor.scada.records import Records
from monitor.series import Production, Weather
from monitor.store import monthly, production, scada, weather
from monitor.store.tables import blobs
from monitor.workflows.changes.apply import plan_definitions
from monitor.workflows.changes.change_set import Writing, commit
from monitor.workflows.demo.climate import regional_weather
from monitor.workflows.intake.importing import import_files
from monitor.workflows.workspace.workspace import Workspace

_WITH_TURBINE_DATA = 10  # one farm in so many


def fill(workspace: Workspace, farms: int, stations: int, years: int, new_month: bool, surrounded: bool) -> None:
    """Stores the history, or the month after it. Surrounded farms stand about 10 km apart, and some have records.

    All stations have the same weather, which is quick to store. No two indices are alike, so they share no result.
    """
    random = np.random.default_rng(0)
    months = month_range(f"{int(LAST_MONTH[:4]) - years}-01", LAST_MONTH)
    region = regional_weather(months, random)
    month = (region.time.astype("datetime64[M]") - months[0]).astype(int)
    output = np.bincount(month, np.clip(region.speed_ms * 1.4, 3, 12) ** 3)
    hours = (month == month[-1]) == new_month
    rows = slice(-1, None) if new_month else slice(-121, -1)  # ten years of production
    columns = {
        "speed_ms": (region.speed_ms[hours] * random.uniform(0.85, 1.1, hours.sum())).round(1),
        "direction_deg": region.direction_deg[hours].round(),
        "temperature_c": region.temperature_c[hours].round(1),
        "sea_pressure_pa": 100 * region.pressure_hpa[hours].round(1),
    }
    if not new_month:
        _define(workspace, _tables(farms, stations, surrounded))
    with workspace.writing() as connection:
        writing = Writing(workspace, connection, "Benchmark")
        first = writing.change("station", "s0", "simulated")
        weather.save(connection, "s0", Weather(region.time[hours], columns), first)
        for name in (f"s{n}" for n in range(1, stations)):
            own = {"name": literal(name), "change_id": literal(writing.change("station", name, "simulated")())}
            copied = {each.name: own.get(each.name, each) for each in blobs.c if each.name != "id"}
            rows_of_first = select(*copied.values()).where(blobs.c.change_id == first())
            connection.execute(insert(blobs).from_select(list(copied), rows_of_first))
        for n in range(farms):
            mwh = (1000 * output / output.mean() * random.normal(1, 0.04, len(output)))[rows]
            change = writing.change("farm", f"f{n}", "simulated")
            production.save(connection, f"f{n}", "grid", Production(months[rows], {"mwh": mwh}), change)
            if surrounded and n % _WITH_TURBINE_DATA == 0:
                _store_records(connection, f"f{n}", months[rows][-3:], random, change)


def fill_denmark(workspace: Workspace) -> None:
    """Every turbine as a farm of its own, on the fleet's production index."""
    _define(workspace, {"fleets": {"west": {}}, "indices": {"west": {"method": "production", "fleet": "west"}}})
    for kind, file in (("units", "units.csv"), ("fleet", "monthly.csv.gz")):
        import_files(workspace, kind, "west", [DATA / "denmark-west" / file])
    with workspace.writing() as connection:
        fleet, units = monthly.load_fleet(connection, "west"), monthly.load_units(connection, "west")
        writing = Writing(workspace, connection, "Benchmark")
        for name, mwh in zip(fleet.units, fleet.mwh, strict=True):
            change = writing.change("farm", name, "benchmark")
            production.save(connection, name, "grid", Production(fleet.months, {"mwh": mwh}), change)

    def known(row: int, *keys: str) -> dict[str, float]:
        return {key: value for key in keys if (value := float(getattr(units, key)[row])) > 0}

    def turbine(row: int) -> dict[str, float]:
        """Without its rotor where the register's is impossible."""
        plausible = 0.1 < units.rated_kw[row] / (0.785 * units.rotor_m[row] ** 2 or np.inf) < 1
        return known(row, "rated_kw", "rotor_m") if plausible else known(row, "rated_kw")

    farms = {
        name: {"index": "west", "turbines": [turbine(row)], **known(row, "latitude", "longitude")}
        for row, name in enumerate(units.units)
    }
    _define(workspace, {"farms": farms})


def _define(workspace: Workspace, tables: dict[str, Any]) -> None:
    commit(workspace, plan_definitions(Portfolio.model_validate(tables), "benchmark", "file", False))


def _tables(farms: int, stations: int, surrounded: bool) -> dict[str, Any]:
    station = {"latitude": 55, "elevation_m": 20, "height_m": 10, "terrain": {"roughness_m": 0.1}}
    farm = {"expected": {"mwh": 12_000}, "turbines": [{"count": 2, "rated_kw": 2300, "rotor_m": 90}]}

    def place(n: int) -> dict[str, float]:
        north, east = divmod(n, math.isqrt(farms))
        return {"latitude": 52 + 0.09 * north, "longitude": 8 + 0.15 * east} if surrounded else {}

    return {
        "stations": {f"s{n}": station for n in range(stations)},
        "indices": {f"i{n}": {"stations": [f"s{n}"], "capacity_factor": 0.3 + n / 1e5} for n in range(stations)},
        "farms": {f"f{n}": {"index": f"i{n % stations}", **farm, **place(n)} for n in range(farms)},
    }


def _store_records(connection: Connection, farm: str, months: Any, random: np.random.Generator, change: Any) -> None:
    for month in months:
        start = np.arange(month, month + 1, 600, dtype="datetime64[s]").astype(np.int64)
        for turbine in ("T1", "T2"):
            speed = 8 * random.weibull(2, len(start))
            signals = {"power_kw": 2300 * np.clip(speed / 12, 0, 1) ** 3 * (speed > 3), "speed_ms": speed}
            records = Records(start, np.full(len(start), 600), {k: v.astype(np.float32) for k, v in signals.items()})
            scada.save_records(connection, farm, turbine, int(month.astype(int)), records, None, change)
