"""Files that Wind Monitor writes: their names, and writing them whole or not at all."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from monitor.errors import InputError
from monitor.portfolio.base import ATTACHMENTS, is_attached

_LONGEST_BYTES = 80
_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # on Windows


def safe_name(name: str) -> str:
    """A user's name as part of a file name. One that has to be altered gets a digest, so that no two coincide."""
    safe = re.sub(r"[^\w-]+", "-", name).strip("-").encode()[:_LONGEST_BYTES].decode(errors="ignore")
    if safe == name and safe and not _RESERVED.fullmatch(safe):
        return safe
    return f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:8]}".lstrip("-")


def free_path(path: Path) -> Path:
    """The path, or the first of "name (2).csv", "name (3).csv" that is not taken."""
    stem, dot, endings = path.name.partition(".")
    others = (path.with_name(f"{stem} ({number}){dot}{endings}") for number in count(2))
    return next(each for each in others if not os.path.lexists(each)) if os.path.lexists(path) else path


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Gives a file to fill, which takes the path's place only once it is complete and on disk."""
    if path.exists() and not path.is_file():  # a pipe or a device
        yield path
        return
    path = path.resolve()
    partial = path.with_name(f".{path.name}.part")
    try:
        partial.unlink(missing_ok=True)
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def attachments_in(folder: Path) -> list[str]:
    """The uploaded files of a workspace, an export or an unpacked backup, by their paths from that folder."""
    names = (path.relative_to(folder).as_posix() for path in (folder / ATTACHMENTS).glob("*/*") if path.is_file())
    return sorted(filter(is_attached, names))


def copy_attachments(source: Path, target: Path) -> None:
    for name in attachments_in(source):
        if not (target / name).exists():
            write_whole(target / name, (source / name).read_bytes())


@contextmanager
def attaching(home: Path, files: Mapping[str, Path], keep: bool = True) -> Iterator[None]:
    """Copies files into a workspace, by their paths in it. New ones go again after a refusal, or unless `keep`."""
    new = {home / name: source for name, source in files.items() if not (home / name).exists()}
    try:
        for path, source in new.items():
            write_whole(path, source.read_bytes())
        yield
    except InputError:  # after any other failure, a definition may name them already
        keep = False
        raise
    finally:
        for path in () if keep else new:
            with suppress(OSError):
                path.unlink()
                path.parent.rmdir()


def write_whole(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with written_whole(path) as partial:
        partial.write_bytes(data)


def write_output(path: Path, data: bytes, *, new: bool = False, make_folder: bool = False) -> None:
    """Writes a file that a user has named, or refuses. A `new` one must not exist yet."""
    if new and os.path.lexists(path):
        raise InputError(f"{path}: is there already. Give another name, or delete it first.")
    try:
        if make_folder:
            path.parent.mkdir(parents=True, exist_ok=True)
        with written_whole(path) as partial:
            partial.write_bytes(data)
    except OSError as error:
        remedy = "Check its folder, close it, or name another file."
        raise InputError(f"{path}: cannot be written ({error.strerror}). {remedy}") from None
