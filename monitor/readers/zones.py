"""Time zones as files name them, and the offsets of a clock with summer time."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

import numpy as np

from monitor.arrays import IntArray
from monitor.months import DAY_S, time_zone

ZONE_HOURS = {
    "wet": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3, "sast": 2, "jst": 9,
    "awst": 8, "acst": 9.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "brt": -3,
    "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}  # fmt: skip
_CENTRAL_EUROPE = "Europe/Berlin"
_ABOUT_THE_CLOCK = re.compile(r"(?i)zone|zona|fuseau|fuso|times? (are|in)|(zeit|tijd)(en)? in")

_ZONE = re.compile(
    r"[A-Z][a-z]+(?:/[A-Z][A-Za-z_]+)+|(?<![A-Za-z])(?:(?i:utc|gmt)(?: ?[-+][0-9]{1,2}(?::?[0-9]{2})?)?"
    rf"|CET ?/ ?CEST|MEZ ?/ ?MESZ|{'|'.join(ZONE_HOURS).upper()})(?![A-Za-z])|(?<=_)(?:ces?t|mes?z|aest)\b"
)


def zone_in(text: str) -> str | None:
    """The zone that a heading or a title names: "Europe/Paris", or a fixed clock as "UTC" or "UTC+10"."""
    for found in _ZONE.findall(text.replace("−", "-")):
        if found.lower() in ZONE_HOURS:
            return fixed_zone(ZONE_HOURS[found.lower()])
        name = _CENTRAL_EUROPE if found.startswith(("CET", "MEZ")) else found if "/" in found else found.upper()
        try:
            time_zone(name)
        except (KeyError, ValueError, OSError):
            continue
        return str(name)
    return None


def zone_of_table(heading: str, titles: Iterable[str]) -> str | None:
    """The zone of production, records or events, by the heading of their stamps or a title about their clock."""
    for line in (heading, *filter(_ABOUT_THE_CLOCK.search, titles)):
        if zone := zone_in(line):
            # People write CET all year round.
            return _CENTRAL_EUROPE if re.search(r"\b(CES?T|MES?Z)\b", line) and "UTC" not in line else zone
    return None


def fixed_zone(hours: float) -> str:
    """The name of a clock so many hours ahead of UTC."""
    whole, minutes = divmod(round(60 * abs(hours)), 60)
    return f"UTC{'-' if hours < 0 else '+'}{whole}{f':{minutes:02}' if minutes else ''}" if hours else "UTC"


def utc_offsets(wall: IntArray, name: str) -> tuple[IntArray, IntArray]:
    """A zone's offset at times on its own clock, in seconds: before and after a change that makes a time unclear.

    The first is the larger in the hour that comes twice, and the smaller in the hour that is skipped.
    """
    epoch = datetime(1970, 1, 1, tzinfo=time_zone(name))
    if (fixed := time_zone(name).utcoffset(None)) is not None:
        return (np.full(len(wall), int(fixed.total_seconds())),) * 2

    def offset(seconds: int, fold: int) -> int:
        moment = (epoch + timedelta(seconds=seconds)).replace(fold=fold)
        return int((moment.utcoffset() or timedelta()).total_seconds())

    days, day_of = np.unique(wall // DAY_S, return_inverse=True)
    edges = np.array([(offset(day * DAY_S - 1, 0), offset((day + 1) * DAY_S, 1)) for day in days.tolist()])
    before, after = edges[day_of, 0], edges[day_of, 1]
    changing = np.flatnonzero(before != after)
    times, which = np.unique(wall[changing], return_inverse=True)
    for fold, offsets in enumerate((before, after)):
        offsets[changing] = np.array([offset(time, fold) for time in times.tolist()], dtype=np.int64)[which]
    return before, after
