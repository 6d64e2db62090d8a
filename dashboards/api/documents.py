"""Documents as files, made from today's figures. The pages link to these endpoints too."""

from collections.abc import Callable
from functools import wraps

from flask import Response

from dashboards.api.endpoint import MONTH, Endpoint, Parameter
from dashboards.reports import ENDINGS, render
from dashboards.web.sending import send_download
from dashboards.web.visit import Visit
from monitor.errors import InputError
from monitor.store.accounts import Role
from monitor.workflows.reports.assessments import assessment_report
from monitor.workflows.reports.report_content import Report, farm_report, index_report, portfolio_report

_FORMAT = Parameter("format", "The kind of file; pdf unless stated.", {"enum": list(ENDINGS)})
_MONTH = Parameter("month", "The last with figures, unless stated.", MONTH)


def document(path: str, content: Callable[[Visit], Report], *query: Parameter, role: Role = "viewer") -> Endpoint:
    """An endpoint that sends the report in the form asked for. The name and docstring of `content` describe it."""

    @wraps(content)
    def answer(visit: Visit) -> Response:
        ending = visit.text("format") or "pdf"
        if ending not in ENDINGS:
            raise InputError(f'format: "{ending:.40}" is refused. Write pdf, html or xlsx.')
        report = content(visit)
        return send_download(render(report, ending), f"{report.title:.70} {report.subtitle}", ending)

    return Endpoint("GET", path, answer, bytes, role, (*query, _FORMAT))


def get_farm_report(visit: Visit) -> Report:
    """A farm's report, as `windmon report FARM`."""
    return farm_report(visit.workspace, visit["farm"], visit.month("month"))


def get_assessment_report(visit: Visit) -> Report:
    """A lender's assessment, as `windmon report FARM --assessment`."""
    return assessment_report(visit.workspace, visit["farm"])


def get_index_report(visit: Visit) -> Report:
    """An index's report, as `windmon report --index NAME`."""
    return index_report(visit.workspace, visit["index"], visit.month("month"))


def get_portfolio_report(visit: Visit) -> Report:
    """The report on all farms, as `windmon report --portfolio`."""
    return portfolio_report(visit.workspace, visit.month("month"))


ENDPOINTS = (
    document("/farms/{farm}/report", get_farm_report, _MONTH),
    document("/farms/{farm}/assessment-report", get_assessment_report),
    document("/indices/{index}/report", get_index_report, _MONTH),
    document("/portfolio/report", get_portfolio_report, _MONTH, role="operator"),
)
