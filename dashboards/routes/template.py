"""The empty workbook for adding many farms."""

from flask import Blueprint, Response

from dashboards.web.sending import send_download
from monitor.workflows.intake.template import template_bytes

blueprint = Blueprint("template", __name__)


@blueprint.get("/template.xlsx")
def workbook() -> Response:
    return send_download(template_bytes(), "portfolio", "xlsx")
