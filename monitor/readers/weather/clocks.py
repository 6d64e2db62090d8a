"""From stamps as written to UTC at the start of each interval: the one place that knows about clocks."""

from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from monitor.arrays import IntArray, TimeArray
from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.months import DAY_S, HOUR_S
from monitor.portfolio.weather_options import fixed_offset_s
from monitor.readers.remedies import advised
from monitor.readers.weather.records import Clock, Records, Request
from monitor.readers.weather.units import thinned
from monitor.readers.zones import fixed_zone, utc_offsets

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


def stated_clock(zone: str | None, time: TimeArray, request: Request, reason: str = "as the file says") -> Clock | None:
    """The clock that a file's preamble or heading names: a fixed offset, or a zone with summer time."""
    if zone is None:
        return None
    if (fixed := fixed_offset_s(zone)) is not None:
        return Clock(fixed, reason, from_label=True)
    if request.options.timezone or not len(time):
        return None
    try:
        ZoneInfo(zone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            advised(f'{request.name}: its time zone "{zone:.40}" is unknown.', "To give it, {}.", ("timezone", None))
        ) from None
    return Clock(_civil_offsets(time.astype(np.int64), zone, request), f"as the file's {zone} has it")


def standard_time(longitude: float | None, request: Request) -> Clock | None:
    """The clock of stamps in local standard time: the named zone's in winter, else a guess from the longitude."""
    zone = request.options.timezone
    if zone and fixed_offset_s(zone) is None:
        seasons = np.array(["2020-01-15", "2020-07-15"], dtype="datetime64[s]").astype(np.int64)
        return Clock(int(utc_offsets(seasons, zone)[0].min()), f"the standard time of {zone}", is_asked=True)
    if zone or longitude is None or not abs(longitude) <= 180:
        return None
    hours = round(longitude / 15)
    problem = f"its stamps are in local standard time, which is taken as {fixed_zone(hours)} from the longitude."
    request.warn(advised(problem, "If that is an hour off, {}.", ("timezone", None)))
    return Clock(hours * HOUR_S, "by the longitude")


def _offsets(written: IntArray, records: Records, request: Request) -> IntArray | int:
    clock, zone = records.clock, request.options.timezone
    zone = None if clock and clock.is_asked else zone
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
                "To give the zone, {} with a name like Europe/Berlin.",
                ("timezone", None),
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
    before, after = utc_offsets(written, name)
    if (is_skipped := before < after).any():
        row = int(is_skipped.argmax())
        raise InputError(
            advised(
                f"{request.name}: the stamp {np.datetime64(int(written[row]), 's')} does not exist in {name}, where "
                "the clocks went forward then.",
                "If the file keeps winter time all year, {}. If it is in UTC, {}.",
                ("timezone", fixed_zone(before[row] / HOUR_S)),
                ("timezone", "UTC"),
            )
        )
    twice = np.flatnonzero(before > after)[:: 1 if written[0] <= written[-1] else -1]
    second = np.delete(twice, np.unique(written[twice], return_index=True)[1])
    before[second] = after[second]
    return before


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
