"""The wind at each hub of a yield case: from stated figures, a SAM file or a histogram."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from monitor.arrays import BoolArray, FloatArray
from monitor.energy.levels import Levels, at_height, direction_at_height, neighbours
from monitor.energy.normal_year import normal_year
from monitor.energy.result import WindKind
from monitor.energy.retscreen import mean_from_power_density
from monitor.energy.wind import YEAR_HOURS, Air, HubWind, Records, filled_directions, sampled
from monitor.energy.yield_range import wind_kind
from monitor.errors import InputError
from monitor.months import month_range
from monitor.physics.density import (
    LAPSE_RATE_K_M,
    STANDARD_DENSITY,
    STANDARD_TEMPERATURE_C,
    air_density,
)
from monitor.physics.profile import OPEN_LAND_SHEAR, ROUGHNESS_CLASSES_M, log_law, power_law, shear_exponent
from monitor.physics.weibull import Weibull
from monitor.portfolio.station import Station
from monitor.portfolio.terrain import Site
from monitor.portfolio.yield_case import Wind, WindSource, YieldCase
from monitor.workflows.yields.shelter import shelter_warnings

_MIN_HEIGHT_IN_ROUGHNESS_LENGTHS = 5


@dataclass(frozen=True)
class PointWind:
    """One source's wind at the hubs of a farm."""

    name: str
    hubs: tuple[HubWind, ...]  # one for each group of turbines
    has_directions: bool
    warnings: tuple[str, ...] = ()
    years: tuple[int, int] | None = None  # of dated records
    extrapolated_m: float = 0.0  # the farthest that a law takes a file's records up or down
    kind: WindKind = "site"


class Profile:
    """A case's law for wind speed with height. It notes when it has to assume one."""

    def __init__(self, case: YieldCase, measured_shear: float | None = None) -> None:
        self._shear = measured_shear if case.shear is None else case.shear
        in_class = None if case.roughness_class is None else ROUGHNESS_CLASSES_M[case.roughness_class]
        self._roughness_m = case.roughness_m or in_class
        self.warnings: list[str] = []

    def shear(self, from_m: float, to_m: float) -> float:
        """The exponent of the power law that has the same effect between two heights."""
        if self._roughness_m:
            if min(from_m, to_m) < _MIN_HEIGHT_IN_ROUGHNESS_LENGTHS * self._roughness_m:
                raise InputError(
                    f"the log law fails at {min(from_m, to_m):g} m over a roughness of {self._roughness_m:g} m. "
                    "Check the roughness and the heights."
                )
            to_m = to_m if to_m != from_m else 1.001 * from_m
            return shear_exponent(from_m, 1.0, to_m, log_law(from_m, to_m, self._roughness_m))
        if self._shear is None and from_m != to_m:
            self.warnings.append(
                f"No shear is given, so {OPEN_LAND_SHEAR:g} takes the wind from {from_m:g} to {to_m:g} m. "
                "Give shear or roughness_m."
            )
        return OPEN_LAND_SHEAR if self._shear is None else self._shear


def stated_air(case: YieldCase, hub_height_m: float, measured: Air | None = None) -> Air | None:
    """The case's pressure and temperature; else what was measured; else the standard atmosphere at its elevation."""
    if measured is None and (case.pressure_kpa, case.temperature_c, case.elevation_m) == (None, None, None):
        return None
    altitude_m = 0.0 if case.elevation_m is None else case.elevation_m + hub_height_m
    air = measured or standard_air(altitude_m)
    return Air(
        air.pressure_pa if case.pressure_kpa is None else 1000 * case.pressure_kpa,
        air.temperature_c if case.temperature_c is None else case.temperature_c,
    )


def standard_air(altitude_m: float) -> Air:
    """The standard atmosphere."""
    return Air.of_density(air_density(altitude_m), STANDARD_TEMPERATURE_C - LAPSE_RATE_K_M * altitude_m)


def stated_wind(case: YieldCase, wind: Wind, heights_m: Sequence[float]) -> PointWind:
    """A distribution from a mean speed, twelve of them, a scale or a power density."""
    measured_shear = None
    if wind.mean_ms and wind.second_height_m and wind.second_mean_ms:
        measured_shear = shear_exponent(wind.height_m, wind.mean_ms, wind.second_height_m, wind.second_mean_ms)
    profile, mean_ms = Profile(case, measured_shear), _stated_mean(case, wind)
    hubs = []
    for height_m in heights_m:
        shear = profile.shear(wind.height_m, height_m)
        factor = power_law(wind.height_m, height_m, shear)
        weibull = Weibull.from_mean(mean_ms * factor, wind.weibull_k)
        monthly_ms = factor * np.array(wind.monthly_ms) if wind.monthly_ms else None
        air = stated_air(case, height_m)
        hubs.append(HubWind(sampled(weibull, wind.rose), air, shear, height_m / wind.height_m, weibull, monthly_ms))
    name, kind = f"{mean_ms:.2f} m/s at {wind.height_m:g} m", wind_kind(wind.height_m, False, of_the_site=True)
    return PointWind(name, tuple(hubs), bool(wind.rose), tuple(profile.warnings), kind=kind)


def _stated_mean(case: YieldCase, wind: Wind) -> float:
    if wind.power_density_w_m2:
        air = stated_air(case, wind.height_m)
        density = float(air.density) if air else STANDARD_DENSITY
        return mean_from_power_density(wind.power_density_w_m2, wind.weibull_k, density)
    if wind.weibull_c_ms:
        return Weibull(wind.weibull_k, wind.weibull_c_ms).mean_ms
    return wind.mean_ms or float(np.mean(wind.monthly_ms or ()))


def srw_wind(case: YieldCase, path: Path, heights_m: Sequence[float]) -> PointWind:
    """SAM's typical year: linear between its heights, and by the case's law beyond them."""
    from monitor.readers.srw import read_srw

    columns = read_srw(path)
    speeds, directions = columns["speed_ms"], columns.get("direction_deg", {})
    known = np.all([np.isfinite(at_height(speeds, height)) for height in heights_m], axis=0)
    step_s = int(3600 * YEAR_HOURS) / len(known)
    time = np.datetime64("2001", "s") + (np.flatnonzero(known) * step_s).astype("timedelta64[s]")
    position = (time.astype("datetime64[M]") - np.datetime64("2001", "M")).astype(np.int64)
    year = normal_year(month_range("2001-01", "2001-12"), position, np.full(len(time), step_s / 3600), str(path))
    warnings = [] if known.all() else [f"{path.name} lacks {(~known).sum():,} speeds; each month's others stand in."]
    direction = direction_at_height(directions, heights_m[0])[known] if directions else np.full(len(time), np.nan)

    hubs, farthest_m = [], 0.0
    for height_m in heights_m:
        below, above = neighbours(speeds, height_m)
        # Like SAM, take a hub within a metre of the nearest height to be at it.
        from_m = below if below == above and abs(height_m - below) > 1 else height_m
        profile = Profile(case, _measured_shear(speeds, height_m))
        shear = profile.shear(from_m, height_m)
        speed = at_height(speeds, height_m)[known] * power_law(from_m, height_m, shear)
        measured = _measured_air(case, columns, height_m, known, warnings)
        records = Records(speed, filled_directions(direction), year.hours, year.month)
        hubs.append(HubWind(records, stated_air(case, height_m, measured), shear, height_m / from_m))
        warnings += profile.warnings
        farthest_m = max(farthest_m, abs(height_m - from_m))
    return PointWind(path.name, tuple(hubs), bool(np.isfinite(direction).any()), tuple(warnings), None, farthest_m)


def _measured_shear(speeds: Levels, hub_height_m: float) -> float | None:
    """Between the two heights nearest to the hub, over the records that both have."""
    if len(speeds) < 2:
        return None
    first, second = sorted(speeds, key=lambda height: abs(height - hub_height_m))[:2]
    both = (speeds[first] > 0) & (speeds[second] > 0)
    if not both.any():
        return None
    return shear_exponent(first, speeds[first][both].mean(), second, speeds[second][both].mean())


def _measured_air(
    case: YieldCase, columns: dict[str, dict[float, FloatArray]], height_m: float, known: BoolArray, warnings: list[str]
) -> Air | None:
    values = {
        name: at_height(columns[name], height_m)[known] for name in ("pressure_pa", "temperature_c") if name in columns
    }
    values = {name: each for name, each in values.items() if np.isfinite(each).any()}
    if not values:
        return None
    if "pressure_pa" not in values and case.pressure_kpa is None and case.elevation_m is None:
        warnings.append("The weather has no pressure, so sea level is assumed. Give elevation_m.")
    filled = {name: np.where(np.isnan(each), np.nanmean(each), each) for name, each in values.items()}
    return replace(standard_air((case.elevation_m or 0.0) + height_m), **filled)


def histogram_wind(case: YieldCase, source: WindSource, path: Path, heights_m: Sequence[float]) -> PointWind:
    """A WAsP .tab file: speeds by sector, with no seasons."""
    from monitor.readers.wasp_tab import read_tab
    from monitor.workflows.stations.site_wind import histogram_at_site

    histogram, profile = read_tab(path), Profile(case)
    speed, direction, weight = histogram.records()
    hubs: list[HubWind] = []
    warnings: list[str] = []
    by_terrain = bool(case.site or (source.mast and source.mast.terrain))
    for height_m in heights_m:
        if by_terrain and len(set(heights_m)) > 1:
            raise InputError(f"{path}: a histogram goes through terrain to one hub height only. Use shear, or records.")
        if by_terrain:
            moved = histogram_at_site(histogram, source.mast or Station(), case.site or Site(), height_m, str(path))
            hub_speed, direction, weight = moved.histogram.records()
            shear = OPEN_LAND_SHEAR
            warnings += moved.warnings
        else:
            shear = profile.shear(histogram.height_m, height_m)
            hub_speed = speed * power_law(histogram.height_m, height_m, shear)
        records = Records(hub_speed, direction, YEAR_HOURS * weight / weight.sum())
        hubs.append(HubWind(records, stated_air(case, height_m), shear, height_m / histogram.height_m))
    farthest_m = 0.0 if by_terrain else max(abs(height - histogram.height_m) for height in heights_m)
    kind = wind_kind(histogram.height_m, bool(source.mast and source.mast.terrain), of_the_site=True)
    if kind == "low mast":
        warnings += shelter_warnings(path.name, histogram.height_m)
    return PointWind(path.name, tuple(hubs), True, (*warnings, *profile.warnings), None, farthest_m, kind)
