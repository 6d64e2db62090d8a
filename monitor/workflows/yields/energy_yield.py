"""Expected production from a yield case: each step from gross to net."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import FloatArray, IntArray, TimeArray
from monitor.energy.farm_energy import FarmEnergy, farm_energy
from monitor.energy.losses import WAKE, Step, category, steps_to_net
from monitor.energy.models import CORRECT_FOR_DENSITY, Method
from monitor.energy.result import GridYield, GroupYield, PointYield, TurbineYield, YieldResult
from monitor.energy.retscreen import suggested_absorption
from monitor.energy.textbook import capacity_factor
from monitor.energy.yield_range import with_range
from monitor.errors import InputError, refusals_about
from monitor.messages import with_remedy
from monitor.physics.rotor import swept_area_m2
from monitor.workflows.yields.yield_study import Study, wants_wake_loss

SAM_MAX_EXTRAPOLATION_M = 35.0
_NOTABLE_DENSITY_CHANGE = 0.01
_NOTABLE_LOSS = 0.25
_NOTABLE_CAPACITY_FACTOR = 0.7


@dataclass(frozen=True)
class HourlyYield:
    """The hourly model's records. The wind is that at the first group's hub."""

    time: TimeArray | None  # None in a typical year
    month: IntArray  # 1 for January
    speed_ms: FloatArray
    direction_deg: FloatArray
    net_kw: FloatArray


def case_method(study: Study) -> Method:
    """The model that the case names."""
    return Method(study.case.model, study.case.fit, study.case.integration or "exact")


def compute_yield(study: Study, method: Method | None = None) -> YieldResult:
    """A normal year's energy, by the case's own model unless another is given."""
    method = method or case_method(study)
    with refusals_about(study.where):
        return _result(study, method, _energies(study, method))


def compute_hourly(study: Study) -> tuple[YieldResult, HourlyYield]:
    """The yield, and the farm's net power in every record."""
    method, records = case_method(study), study.points[0].hubs[0].records
    with refusals_about(study.where):
        if method.model != "sam-hourly" or len(study.points) > 1 or records.month is None:
            raise InputError('hourly output needs model = "sam-hourly" and the records of one weather point.')
        energies = _energies(study, method)
        result = _result(study, method, energies)
    net_kw = energies[0].power_kw * result.net_mwh / energies[0].waked_mwh.sum()
    return result, HourlyYield(records.time, records.month + 1, records.speed_ms, records.direction_deg, net_kw)


def _energies(study: Study, method: Method) -> list[FarmEnergy]:
    limit_m = study.case.max_extrapolation_m or SAM_MAX_EXTRAPOLATION_M
    for point in study.points:
        if method.model == "sam-hourly" and point.extrapolated_m > limit_m:
            raise InputError(
                f"hub_height_m is {point.extrapolated_m:g} m from the nearest height in {point.name}, and "
                f"sam-hourly allows {limit_m:g} m. Use weather from nearer the hub, or accept the doubt with "
                f"max_extrapolation_m = {math.ceil(point.extrapolated_m)}."
            )
    return [farm_energy(study.groups, point.hubs, method, study.wake) for point in study.points]


def _result(study: Study, method: Method, energies: Sequence[FarmEnergy]) -> YieldResult:
    groups, weights = study.groups, study.weights
    gross = weights @ np.array([energy.gross_mwh for energy in energies])
    waked = weights @ np.array([energy.waked_mwh for energy in energies])
    if not waked.sum() > 0:
        raise InputError("the wind never turns the turbines. Check the speeds, their unit and the power curve.")
    modelled = {f"wakes ({study.wake.model})": float(1 - waked.sum() / gross.sum())} if study.wake else {}
    steps = steps_to_net(float(gross.sum()), {**modelled, **study.losses})
    wake_loss = 1 - math.prod(1 - (step.loss or 0) for step in steps if step.category == WAKE)
    collected_mwh = steps[-1].mwh

    capacity_kw = _total([group.rated_kw and group.count * group.rated_kw for group in groups])
    area_m2 = _total([group.rotor_m and group.count * swept_area_m2(group.rotor_m) for group in groups])
    grid = _grid(study, collected_mwh, capacity_kw)
    if grid:
        steps += (
            Step("absorption", "curtailment", 1 - grid.absorption, grid.excess_mwh, collected_mwh * grid.absorption),
        )
    net_share = steps[-1].mwh / waked.sum()
    hours = float(weights @ [point.hubs[0].records.hours.sum() for point in study.points])
    unadjusted = [
        _total(
            [
                each.unadjusted_mwh and group.count * each.unadjusted_mwh
                for group, each in zip(groups, energy.groups, strict=True)
            ]
        )
        for energy in energies
    ]
    years = [year for point in study.points for year in point.years or ()]
    result = YieldResult(
        model=method.model,
        wake_model=study.wake.model if study.wake else None,
        reference=(min(years), max(years)) if years else study.case.reference,
        unadjusted_mwh=_weighted(weights, unadjusted),
        gross_mwh=steps[0].mwh,
        wake_loss=wake_loss,
        net_mwh=steps[-1].mwh,
        has_losses=any(category(name) != WAKE for name in study.losses),
        capacity_kw=capacity_kw,
        capacity_factor=capacity_factor(collected_mwh, capacity_kw, hours) if capacity_kw else None,
        specific_yield_kwh_m2=1000 * collected_mwh / area_m2 if area_m2 else None,
        monthly_mwh=tuple((net_share * weights @ np.array([energy.monthly_mwh for energy in energies])).tolist()),
        steps=steps,
        grid=grid,
        groups=tuple(_groups(study, energies, gross, waked * net_share)),
        turbines=tuple(_turbines(study, gross, waked, net_share)),
        points=tuple(_points(study, energies)),
        warnings=(),
    )
    result = with_range(result, study.case.wind_uncertainty)
    return replace(result, warnings=tuple(dict.fromkeys((*_warnings(study, result), *study.warnings))))


def _total(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return float(sum(known)) if len(known) == len(values) else None


def _weighted(weights: FloatArray, values: Sequence[float | None]) -> float | None:
    return _total([value and weight * value for weight, value in zip(weights.tolist(), values, strict=True)])


def _mean_speed_ms(study: Study, group: int) -> float:
    return float(study.weights @ [point.hubs[group].mean_ms for point in study.points])


def _grid(study: Study, collected_mwh: float, capacity_kw: float | None) -> GridYield | None:
    settings = study.case.grid
    if settings is None:
        return None
    penetration = capacity_kw / settings.peak_load_kw if capacity_kw and settings.peak_load_kw else None
    speeds = [_mean_speed_ms(study, number) for number in range(len(study.groups))]
    mean_ms = float(np.average(speeds, weights=[group.count for group in study.groups]))
    suggested = None if penetration is None else suggested_absorption(mean_ms, penetration)
    rate = settings.absorption or suggested
    if rate is None and penetration is None:
        raise InputError("grid: a suggested absorption rate needs the farm's capacity. Add rated_kw.")
    if rate is None:
        raise InputError(
            f"grid: RETScreen suggests no absorption rate for a farm of {100 * (penetration or 0):.0f} % of the peak "
            f"load at {mean_ms:.1f} m/s. Its limit is 25 %, and 3 % from 8.3 m/s. Give absorption."
        )
    return GridYield(penetration, suggested, rate, collected_mwh, collected_mwh * (1 - rate))


def _groups(study: Study, energies: Sequence[FarmEnergy], gross: FloatArray, net: FloatArray) -> Iterator[GroupYield]:
    first = 0
    for number, group in enumerate(study.groups):
        winds = [point.hubs[number] for point in study.points]
        fits = [energy.groups[number].weibull for energy in energies]
        own = slice(first, first := first + group.count)
        yield GroupYield(
            type=group.label,
            generic_curve=group.generic,
            count=group.count,
            rated_kw=group.rated_kw,
            rotor_m=group.rotor_m,
            hub_height_m=group.hub_height_m,
            mean_speed_ms=_mean_speed_ms(study, number),
            weibull_k=_weighted(study.weights, [fit.shape if fit else None for fit in fits]),
            air_density_kg_m3=_weighted(study.weights, [w.mean_of(w.air.density) if w.air else None for w in winds]),
            gross_mwh=float(gross[own].sum()),
            net_mwh=float(net[own].sum()),
        )


def _turbines(study: Study, gross: FloatArray, waked: FloatArray, net_share: float) -> Iterator[TurbineYield]:
    first = 0
    for group in study.groups:
        positions = [] if group.positions_m is None else group.positions_m.tolist()
        for number, (name, (x_m, y_m)) in enumerate(zip(group.names, positions, strict=True), first):
            before, after = float(gross[number]), float(waked[number])
            loss = 1 - after / before if before else 0.0
            yield TurbineYield(name or str(number + 1), group.label, x_m, y_m, before, loss, float(after * net_share))
        first += group.count


def _points(study: Study, energies: Sequence[FarmEnergy]) -> Iterator[PointYield]:
    for number, (point, energy) in enumerate(zip(study.points, energies, strict=True)):
        distance_km = study.case.points[number].distance_km if study.case.points else None
        weight, gross_mwh = float(study.weights[number]), float(energy.gross_mwh.sum())
        yield PointYield(point.name, distance_km, weight, gross_mwh, point.kind)


def _warnings(study: Study, result: YieldResult) -> Iterator[str]:
    if not result.has_losses:
        yield (
            "No losses are given, so the figure is not net: a real farm delivers some 5 to 25 % less. "
            'Add losses, or write losses = "typical".'
        )
    if wants_wake_loss(study.case, study.groups, study.wake) and not any(s.category == WAKE for s in result.steps):
        yield with_remedy(
            "yield.wakes",
            "Wakes are not counted.",
            'Give a layout, or wake = { model = "constant", loss = 0.05 }.',
            "Upload a layout, or give a constant wake loss.",
        )
    if study.wake and study.wake.model != "constant" and not all(point.has_directions for point in study.points):
        yield "The wind lacks directions, so the wake loss is rough. Give weather with directions, or wind.rose."
    for name, loss in study.losses.items():
        if loss > _NOTABLE_LOSS:
            yield f"losses.{name} takes {100 * loss:g} % of the energy. For {loss:g} % write {loss / 100:g}."
    if (result.capacity_factor or 0) > _NOTABLE_CAPACITY_FACTOR:
        yield "Hardly any farm reaches such a capacity factor. Check the wind's unit and height, and the shear."
    if result.model == "quick":
        yield "The quick estimate knows no power curve, and may be 20 % or more off."
    if result.model != "retscreen" and any(group.energy_curve_mwh for group in study.groups):
        yield f"Only retscreen uses energy_curve_mwh; {result.model} does not."
    for group, shown in zip(study.groups, result.groups, strict=True):
        air = shown.air_density_kg_m3
        if result.model in CORRECT_FOR_DENSITY:
            if air is None:
                yield "Sea-level air at 15 °C is assumed. Give elevation_m, or pressure_kpa and temperature_c."
        elif air and group.curves and abs(air / group.curves[0].density - 1) > _NOTABLE_DENSITY_CHANGE:
            yield (
                f"{result.model} does not correct for air density, which is {air:.3f} kg/m³ here and "
                f"{group.curves[0].density:.3f} for the power curve. sam-hourly and retscreen do."
            )
