"""Real turbine types, read from the data files of the windpowerlib package.

They are the Open Energy Platform's wind turbine library: © Reiner Lemoine Institut, under ODbL 1.0.
"""

import csv
import difflib
import re
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.physics.power_curve import GENERIC_CUT_OUT_MS, PowerCurve
from monitor.physics.rotor import BETZ_LIMIT, highest_power_coefficient

_LOWEST_CUT_OUT_MS = 20.0


@dataclass(frozen=True)
class LibraryTurbine:
    """A type. Some have no usable curve, and `note` says what is amiss."""

    type: str
    maker: str
    name: str
    rated_kw: float
    rotor_m: float
    curve: PowerCurve | None
    note: str | None


@cache
def library() -> tuple[LibraryTurbine, ...]:
    """Every type whose rated power and rotor are known."""
    curves = {row.pop("turbine_type"): row for row in _rows("power_curves.csv")}
    known = (row for row in _rows("turbine_data.csv") if row["nominal_power"] and row["rotor_diameter"])
    return tuple(_turbine(row, curves.get(row["turbine_type"])) for row in known)


def library_turbine(name: str) -> LibraryTurbine:
    """The type of that name, whatever its case and punctuation. A misspelt one is refused with the nearest names."""
    turbine = exact_turbine(name)
    if turbine is None:
        text = f'"{name}" is not in the turbine library. The nearest types are {", ".join(nearest_types(name))}.'
        remedies = "Search with `windmon turbines`, or give power_curve.", "Choose one, or upload a power curve."
        raise InputError(with_remedy("turbine.unknown", text, *remedies))
    return turbine


def exact_turbine(name: str) -> LibraryTurbine | None:
    """The type that a name spells, with or without its maker."""
    key = _key(name)
    return next((each for each in library() if key in (_key(each.type), _key(each.maker + each.type))), None)


def search_library(text: str) -> list[LibraryTurbine]:
    """The types whose maker and names hold every word of the text."""
    words = [_key(word) for word in text.split()]
    return [each for each in library() if all(word in " ".join(_keys(each)) for word in words)]


def nearest_types(name: str) -> list[str]:
    """The three types that are spelt most like a name."""

    def likeness(turbine: LibraryTurbine) -> float:
        return max(difflib.SequenceMatcher(None, _key(name)[:60], key).ratio() for key in _keys(turbine))

    return [each.type for each in sorted(library(), key=likeness, reverse=True)[:3]]


def _keys(turbine: LibraryTurbine) -> list[str]:
    names = (turbine.type, turbine.name or turbine.type)
    return [_key(maker + name) for name in names for maker in ("", turbine.maker)]


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _rows(file_name: str) -> list[dict[str, str]]:
    # Found rather than imported, which would load pandas and requests.
    package = find_spec("windpowerlib")
    if package is None or package.origin is None:
        raise InputError("the turbine library is not installed. Run: pip install windpowerlib")
    with (Path(package.origin).parent / "oedb" / file_name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _turbine(row: dict[str, str], watts: dict[str, str] | None) -> LibraryTurbine:
    rotor_m = float(row["rotor_diameter"])
    curve, note = _curve(watts, rotor_m) if watts else (None, "the library has no curve for it")
    rated_kw = float(row["nominal_power"]) / 1000
    return LibraryTurbine(row["turbine_type"], row["manufacturer"], row["name"], rated_kw, rotor_m, curve, note)


def _curve(watts: dict[str, str], rotor_m: float) -> tuple[PowerCurve | None, str | None]:
    speed, power = np.array([(float(speed), float(value) / 1000) for speed, value in watts.items() if value]).T
    curve = PowerCurve(speed, power)
    if highest_power_coefficient(curve, rotor_m)[0] > BETZ_LIMIT:
        return None, "the library's curve for it exceeds the Betz limit"
    if speed[-1] < _LOWEST_CUT_OUT_MS and power[-1] > 0:
        note = f"the library's curve ends at {speed[-1]:g} m/s and is held level to {GENERIC_CUT_OUT_MS:g} m/s"
        return PowerCurve(np.append(speed, GENERIC_CUT_OUT_MS), np.append(power, power[-1])), note
    return curve, None
