"""A settlement's file, byte for byte as it was issued."""

from flask import Blueprint, Response
from werkzeug.exceptions import NotFound

from dashboards.access import current_visit, needs
from dashboards.sending import send_download
from monitor.workflows.guarantee_view import settlement_issues
from monitor.workflows.issued_settlements import settlement_bytes
from monitor.workflows.workspace import Workspace

blueprint = Blueprint("settlements", __name__)


@blueprint.get("/settlement")
@needs("viewer")
def settlement() -> Response:
    visit = current_visit()
    return send_settlement(visit.workspace, visit["farm"], visit["id"])


def send_settlement(workspace: Workspace, farm: str, number: str) -> Response:
    """Looks only among the farm's own, since the gate has checked the farm and not the number."""
    issue = next((each for each in settlement_issues(workspace, farm) if str(each.id) == number), None)
    if issue is None:
        raise NotFound("The farm has no such settlement.")
    name = f"settlement {farm} year {issue.details['year']} issue {issue.issue}"
    return send_download(settlement_bytes(workspace, issue.id), name, "json")
