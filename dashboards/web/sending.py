"""Sending a file whose name holds a user's text."""

import io
import re

from flask import Response, send_file
from werkzeug.exceptions import NotFound

from monitor.workflows.workspace.reader import reader
from monitor.workflows.workspace.workspace import Workspace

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


def send_settlement(workspace: Workspace, farm: str, number: str) -> Response:
    """Looks only among the farm's own, since the gate has checked the farm and not the number."""
    with reader(workspace) as read:
        issue = next((each for each in read.settlements(farm) if str(each.id) == number), None)
        if issue is None:
            raise NotFound("The farm has no such settlement.")
        name = f"settlement {farm} year {issue.details['year']} issue {issue.issue}"
        return send_download(read.content(issue), name, "json")
