"""One station's monthly energy: steps a to e of Albinus, Creating a Wind Energy Index, section 4."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray
from monitor.errors import InputError
from monitor.index.air import AirClimate, air_climate, hub_density
from monitor.index.monthly_speeds import with_spread_means
from monitor.index.normals import calendar_means, in_years
from monitor.index.records import Timeline, timeline
from monitor.months import calendar_month
from monitor.physics.power_curve import PowerCurve, power_kw
from monitor.series import Monthly, Weather
from monitor.terrain.neutralise import Mast, SectorClimate, neutral_speed, sector_climate
from monitor.terrain.sectors import sector_of
from monitor.terrain.stability import Stability

_SCALE_LIMITS = (0.2, 5.0)


@dataclass(frozen=True)
class IndexSettings:
    """The generic turbine and the rules for a month."""

    curve: PowerCurve
    hub_height_m: float = 80.0
    capacity_factor: float | None = None
    min_coverage: float = 0.8
    timezone: str = "UTC"
    stability: Stability = Stability()  # noqa: RUF009 (it is frozen)


@dataclass(frozen=True)
class MastPeriod:
    """A mast as it stood from a day on."""

    start: str | None  # "YYYY-MM-DD"; None for the first
    mast: Mast


@dataclass(frozen=True)
class Site:
    """What is known of a station apart from its records."""

    periods: tuple[MastPeriod, ...]
    elevation_m: float = 0.0
    monthly_temperatures_c: tuple[float, ...] | None = None


@dataclass(frozen=True)
class StationBasis:
    """All that a station's chain takes from the reference years."""

    site: Site
    sectors: tuple[SectorClimate, ...]  # one per mast period
    air: AirClimate
    scale: float  # on the neutral wind, for the capacity factor


@dataclass(frozen=True)
class WindRecords:
    """The rows of a station's weather that have a speed."""

    weather: Weather
    rows: BoolArray
    timeline: Timeline

    def covered_months(self, min_coverage: float) -> BoolArray:
        return (self.timeline.coverage >= min_coverage - 1e-9) & (self.timeline.covered_s > 0)

    def preliminary_months(self) -> MonthArray:
        return self.timeline.months[np.unique(self.timeline.month[self.weather.is_preliminary[self.rows]])]


@dataclass(frozen=True)
class HubWind:
    """The neutral wind at hub height, scaled for the capacity factor, with the air's density."""

    records: WindRecords
    speed_ms: FloatArray
    density: FloatArray


def wind_records(weather: Weather, timezone: str) -> WindRecords | None:
    """The records with a speed, or None if there is none. A missing speed is a missing record, not a calm."""
    weather = with_spread_means(weather, timezone)
    rows = ~np.isnan(weather.column("speed_ms"))
    return WindRecords(weather, rows, timeline(weather.time[rows], timezone)) if rows.any() else None


def station_basis(
    records: WindRecords, site: Site, years: tuple[int, int], settings: IndexSettings
) -> tuple[StationBasis, HubWind]:
    """Derives the basis from the given years, and returns it with the wind that it gives."""
    line, weather = records.timeline, records.weather
    speed, sector = weather.column("speed_ms")[records.rows], sector_of(weather.column("direction_deg")[records.rows])
    inside = in_years(line.months, years)[line.month]
    climates = []
    for period, span in zip(site.periods, _spans(records, site), strict=True):
        own = np.zeros(len(speed), dtype=bool)
        own[span] = True
        # A mast that stood under a year of the reference is known best from all its records.
        sample = own & inside if line.seconds[own & inside].sum() >= 300 * 86_400 else own if own.any() else inside
        climates.append(
            sector_climate(
                speed[sample], sector[sample], line.seconds[sample], period.mast, settings.hub_height_m,
                settings.stability,
            )
        )  # fmt: skip
    air = air_climate(weather, years, site.elevation_m, site.monthly_temperatures_c)
    basis = StationBasis(site, tuple(climates), air, 1.0)
    wind = hub_wind(records, basis, settings)
    if not power_kw(settings.curve, wind.speed_ms[inside], wind.density[inside]).any():
        raise InputError(
            f"the wind is never above the cut-in speed of {settings.curve.cut_in_ms:g} m/s and below cut-out: at hub "
            f"height it runs from {wind.speed_ms[inside].min():.1f} to {wind.speed_ms[inside].max():.1f} m/s. "
            "Check the unit of the speed column and the height of the measurement."
        )
    if settings.capacity_factor is None:
        return basis, wind
    scale = _scale_for(settings.capacity_factor, wind, years, settings)
    return replace(basis, scale=scale), replace(wind, speed_ms=wind.speed_ms * scale)


def hub_wind(records: WindRecords, basis: StationBasis, settings: IndexSettings) -> HubWind:
    """Neutralises each record and takes it to hub height."""
    weather, line = records.weather, records.timeline
    speed, sector = weather.column("speed_ms")[records.rows], sector_of(weather.column("direction_deg")[records.rows])
    neutral = np.empty(len(speed))
    for period, climate, span in zip(basis.site.periods, basis.sectors, _spans(records, basis.site), strict=True):
        neutral[span] = neutral_speed(
            speed[span], sector[span], period.mast, settings.hub_height_m, climate, settings.stability
        )
    calendar = calendar_month(line.months)[line.month]
    density = hub_density(weather, records.rows, calendar, basis.site.elevation_m, settings.hub_height_m, basis.air)
    return HubWind(records, neutral * basis.scale, density)


def monthly_energy(wind: HubWind, settings: IndexSettings, scale: float = 1.0) -> Monthly:
    """The generic turbine's full-load hours in each month; NaN where coverage is too low."""
    line = wind.records.timeline
    mean_kw = line.mean(power_kw(settings.curve, wind.speed_ms * scale, wind.density))
    hours = mean_kw / settings.curve.rated_kw * line.hours
    return Monthly(line.months, np.where(wind.records.covered_months(settings.min_coverage), hours, np.nan))


def _spans(records: WindRecords, site: Site) -> list[slice]:
    """The records of each mast period."""
    if len(site.periods) == 1:
        return [slice(None)]
    starts = np.array([period.start for period in site.periods[1:]], dtype="datetime64[s]")
    edges = [0, *np.searchsorted(records.weather.time[records.rows], starts).tolist(), None]
    return [slice(edges[number], edges[number + 1]) for number in range(len(site.periods))]


def _scale_for(capacity_factor: float, wind: HubWind, years: tuple[int, int], settings: IndexSettings) -> float:
    """The factor on the wind that gives the capacity factor, by the secant method on logarithms."""
    line = wind.records.timeline
    hours = np.where(wind.records.covered_months(settings.min_coverage), line.hours, np.nan)
    year_hours = np.nansum(calendar_means(Monthly(line.months, hours), years))

    def miss(log_scale: float) -> float:
        full_load = np.nansum(calendar_means(monthly_energy(wind, settings, float(np.exp(log_scale))), years))
        return float(np.log(max(full_load / year_hours, 1e-9) / capacity_factor))

    at, off, slope = 0.0, miss(0.0), 2.0
    for _ in range(40):
        if abs(off) < 1e-5:
            return float(np.exp(at))
        step = float(np.clip(at + np.clip(-off / slope, -0.3, 0.3), *np.log(_SCALE_LIMITS))) - at
        if step == 0:
            break
        now = miss(at + step)
        at, off, slope = at + step, now, max((now - off) / step, 0.2)
    raise InputError(
        f"no scale on this wind gives the generic turbine a capacity factor of {capacity_factor:g}. "
        "Check the unit of the speed column, or choose a capacity_factor nearer to what the wind gives."
    )
