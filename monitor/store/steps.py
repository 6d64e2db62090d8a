"""What one change did to a table of numbers along sorted keys: the cells that it touched, as they were.

That takes far less room than the table, and lets a change be undone after later ones have touched other cells.
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Columns: TypeAlias = Mapping[str, NDArray[Any]]  # of a table and of a step, the first is the key

_HAD_ROW, _WAS = "+", "="  # a step has these beside its key; _WAS goes before a column's name
_UNTOUCHED, _CHANGED, _NEW_COLUMN = 0, 1, 2


def step_between(old: Columns, new: Columns) -> Columns:
    key = next(iter(new))
    keys = _joined(old.get(key, new[key][:0]), new[key])
    before, after = _along(old, keys), _along(new, keys)
    had, has = (_among(keys, each.get(key, keys[:0])) for each in (old, new))
    rows, cells = had != has, {}
    for name in before | after:
        was, now = (each.get(name, np.full(len(keys), np.nan)) for each in (before, after))
        touched = (was != now) & ~(np.isnan(was) & np.isnan(now))
        if touched.any() or (name in before) != (name in after):
            rows |= touched
            cells[f"?{name}"] = np.where(touched, _CHANGED, _UNTOUCHED) + (name not in before) * _NEW_COLUMN
            cells[_WAS + name] = np.where(touched, was, np.nan)
    marks = {name: each[rows].astype(np.int8) if name[0] == "?" else each[rows] for name, each in cells.items()}
    return {key: keys[rows], _HAD_ROW: had[rows].astype(np.int8), **marks}


def stepped_back(current: Columns, step: Columns) -> Columns:
    """The table with the step's cells as they were. Rows and columns that it brought go, unless others filled them."""
    key = next(iter(step))
    keys = _joined(current.get(key, step[key][:0]), step[key])
    columns, rows = _along(current, keys), np.searchsorted(keys, step[key])
    for name in _touched(step):
        values, marks = columns.setdefault(name, np.full(len(keys), np.nan)), step[f"?{name}"]
        values[rows[marks & _CHANGED > 0]] = step[_WAS + name][marks & _CHANGED > 0]
        if (marks & _NEW_COLUMN).any() and np.isnan(values).all():
            del columns[name]
    kept = np.ones(len(keys), dtype=bool)
    kept[rows[step[_HAD_ROW] == 0]] = False
    for values in columns.values():
        kept |= ~np.isnan(values)
    return {key: keys[kept], **{name: columns[name][kept] for name in sorted(columns)}}


def overlap(one: Columns, other: Columns) -> bool:
    """Whether two steps touch the same cell."""
    key = next(iter(one))
    _, ones, others = np.intersect1d(one[key], other[key], assume_unique=True, return_indices=True)
    shared = set(_touched(one)) & set(_touched(other))
    return any((one[f"?{name}"][ones] & other[f"?{name}"][others] & _CHANGED).any() for name in shared)


def replaced(step: Columns) -> Columns:
    """The step's rows with the values that it replaced, and NaN for the rest."""
    key = next(iter(step))
    return {key: step[key], **{name: step[_WAS + name] for name in _touched(step)}}


def left(step: Columns, later: Sequence[Columns], current: Columns) -> Columns:
    """As `replaced`, but the values that the step left: those that a later one found, or else today's."""
    key = next(iter(step))
    found = {name: np.full(len(step[key]), np.nan) for name in _touched(step)}
    near = [
        each
        for each in later
        if len(each[key]) and len(step[key]) and each[key][0] <= step[key][-1] and each[key][-1] >= step[key][0]
    ]
    for table, is_step in ((current, False), *((each, True) for each in near[::-1])):
        _, ours, theirs = np.intersect1d(step[key], table.get(key, step[key][:0]), True, return_indices=True)
        for name in found.keys() & (_touched(table) if is_step else table.keys()):
            taken = step[f"?{name}"][ours] & (table[f"?{name}"][theirs] if is_step else _CHANGED) & _CHANGED > 0
            found[name][ours[taken]] = table[_WAS + name if is_step else name][theirs[taken]]
    return {key: step[key], **found}


def _touched(step: Columns) -> list[str]:
    return [name[1:] for name in step if name[0] == "?"]


def _joined(one: NDArray[Any], other: NDArray[Any]) -> NDArray[Any]:
    return np.union1d(one, other) if len(one) and len(other) else one if len(one) else other


def _among(keys: NDArray[Any], some: NDArray[Any]) -> NDArray[np.bool_]:
    found = np.zeros(len(keys), dtype=bool)
    found[np.searchsorted(keys, some) if len(some) else []] = True
    return found


def _along(table: Columns, keys: NDArray[Any]) -> dict[str, NDArray[Any]]:
    """The table's figures at all of the keys. A flag that is not set counts as missing."""
    names, columns = list(table), {}
    if not names or not len(table[names[0]]):
        return {}
    rows = np.searchsorted(keys, table[names[0]])
    for name in names[1:]:
        columns[name] = np.full(len(keys), np.nan)
        columns[name][rows] = table[name] if table[name].dtype.kind == "f" else np.where(table[name], 1, np.nan)
    return columns
