"""The wind index: steps f and g of Albinus, Creating a Wind Energy Index, section 4.

`derive_basis` takes everything that depends on the reference years, and `wind_index` applies it. A stored
basis is a frozen version of the index: with it, no month depends on a later one.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.errors import InputError, refusals_about
from monitor.index.combine import regional_energy, tie_stations, untied
from monitor.index.matching import WindHours, wind_hours
from monitor.index.normals import (
    MIN_FINAL_YEARS,
    NORMAL_INDEX,
    default_reference,
    in_years,
    reference_means,
    years_with_data,
)
from monitor.index.series import IndexSeries
from monitor.index.station import (
    HubWind,
    IndexSettings,
    Site,
    StationBasis,
    WindRecords,
    monthly_energy,
    station_basis,
)
from monitor.months import MONTHS_PER_YEAR, calendar_month, month_hours, month_range, year_of
from monitor.series import Monthly


@dataclass(frozen=True)
class StationMonths:
    """What is left of a station once its records are summed."""

    energy: Monthly  # in full-load hours
    coverage: Monthly
    preliminary: MonthArray
    wind: WindHours  # for matching the index to a farm


@dataclass(frozen=True)
class Member:
    """A station's place in an index."""

    basis: StationBasis
    level: float
    shape: tuple[float, ...]
    capacity_factor: float  # of the generic turbine


@dataclass(frozen=True)
class WindBasis:
    """The reference years and all that is derived from them."""

    settings: IndexSettings
    reference: tuple[int, int]
    provisional: bool
    members: Mapping[str, Member]
    calendar_means: tuple[float, ...]  # of the regional energy
    warnings: tuple[str, ...]


def station_months(wind: HubWind, settings: IndexSettings) -> StationMonths:
    """Sums a station's wind to months."""
    line = wind.records.timeline
    return StationMonths(
        monthly_energy(wind, settings),
        Monthly(line.months, line.coverage),
        wind.records.preliminary_months(),
        wind_hours(wind, settings.min_coverage),
    )


def final_months(records: WindRecords | None, min_coverage: float) -> MonthArray:
    """The months that are covered well enough and will not be revised."""
    if records is None:
        return np.array([], dtype="datetime64[M]")
    return np.setdiff1d(records.timeline.months[records.covered_months(min_coverage)], records.preliminary_months())


def derive_basis(
    names: Sequence[str],
    records_of: Callable[[str], WindRecords | None],
    site_of: Callable[[str, tuple[int, int]], Site],
    settings: IndexSettings,
    reference: tuple[int, int] | None = None,
) -> tuple[WindBasis, dict[str, StationMonths]]:
    """The basis, and the stations' months on it. Stations are asked for one at a time, to bound memory."""
    final = {name: final_months(records_of(name), settings.min_coverage) for name in sorted(names)}
    usable = [name for name, months in final.items() if len(months) >= MONTHS_PER_YEAR]
    if not usable:
        raise InputError(
            f"the weather covers only {max(map(len, final.values()))} months to {100 * settings.min_coverage:g} % or "
            "more, and a normal year needs twelve. Records may be at most 6 hours apart. Add more weather."
        )
    warnings = [
        f"Station {name} is left out: it has {len(months)} well-covered months, and needs 12."
        for name, months in final.items()
        if name not in usable
    ]
    reference = reference or default_reference(np.unique(np.concatenate([final[name] for name in usable])))

    bases, summed, years = {}, {}, {}
    for name in usable:
        records = records_of(name)
        assert records is not None
        own = year_of(final[name])
        # A station from after the reference years is tied to the others by the later months that they share.
        enough = in_years(final[name], reference).sum() >= MONTHS_PER_YEAR
        years[name] = reference if enough else (int(own[0]), int(own[-1]))
        with refusals_about(f"station {name}"):
            bases[name], wind = station_basis(records, site_of(name, years[name]), years[name], settings)
        summed[name] = station_months(wind, settings)

    months = _all_months(summed)
    energy = np.array([summed[name].energy.at(months) for name in usable])
    tying = np.any([in_years(months, each) for each in {reference, *years.values()}], axis=0)
    level, shape = tie_stations(energy[:, tying], calendar_month(months[tying]))
    warnings += [
        f"Station {usable[row]} shares under 12 months with the others, so its level is uncertain and the index may "
        "have a step where it starts or ends. Add a station or a reanalysis that spans both."
        for row in untied(energy[:, tying], MONTHS_PER_YEAR)
    ]
    region = Monthly(months, regional_energy(energy, calendar_month(months), level, shape))
    hours = month_hours(months, settings.timezone)
    members = {
        name: Member(
            bases[name],
            float(level[row]),
            tuple(shape[row].tolist()),
            _capacity_factor(energy[row], hours * in_years(months, years[name])),
        )
        for row, name in enumerate(usable)
    }
    means = tuple(reference_means(region, reference).tolist())
    provisional = years_with_data(region, reference) < MIN_FINAL_YEARS
    return WindBasis(settings, reference, provisional, members, means, tuple(warnings)), summed


def wind_index(basis: WindBasis, stations: Mapping[str, StationMonths]) -> IndexSeries:
    """The monthly index: 100 times the region's energy over that of the normal month."""
    months = _all_months(stations)
    members = [basis.members[name] for name in stations]
    energy = np.array([station.energy.at(months) for station in stations.values()])
    level, shape = np.array([each.level for each in members]), np.array([each.shape for each in members])
    region = regional_energy(energy, calendar_month(months), level, shape)
    means = np.array(basis.calendar_means)

    counted = ~np.isnan(energy)
    coverage = np.nan_to_num([station.coverage.at(months) for station in stations.values()])
    mean_coverage = (coverage * counted).sum(axis=0) / counted.sum(axis=0).clip(1)
    revisable = np.array([np.isin(months, station.preliminary) for station in stations.values()])
    return IndexSeries(
        months=months,
        index=NORMAL_INDEX * region / means.mean(),
        normal_seasons=NORMAL_INDEX * means / means.mean(),
        coverage=np.where(counted.any(axis=0), mean_coverage, coverage.max(axis=0)),
        sources=1.0 * counted.sum(axis=0),
        preliminary=np.asarray((revisable & counted).any(axis=0)),
    )


def _all_months(stations: Mapping[str, StationMonths]) -> MonthArray:
    ends = np.concatenate([station.energy.months[[0, -1]] for station in stations.values()])
    return month_range(ends.min(), ends.max())


def _capacity_factor(full_load_hours: FloatArray, hours: FloatArray) -> float:
    counted = ~np.isnan(full_load_hours) & (hours > 0)
    return float(full_load_hours[counted].sum() / hours[counted].sum())
