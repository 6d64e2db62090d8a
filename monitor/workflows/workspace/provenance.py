"""What a result was made from: files, their digests, and the software."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

import monitor
from monitor.errors import InputError, unreadable
from monitor.readers.documents import expand

_BESIDE_A_MAP = (".prj", ".tfw", "{}.aux.xml")


@dataclass(frozen=True)
class SourceFile:
    name: str
    sha256: str


@dataclass(frozen=True)
class Provenance:
    """The inputs behind a result."""

    software: str
    sources: tuple[SourceFile, ...]
    last_change: int | None = None  # the newest entry of the workspace's record of changes that it depends on


@cache
def software_version() -> str:
    try:
        return metadata.version("wind-monitor")
    except metadata.PackageNotFoundError:  # run from a checkout
        return "0+unknown"


@cache
def code_fingerprint() -> str:
    """Changes with the code, so that an upgrade never shows a result that it would have corrected."""
    files = sorted(Path(monitor.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def fingerprint(*parts: Any) -> str:
    """A digest of plain JSON values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def value_digest(inputs: Any) -> str:
    """A digest of arrays, dataclasses, tuples, mappings and whatever its repr describes."""
    digest = hashlib.sha256()

    def add(value: Any) -> None:
        if isinstance(value, np.ndarray):
            digest.update(repr(value.shape).encode())
            digest.update(repr(value.tolist()).encode() if value.dtype.kind == "U" else value.tobytes())
        elif is_dataclass(value):
            add(tuple(getattr(value, each.name) for each in fields(value)))
        elif isinstance(value, (tuple, Mapping)):
            digest.update(f"({len(value)}".encode())
            for each in value.items() if isinstance(value, Mapping) else value:
                add(each)
        else:
            digest.update(f"{value!r},".encode())

    add(inputs)
    return digest.hexdigest()


def file_digest(path: Path) -> str:
    """A file's SHA-256. One that cannot be read is refused."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(path, error) from None


def files_matching(pattern: str) -> list[Path]:
    """The files that a path or pattern names. To name none is refused."""
    if not (paths := expand([pattern])):
        raise InputError(f"{pattern}: matches no file. Check the path.")
    return paths


def files_named(pattern: str) -> list[Path]:
    """The same, with those beside a map that place it."""
    paths = files_matching(pattern)
    beside = (path.with_suffix(each.format(path.suffix)) for path in paths for each in _BESIDE_A_MAP)
    return [*paths, *(path for path in beside if path.is_file() and path not in paths)]


def matches_pattern(place: str, pattern: str) -> bool:
    """Whether a definition's pattern names the file that is at this place now."""
    with suppress(InputError, OSError):
        return place == pattern or any(str(path.resolve()) == place for path in expand([pattern]))
    return False


def file_stamps(patterns: Iterable[str]) -> dict[str, str]:
    """The size and time of each of the files that is there: enough to notice that it was saved again."""
    stamps: dict[str, str] = {}
    for pattern in patterns:
        with suppress(InputError, OSError):
            found = {str(path): path.stat() for path in files_named(pattern)}
            stamps |= {path: f"{status.st_size} {status.st_mtime_ns}" for path, status in found.items()}
    return stamps


def file_name(place: str) -> str:
    """The last part of a path, on any system."""
    return place.replace("\\", "/").rsplit("/", 1)[-1]
