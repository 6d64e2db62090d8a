"""The endpoints of turbine data."""

from werkzeug.exceptions import NotFound

from dashboards.api.endpoint import DRY_RUN, PERIOD, Endpoint
from dashboards.api.posting import (
    AGAIN,
    FORGET,
    PRODUCTION_OPTIONS,
    WEATHER_OPTIONS,
    Stored,
    files_sent,
    option,
)
from dashboards.web.visit import Visit
from monitor.workflows.risks.lost_revenue import availability_result
from monitor.workflows.scada.availability import AvailabilityResult
from monitor.workflows.scada.curves import CurvesResult, curves
from monitor.workflows.scada.stored import analysed, has_turbine_data

_TURBINES = option("turbine_column", "the heading of the turbines' names.")
_RECORD_OPTIONS = (*(each for each in PRODUCTION_OPTIONS if each.name not in ("meter", "year")), _TURBINES)
_EVENT_OPTIONS = (*(each for each in WEATHER_OPTIONS if each.name != "stamps"), _TURBINES)


def get_availability(visit: Visit) -> AvailabilityResult:
    """What the turbines lost, by turbine and cause, as `windmon show availability`."""
    return availability_result(visit.workspace, _with_data(visit), *visit.period())


def get_curves(visit: Visit) -> CurvesResult:
    """The turbines' measured power curves, as `windmon show curves`."""
    return curves(analysed(visit.workspace, _with_data(visit)), *visit.period())


def add_records(visit: Visit) -> Stored:
    """Add or revise turbines' records from files, as `windmon import scada`."""
    return files_sent(visit, "scada", visit["farm"], _RECORD_OPTIONS)


def add_events(visit: Visit) -> Stored:
    """Add or revise status logs from files, as `windmon import events`."""
    return files_sent(visit, "events", visit["farm"], _EVENT_OPTIONS)


def _with_data(visit: Visit) -> str:
    if not has_turbine_data(visit.workspace, visit["farm"]):
        raise NotFound("The farm has no turbine data.")
    return visit["farm"]


ENDPOINTS = (
    Endpoint("GET", "/farms/{farm}/availability", get_availability, AvailabilityResult, query=PERIOD),
    Endpoint("GET", "/farms/{farm}/curves", get_curves, CurvesResult, query=PERIOD),
    Endpoint(
        "POST",
        "/farms/{farm}/scada",
        add_records,
        Stored,
        "operator",
        (DRY_RUN, AGAIN, FORGET, *_RECORD_OPTIONS),
        files=True,
    ),
    Endpoint(
        "POST",
        "/farms/{farm}/events",
        add_events,
        Stored,
        "operator",
        (DRY_RUN, AGAIN, FORGET, *_EVENT_OPTIONS),
        files=True,
    ),
)
