"""The endpoints that settle a contract year and give its claim."""

from dataclasses import replace
from pathlib import Path

from dashboards.api.documents import document
from dashboards.api.endpoint import Endpoint, Parameter, flag, whole
from dashboards.web.sending import own_settlement
from dashboards.web.visit import Visit
from monitor.errors import InputError
from monitor.workflows.guarantees.settle import Settlement, settle
from monitor.workflows.reports.claim_content import settlement_report
from monitor.workflows.reports.report_content import Report
from monitor.workflows.workspace.reader import reader

_LAST_YEAR = 2199
_QUERY = (
    Parameter("year", "The contract year, from 1. Required.", {"type": "integer", "minimum": 1, "maximum": _LAST_YEAR}),
    Parameter("warranty", "Of the warranty, not the guarantee.", {"type": "boolean"}),
    Parameter("correct", "Issue a settled year anew, on today's figures.", {"type": "boolean"}),
)


def settle_year(visit: Visit) -> Settlement:
    """Freeze a contract year, as `windmon settle`. It cannot be undone."""
    if (year := whole(visit, "year", 1, _LAST_YEAR)) is None:
        raise InputError("year is missing. Give the contract year, counted from 1.")
    done = settle(visit.workspace, visit["farm"], year, None, flag(visit, "correct"), flag(visit, "warranty"))
    return replace(done, file=Path(done.file).name)


def get_claim(visit: Visit) -> Report:
    """A settlement as a claim, as `windmon report FARM --settlement YEAR`."""
    with reader(visit.workspace) as read:
        return settlement_report(read, visit["farm"], own_settlement(read, visit["farm"], visit["id"]).id)


ENDPOINTS = (
    Endpoint("POST", "/farms/{farm}/settlements", settle_year, Settlement, "operator", _QUERY),
    document("/farms/{farm}/settlements/{id}/claim", get_claim),
)
