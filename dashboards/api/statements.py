"""Statements, as JSON and as documents. A viewer's cover their own farms only."""

from collections.abc import Collection

from dashboards.api.documents import document
from dashboards.api.endpoint import Endpoint, Parameter
from dashboards.web.visit import Visit
from monitor.workflows.reports.report_content import Report
from monitor.workflows.reports.statements import statement_report
from monitor.workflows.statements.statement import Statement, statement

_TEXT = {"type": "string"}
_QUERY = (
    Parameter("period", "2024-03, 2024-Q1, 2024-H1, 2024 or FY2024. The last full quarter, unless stated.", _TEXT),
    Parameter("farm", "One farm, by name.", _TEXT),
    Parameter("group", "The farms of a group, as KEY=VALUE. Without it and without a farm, all.", _TEXT),
)


def get_statement(visit: Visit) -> Statement:
    """A period's account at the share owned, as `windmon show statement`."""
    return statement(visit.workspace, *_asked(visit))


def get_statement_report(visit: Visit) -> Report:
    """A statement as a document, as `windmon report --period`."""
    return statement_report(visit.workspace, *_asked(visit))


def _asked(visit: Visit) -> tuple[str | None, str | None, str | None, Collection[str] | None]:
    return visit.text("period"), visit.text("farm"), visit.text("group"), visit.own_farms


ENDPOINTS = (
    Endpoint("GET", "/statement", get_statement, Statement, query=_QUERY),
    document("/statement/report", get_statement_report, *_QUERY),
)
