"""Issued reports and drafts as files, and /metrics."""

from flask import Blueprint, Response
from werkzeug.exceptions import NotFound

from dashboards.pages.reports import named_report, visible_reports
from dashboards.reports import render
from dashboards.web.access import current_visit, needs
from dashboards.web.sending import send_download
from monitor.workflows.operation.metrics import CONTENT_TYPE, metrics
from monitor.workflows.reports.approval import draft
from monitor.workflows.reports.archive import report_files

blueprint = Blueprint("operation", __name__)


@blueprint.get("/reports/issued")
@needs("viewer")
def issued_file() -> Response:
    visit = current_visit()
    report = next((each for each in visible_reports(visit) if str(each.id) == visit.text("report")), None)
    for file in report_files(visit.workspace, report) if report else ():
        if file.ending == visit.text("ending"):
            return send_download(file.data, file.file_name.rpartition(".")[0], file.ending)
    raise NotFound("There is no such report, or it is not shared with you.")


@blueprint.get("/reports/draft.pdf")
def draft_file() -> Response:
    visit = current_visit()
    kind, name = named_report(visit)
    report = draft(visit.workspace, name, visit["month"], kind=kind)
    return send_download(render(report, "pdf"), f"{name} {visit['month']} draft", "pdf")


@blueprint.get("/metrics")
def prometheus() -> Response:
    return Response(metrics(current_visit().workspace), content_type=CONTENT_TYPE)
