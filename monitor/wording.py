"""Small pieces of the sentences that results and refusals are made of."""

import difflib
from collections.abc import Iterable, Sequence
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
