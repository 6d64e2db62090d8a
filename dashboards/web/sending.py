"""Sending a file whose name holds a user's text."""

import io
import re

from flask import Response, send_file
from werkzeug.exceptions import NotFound

from monitor.store.issued import Issued
from monitor.workflows.reports.archive import MEDIA_TYPES
from monitor.workflows.workspace.reader import Reader, reader
from monitor.workflows.workspace.workspace import Workspace

_TYPES = {"csv": "text/csv", "json": "application/json", **MEDIA_TYPES}


def send_download(data: bytes, name: str, ending: str) -> Response:
    """An attachment. Only letters and digits of the name are kept, joined by hyphens."""
    stem = re.sub(r"\W+", "-", name).strip("-")[:120] or "download"
    kind = _TYPES.get(ending, "application/octet-stream")
    return send_file(io.BytesIO(data), kind, as_attachment=True, download_name=f"{stem}.{ending}")


def own_settlement(read: Reader, farm: str, number: str) -> Issued:
    """Looks only among the farm's own, since the gate has checked the farm and not the number."""
    issue = next((each for each in read.settlements(farm) if str(each.id) == number), None)
    if issue is None:
        raise NotFound("The farm has no such settlement.")
    return issue


def send_settlement(workspace: Workspace, farm: str, number: str) -> Response:
    with reader(workspace) as read:
        issue = own_settlement(read, farm, number)
        name = f"settlement {farm} year {issue.details['year']} issue {issue.issue}"
        return send_download(read.content(issue), name, "json")
