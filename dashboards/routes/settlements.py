"""A settlement's file, byte for byte as it was issued."""

from flask import Blueprint, Response

from dashboards.web.access import current_visit, needs
from dashboards.web.sending import send_settlement

blueprint = Blueprint("settlements", __name__)


@blueprint.get("/settlement")
@needs("viewer")
def settlement() -> Response:
    visit = current_visit()
    return send_settlement(visit.workspace, visit["farm"], visit["id"])
