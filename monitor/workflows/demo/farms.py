"""The demo's farms: a story each, and the production that follows from it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.months import calendar_month, year_of
from monitor.workflows.demo.climate import Region, local_speed

_TURBINE = {"rated_kw": 3000, "rotor_m": 98, "hub_height_m": 80}
SPEED_MS = (3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 25)
POWER_KW = (0, 120, 255, 450, 720, 1075, 1520, 2040, 2520, 2830, 2960, 3000, 3000)
_USUAL_AVAILABILITY = 0.97
_OTHER_LOSSES = 0.1
_HEATH = "Heath fund"


@dataclass(frozen=True)
class DemoFarm:
    name: str
    story: str
    months: int  # in operation
    turbines: int
    goodness: float  # of the new farm, at usual availability
    ageing: float = 0.0  # a year
    outage: tuple[float, ...] = ()  # availability in the months up to half a year ago
    curtailed: bool = False
    added_turbines: int = 0  # three years ago
    settlement: str | None = None  # of its guarantee
    currency: str = "EUR"
    fund: str = "Coast fund"
    ownership: float = 1.0


FARMS = (
    DemoFarm("healthy", "Delivers what was promised", 102, 6, 1.01, settlement="yearly"),
    DemoFarm(
        "over-estimated", "Sound turbines, but the forecast was too high", 78, 8, 0.87, settlement="yearly", fund=_HEATH
    ),
    DemoFarm("long-outage", "A burnt transformer cost it most of four months", 54, 5, 0.99, outage=(0.45, 0, 0, 0.3)),
    DemoFarm("curtailed", "Stopped by the grid and by negative prices", 66, 10, 1.0, curtailed=True, ownership=0.6),
    DemoFarm(
        "ageing", "Loses 1 % a year", 168, 4, 1.0, ageing=0.01, settlement="cumulative", currency="DKK", fund=_HEATH
    ),
    DemoFarm(
        "extended", "Grew from three turbines to seven", 96, 3, 0.97, added_turbines=4, fund=_HEATH, ownership=0.5
    ),
    DemoFarm("new", "Running for under a year", 10, 7, 0.96),
)


def write_farm(
    farm: DemoFarm, region: Region, reference: tuple[int, int], folder: Path, random: np.random.Generator
) -> tuple[dict[str, Any], float]:
    """Writes the farm's production. Returns its definition, and the goodness that was planted in it."""
    all_months, turbine_mwh = _turbine_output(region, random)
    normal_mwh = turbine_mwh[year_of(all_months) <= reference[1]].sum() / (reference[1] - reference[0] + 1)
    expected_mwh = round(normal_mwh * _USUAL_AVAILABILITY / farm.goodness)  # of one turbine

    months, age = all_months[-farm.months :], np.arange(farm.months)
    turbines = farm.turbines + farm.added_turbines * (age >= farm.months - 36)
    health = 1 - farm.ageing * age / 12
    possible = turbine_mwh[-farm.months :] * turbines * health
    availability = (1 - random.gamma(6, (1 - _USUAL_AVAILABILITY) / 6, farm.months)).clip(0.92).round(3)
    availability[len(age) - 6 - len(farm.outage) : -6] = farm.outage
    columns = {"production_mwh": possible * availability, "availability": availability}
    if farm.outage:
        columns["downtime_mwh"] = possible * (1 - availability)
    if farm.curtailed:
        summer = np.isin(calendar_month(months), range(3, 8))
        columns["curtailed_grid_mwh"] = columns["production_mwh"] * random.uniform(0, 0.16, farm.months) * ~summer
        columns["curtailed_market_mwh"] = columns["production_mwh"] * random.uniform(0.02, 0.14, farm.months) * summer
        columns["production_mwh"] -= columns["curtailed_grid_mwh"] + columns["curtailed_market_mwh"]
    file = f"simulated-{farm.name}.csv"
    rows = [
        ",".join([str(month), *(f"{each[row]:.3f}" for each in columns.values())]) for row, month in enumerate(months)
    ]
    (folder / file).write_text("\n".join([",".join(["month", *columns]), *rows, ""]))

    definition = {
        "title": f"{farm.name.replace('long-', 'long ').capitalize()} (simulated)",
        "simulated": True,
        "groups": {"fund": farm.fund},
        "ownership": farm.ownership,
        "latitude": round(random.uniform(55.7, 56.5), 3),
        "longitude": round(random.uniform(8.3, 9.3), 3),
        "index": "simulated-region",
        "files": [file],
        "commissioned": str(months[0]),
        **_size(farm.turbines, expected_mwh),
        **_money(farm, months, farm.turbines * expected_mwh),
    }
    if farm.ageing:
        definition["warranty"] = _warranty(farm, months)
    if farm.curtailed:
        definition["basis"] = "corrected"
    if farm.added_turbines:
        definition["changes"] = [{"start": str(months[-36]), **_size(int(turbines[-1]), expected_mwh)}]
    return definition, farm.goodness * float(health.mean())


def _turbine_output(region: Region, random: np.random.Generator) -> tuple[MonthArray, FloatArray]:
    """One new turbine's monthly MWh, if it never stood still."""
    hub_ms = 1.1 + local_speed(region, random.uniform(1.2, 1.27), 0.1, random)
    density = 100 * (region.pressure_hpa - 9) / (287 * (region.temperature_c + 272.6))
    kw = np.interp(hub_ms * np.cbrt(density / 1.225), SPEED_MS, POWER_KW, right=0)
    month = region.time.astype("datetime64[M]")
    mwh = np.bincount((month - month[0]).astype(int), kw) / 1000 * (1 - _OTHER_LOSSES)
    return np.arange(month[0], month[-1] + 1), mwh * random.normal(1, 0.012, len(mwh))


def _size(turbines: int, expected_mwh: float) -> dict[str, Any]:
    return {"turbines": [{"count": turbines, **_TURBINE}], "expected": {"mwh": turbines * expected_mwh}}


def _parties(farm: DemoFarm, contractor: str, contract: str) -> dict[str, str]:
    return {
        "owner": "Wind farm company (simulated)",
        "contractor": f"{contractor} (simulated)",
        "contract_reference": f"{contract}-{farm.months:04}",
    }


def _warranty(farm: DemoFarm, months: MonthArray) -> dict[str, Any]:
    """It begins with the farm's turbine data."""
    terms = {"start": str(months[-24]), "years": 5, "kind": "time", "level": 0.975, "service_hours": 40}
    money = {"price_per_mwh": 600, "currency": farm.currency, "cap_per_year": 1_000_000}
    return terms | money | _parties(farm, "Service company", "OMA")


def _money(farm: DemoFarm, months: MonthArray, expected_mwh: float) -> dict[str, Any]:
    if farm.settlement is None:
        return {"finance": {"currency": farm.currency, "price_per_mwh": 65}}
    rate, first_year = 7.5 if farm.currency == "DKK" else 1, int(year_of(months)[0])
    return {
        "guarantee": {
            "start": str(months[0]),
            "years": 5 * (farm.months // 60 + 1),
            "level": 0.95 if farm.ageing else 0.9,
            "basis": "screened",
            "settlement": farm.settlement,
            "price_per_mwh": 80 * rate,
            "currency": farm.currency,
            "deductible_mwh": 50,
            "cap_per_year": 200_000 * rate,
            **_parties(farm, "Turbine maker", "TSA"),
        },
        "finance": {
            "currency": farm.currency,
            "years": 25,
            "price_per_mwh": {str(first_year): 80 * rate, str(first_year + 15): 55 * rate},
            "operating_cost_per_year": 17 * expected_mwh * rate,
            "cost_indexation": 0.02,
            "ageing": 0.003,
            "outage_loss": 0.01,
            "investment": 540 * expected_mwh * rate,
            "debt": {"amount": 410 * expected_mwh * rate, "rate": 0.04, "years": 15, "covenant": 1.1},
        },
        "risk": {"scenarios": [{"name": "Low prices, tired blades", "price_change": -0.2, "performance_loss": 0.04}]},
    }
