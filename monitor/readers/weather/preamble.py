"""What the lines above a table say of it: its clock, its place and the height of its wind."""

import re
from dataclasses import dataclass
from itertools import pairwise

from monitor.readers.spelling import plain
from monitor.readers.weather.table import Table, split
from monitor.readers.zones import fixed_zone, zone_in

_LABELS = {
    "zone": r"(?<!local )(?<!site )(?:data )?(?:time[ _]?zone|zeitzone|tijdzone|tidszone|fuseau(?: horaire)?"
    r"|zona horaria|fuso(?: horario)?|utc[ _]offset)",
    "latitude": r"lat(?:itude?)?|breitengrad",
    "longitude": r"lon(?:g|gitude?)?|langengrad",
    "elevation_m": r"elevation|altitude?|asl-height",
    "height_m": r"(?:hub|measurement|anemometer|sensor)[ _-]?height|(?:mess|naben)hohe",
}
_AFTER_LABEL = r'(?: ?[(\[](?!f)[^)\]]*[)\]])?[ \t,;:="]+'
# A figure in feet, or in degrees and minutes, is not taken.
_NUMBER = re.compile(r"([-+]?[0-9]{1,4}(?:\.[0-9]+|,[0-9]+(?![,.0-9]))?)(?![0-9.:]|°? ?(?:[0-9]+'|[swo]\b|f))")


@dataclass(frozen=True)
class Preamble:
    zone: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    height_m: float | None = None


def read_preamble(table: Table) -> Preamble:
    """From labels with their values beside them, as "Lat=48.1" and "Time zone;UTC+1", or in a row under them."""
    lines = [line[:4000] for line in table.source.head[: table.start] if line.strip()]
    pairs = []
    for upper, lower in pairwise(lines[:-1]):
        names, values = split(upper, table.delimiter), split(lower, table.delimiter)
        if len(names) == len(values) > 3 and not any(map(_NUMBER.fullmatch, names)):
            pairs += [f"{name}={value}" for name, value in zip(names, values, strict=True)]
    numbers: dict[str, float] = {}
    zone = None
    for line in (*pairs, *lines[:-1]):
        for key, label in _LABELS.items():
            if found := re.search(rf"(?<![a-z])(?:{label}){_AFTER_LABEL}", folded := plain(line)):
                if number := _NUMBER.match(folded, found.end()):
                    numbers.setdefault(key, float(number[1].replace(",", ".")))
                elif key == "zone":
                    zone = zone or zone_in(line[found.end() - 1 :][:60])
    hours = numbers.pop("zone", 99)
    return Preamble(zone or (fixed_zone(hours) if abs(hours) <= 14 else None), **numbers)
