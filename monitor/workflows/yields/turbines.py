"""From the turbines of a farm or yield case to their sizes, curves and positions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from monitor.arrays import FloatArray
from monitor.energy.layout import tightest_pair, to_metres
from monitor.energy.turbines import Turbines
from monitor.errors import InputError
from monitor.messages import Message, joined
from monitor.physics.power_curve import PowerCurve, generic_curve, specific_power_w_m2
from monitor.physics.rotor import BETZ_LIMIT, design_curve, highest_power_coefficient, sigmoid_curve
from monitor.portfolio.turbines import TurbineGroup
from monitor.readers.turbine_library import library_turbine

_LOWEST_PEAK_CP = 0.05
_RATED_MISMATCH = 1.5  # stall-regulated turbines peak up to a third above their nameplate
_LOWEST_CUT_OUT_MS = 18.0
_MAX_FARM_WIDTH_M = 300_000


@dataclass(frozen=True)
class TurbineFacts:
    """A farm's size. A figure is absent unless it is known for every turbine."""

    count: int
    capacity_kw: float | None
    specific_power_w_m2: float | None  # weighted by capacity
    hub_height_m: float | None  # weighted by capacity


@dataclass(frozen=True)
class TurbineType:
    """A group's machine, with what its file or the library adds to the definition."""

    label: str
    rated_kw: float | None
    rotor_m: float | None
    hub_height_m: float | None
    curves: tuple[PowerCurve, ...] = ()
    generic: bool = False
    warnings: tuple[str, ...] = ()


def turbine_facts(groups: Sequence[TurbineGroup]) -> TurbineFacts:
    """The number, capacity, specific power and hub height of a farm's turbines."""
    counts = [_count(group) for group in groups]
    types = [group if group.rated_kw and group.rotor_m and not group.type else turbine_type(group) for group in groups]
    rated = [each.rated_kw for each in types]
    capacities = [count * (kw or 0) for count, kw in zip(counts, rated, strict=True)]
    weights = capacities if all(rated) else counts

    def mean(values: Sequence[float | None]) -> float | None:
        return float(np.average(np.array(values), weights=weights)) if values and all(values) else None

    specific = [specific_power_w_m2(t.rated_kw, t.rotor_m) if t.rated_kw and t.rotor_m else None for t in types]
    capacity_kw = float(sum(capacities)) if rated and all(rated) else None
    return TurbineFacts(sum(counts), capacity_kw, mean(specific), mean([each.hub_height_m for each in types]))


def turbine_type(group: TurbineGroup, elevation_m: float = 0.0) -> TurbineType:
    """A group's curves and sizes. A curve from characteristics is drawn for the air at the elevation."""
    given = TurbineType("", group.rated_kw, group.rotor_m, group.hub_height_m)
    if group.type:
        found = _from_library(given, group.type)
    elif group.power_curve:
        found = _from_file(given, group.power_curve)
    elif group.design and group.rated_kw and group.rotor_m:
        curve = design_curve(group.rated_kw, group.rotor_m, **group.design.model_dump(), elevation_m=elevation_m)
        found = replace(given, label=f"{group.rated_kw:,.0f} kW, from its design", curves=(curve,))
    elif (s := group.sigmoid) and group.rated_kw:
        curve = sigmoid_curve(group.rated_kw, s.c1_ms, s.c2_ms, s.cut_in_ms, s.rated_ms or s.cut_out_ms, s.cut_out_ms)
        found = replace(given, label=f"{group.rated_kw:,.0f} kW, sigmoid", curves=(curve,))
    elif group.energy_curve_mwh:
        found = replace(given, label="energy curve")
    else:
        found = _generic(given)
    _check_curves(found, group.power_curve or found.label)
    return found


def resolve_turbines(groups: Sequence[TurbineGroup], elevation_m: float = 0.0) -> tuple[list[Turbines], list[str]]:
    """The groups as the energy models take them, and any warnings."""
    resolved = []
    warnings: list[str] = []
    for number, group in enumerate(groups, 1):
        try:
            found = turbine_type(group, elevation_m)
            if found.hub_height_m is None:
                raise InputError("hub_height_m is missing. Add it.")
            if found.rotor_m and found.hub_height_m <= found.rotor_m / 2:
                raise InputError(f"a rotor of {found.rotor_m:g} m would strike the ground. Check hub_height_m.")
            _check_energy_curve(group.energy_curve_mwh, found.rated_kw)
        except InputError as error:
            raise InputError(
                joined(
                    Message("turbines.refused", f"turbines (entry {number}): ", f"Turbine group {number}: "), str(error)
                )
            ) from None
        sizes = found.hub_height_m, found.rated_kw, found.rotor_m
        resolved.append(
            Turbines(found.label, group.count or 1, *sizes, found.curves, found.generic, group.energy_curve_mwh)
        )
        warnings += found.warnings
    return (_placed(groups, resolved, warnings) if any(group.layout for group in groups) else resolved), warnings


def _count(group: TurbineGroup) -> int:
    if group.count or not group.layout:
        return group.count or 1
    from monitor.readers.layout import read_layout

    return len(read_layout(Path(group.layout).expanduser()).positions)


def _from_library(given: TurbineType, name: str) -> TurbineType:
    known = library_turbine(name)
    if given.rotor_m and abs(given.rotor_m / known.rotor_m - 1) > 0.05:
        raise InputError(f"rotor_m is {given.rotor_m:g}, but the {known.type} has {known.rotor_m:g} m. Remove rotor_m.")
    sized = TurbineType(
        known.type, given.rated_kw or known.rated_kw, given.rotor_m or known.rotor_m, given.hub_height_m
    )
    if known.curve is None:
        warning = f"{known.type} has a generic power curve, because {known.note}. Give power_curve for the maker's."
        return replace(_generic(sized), label=f"{known.type} (generic curve)", warnings=(warning,))
    return replace(sized, curves=(known.curve,), warnings=(f"{known.type}: {known.note}.",) if known.note else ())


def _from_file(given: TurbineType, path: str) -> TurbineType:
    from monitor.readers.power_curve import read_turbine_file

    file = read_turbine_file(Path(path).expanduser())
    if given.rotor_m and file.rotor_m and abs(given.rotor_m / file.rotor_m - 1) > 0.05:
        raise InputError(f"rotor_m is {given.rotor_m:g}, but {path} says {file.rotor_m:g} m. Remove rotor_m.")
    curve, warnings = file.curves[0], []
    if curve.cut_out_ms < _LOWEST_CUT_OUT_MS:
        warnings.append(f"{file.name} gives no power above {curve.cut_out_ms:g} m/s. Extend it to the cut-out speed.")
    if given.hub_height_m is None and file.hub_height_m:
        warnings.append(f"No hub_height_m is given, so the {file.hub_height_m:g} m that {file.name} suggests is used.")
    sizes = given.rated_kw or curve.rated_kw, given.rotor_m or file.rotor_m, given.hub_height_m or file.hub_height_m
    return TurbineType(file.name, *sizes, file.curves, warnings=tuple(warnings))


def _generic(given: TurbineType) -> TurbineType:
    if not (given.rated_kw and given.rotor_m):
        return replace(given, label="no power curve")
    label = f"{given.rated_kw:,.0f} kW, {given.rotor_m:g} m (generic curve)"
    curve = generic_curve(specific_power_w_m2(given.rated_kw, given.rotor_m), given.rated_kw)
    warning = "A generic power curve stands in for the maker's. Give power_curve or type for a firmer figure."
    return replace(given, label=label, curves=(curve,), generic=True, warnings=(warning,))


def _check_curves(found: TurbineType, name: str) -> None:
    for curve in found.curves:
        if found.rated_kw and not 1 / _RATED_MISMATCH < curve.rated_kw / found.rated_kw < _RATED_MISMATCH:
            raise InputError(
                f"{name} peaks at {curve.rated_kw:,g} kW, but rated_kw is {found.rated_kw:,g}. "
                "Give both in kW, for one turbine."
            )
        if not found.rotor_m:
            continue
        coefficient, speed_ms = highest_power_coefficient(curve, found.rotor_m)
        if coefficient > BETZ_LIMIT:
            remedy = "If the curve is in W, divide it by 1,000" if coefficient > 50 else "Check the curve and rotor_m"
            raise InputError(
                f"{name} has a Cp of {coefficient:,.2f} at {speed_ms:g} m/s on a rotor of {found.rotor_m:g} m, "
                f"above the Betz limit of 0.593. {remedy}."
            )
        if coefficient < _LOWEST_PEAK_CP:
            raise InputError(
                f"{name} never takes more than {100 * coefficient:.2g} % of the wind's power on a rotor of "
                f"{found.rotor_m:g} m. Give power in kW, not MW, and speed in m/s."
            )


def _check_energy_curve(energy_curve_mwh: Sequence[float] | None, rated_kw: float | None) -> None:
    if energy_curve_mwh and rated_kw and max(energy_curve_mwh) > _RATED_MISMATCH * 8.76 * rated_kw:
        raise InputError(
            f"energy_curve_mwh reaches {max(energy_curve_mwh):,g} MWh, more than {rated_kw:,g} kW can make in a "
            "year. Give one turbine's energy in MWh."
        )


def _placed(groups: Sequence[TurbineGroup], resolved: list[Turbines], warnings: list[str]) -> list[Turbines]:
    """The turbines with their positions. Degrees become metres from the first turbine."""
    from monitor.readers.layout import read_layout

    layouts = {n: read_layout(Path(group.layout).expanduser()) for n, group in enumerate(groups) if group.layout}
    first = next(iter(layouts.values()))
    if any(layout.in_degrees != first.in_degrees for layout in layouts.values()):
        raise InputError("turbines: one layout is in metres and another in degrees. Give all in the same way.")
    placed = list(resolved)
    positions, rotors = [], []
    places: list[str] = []
    for number, layout in layouts.items():
        group, count = groups[number], len(layout.positions)
        if group.count not in (None, count):
            raise InputError(
                f"turbines (entry {number + 1}): count is {group.count}, but {group.layout} lists {count}. "
                "Remove count."
            )
        metres = to_metres(layout.positions, first.positions[0]) if layout.in_degrees else layout.positions
        placed[number] = replace(resolved[number], count=count, positions_m=metres, names=layout.names)
        positions += metres.tolist()
        rotors += [resolved[number].rotor_m or 1.0] * count
        places += layout.places
    _check_spacing(np.array(positions), np.array(rotors), places, warnings)
    return placed


def _check_spacing(positions_m: FloatArray, rotor_m: FloatArray, places: list[str], warnings: list[str]) -> None:
    one, other, spacing = tightest_pair(positions_m, rotor_m)
    apart_m = float(np.hypot(*(positions_m[one] - positions_m[other])))
    if spacing < 1:
        where = "on the same spot as" if apart_m == 0 else f"{apart_m:.3g} m from"
        raise InputError(
            f"{places[other]}: this turbine stands {where} the one of {places[one]}, so their rotors would collide. "
            "List each turbine once, with “x_m” and “y_m” in metres or latitude and longitude in degrees."
        )
    if spacing < 2:
        warnings.append(f"Two turbines stand {spacing:.1f} diameters apart; wake models are unsure under two.")
    distance_m = np.hypot(*(positions_m - np.median(positions_m, axis=0)).T)
    if distance_m.max() > _MAX_FARM_WIDTH_M:
        raise InputError(
            f"{places[int(distance_m.argmax())]}: this turbine stands {distance_m.max() / 1000:,.0f} km from the "
            "middle of the farm. Check its coordinates."
        )
