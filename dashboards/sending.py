"""Sending a file whose name holds a user's text."""

import io
import re

from flask import Response, send_file

_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def send_download(data: bytes, name: str, ending: str) -> Response:
    """An attachment. Only letters and digits of the name are kept, joined by hyphens."""
    stem = re.sub(r"\W+", "-", name).strip("-")[:120] or "download"
    kind = _TYPES.get(ending, "application/octet-stream")
    return send_file(io.BytesIO(data), kind, as_attachment=True, download_name=f"{stem}.{ending}")
