"""Whether a low mast that has no terrain stands in shelter, which makes a modelled yield far too low."""

import numpy as np

from monitor.messages import with_remedy
from monitor.series import Weather
from monitor.terrain.gusts import gust_hours, measured_roughness

SHELTERED_ROUGHNESS_M = 0.1


def shelter_warnings(name: str, height_m: float, weather: Weather | None = None) -> list[str]:
    """Its gusts tell, where it has them. Without them nothing rules shelter out."""
    roughness_m = None if weather is None else _roughness_m(weather, height_m)
    if roughness_m is None:
        doubt = (
            f"{name} measures at {height_m:g} m and has no terrain, so it is taken to stand in the open. If trees or "
            "buildings shelter it, the yield can be too low by half."
        )
        return [with_remedy("yield.shelter", doubt, "Give the mast its terrain.")]
    if roughness_m < SHELTERED_ROUGHNESS_M:
        return []
    sheltered = (
        f"{name} is sheltered: its gusts show a roughness of {roughness_m:.2f} m. It has no terrain, so it is taken "
        "to stand in the open, and the yield is too low."
    )
    remedy = "Give the mast terrain = { from_gusts = true }."
    return [with_remedy("yield.sheltered", sheltered, remedy, "Take the station's terrain from its gusts.")]


def _roughness_m(weather: Weather, height_m: float) -> float | None:
    """The mean of the sectors in the log, by their windy hours."""
    if "gust_ms" not in weather.columns:
        return None
    hours = gust_hours(weather)
    sectors = measured_roughness(hours, height_m)
    known = np.isfinite(sectors)
    return float(np.exp(np.average(np.log(sectors[known]), weights=hours.counts[known]))) if known.any() else None
