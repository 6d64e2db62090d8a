"""Small pieces of the sentences that results and refusals are made of."""

import difflib
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from monitor.messages import Message

ABSENT = "–"
SIMULATED = Message("simulated", "These figures come from simulated data.")


def number(value: float | None, decimals: int = 0, unit: str = "", signed: bool = False) -> str:
    """12,345.6 MWh, or a dash for a missing value. A signed one has a true minus, which is as wide as the plus."""
    if value is None or value != value:
        return ABSENT
    digits = f"{value:+z,.{decimals}f}".replace("-", "−") if signed else f"{value:z,.{decimals}f}"
    return f"{digits} {unit}" if unit else digits


def percent(fraction: float | None, decimals: int = 1, signed: bool = False) -> str:
    """97.0 %, or a dash for a missing value."""
    return number(None if fraction is None else 100 * fraction, decimals, "%", signed)


def rounded_parts(parts: Sequence[float | None], decimals: int = 0, total: float | None = None) -> list[float | None]:
    """The parts, rounded so that they add up to their rounded sum, or to `total` as rounded.

    Each goes to the step just below or above it, the nearest first (the largest remainder method). So none changes
    its sign, nothing stays nothing, and None stays None.
    """
    scale = 10**decimals
    exact = {at: round(part * scale, 9) for at, part in enumerate(parts) if part is not None}
    steps = {at: math.floor(part) for at, part in exact.items()}
    whole = math.fsum(part or 0 for part in parts) if total is None else total
    spare = round(round(whole, decimals) * scale) - sum(steps.values())
    inexact = sorted((at for at in exact if exact[at] > steps[at]), key=lambda at: steps[at] - exact[at])
    for at in inexact[: max(spare, 0)]:
        steps[at] += 1
        spare -= 1
    if spare and exact:  # a total between two figures that were rounded apart can be a whole step off
        steps[max(exact, key=lambda at: abs(exact[at]))] += spare
    return [steps[at] / scale if at in steps else None for at in range(len(parts))]


def capitalised(text: str) -> str:
    """Unlike str.capitalize, it leaves the other letters as they are."""
    return text[:1].upper() + text[1:]


def listed(words: Sequence[str]) -> str:
    """a, b and c."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def moved(points: Mapping[str, float | None], decimals: int = 0) -> str:
    """Of parts that are rounded already: the wind took 9 points and downtime took 2. Parts of nothing are left out."""
    told: list[str] = []
    for cause, size in points.items():
        if size:
            figure = number(abs(size), decimals)
            unit = "" if told else " point" if figure == "1" else " points"
            told.append(f"{cause} {'took' if size < 0 else 'added'} {figure}{unit}")
    return listed(told)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """1 month, 1,200 months."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def some_of(names: Sequence[str], most: int = 8) -> str:
    """A list that is cut short: a, b and 3 more."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def year_span(years: tuple[int, int]) -> str:
    """1999-2018, or 2018 alone."""
    return str(years[0]) if years[0] == years[1] else f"{years[0]}-{years[1]}"


def month_spans(months: Iterable[str], most: int = 6) -> str:
    """Sorted months, quarters or years with their runs joined: 2020-01 to 2020-03, 2021-05."""

    def run_of(each: tuple[int, str]) -> tuple[int, int]:
        """In a run, a month's number less its place in the list stays the same."""
        place, name = each
        per_year = 1 if len(name) == 4 else {"Q": 4, "H": 2}.get(name[5], 12)
        return per_year, per_year * int(name[:4]) + int(name[5:7].lstrip("QH") or 0) - place

    grouped = groupby(enumerate(map(str, months)), run_of)
    runs = [[month for _, month in run] for _, run in grouped]
    words = [str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return some_of(words, most)


def choices(wrong: str, names: Sequence[str], otherwise: str) -> str:
    """The remedy for a name that is not known: the nearest one, a short list, or `otherwise` if there is none."""
    near = difflib.get_close_matches(wrong, names, n=1)
    if near:
        return f'Did you mean "{near[0]}"?'
    return f"Choose from: {', '.join(names[:12])}{' and more' if len(names) > 12 else ''}." if names else otherwise
