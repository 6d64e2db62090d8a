"""Which of a file's channels are read: one wind level, and the weather nearest to the ground."""

from collections.abc import Sequence

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.portfolio.weather_options import Quantity
from monitor.readers.remedies import advised
from monitor.readers.weather.headings import described
from monitor.readers.weather.records import Channel, Request
from monitor.wording import some_of

PREFERRED_HEIGHT_M = 100.0  # near most hubs
SAME_HEIGHT_M = 0.5
_LOW_M = 50.0  # below most hubs
_FROM_THE_GROUND: tuple[Quantity, ...] = ("temperature", "pressure", "sea_pressure", "humidity")


def choose(channels: Sequence[Channel], labels: Sequence[str], request: Request) -> list[Channel]:
    """At most one channel of each quantity. `labels` are all the file's headings, among which the user may pick."""
    channels = _with_users_columns(channels, labels, request)
    chosen = _wind(channels, request)
    for quantity in _FROM_THE_GROUND:
        candidates = [each for each in channels if each.quantity == quantity]
        chosen += sorted(candidates, key=lambda each: abs((each.height_m or 2) - 2))[:1]
    if not chosen:
        raise InputError(
            advised(
                f"{request.name}: has no wind column. Its columns are {listed_labels(labels)}.",
                "If one is the wind speed, {}.",
                ("columns.speed", None),
            )
        )
    return chosen


def position_of(heading: str, labels: Sequence[str], request: Request) -> int:
    """Where the column that the user named is, given with or without its unit."""
    wanted = " ".join(heading.split()).casefold()
    plain = [" ".join(label.split()).casefold() for label in labels]
    for names in (plain, [label.split(" (")[0].split(" [")[0] for label in plain]):
        if wanted in names:
            return names.index(wanted)
    raise InputError(f'{request.name}: has no column "{heading}". Name one of {listed_labels(labels)}.')


def listed_labels(labels: Sequence[str]) -> str:
    """The first few names, for a message."""
    named = [f'"{label[:60]}"' for label in labels if label]
    return some_of(named, 15)


def _with_users_columns(channels: Sequence[Channel], labels: Sequence[str], request: Request) -> list[Channel]:
    named = request.options.columns
    replaced = set(named) | ({"speed"} if {"u", "v"} & {key for key in named if named[key] != "none"} else set())
    picked = []
    for quantity, heading in named.items():
        if quantity != "time" and heading != "none":
            position = position_of(heading, labels, request)
            known = (each for each in channels if (each.position, each.quantity) == (position, quantity))
            picked.append(next(known, described(labels[position], quantity, position)))
    taken = {each.position for each in picked}
    return picked + [each for each in channels if each.quantity not in replaced and each.position not in taken]


def _wind(channels: Sequence[Channel], request: Request) -> list[Channel]:
    speeds, eastward, northward, directions, gusts = (
        sorted((each for each in channels if each.quantity == quantity), key=lambda each: not each.certain)
        for quantity in ("speed", "u", "v", "direction", "gust")
    )
    pairs = {u.height_m: [u, v] for u in reversed(eastward) for v in reversed(northward) if u.height_m == v.height_m}
    levels = list(dict.fromkeys([each.height_m for each in speeds] + list(pairs)))
    if not levels:
        if eastward or northward:
            raise InputError(
                advised(
                    f"{request.name}: holds {listed_labels([each.label for each in eastward + northward])}, but no "
                    "pair of u and v at one height, so it gives no wind speed.",
                    "Get both components at one height, or {}.",
                    ("columns.speed", None),
                )
            )
        return directions[:1]
    level = _level(levels, request)
    chosen = [each for each in speeds if each.height_m == level]
    rivals = [each.label for each in chosen[1:] if each.certain == chosen[0].certain]
    if rivals:
        remark = request.warn if level is None else request.notes.append
        remark(
            advised(
                f'"{chosen[0].label}" is read, not {listed_labels(rivals)}.',
                "To change that, {}.",
                ("columns.speed", None),
            )
        )
    unplaced = [each.label for each in speeds if each.height_m is None and each.certain]
    if unplaced and level is not None and level < _LOW_M and request.height_m is None:
        request.warn(
            advised(
                f"the wind at {level:g} m is read, as {listed_labels(unplaced)} names no height.",
                "If that is nearer the hub, {}.",
                ("columns.speed", None),
            )
        )
    vanes = sorted(directions, key=lambda each: abs((each.height_m or level or 0) - (level or 0)))[:1]
    vane_fits = vanes and (vanes[0].height_m in (level, None) or "direction" in request.options.columns)
    if chosen:
        chosen = chosen[:1] + (vanes if vane_fits or level not in pairs else pairs[level])
    else:
        chosen = pairs[level] + (vanes if vane_fits else [])
    # A gust says something about the mean wind only if it was measured beside it.
    alone = len(levels) == 1 or level == 10
    return chosen + [each for each in gusts if each.height_m == level or (each.height_m is None and alone)][:1]


def _level(levels: Sequence[float | None], request: Request) -> float | None:
    heights = sorted(level for level in levels if level is not None)
    wanted = request.height_m
    if not heights:
        return None
    nearest = min(reversed(heights), key=lambda height: abs(height - (wanted or PREFERRED_HEIGHT_M)))
    offered = ", ".join(f"{height:g}" for height in heights)
    if wanted is None or abs(nearest - wanted) <= SAME_HEIGHT_M:
        if len(heights) > 1:
            request.notes.append(f"The file has wind at {offered} m; {nearest:g} m is read.")
        return nearest
    if None in levels:
        return None
    if len(heights) > 1:
        raise InputError(
            f"{request.name}: has wind at {offered} m, but not at {wanted:g} m. Give one of those heights."
        )
    request.warn(
        with_remedy(
            "read.height", f"its wind is at {nearest:g} m by the file, but {wanted:g} m was given.", "Check the height."
        )
    )
    return nearest
