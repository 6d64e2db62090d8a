"""From stamps as written to UTC at the start of each interval: the one place that knows about clocks."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from monitor.arrays import IntArray, TimeArray
from monitor.errors import InputError
from monitor.messages import Message, joined, with_remedy
from monitor.portfolio.weather_options import fixed_offset_s
from monitor.readers.calendar_words import DAY_S, HOUR_S
from monitor.readers.remedies import advised
from monitor.readers.weather.records import Clock, Records, Request
from monitor.readers.weather.units import thinned

_CHANGE_MONTHS = (3, 4, 9, 10, 11)  # north and south
_SPARSEST_S = 12 * HOUR_S


def to_utc(records: Records, request: Request) -> TimeArray:
    """The UTC start of each record, in the file's order."""
    written = records.time.astype(np.int64)
    steps = np.diff(np.sort(written, kind="stable"))
    steps = steps[steps > 0]
    if len(steps) and steps.min() > _SPARSEST_S:
        raise InputError(
            f"{request.name}: has daily or sparser values, not hourly ones. A day's mean wind does not give its "
            "energy. Export at least four records a day, with their time of day."
        )
    utc = written - _offsets(written, records, request)
    stamps = request.options.stamps or records.stamps
    if stamps != "start":
        utc = utc - (records.interval_s or _interval_s(utc)) // (2 if stamps == "middle" else 1)
        request.notes.append(f"Stamps mark the {stamps} of their interval, and are moved to its start.")
    return utc.astype("datetime64[s]")


def stated_clock(zone: str, time: TimeArray, request: Request) -> Clock | None:
    """The clock that a file's preamble names: a fixed offset, or a zone with summer time."""
    fixed = fixed_offset_s(zone)
    if fixed is not None:
        return Clock(fixed, "as the file says")
    if request.options.timezone or not len(time):
        return None
    try:
        ZoneInfo(zone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            advised(f'{request.name}: its time zone "{zone:.40}" is unknown.', "To give it, {}.", ("timezone", None))
        ) from None
    return Clock(_civil_offsets(time.astype(np.int64), zone, request), f"as the file's {zone} has it")


def _offsets(written: IntArray, records: Records, request: Request) -> IntArray | int:
    clock, zone = records.clock, request.options.timezone
    distinct = [] if clock is None else np.unique(clock.offset_s).tolist()
    changes = _clock_changes(written) if clock is None or (clock.from_label and len(distinct) == 1) else None
    # Offsets written in the stamps stand, unless the stamps themselves give them the lie.
    if zone and clock and clock.from_label and isinstance(clock.offset_s, np.ndarray) and not changes:
        request.notes.append(f"The stamps carry their own zone, so {zone} is not applied.")
    elif zone and (offsets := _asked_offsets(written, zone, clock, request)) is not None:
        if clock and not changes and np.any(offsets != clock.offset_s):
            request.warn(
                with_remedy(
                    "read.timezone",
                    f"its clock is {_named(distinct)}, {clock.reason}, but is read as {zone}, as asked.",
                    "If that was not meant, leave out the time zone.",
                )
            )
        request.notes.append(f"Stamps are read as {zone}.")
        return offsets
    if changes:
        request.warn(
            advised(
                f"the stamps look like local time with summer time, not {_named(distinct or [0])}: {changes}.",
                "Give the zone: for example, {}.",
                ("timezone", "Europe/Berlin"),
            )
        )
    elif clock is None and records.dated:
        request.warn(
            advised("the stamps name no time zone and are taken as UTC.", "If they are not, {}.", ("timezone", None))
        )
    if clock:
        request.notes.append(f"Stamps are in {_named(distinct)}, {clock.reason}.")
    return clock.offset_s if clock else 0


def _asked_offsets(written: IntArray, zone: str, clock: Clock | None, request: Request) -> IntArray | int | None:
    """The offsets of the user's zone; None if the file has a clock of its own and its stamps rule that zone out."""
    fixed = fixed_offset_s(zone)
    try:
        return _civil_offsets(written, zone, request) if fixed is None else fixed
    except InputError:
        if clock is None:
            raise
    request.warn(f"its stamps do not follow the summer time of {zone}, so its own clock is used.")
    return None


def _named(offsets_s: list[int]) -> str:
    return " and ".join(f"UTC{offset / HOUR_S:+g}" if offset else "UTC" for offset in offsets_s[:4])


def _interval_s(time: IntArray) -> IntArray:
    """The length of the interval that each stamp ends: the shortest step near it, so that a gap is not one."""
    stamps, place = np.unique(time, return_inverse=True)
    if len(stamps) < 2:
        return np.full(len(time), HOUR_S)
    steps = np.pad(np.diff(stamps), 2, mode="edge")
    return np.asarray(np.minimum(np.minimum(steps[:-3], steps[1:-2]), steps[2:-1])[place])


def _civil_offsets(written: IntArray, name: str, request: Request) -> IntArray:
    """Offsets of a zone with summer time. Of a stamp that occurs twice in autumn, the earlier row is summer's."""
    zone = ZoneInfo(name)
    epoch = datetime(1970, 1, 1, tzinfo=zone)

    def offset(seconds: int, fold: int = 0) -> int:
        moment = (epoch + timedelta(seconds=seconds)).replace(fold=fold)
        return int((moment.utcoffset() or timedelta()).total_seconds())

    days, day_of = np.unique(written // DAY_S, return_inverse=True)
    edges = np.array([(offset(day * DAY_S - 1), offset((day + 1) * DAY_S, 1)) for day in days.tolist()])
    offsets: IntArray = edges[day_of, 0]
    changing = np.flatnonzero((edges[:, 0] != edges[:, 1])[day_of])
    seen = set()
    for row in (changing if written[0] <= written[-1] else changing[::-1]).tolist():
        stamp = int(written[row])
        if offset(stamp) < offset(stamp, 1):
            refusal = advised(
                f"{request.name}: the stamp {np.datetime64(stamp, 's')} does not exist in {name}, where the clocks "
                "went forward then.",
                "If the file keeps winter time all year, {}; if it is in UTC, {}.",
                ("timezone", _named([offset(stamp)])),
                ("timezone", "UTC"),
            )
            in_check = Message("read.timezone", " In check, --met-timezone sets the weather's clock alone.", "")
            raise InputError(joined(refusal, in_check))
        offsets[row] = offset(stamp, int(stamp in seen))
        seen.add(stamp)
    return offsets


def _clock_changes(written: IntArray) -> str | None:
    """Words for the marks that summer time leaves: an hour missing in spring and one doubled in autumn."""
    stamps = np.sort(written, kind="stable")
    steps = np.diff(stamps)
    forward = steps[steps > 0]
    if len(forward) < 3 or (step := int(np.median(thinned(forward)))) > HOUR_S:
        return None
    found = []
    for hours, words in (
        (stamps[:-1][steps == step + HOUR_S] + step, "an hour is missing"),
        (np.unique(stamps[:-1][steps == 0] // HOUR_S) * HOUR_S, "an hour is doubled"),
    ):
        month = hours.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12 + 1
        sunday = (hours // DAY_S + 4) % 7 == 0
        at_night = (hours % DAY_S >= HOUR_S) & (hours % DAY_S <= 3 * HOUR_S) & (hours % HOUR_S < step)
        fitting = hours[sunday & at_night & np.isin(month, _CHANGE_MONTHS)]
        if len(fitting) and len(fitting) >= len(hours) / 10:  # by chance one in 130 fits
            found.append(f"{words} on {np.datetime64(int(fitting[0]) // DAY_S, 'D')}")
    return " and ".join(found) or None
