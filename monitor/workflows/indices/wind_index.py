"""An index with method = "wind", from stations' data."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from monitor.errors import InputError
from monitor.index.matching import IndexWinds
from monitor.index.monthly_speeds import monthly_means
from monitor.index.station import IndexSettings, Site, StationBasis, WindRecords, wind_records
from monitor.index.wind import StationMonths, WindBasis, derive_basis, wind_index
from monitor.messages import Message, code_of, joined, with_remedy
from monitor.physics.power_curve import generic_curve
from monitor.plain import from_plain, to_plain
from monitor.portfolio.index import Index
from monitor.terrain.stability import Stability
from monitor.workflows.indices.index_result import ComputedIndex
from monitor.workflows.stations.masts import mast_periods, surveyed_history
from monitor.workflows.stations.placements import survey_placement
from monitor.workflows.stations.station_data import StationData
from monitor.workflows.stations.surveys import Surveyor, period_warnings
from monitor.workflows.workspace.provenance import SourceFile

# Outside these, the generic turbine is unlike any real one: more likely a wrong unit or height.
_PLAUSIBLE_CAPACITY_FACTOR = (0.08, 0.65)
_DENSITY_REMEDY = "Add temperatures to the weather, or monthly_temperatures_c to the station."
_ELEVATION_REMEDY = "On high ground, state elevation_m."  # versions hold no code for it, so it is one: never reword it
_TERRAIN_IN_DOUBT = (
    "The correction of the wind for a station's surroundings is in doubt: the site is steep, sheltered or otherwise "
    "hard to model, or too little is known of it."
)


@dataclass(frozen=True)
class _Seen:
    """What is kept of a station's data once its records are let go."""

    sources: tuple[SourceFile, ...]
    credits: tuple[str, ...]
    warnings: tuple[str, ...]
    monthly_means: bool  # some of its months have only a mean speed
    stand_in: bool


def compute_wind_index(
    index: Index, data_of: Callable[[str], StationData], surveyor: Surveyor = survey_placement
) -> ComputedIndex:
    """The index on a basis derived from the data as they are. Few stations are held at a time."""
    seen: dict[str, _Seen] = {}
    site_warnings: list[str] = []

    @lru_cache(maxsize=8)
    def loaded(name: str) -> tuple[StationData, WindRecords | None]:
        data = data_of(name)
        seen[name] = _seen(index, name, data)
        return data, wind_records(data.weather, index.timezone)

    def site_of(name: str, years: tuple[int, int]) -> Site:
        data = loaded(name)[0]
        surveyed = surveyed_history(data, years, surveyor)
        site_warnings.extend(_about(name, index, (*period_warnings(surveyed), *_elevation_warnings(data))))
        return Site(
            mast_periods(surveyed, data.name), data.station.elevation_m or 0.0, data.station.monthly_temperatures_c
        )

    if not any(loaded(name)[1] for name in index.stations):
        text = f"there is no wind in the weather of {', '.join(index.stations)}."
        remedy = "Add files to the station and run windmon run, or use windmon import met."
        raise InputError(with_remedy("index.empty", text, remedy, "Upload weather under Data."))
    settings = _settings(index)
    basis, summed = derive_basis(index.stations, lambda name: loaded(name)[1], site_of, settings, index.reference)
    return _computed(index, basis, summed, seen, site_warnings)


def frozen_wind_index(
    index: Index,
    frozen: Mapping[str, Any],
    summed_of: Callable[[str, StationBasis, IndexSettings], tuple[StationData, StationMonths | None]],
) -> ComputedIndex:
    """The index on the basis of a version."""
    basis, seen, summed = wind_basis(frozen), {}, {}
    for name, member in basis.members.items():
        data, months = summed_of(name, member.basis, basis.settings)
        seen[name] = _seen(index, name, data)
        if months:
            summed[name] = months
    if not summed:
        raise InputError("every record of its stations is excluded. Shorten the excluded periods.")
    return _computed(index, basis, summed, seen, frozen["warnings"])


def _seen(index: Index, name: str, data: StationData) -> _Seen:
    coarse = bool(len(monthly_means(data.weather).months))
    return _Seen(data.sources, data.credits, _about(name, index, data.warnings), coarse, data.station.has_stand_in)


def _computed(
    index: Index,
    basis: WindBasis,
    summed: Mapping[str, StationMonths],
    seen: Mapping[str, _Seen],
    site_warnings: list[str],
) -> ComputedIndex:
    return ComputedIndex(
        series=wind_index(basis, summed),
        reference=basis.reference,
        provisional=basis.provisional,
        settings=_described(index, basis, seen),
        basis={"wind": to_plain(basis), "warnings": site_warnings},
        winds=IndexWinds({name: each.wind for name, each in summed.items()}, basis.settings.curve),
        sources=tuple(file for name in sorted(seen) for file in seen[name].sources),
        credits=tuple(sorted({credit for each in seen.values() for credit in each.credits})),
        warnings=(
            *_as_limits(index, basis, site_warnings),
            *_basis_warnings(index, basis),
            *(warning for name in sorted(seen) for warning in seen[name].warnings),
        ),
    )


def wind_basis(frozen: Mapping[str, Any]) -> WindBasis:
    """The basis in a ComputedIndex or a stored version."""
    return from_plain(WindBasis, frozen["wind"])


def _settings(index: Index) -> IndexSettings:
    curve = generic_curve(index.specific_power_w_m2)
    if index.power_curve:
        from monitor.readers.power_curve import read_power_curve

        curve = read_power_curve(Path(index.power_curve).expanduser())
    stability = Stability(**dict(index.stability)) if index.stability else Stability()
    return IndexSettings(
        curve, index.hub_height_m, index.capacity_factor, index.min_coverage, index.timezone, stability
    )


def _described(index: Index, basis: WindBasis, seen: Mapping[str, _Seen]) -> dict[str, Any]:
    return {
        "hub_height_m": index.hub_height_m,
        "specific_power_w_m2": None if index.power_curve else index.specific_power_w_m2,
        "power_curve": Path(index.power_curve).name if index.power_curve else None,
        "capacity_factor": index.capacity_factor,
        "min_coverage": index.min_coverage,
        "stations": [
            {
                "name": name,
                "height_m": member.basis.site.periods[-1].mast.height_m,
                "density_from": member.basis.air.temperature_source,
                "scale": member.basis.scale,
                "capacity_factor": member.capacity_factor,
            }
            | ({"monthly_means": True} if seen[name].monthly_means else {})
            | ({"stand_in": True} if seen[name].stand_in else {})
            for name, member in basis.members.items()
        ],
    }


def _as_limits(index: Index, basis: WindBasis, site_warnings: list[str]) -> Iterator[str]:
    """A version holds these as plain text, so they get their code and their wording for a report here."""
    left_out = len(index.stations) - len(basis.members)  # their warnings come first
    untied = "A station shares under 12 months with the others, so the index may have a step where it starts or ends."
    yield from (Message("limit.station-left-out", text) for text in basis.warnings[:left_out])
    yield from (Message("limit.station-untied", text, report=untied) for text in basis.warnings[left_out:])
    for text in site_warnings:
        if code_of(text):
            yield text
        elif text.endswith(_ELEVATION_REMEDY):
            yield Message("limit.elevation", text, report=text.removesuffix(f" {_ELEVATION_REMEDY}"))
        else:
            yield Message("limit.terrain", text, report=_TERRAIN_IN_DOUBT)


def _basis_warnings(index: Index, basis: WindBasis) -> Iterator[str]:
    low, high = _PLAUSIBLE_CAPACITY_FACTOR
    for name, member in basis.members.items():
        found = []
        if member.basis.air.temperature_source == "elevation":
            text = "Air density comes from elevation alone, so it misses the seasons."
            found.append(with_remedy("limit.density", text, _DENSITY_REMEDY))
        if not low <= member.capacity_factor <= high and index.capacity_factor is None:
            text = (
                f"The generic turbine's capacity factor on this wind is {member.capacity_factor:.2f}, unlike a real "
                "farm's."
            )
            told = f"{text} Check the speed's unit, height_m and terrain, or set the index's capacity_factor."
            doubt = f"{text} So the index may swing more or less than production does."
            found.append(Message("limit.capacity-factor", told, report=doubt))
        yield from _about(name, index, tuple(found))


def _elevation_warnings(data: StationData) -> tuple[str, ...]:
    if data.station.elevation_m is not None or "pressure_pa" in data.weather.columns:
        return ()
    return (f"The elevation is not known, so air density is that at sea level. {_ELEVATION_REMEDY}",)


def _about(name: str, index: Index, warnings: tuple[str, ...]) -> tuple[str, ...]:
    return warnings if len(index.stations) == 1 else tuple(joined(f"Station {name}: ", warning) for warning in warnings)
