"""Results as plain JSON values."""

import dataclasses
import math
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import numpy as np


def to_plain(value: Any) -> Any:
    """Dataclasses become objects, NaN becomes null, months "YYYY-MM" and times ISO 8601 in UTC."""
    if value is None or isinstance(value, str | bool | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if dataclasses.is_dataclass(value):
        return {field.name: to_plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {str(key): to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [to_plain(item) for item in value]
    if isinstance(value, np.datetime64):
        if np.isnat(value):
            return None
        return f"{value}Z" if "T" in str(value) else str(value)
    if isinstance(value, datetime):
        return value.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    if isinstance(value, np.generic):
        return to_plain(value.item())
    raise TypeError(f"{type(value).__name__} has no JSON form")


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
