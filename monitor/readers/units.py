"""The units of weather and length: how they are spelt, and what they are in SI."""

import math
import re

from monitor.physics.density import STANDARD_PRESSURE_PA, ZERO_CELSIUS_K

FOOT_M = 0.3048
MS_PER_UNIT = {"m/s": 1.0, "km/h": 1 / 3.6, "kn": 1852 / 3600, "mph": 0.44704, "ft/s": FOOT_M, "cm/s": 0.01}
PA_PER_UNIT = {
    "Pa": 1.0,
    "hPa": 100.0,
    "kPa": 1000.0,
    "inHg": 3386.389,
    "atm": STANDARD_PRESSURE_PA,
    "bar": 1e5,
    "mmHg": 133.322,
}
# What may stand after a coordinate without changing it. South and west are written with a minus sign.
DEGREES_NORTH = ("°", "deg", "N", "°N")
DEGREES_EAST = ("°", "deg", "E", "°E")
# A factor and an offset.
TO_CELSIUS = {"°C": (1.0, 0.0), "K": (1.0, -ZERO_CELSIUS_K), "°F": (5 / 9, -160 / 9)}
TO_DEGREES = {"deg": (1.0, 0.0), "10 deg": (10.0, 0.0), "rad": (180 / math.pi, 0.0)}

SPELLINGS = {
    "m/s": r"m ?/ ?s(?:ec)?|m[ _.]?s(?:\*\*|\^)?-1|m[ _.]s|ms|mps|m_per_s|met(?:er|re)s? ?(?:/|per) ?sec(?:ond)?",
    "km/h": r"km ?/ ?[htu]r?|km[ _.]?h(?:r|-1)?|kp?mph|kph|kilomet(?:er|re)s? ?(?:/|per) ?hour",
    "kn": r"kn|kts?|knots?|knoten|knopen|knob|noeuds|nudos",
    "mph": r"mp/?h|mi/h|miles? ?(?:/|per) ?hour",
    "ft/s": r"ft ?/ ?s|fps",
    "cm/s": r"cm ?/ ?s",
    "Beaufort": r"bft|beaufort",
    "°C": r"(?:°|º|deg(?:rees?)?|grad)[ _.]?c(?:el[sc]ius)?|cel[sc]ius|℃",
    "°F": r"(?:°|º|deg(?:rees?)?)[ _.]?f(?:ahrenheit)?|fahrenheit",
    "K": r"(?:°|º|deg(?:rees?)?)[ _.]?k|kelvin",
    "10 deg": r"10'?s? ?deg(?:rees?)?|tens of degrees",
    "deg": r"deg(?:rees?)?|gra[ad]d?(?:en|er|os)?|°|º",
    "rad": r"rad(?:ians?)?",
    "hPa": r"h ?pa|mbar|mb|millibars?",
    "kPa": r"k ?pa",
    "Pa": r"pa|pascals?",
    "inHg": r"in[ _]?hg",
    "mmHg": r"mm[ _]?hg",
    "atm": r"atm",
    "bar": r"bar",
    "%": r"%|percent|pct",
    "fraction": r"fraction",
}
LETTER_UNITS = {"c": "°C", "f": "°F", "k": "K"}  # too short to be looked for in any heading but a temperature's
TENTHS = "0.1 "


def known_unit(text: str) -> str | None:
    """The product's name for a unit, however it is spelt."""
    plain = text.strip().strip("()[]").strip().lower()
    tenths = re.match(r"(?:0[.,]1|1/10) ?", plain)
    plain = plain[tenths.end() :] if tenths else plain
    unit = next((unit for unit, pattern in SPELLINGS.items() if re.fullmatch(pattern, plain)), LETTER_UNITS.get(plain))
    return TENTHS + unit if unit and tenths else unit
