"""From a mast's records to the wind at hub height over open, flat land."""

from dataclasses import dataclass, field

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.errors import InputError
from monitor.terrain.drag_law import change_roughness
from monitor.terrain.sectors import SECTORS, STANDARD_ROUGHNESS_M, SectorFactors, flat_ground, frequencies
from monitor.terrain.stability import Stability, add_stability, remove_stability

MIN_HEIGHT_IN_ROUGHNESS_LENGTHS = 10
# The drag law is all but linear in speed, so a table with this step is exact to 0.0001 m/s.
_TABLE_STEP_MS = 0.25


@dataclass(frozen=True)
class Mast:
    """An anemometer and its surroundings."""

    height_m: float
    latitude_deg: float | None = None  # not needed on the standard roughness
    factors: SectorFactors = field(default_factory=flat_ground)
    displacement_m: float = 0.0

    def __post_init__(self) -> None:
        roughest = float(self.factors.mesoscale_roughness_m.max())
        if self.effective_height_m < MIN_HEIGHT_IN_ROUGHNESS_LENGTHS * roughest:
            raise InputError(
                f"a wind measured {self.effective_height_m:g} m above the displacement height stands among the "
                f"obstacles of a roughness of {roughest:g} m, where the log law fails. It needs at least "
                f"{MIN_HEIGHT_IN_ROUGHNESS_LENGTHS * roughest:g} m: check height_m and terrain, or use a taller mast."
            )
        if self.latitude_deg is None and not self.on_standard_roughness:
            raise InputError("terrain with its own roughness needs the station's latitude. Add latitude.")

    @property
    def effective_height_m(self) -> float:
        return self.height_m - self.displacement_m

    @property
    def on_standard_roughness(self) -> bool:
        return bool(np.allclose(self.factors.mesoscale_roughness_m, STANDARD_ROUGHNESS_M, rtol=1e-9, atol=0))


@dataclass(frozen=True)
class SectorClimate:
    """What the chain needs from the reference years. The means have a 13th entry, for no direction."""

    frequency: tuple[float, ...]
    mast_mean_ms: tuple[float, ...]  # with the site removed
    hub_mean_ms: tuple[float, ...]  # of the log-law wind at hub height


def sector_climate(
    speed_ms: FloatArray,
    sector: IntArray,
    seconds: FloatArray,
    mast: Mast,
    hub_height_m: float,
    stability: Stability,
) -> SectorClimate:
    """The time-weighted sector frequencies and means of the reference years' records."""
    time = np.bincount(sector, seconds, SECTORS + 1)
    frequency = frequencies(time)

    def means(speed: FloatArray) -> FloatArray:
        total = np.bincount(sector, speed * seconds, SECTORS + 1)
        return np.where(time > 0, total / np.maximum(time, 1), total.sum() / time.sum())

    mast_mean = means(speed_ms / with_mean(mast.factors.speed_ratio, frequency)[sector])
    hub = _log_law_at_hub(speed_ms, sector, mast, hub_height_m, frequency, mast_mean, stability)
    return SectorClimate(tuple(frequency.tolist()), tuple(mast_mean.tolist()), tuple(means(hub).tolist()))


def neutral_speed(
    speed_ms: FloatArray,
    sector: IntArray,
    mast: Mast,
    hub_height_m: float,
    climate: SectorClimate,
    stability: Stability,
) -> FloatArray:
    """The speed at hub height over the standard roughness. The speeds hold no NaN; a calm stays a calm."""
    frequency, mast_mean = np.array(climate.frequency), np.array(climate.mast_mean_ms)
    hub = _log_law_at_hub(speed_ms, sector, mast, hub_height_m, frequency, mast_mean, stability)
    stable = add_stability(hub, np.array(climate.hub_mean_ms)[sector], *stability.factors(hub_height_m))
    return np.where(speed_ms > 0, stable, 0.0)


def _log_law_at_hub(
    speed_ms: FloatArray,
    sector: IntArray,
    mast: Mast,
    hub_height_m: float,
    frequency: FloatArray,
    mast_mean_ms: FloatArray,
    stability: Stability,
) -> FloatArray:
    height = mast.effective_height_m
    speed = speed_ms / with_mean(mast.factors.speed_ratio, frequency)[sector]
    mean, spread = stability.factors(height, with_mean(mast.factors.land_fraction, frequency))
    if np.any(mean != 1) or np.any(spread != 1):
        speed = remove_stability(speed, mast_mean_ms[sector], mean[sector], spread[sector])
    if mast.latitude_deg is None or mast.on_standard_roughness:
        return speed * float(np.log(hub_height_m / STANDARD_ROUGHNESS_M) / np.log(height / STANDARD_ROUGHNESS_M))

    roughness = np.exp(with_mean(np.log(mast.factors.mesoscale_roughness_m), frequency))
    steps = int(speed.max(initial=0) / _TABLE_STEP_MS) + 2
    table, _ = change_roughness(
        np.linspace(0, (steps - 1) * _TABLE_STEP_MS, steps),
        height,
        roughness[:, None],
        hub_height_m,
        STANDARD_ROUGHNESS_M,
        mast.latitude_deg,
    )
    position = speed / _TABLE_STEP_MS
    below = position.astype(np.int64)
    flat, cell = table.ravel(), sector * steps + below
    return np.asarray(flat[cell] + (position - below) * (flat[cell + 1] - flat[cell]))


def with_mean(by_sector: FloatArray, frequency: FloatArray) -> FloatArray:
    """Appends the frequency-weighted mean, which serves records without a direction."""
    return np.append(by_sector, by_sector @ frequency)
