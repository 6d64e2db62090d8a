"""Power curves from a table or a WAsP turbine file (.wtg)."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.physics.density import STANDARD_DENSITY
from monitor.physics.power_curve import PowerCurve
from monitor.portfolio.turbines import MAX_RATED_KW
from monitor.readers.documents import Document, decoded, is_workbook, open_documents
from monitor.readers.grid import grids
from monitor.readers.named_columns import named_columns
from monitor.readers.units import MS_PER_UNIT

MAX_SPEED_MS = 60.0
MAX_THRUST = 2.0
_LATEST_FULL_POWER_MS = 26.0
_COLUMNS = {
    "speed_ms": r"((hub)?(wind)?speed|wind|ws|v|u|velocity)(in)?(ms|mps|ms1|kmh|kph|mph|kn|knots)?",
    "power_kw": r"((electrical|active)?power(output)?|output|p)(in)?(kw|w|mw)?|kw",
    "thrust": r"thrust(coefficient|coeff|ct)?|ct",
}
# The unit that a heading's last letters give.
_SPEED_ENDINGS = {"kmh": "km/h", "kph": "km/h", "mph": "mph", "kn": "kn", "knots": "kn", "": "m/s"}
_POWER_ENDINGS = {"kw": "kW", "mw": "MW", "w": "W", "": "kW"}
_KW_PER_UNIT = {"kW": 1.0, "MW": 1000.0, "W": 0.001}


@dataclass(frozen=True)
class TurbineFile:
    """What a file says of a turbine."""

    name: str
    curves: tuple[PowerCurve, ...]  # one for each air density, the nearest to standard air first
    rotor_m: float | None = None
    hub_height_m: float | None = None  # where the file suggests just one


def read_power_curve(path: Path) -> PowerCurve:
    """A file's curve; of several, the one nearest to standard air."""
    return read_turbine_file(path).curves[0]


def read_turbine_file(path: Path) -> TurbineFile:
    """A table of speed_ms, power_kw and optionally thrust; or a .wtg with all its air densities."""
    documents = open_documents(path)
    if not is_workbook(documents[0]) and (text := decoded(documents[0]).lstrip()).startswith("<"):
        return _wtg(documents[0].name, text)
    return TurbineFile(path.name, (_table(documents),))


def _table(documents: list[Document]) -> PowerCurve:
    table = named_columns([grid for each in documents for grid in grids(each)], _COLUMNS, ("speed_ms", "power_kw"))
    if table is None:
        raise InputError(
            f"{documents[0].name}: has no columns “speed_ms” and “power_kw”. Name them so in its first row."
        )
    speed_unit = next(unit for end, unit in _SPEED_ENDINGS.items() if table.headers["speed_ms"].endswith(end))
    power_unit = next(unit for end, unit in _POWER_ENDINGS.items() if table.headers["power_kw"].endswith(end))
    values = table.numbers({"speed_ms": [speed_unit], "power_kw": [power_unit]}, optional=("thrust",))
    speed, power = values["speed_ms"] * MS_PER_UNIT[speed_unit], values["power_kw"] * _KW_PER_UNIT[power_unit]
    return _checked(table.grid.name, table.place, speed, power, values.get("thrust"), STANDARD_DENSITY)


def _wtg(name: str, text: str) -> TurbineFile:
    if re.search("<!(DOCTYPE|ENTITY)", text):
        raise InputError(f"{name}: declares a document type, which a turbine file never needs. Export it again.")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{name}: is not valid XML ({error}). Export the .wtg again.") from None
    curves: dict[float, PowerCurve] = {}
    for number, table in enumerate(root.iter("PerformanceTable"), 1):
        curve = _performance_table(f"{name}, table {number}", table)
        curves.setdefault(curve.density, curve)  # later tables of one density are noise modes
    if not curves:
        raise InputError(f"{name}: has no PerformanceTable. Give a WAsP .wtg, or a table of speed_ms and power_kw.")
    rotor_m = _attribute(name, root, "RotorDiameter")
    if not 0.5 <= rotor_m <= 400:
        raise InputError(f"{name}: RotorDiameter is {rotor_m:g}. Give it in metres.")
    heights = [(each.text or "").strip() for each in root.iterfind("SuggestedHeights/Height")]
    one_height = len(heights) == 1 and re.fullmatch(r"[1-9][0-9]{0,2}(\.[0-9]*)?", heights[0])
    ordered = sorted(curves.values(), key=lambda curve: abs(curve.density - STANDARD_DENSITY))
    label = root.get("Description") or Path(name).name
    return TurbineFile(label, tuple(ordered), rotor_m, float(heights[0]) if one_height else None)


def _performance_table(where: str, table: ElementTree.Element) -> PowerCurve:
    density = _attribute(where, table, "AirDensity")
    if not 0.5 <= density <= 1.7:
        raise InputError(f"{where}: AirDensity is {density:g}. Give it in kg/m³.")
    points = list(table.iter("DataPoint"))
    speed, watts = (np.array([_attribute(where, each, key) for each in points]) for key in ("WindSpeed", "PowerOutput"))
    key = "ThrustCoEfficient"
    thrust = np.array([_attribute(where, each, key) if each.get(key) else np.nan for each in points])
    curve = _checked(where, lambda point: f"{where}, point {point + 1}", speed, watts / 1000, thrust, density)
    strategy = table.find("StartStopStrategy")
    if strategy is None:
        return curve
    first = max(_attribute(where, strategy, "LowSpeedCutIn"), curve.speed_ms[0])
    last = min(_attribute(where, strategy, "HighSpeedCutOut"), curve.speed_ms[-1])
    running = np.array([first, *curve.speed_ms[(curve.speed_ms > first) & (curve.speed_ms < last)], last])
    power = np.interp(running, curve.speed_ms, curve.power_kw)
    if first >= last or not power.any():
        raise InputError(f"{where}: gives no power between cut-in and cut-out. Check its StartStopStrategy.")
    running_thrust = None if curve.thrust is None else np.interp(running, curve.speed_ms, curve.thrust)
    return PowerCurve(running, power, running_thrust, density)


def _attribute(where: str, element: ElementTree.Element, key: str) -> float:
    try:
        value = float(element.get(key, "").replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{where}: {element.tag} has no number for {key}. Export the .wtg again.")
    return value


def _checked(
    name: str,
    place: Callable[[int], str],
    speed: FloatArray,
    power: FloatArray,
    thrust: FloatArray | None,
    density: float,
) -> PowerCurve:
    if len(speed) < 3 or power.max() <= 0:
        raise InputError(f"{name}: a power curve needs at least three speeds, and power at some. Add them.")
    if speed.min() < 0 or speed.max() > MAX_SPEED_MS:
        worst = int(speed.argmin() if speed.min() < 0 else speed.argmax())
        raise InputError(f"{place(worst)}: {speed[worst]:g} m/s is no speed for a power curve. Give speeds in m/s.")
    if power.max() > MAX_RATED_KW:
        raise InputError(
            f"{place(int(power.argmax()))}: {power.max():,.0f} kW is more than any turbine makes. "
            "If the curve is in W, divide it by 1,000 or name the column power_w."
        )
    if power.min() < -0.1 * power.max():
        raise InputError(f"{place(int(power.argmin()))}: {power.min():g} kW is far below zero. Correct it.")
    order = speed.argsort(kind="stable")
    if (repeated := np.diff(speed[order]) == 0).any():
        second = int(order[repeated.argmax() + 1])
        raise InputError(f"{place(second)}: {speed[second]:g} m/s is listed twice. Keep one row for each speed.")
    if speed[power >= 0.9 * power.max()].min() > _LATEST_FULL_POWER_MS:
        raise InputError(f"{name}: nears full power only above {_LATEST_FULL_POWER_MS:g} m/s. Give speeds in m/s.")
    thrust = _checked_thrust(place, power, thrust)
    return PowerCurve(speed[order], np.maximum(power[order], 0), None if thrust is None else thrust[order], density)


def _checked_thrust(place: Callable[[int], str], power: FloatArray, thrust: FloatArray | None) -> FloatArray | None:
    if thrust is None or not np.nan_to_num(thrust).any():
        return None
    if (lacking := np.isnan(thrust) & (power > 0)).any():
        raise InputError(f"{place(int(lacking.argmax()))}: thrust is missing. Give it at every speed, or at none.")
    if (impossible := (thrust < 0) | (thrust > MAX_THRUST)).any():
        first = int(impossible.argmax())
        raise InputError(f"{place(first)}: a thrust of {thrust[first]:g} is no coefficient. Give Ct, such as 0.8.")
    return np.nan_to_num(thrust)
