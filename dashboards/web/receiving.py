"""Saving the files that a request brings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from flask import request
from werkzeug.datastructures import FileStorage
from werkzeug.exceptions import RequestEntityTooLarge

from monitor.workflows.workspace.provenance import file_name


@dataclass(frozen=True)
class Upload:
    name: str  # as the sender called it; never a path
    path: Path  # a temporary file
    field: str = ""  # of the form


def save_uploads(sent: Iterable[FileStorage], folder: Path) -> tuple[Upload, ...]:
    """Each file in a folder of its own. Readers look at a file's name, so it keeps all of it that is harmless."""
    uploads = []
    for position, each in enumerate(sent):
        if each.filename:
            name = "".join(filter(str.isprintable, file_name(each.filename)))[-200:] or "file"
            path = folder / str(position) / (re.sub(r"[^A-Za-z0-9._-]", "_", name).strip(".") or "file")
            path.parent.mkdir()
            each.save(path)
            uploads.append(Upload(name, path, each.name or ""))
    return tuple(uploads)


def body_within(most_bytes: int) -> bytes:
    """The gate has opened the body under the general limit, so Flask would not heed a lower one now."""
    if (request.content_length or 0) > most_bytes or len(body := request.get_data()) > most_bytes:
        raise RequestEntityTooLarge(f"The body is over {most_bytes / 2**20:g} MiB, the limit. Send it in parts.")
    return body


def as_sent(text: str, uploads: Iterable[Upload]) -> str:
    """A message with the sender's names in place of our temporary paths."""
    for upload in uploads:
        text = text.replace(str(upload.path), upload.name)
    return text
