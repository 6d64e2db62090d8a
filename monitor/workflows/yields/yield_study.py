"""A yield case with its turbines, wind, wakes and losses made ready for the models."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from monitor.arrays import FloatArray
from monitor.energy.farm_energy import inverse_distance_weights
from monitor.energy.losses import OWN_WAKE_NAMES, published_losses
from monitor.energy.turbines import Turbines
from monitor.energy.wakes.farm import Wake
from monitor.errors import InputError, refusals_about
from monitor.messages import with_remedy
from monitor.portfolio.station import Station
from monitor.portfolio.terrain import Site
from monitor.portfolio.yield_case import WindSource, YieldCase
from monitor.readers.documents import expand
from monitor.readers.toml_file import read_definition
from monitor.workflows.yields.turbines import resolve_turbines
from monitor.workflows.yields.yield_wind import PointWind, histogram_wind, srw_wind, stated_wind

if TYPE_CHECKING:
    from monitor.workflows.stations.station_data import StationData


@dataclass(frozen=True)
class Study:
    """A yield case with its files read: all that the models need."""

    case: YieldCase
    where: str  # what refusals begin with
    groups: tuple[Turbines, ...]
    points: tuple[PointWind, ...]
    weights: FloatArray  # of the points
    wake: Wake | None
    losses: Mapping[str, float]
    warnings: tuple[str, ...]


def read_study(path: Path) -> Study:
    """A yield case's file, and the files that it names."""
    return prepare_study(read_definition(YieldCase, path), str(path))


def prepare_study(
    case: YieldCase,
    where: str,
    stations: Mapping[str, "StationData"] | None = None,
    place: Site | None = None,
    usual_years: tuple[int, int] | None = None,
) -> Study:
    """Reads a case's turbines and wind.

    Unless the case says otherwise, a station's wind is taken to `place`, and dated weather is cut to `usual_years`.
    """
    with refusals_about(where):
        groups, warnings = resolve_turbines(case.turbines, _design_elevation_m(case))
        heights_m = [group.hub_height_m for group in groups]
        points = tuple(_point(case, source, heights_m, stations or {}, place, usual_years) for source in case.sources())
        wake = _wake(case, groups)
    weights = inverse_distance_weights([point.distance_km for point in case.points] or [0.0], case.distance_power)
    losses = (
        published_losses(case.losses, wants_wake_loss(case, groups, wake))
        if isinstance(case.losses, str)
        else case.losses
    )
    warnings += [warning for point in points for warning in point.warnings]
    return Study(case, where, tuple(groups), points, weights, wake, losses or {}, tuple(warnings))


def wants_wake_loss(case: YieldCase, groups: Sequence[Turbines], wake: Wake | None) -> bool:
    """Whether the farm has wakes that no model accounts for."""
    return wake is None and case.wake is None and sum(group.count for group in groups) > 1


def _weather_files(source: WindSource) -> list[Path]:
    """The files that a source's patterns name."""
    paths = expand(source.weather)
    if source.weather and not paths:
        raise InputError(f"weather: no file matches {', '.join(source.weather)}. Check the pattern.")
    return paths


def _design_elevation_m(case: YieldCase) -> float:
    """SAM's Weibull mode draws a curve for the site's air. Other models would count the density twice."""
    return (case.elevation_m or 0.0) if case.model == "sam-weibull" else 0.0


def _point(
    case: YieldCase,
    source: WindSource,
    heights_m: Sequence[float],
    stations: Mapping[str, "StationData"],
    place: Site | None,
    usual_years: tuple[int, int] | None,
) -> PointWind:
    if source.wind:
        return stated_wind(case, source.wind, heights_m)
    if source.station:
        from monitor.workflows.yields.yield_records import recorded_wind

        if source.station not in stations:
            raise InputError("station serves a farm's expected table in a workspace. Here, give weather.")
        own_law = (case.shear, case.roughness_m, case.roughness_class) != (None, None, None)
        site = None if own_law else case.site or place or Site()
        point = recorded_wind(case, stations[source.station], heights_m, site, case.reference or usual_years)
        return replace(point, extrapolated_m=0.0)  # SAM's limit on extrapolation is for files

    paths, mast = _weather_files(source), source.mast or Station()
    site = case.site or (Site() if mast.terrain else None)
    kind = next((kind for path in paths for kind in (".srw", ".tab") if kind in map(str.lower, path.suffixes)), None)
    if kind and len(paths) > 1:
        raise InputError(f"weather: a {kind} file holds a whole climate. Name one, or give several as points.")
    if kind == ".tab":
        return histogram_wind(case, source, paths[0], heights_m)
    if kind and (site or source.mast):
        raise InputError("a .srw file describes the site itself. Remove mast and site.")
    if kind:
        return srw_wind(case, paths[0], heights_m)
    from monitor.workflows.yields.yield_records import read_records, recorded_wind

    records = read_records(paths, mast)
    if case.reference is None and usual_years:
        # A mast's campaign often lies outside the index's years. It then stands for its own, which the result names.
        with suppress(InputError):
            return recorded_wind(case, records, heights_m, site, usual_years)
    return recorded_wind(case, records, heights_m, site, case.reference)


def _wake(case: YieldCase, groups: Sequence[Turbines]) -> Wake | None:
    """The case's wake model; else Jensen's where there is a layout and no wake loss is stated."""
    settings = case.wake
    if settings is None:
        stated = isinstance(case.losses, dict) and any(name in case.losses for name in OWN_WAKE_NAMES)
        if stated or all(group.positions_m is None for group in groups):
            return None
        wake = Wake("jensen")
    elif settings.model == "none":
        return None
    else:
        wake = Wake(settings.model, settings.decay, settings.turbulence, settings.loss or 0.0)
    if wake.model == "constant":
        return wake
    if sum(group.count for group in groups) == 1:
        return None
    for number, group in enumerate(groups, 1):
        needs = {"a layout": group.positions_m is not None, "rotor_m": group.rotor_m, "a power curve": group.curves}
        if lacking := [name for name, given in needs.items() if not given]:
            raise InputError(
                with_remedy(
                    "yield.wakes",
                    f"turbines (entry {number}): the {wake.model} wake model needs {lacking[0]}.",
                    'Add it, or state the loss: wake = { model = "constant", loss = 0.05 }.',
                    "Add it, or give a constant wake loss.",
                )
            )
    return wake
