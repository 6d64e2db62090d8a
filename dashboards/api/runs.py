"""The endpoints that start and follow runs. A run's log may name any farm, so all are closed to viewers."""

from werkzeug.exceptions import NotFound

from dashboards.api.endpoint import PAGING, Endpoint, Paged, paged
from dashboards.web.visit import Visit
from monitor.store.runs import LogLine, Run
from monitor.workflows.runs.requests import recent_runs, request_run, run_log, run_state

_MOST_RUNS = 10_000


def start_run(visit: Visit) -> Run | None:
    """Ask for a run. Requests made before it starts share it."""
    return run_state(visit.workspace, request_run(visit.workspace))


def list_runs(visit: Visit) -> Paged[Run]:
    """The runs, newest first."""
    return paged(visit, recent_runs(visit.workspace, _MOST_RUNS))


def get_run(visit: Visit) -> Run:
    """A run's state and progress. It is over once `ended_at` is set."""
    if (run := run_state(visit.workspace, int(visit["id"]))) is None:
        raise NotFound("There is no such run.")
    return run


def get_run_log(visit: Visit) -> Paged[LogLine]:
    """What a run did, and what it refused."""
    return paged(visit, run_log(visit.workspace, get_run(visit).id))


ENDPOINTS = (
    Endpoint("POST", "/runs", start_run, Run, "operator", status=202),
    Endpoint("GET", "/runs", list_runs, Paged[Run], "operator", PAGING),
    Endpoint("GET", "/runs/{id}", get_run, Run, "operator"),
    Endpoint("GET", "/runs/{id}/log", get_run_log, Paged[LogLine], "operator", PAGING),
)
