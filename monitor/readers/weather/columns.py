"""Long columns of weather as numbers.

Unlike `monitor.readers.numbers`, which keeps both readings of every cell, this takes one decimal mark, lets Arrow
convert a plain column at once, and parses each different text of any other only once.
"""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from monitor.arrays import BoolArray, FloatArray
from monitor.readers.cells import ArrowColumn, as_numpy, cast_all, distinct
from monitor.readers.numbers import is_missing, tidied_number
from monitor.readers.units import known_unit

_LOGGERS_NO_VALUE = re.compile(r"[-–—.?/*x_]+|mm?|n\.?/[ad]\.?|-nan|[+-]?inf|nat|nodata|#.*|<na>|err(or)?")
_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
DIRECTION_WORDS = (
    {point: 22.5 * number for number, point in enumerate(_COMPASS.split())}
    | {"north": 0.0, "east": 90.0, "south": 180.0, "west": 270.0}
    | dict.fromkeys(("vrb", "var", "variable", "calm"), np.nan)
)
SPEED_WORDS = {"calm": 0.0}
_GROUPED = {mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{3}})+") for mark in ".,"}
_WITH_UNIT = re.compile(r"([-+−0-9., ]{0,20}[0-9])\s?([a-zA-Z°%][^0-9]{0,6})")
_PLAIN = {mark: re.compile(rf"-?[0-9]+(?:\{mark}[0-9]+)?") for mark in ".,"}
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")


@dataclass(frozen=True)
class NumberColumn:
    values: FloatArray
    unreadable: BoolArray
    units: frozenset[str] = frozenset()  # that stand beside the numbers


def to_numbers(cells: ArrowColumn, decimal_mark: str | None, words: dict[str, float] | None = None) -> NumberColumn:
    """The cells' numbers. `decimal_mark` is the file's, for a column that does not show its own."""
    as_written = decimal_mark != "," or cells.type == pa.float64()
    if as_written and (plain := cast_all(cells, pa.float64())) is not None:
        return NumberColumn(as_numpy(plain, np.float64, np.nan), np.zeros(len(cells), bool))
    texts, codes = distinct(cells)
    texts, units = _without_units(texts)
    mark = decimal_mark_of(texts[:2000]) or decimal_mark or ("," if any("," in text for text in texts) else ".")
    parsed = [_number(text, mark, words or {}) for text in texts]
    values = np.array([np.nan if each is None else each for each in parsed], dtype=np.float64)
    return NumberColumn(values[codes], np.array([each is None for each in parsed], dtype=bool)[codes], units)


def decimal_mark_of(texts: list[str]) -> str | None:
    """The decimal mark, by the numbers that can be read in one way only; 1.013 shows nothing."""
    votes = {".": 0, ",": 0}
    for text in texts:
        match = re.fullmatch(r"[-+−]?[0-9 ]*(?:[.,][0-9]{3})*?([.,])[0-9]+", text) if len(text) < 40 else None
        if match and not _GROUPED[match[1]].fullmatch(text):
            votes[match[1]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def is_no_value(text: str) -> bool:
    """Whether a cell says that it has nothing: NaN, M, a dash and the like."""
    return is_missing(text.strip()) or bool(_LOGGERS_NO_VALUE.fullmatch(text.strip().lower()))


def _without_units(texts: list[str]) -> tuple[list[str], frozenset[str]]:
    bare, units = [], set()
    for text in texts:
        match = _WITH_UNIT.fullmatch(text)
        unit = known_unit(match[2]) if match else None
        bare.append(match[1] if match and unit else text)
        units.add(unit)
    return bare, frozenset(filter(None, units))


def _number(cell: str, decimal_mark: str, words: dict[str, float]) -> float | None:
    if _PLAIN[decimal_mark].fullmatch(cell):
        return float(cell.replace(",", "."))
    if cell.lower() in words:
        return words[cell.lower()]
    if is_no_value(cell.removeprefix("'").replace("−", "-")):
        return np.nan
    text, unit = tidied_number(cell)
    if unit:
        return None
    group_mark = "," if decimal_mark == "." else "."
    whole, mark, decimals = text.partition(decimal_mark)
    if _GROUPED[group_mark].fullmatch(whole):
        text = whole.replace(group_mark, "") + mark + decimals
    text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) else None
