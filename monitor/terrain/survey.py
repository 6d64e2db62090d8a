"""All that a mast's surroundings do to its wind, and where the method is out of its depth."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import BoolArray, FloatArray
from monitor.errors import InputError
from monitor.terrain.drag_law import MIN_LATITUDE_DEG
from monitor.terrain.ground import AT_MAST, Grid, Ground, along_rays
from monitor.terrain.neutralise import MIN_HEIGHT_IN_ROUGHNESS_LENGTHS
from monitor.terrain.obstacles import NEAR_WAKE_IN_HEIGHTS, OBSTACLE_RADIUS_M, Obstacle, shelter
from monitor.terrain.orography import hill_flow
from monitor.terrain.roughness import ROSE_RADIUS_M, MapCoverage, RoughnessRose, roughness_rose, roughness_speed_ratio
from monitor.terrain.ruggedness import CRITICAL_SLOPE, in_lee, ruggedness
from monitor.terrain.sectors import SECTOR_CENTRES_DEG, SECTORS, STANDARD_ROUGHNESS_M, WATER_ROUGHNESS_M, SectorFactors
from monitor.wording import listed

STEEP_RIX, UNFIT_RIX = 0.05, 0.10
TRUSTED_SPEED_UP = (0.7, 1.6)
TRUSTED_SHELTER = 0.7
MIN_ELEVATION_REACH_M = 5000.0
_COARSE_CELL_M = 100.0
_SEA_BED_M = -30.0
_FOREST_ROUGHNESS_M = 0.7
_NEAR_M, _FOREST_WAKE_M, _LOCAL_M = 100.0, 300.0, 1000.0
_ABOVE_FOREST_WAKE_IN_ROUGHNESS_LENGTHS = 30  # some two tree heights
_CLEAR_OF_CANOPY_IN_ROUGHNESS_LENGTHS = 100  # some seven tree heights


@dataclass(frozen=True)
class Surroundings:
    """What is known around a mast. Any part may be absent."""

    elevation: Grid | None = None
    roughness: Ground | None = None
    obstacles: tuple[Obstacle, ...] = ()


@dataclass(frozen=True)
class Survey:
    """The factors at one height. Without an elevation map there is no ruggedness and no ground height."""

    factors: SectorFactors
    sector_rix: FloatArray | None = None
    ground_m: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def rix(self) -> float | None:
        return None if self.sector_rix is None else float(np.nanmean(self.sector_rix))


def survey(around: Surroundings, height_m: float, displacement_m: float, stated: SectorFactors) -> Survey:
    """The stated factors, with those that the surroundings give put in their place."""
    factors, height = stated, height_m - displacement_m
    if height <= 0:
        raise InputError(f"displacement_m is not below the height of {height_m:g} m. Give about 2/3 of the canopy's.")
    warnings: list[str] = []
    land = stated.mesoscale_roughness_m[stated.mesoscale_roughness_m > WATER_ROUGHNESS_M]
    local_m = float(np.exp(np.log(land).mean())) if len(land) else STANDARD_ROUGHNESS_M
    if around.roughness is not None:
        rose, coverage = roughness_rose(around.roughness)
        factors = replace(
            factors,
            roughness=roughness_speed_ratio(rose, height),
            mesoscale_roughness_m=rose.mesoscale_roughness_m,
            land_fraction=rose.land_fraction,
        )
        local_m = rose.land_roughness_m(_LOCAL_M)
        warnings += _of_canopy(rose, height_m, displacement_m) + _of_shore(rose) + _of_coverage(coverage)
    if around.obstacles:
        warnings += _of_obstacles(around.obstacles)
        factors = replace(factors, obstacles=shelter(around.obstacles, height_m, local_m))
    if around.elevation is None:
        return Survey(factors, warnings=tuple(warnings))

    speed_up, turning = hill_flow(around.elevation, height, local_m).at(*AT_MAST, SECTOR_CENTRES_DEG)
    factors = replace(factors, orography=speed_up, turning_deg=turning)
    result = Survey(factors, ruggedness(around.elevation), float(around.elevation.at(*AT_MAST)[0]))
    warnings += _of_slopes(result, in_lee(around.elevation, height)) + _of_elevation_map(around.elevation)
    return replace(result, warnings=tuple(warnings))


def factor_warnings(factors: SectorFactors, latitude_deg: float | None) -> list[str]:
    """Cautions that follow from the factors themselves, wherever they came from."""
    warnings = []
    low, high = TRUSTED_SPEED_UP
    if (extreme := (factors.orography < low) | (factors.orography > high)).any():
        warnings.append(
            f"The speed-up by hills is outside {low:g} to {high:g} for wind from {named_sectors(extreme)}. Ground "
            "that does this is steep, and a linear flow model may be wrong by 10 % or more."
        )
    if (sheltered := factors.obstacles < TRUSTED_SHELTER).any():
        warnings.append(
            f"Obstacles take over {100 * (1 - TRUSTED_SHELTER):.0f} % of the wind from {named_sectors(sheltered)}. "
            "So much shelter cannot be corrected reliably: prefer a more open mast."
        )
    needs_drag_law = not np.allclose(factors.mesoscale_roughness_m, STANDARD_ROUGHNESS_M)
    if needs_drag_law and latitude_deg is not None and abs(latitude_deg) < MIN_LATITUDE_DEG:
        warnings.append(
            f"The drag law does not hold near the equator, so it is applied as at {MIN_LATITUDE_DEG:g}° of latitude."
        )
    return warnings


def named_sectors(chosen: BoolArray) -> str:
    """Such as "30°, 60° and 210°"."""
    names = [f"{centre:.0f}°" for centre in SECTOR_CENTRES_DEG[chosen]]
    return "all directions" if len(names) == SECTORS else listed(names)


def _of_canopy(rose: RoughnessRose, height_m: float, displacement_m: float) -> list[str]:
    near_m = rose.land_roughness_m(_NEAR_M)
    if near_m < 0.99 * _FOREST_ROUGHNESS_M or rose.land[:, 0].mean() < 0.5:
        return _of_forest_edge(rose, height_m)
    place = f"The mast stands in forest or town (roughness {near_m:.1f} m)"
    if height_m - displacement_m < MIN_HEIGHT_IN_ROUGHNESS_LENGTHS * near_m:
        return [f"{place} and does not clear the trees or roofs, so these factors do not hold. Use a taller mast."]
    if not displacement_m:
        return [f"{place}, which lifts the wind profile. Set displacement_m to about 2/3 of the canopy's height."]
    if height_m < _CLEAR_OF_CANOPY_IN_ROUGHNESS_LENGTHS * near_m:
        return [f"{place}, so the result depends on displacement_m, and will drift as the trees grow."]
    return []


def _of_forest_edge(rose: RoughnessRose, height_m: float) -> list[str]:
    roughest_m = rose.roughness_m[:, :-1][:, rose.change_m < _FOREST_WAKE_M].max(axis=1)
    low = height_m < _ABOVE_FOREST_WAKE_IN_ROUGHNESS_LENGTHS * roughest_m
    if not (behind := low & (roughest_m >= 0.99 * _FOREST_ROUGHNESS_M)).any():
        return []
    return [
        f"The mast is in the lee of forest or town within {_FOREST_WAKE_M:g} m for wind from {named_sectors(behind)}. "
        "Such an edge shelters a low mast more than its roughness says."
    ]


def _of_shore(rose: RoughnessRose) -> list[str]:
    if rose.land[:, 0].mean() >= 0.5 or not rose.land[:, :-1][:, rose.change_m < _LOCAL_M].any():
        return []
    return [
        "The map has water where the mast stands, with land nearby. If the mast is ashore, these factors are too "
        "high: check its place, or give a finer map."
    ]


def _of_coverage(coverage: MapCoverage) -> list[str]:
    warnings = []
    if (short := coverage.reach_m < 0.98 * ROSE_RADIUS_M).any():
        warnings.append(
            f"The roughness map ends too soon for wind from {named_sectors(short)}: as little as "
            f"{coverage.reach_m.min() / 1000:.1f} km from the mast, where {ROSE_RADIUS_M / 1000:g} km is needed. "
            "The ground at its edge is taken to go on. Give a larger map or more tiles."
        )
    if (holes := coverage.no_data > 0.001).any():
        warnings.append(
            f"The roughness map has no data for up to {100 * coverage.no_data.max():.1f} % of the ground towards "
            f"{named_sectors(holes)}. It is taken as the last land before it, never as water. If it is sea, set "
            "no_data_roughness_m = 0."
        )
    return warnings


def _of_obstacles(obstacles: tuple[Obstacle, ...]) -> list[str]:
    for each in obstacles:
        if each.surrounds_mast:
            raise InputError(
                f"the mast stands inside the obstacle {each.name}. Check its place. Give a hedge around the mast as "
                "a line, and a wood as roughness; a building under the mast cannot be modelled."
            )
    warnings = []
    if close := [each.name for each in obstacles if each.distance_m < NEAR_WAKE_IN_HEIGHTS * each.height_m]:
        warnings.append(
            f"The mast is in the lee of obstacles closer than {NEAR_WAKE_IN_HEIGHTS:g} times their height, where the "
            f"shelter model does not hold: {', '.join(close[:5])}{' and more' if len(close) > 5 else ''}."
        )
    nearest = min(each.distance_m for each in obstacles)
    if nearest > OBSTACLE_RADIUS_M:
        warnings.append(
            f"No obstacle counts, as the nearest is {nearest / 1000:,.1f} km from the mast. Check their coordinates."
        )
    return warnings


def _of_slopes(result: Survey, lee: BoolArray) -> list[str]:
    warnings = []
    if result.rix is not None and result.rix > STEEP_RIX:
        verdict = "The mast is unfit for a regional index." if result.rix > UNFIT_RIX else "Prefer a gentler site."
        warnings.append(
            f"The ground is steep: its ruggedness index (RIX) is {100 * result.rix:.0f} %, and above "
            f"{100 * STEEP_RIX:.0f} % the flow separates, which the model cannot follow. {verdict}"
        )
    if lee.any():
        warnings.append(
            f"The mast is in the lee of a slope steeper than {CRITICAL_SLOPE:g} for wind from {named_sectors(lee)}. "
            "There the model can overstate the wind by a factor of two."
        )
    return warnings


def _of_elevation_map(elevation: Grid) -> list[str]:
    warnings = []
    distance = np.arange(50, 0.98 * MIN_ELEVATION_REACH_M, 50)
    east, north = along_rays(SECTOR_CENTRES_DEG[:, None] + np.array([-10, 0, 10]), distance)
    inside, heights = elevation.covers(east, north), elevation.at(east, north)
    if (short := np.asarray(~inside.all(axis=(1, 2)))).any():
        warnings.append(
            f"The elevation map ends too soon for wind from {named_sectors(short)}: as little as "
            f"{np.where(inside, np.inf, distance).min() / 1000:.1f} km from the mast, where "
            f"{MIN_ELEVATION_REACH_M / 1000:g} km is needed. Give a larger map or more tiles."
        )
    if (holes := np.asarray((inside & np.isnan(heights)).any(axis=(1, 2)))).any():
        warnings.append(
            f"The elevation map has cells with no data towards {named_sectors(holes)}. They take the nearest height."
        )
    if elevation.cell_m.max() > 1.01 * _COARSE_CELL_M:
        warnings.append(
            f"The elevation map's cells of {elevation.cell_m.max():.0f} m smooth hills away, so speed-up and "
            "ruggedness are understated. Cells of 20 to 50 m are best."
        )
    if (heights < _SEA_BED_M).any():
        warnings.append(
            f"The elevation map goes down to {np.nanmin(heights):.0f} m. If that is the sea bed, set it to 0: the "
            "wind follows the surface."
        )
    return warnings
