"""Looking up turbine types and their curves."""

from dataclasses import dataclass
from pathlib import Path

from monitor.errors import InputError
from monitor.physics.power_curve import specific_power_w_m2
from monitor.physics.rotor import power_coefficient
from monitor.portfolio.base import validated
from monitor.portfolio.turbines import TurbineGroup
from monitor.readers.turbine_library import exact_turbine, nearest_types, search_library
from monitor.workflows.yields.turbines import TurbineType, turbine_type


@dataclass(frozen=True)
class ListedTurbine:
    type: str
    maker: str | None
    name: str | None
    rated_kw: float | None
    rotor_m: float | None
    specific_power_w_m2: float | None
    generic_curve: bool


@dataclass(frozen=True)
class CurvePoint:
    speed_ms: float
    power_kw: float
    power_coefficient: float | None
    thrust: float | None


@dataclass(frozen=True)
class TurbineSearch:
    """The types that match, and the curve where there is just one."""

    turbines: tuple[ListedTurbine, ...]
    curve: tuple[CurvePoint, ...] = ()
    warnings: tuple[str, ...] = ()


def search_turbines(text: str) -> TurbineSearch:
    """The library's types that a text names. With none, the refusal gives the nearest."""
    exact = exact_turbine(text)
    found = [exact] if exact else search_library(text)
    if not found:
        raise InputError(f'No turbine type matches "{text}". The nearest are {", ".join(nearest_types(text))}.')
    listed = tuple(
        ListedTurbine(
            each.type,
            each.maker,
            each.name or None,
            each.rated_kw,
            each.rotor_m,
            specific_power_w_m2(each.rated_kw, each.rotor_m),
            each.curve is None,
        )
        for each in found
    )
    return (
        TurbineSearch(listed)
        if len(found) > 1
        else _with_curve(listed[0], turbine_type(TurbineGroup(type=found[0].type)))
    )


def describe_curve_file(path: Path, rotor_m: float | None) -> TurbineSearch:
    """A file's curve as it is read, with its Cp where the rotor is known."""
    found = turbine_type(validated(TurbineGroup, {"power_curve": str(path), "rotor_m": rotor_m}, "--rotor-m"))
    specific = specific_power_w_m2(found.rated_kw, found.rotor_m) if found.rated_kw and found.rotor_m else None
    return _with_curve(ListedTurbine(found.label, None, None, found.rated_kw, found.rotor_m, specific, False), found)


def _with_curve(listed: ListedTurbine, found: TurbineType) -> TurbineSearch:
    curve = found.curves[0]
    absent = [None] * len(curve.speed_ms)
    coefficients = power_coefficient(curve, found.rotor_m).tolist() if found.rotor_m else absent
    thrusts = absent if curve.thrust is None else curve.thrust.tolist()
    points = tuple(map(CurvePoint, curve.speed_ms.tolist(), curve.power_kw.tolist(), coefficients, thrusts))
    return TurbineSearch((listed,), points[::5] if found.generic else points, found.warnings)
