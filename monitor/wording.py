"""Small pieces of the sentences that results and refusals are made of."""

import difflib
from collections.abc import Iterable, Sequence

import numpy as np


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """1 month, 1,200 months."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def year_span(years: tuple[int, int]) -> str:
    """1999-2018, or 2018 alone."""
    return str(years[0]) if years[0] == years[1] else f"{years[0]}-{years[1]}"


def month_spans(months: Iterable[str], most: int = 6) -> str:
    """Sorted months with their runs joined: 2020-01 to 2020-03, 2021-05."""
    ordered = np.array(list(months), dtype="datetime64[M]")
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered).astype(int) != 1) + 1) if len(ordered) else []
    words = [str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


def choices(wrong: str, names: Sequence[str], otherwise: str) -> str:
    """The remedy for a name that is not known: the nearest one, a short list, or `otherwise` if there is none."""
    near = difflib.get_close_matches(wrong, names, n=1)
    if near:
        return f'Did you mean "{near[0]}"?'
    return f"Choose from: {', '.join(names[:12])}{' and more' if len(names) > 12 else ''}." if names else otherwise
