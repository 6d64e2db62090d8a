"""The energy models: one turbine's gross energy in a normal year."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray
from monitor.energy import retscreen, textbook
from monitor.energy.turbines import Turbines
from monitor.energy.wind import HubWind
from monitor.errors import InputError
from monitor.physics.weibull import FITS, Weibull


@dataclass(frozen=True)
class Method:
    """A model, and the choices that the method of bins leaves open."""

    model: str
    fit: str | None = None  # None counts measured records in their bins
    integration: str = "exact"


@dataclass(frozen=True)
class Gross:
    """One turbine's energy before any loss."""

    mwh: float
    unadjusted_mwh: float | None = None  # in standard air, where the model has such a step
    weibull: Weibull | None = None  # where the model used one


def _retscreen(turbines: Turbines, wind: HubWind, _: Method) -> Gross:
    if turbines.energy_curve_mwh:
        weibull, unadjusted = None, retscreen.unadjusted_mwh(turbines.energy_curve_mwh, wind.mean_ms)
    else:
        weibull = wind.weibull
        energy_curve = retscreen.energy_curve_mwh(turbines.curves[0], weibull.shape)
        unadjusted = retscreen.unadjusted_mwh(energy_curve, wind.mean_ms)
    if wind.air is None:
        return Gross(unadjusted, unadjusted, weibull)
    air = retscreen.air_coefficient(wind.mean_of(wind.air.pressure_pa), wind.mean_of(wind.air.temperature_c))
    return Gross(unadjusted * air, unadjusted, weibull)


def _sam_weibull(turbines: Turbines, wind: HubWind, _: Method) -> Gross:
    return _integrated(turbines, wind.weibull, "exact")


def _sam_hourly(turbines: Turbines, wind: HubWind, _: Method) -> Gross:
    if wind.stated:
        raise InputError('sam-hourly needs records. Give weather, or use model = "sam-weibull".')
    return Gross(float(turbines.power_kw(wind.records.speed_ms, wind.density) @ wind.records.hours / 1000))


def _bins(turbines: Turbines, wind: HubWind, method: Method) -> Gross:
    speed, hours = wind.records.speed_ms, wind.records.hours
    if wind.stated:
        return _integrated(turbines, wind.stated, method.integration)
    if method.fit:
        return _integrated(turbines, FITS[method.fit](speed, hours), method.integration)
    return Gross(textbook.by_bins(turbines.power_kw, speed, hours))


def _quick(turbines: Turbines, wind: HubWind, _: Method) -> Gross:
    if turbines.rotor_m is None:
        raise InputError("the quick estimate needs the rotor's diameter. Add rotor_m.")
    mwh = textbook.fast_estimate_mwh(turbines.rotor_m, wind.mean_ms)
    if turbines.rated_kw and textbook.capacity_factor(mwh, turbines.rated_kw) > 1:
        raise InputError(
            f"at {wind.mean_ms:.1f} m/s the quick estimate, which knows no rated power, gives more than "
            f"{turbines.rated_kw:,.0f} kW can make. Use a model with a power curve."
        )
    return Gross(mwh)


def _integrated(turbines: Turbines, weibull: Weibull, integration: str) -> Gross:
    points = turbines.curves[0].speed_ms
    speeds: FloatArray = points if integration == "exact" else np.arange(np.floor(points[-1]) + 1)
    return Gross(textbook.INTEGRATIONS[integration](turbines.power_kw, weibull, speeds), weibull=weibull)


MODELS: dict[str, Callable[[Turbines, HubWind, Method], Gross]] = {
    "sam-hourly": _sam_hourly,
    "sam-weibull": _sam_weibull,
    "retscreen": _retscreen,
    "bins": _bins,
    "quick": _quick,
}
CORRECT_FOR_DENSITY = ("sam-hourly", "retscreen")


def gross_energy(turbines: Turbines, wind: HubWind, method: Method) -> Gross:
    """One turbine's gross energy by a model."""
    needs_curve = method.model != "quick" and not (method.model == "retscreen" and turbines.energy_curve_mwh)
    if needs_curve and not turbines.curves:
        raise InputError(f"{method.model} needs a power curve. Give power_curve, type, or rated_kw and rotor_m.")
    return MODELS[method.model](turbines, wind, method)
