"""Results as plain JSON values, and back."""

import dataclasses
import math
import types
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from functools import cache
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np

from monitor.messages import code_of, packed, unpacked

T = TypeVar("T")

_PLAIN = frozenset({str, int, bool, type(None)})


def to_plain(value: Any) -> Any:
    """Dataclasses become objects, NaN becomes null, months "YYYY-MM" and times ISO 8601 in UTC."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind != "M":
        if value.dtype.kind in "biuU" or (value.dtype.kind == "f" and np.isfinite(value).all()):
            return value.tolist()
        value = value.tolist()
    if isinstance(value, (list, tuple, np.ndarray)):
        return [to_plain(item) for item in value]
    if names := _field_names(cast(Any, type(value))):
        # Most fields are plain already, and a large result has tens of thousands of them.
        return {
            name: item if type(item) in _PLAIN or (type(item) is float and item - item == 0) else to_plain(item)
            for name in names
            for item in (getattr(value, name),)
        }
    if isinstance(value, Mapping):
        return {str(key): to_plain(item) for key, item in value.items()}
    if isinstance(value, np.datetime64):
        if np.isnat(value):
            return None
        return f"{value}Z" if "T" in str(value) else str(value)
    if isinstance(value, datetime):
        return value.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    if isinstance(value, np.generic):
        return to_plain(value.item())
    raise TypeError(f"{type(value).__name__} has no JSON form")


def to_document(result: Any) -> dict[str, Any]:
    """A result as a command or the API gives it: plain, with the code of each warning or null."""
    document: dict[str, Any] = to_plain(result)
    codes = {"warning_codes": [code_of(each) for each in result.warnings]} if hasattr(result, "warnings") else {}
    return document | codes


def with_packed_warnings(value: Any) -> Any:
    """A result whose warnings, and those of the results in its fields, will keep their codes through JSON."""
    if not (names := _field_names(cast(Any, type(value)))):
        if type(value) is tuple and value and (count := len(_field_names(cast(Any, type(value[0]))))):
            # Rows are written twice as fast from their own dictionaries.
            return [row if len(row := getattr(each, "__dict__", ())) == count else each for each in value]
        return value
    fields = {name: with_packed_warnings(getattr(value, name)) for name in names}
    return fields | ({"warnings": [packed(each) for each in value.warnings]} if "warnings" in names else {})


@cache
def _field_names(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind)) if dataclasses.is_dataclass(kind) else ()


def present(value: float | np.floating[Any]) -> float | None:
    """The number, or None where it is missing."""
    return float(value) if math.isfinite(value) else None


def csv_cell(value: Any) -> Any:
    """A plain value for a CSV file. Text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def from_plain(kind: type[T], value: Any) -> T:
    """Undoes to_plain, by the type's annotations. A key that is absent takes its field's default.

    It knows dataclasses, tuples, lists, mappings, `X | None`, times, and the array types (of which those
    of datetime64 hold months).
    """
    return cast(T, _reader(cast(Any, kind))(value))


@cache
def _reader(kind: Any) -> Callable[[Any], Any]:
    origin, parts = get_origin(kind), get_args(kind)
    if kind is float:
        return lambda value: math.nan if value is None else value
    if kind is datetime:
        return datetime.fromisoformat
    if kind is np.datetime64:
        return np.datetime64
    if dataclasses.is_dataclass(kind) and isinstance(kind, type):
        readers = {name: _reader(hint) for name, hint in get_type_hints(kind).items()}
        if "warnings" in readers:
            readers["warnings"] = lambda texts: tuple(map(unpacked, texts))
        needed = {name: read for name, read in readers.items() if read is not _as_it_is}
        return lambda value: kind(**value | {name: read(value[name]) for name, read in needed.items() if name in value})
    if origin in (types.UnionType, Union):
        others = [part for part in parts if part is not type(None)]
        inner = _reader(others[0] if len(others) == 1 else Any)
        if inner is _as_it_is or others == [float]:
            return _as_it_is
        return lambda value: None if value is None else inner(value)
    if origin is np.ndarray or getattr(origin, "__name__", "") == "NDArray":
        element = (get_args(parts[-1]) or parts)[0]
        return lambda value: np.array(value, dtype="datetime64[M]" if element is np.datetime64 else element)
    if origin is tuple and parts[-1] is not Ellipsis:
        return lambda value: tuple(_reader(part)(item) for part, item in zip(parts, value, strict=True))
    if origin in (tuple, list):
        each = _reader(parts[0])
        return lambda value: origin(map(each, value))
    if origin in (Mapping, dict):
        key, each = int if parts[0] is int else str, _reader(parts[1])
        if key is str and each is _as_it_is:
            return _as_it_is
        return lambda value: {key(name): each(item) for name, item in value.items()}
    return _as_it_is


def _as_it_is(value: Any) -> Any:
    return value
