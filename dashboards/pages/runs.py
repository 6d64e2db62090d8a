"""Runs: what the schedule did, with each run's log."""

from dashboards.ui.components import Tone, answer, link, moment, notice, progress, row
from dashboards.ui.forms import button
from dashboards.ui.page_words import on_page
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.store.runs import Run
from monitor.workflows.operation.status import status
from monitor.workflows.runs.requests import recent_runs, request_run, run_log, run_state

_STATES: dict[str, tuple[str, Tone]] = {
    "requested": ("Waiting", "info"),
    "running": ("Running", "info"),
    "done": ("Done", "good"),
    "failed": ("Problems", "bad"),
    "interrupted": ("Cut short", "warn"),
}
_LEVELS: dict[str, Tone] = {"info": "muted", "warning": "warn", "error": "bad"}


def render(visit: Visit) -> Content:
    if visit.text("run"):
        return _one(visit)
    state, runs = status(visit.workspace), recent_runs(visit.workspace, 500)
    active = state.running or next((run for run in runs if run.state == "requested"), None)
    every = f"The schedule looks for work every {visit.workspace.settings.schedule.every_minutes:g} minutes."
    return [
        answer(state.answer, every),
        *(notice(warning, "warn") for warning in state.warnings),
        progress(active.step, active.done, active.total) if active else row(button("run-now", "Run now", primary=True)),
        table(
            "Runs",
            [
                Column("Started", lambda run: Cell(run.started_at or run.requested_at, href=_address(run.id))),
                Column("State", lambda run: Cell(_STATES[run.state][0], tone=_STATES[run.state][1])),
                Column("By", "who"),
                Column("Took", _seconds, decimals=1, unit="s"),
                Column("What it did", lambda run: on_page(run.summary or ""), wrap=True),
            ],
            runs,
            note="Choose a run to read its log. Of the scheduled runs that found nothing new, only the last is kept.",
        ),
    ]


def _one(visit: Visit) -> Content:
    run = run_state(visit.workspace, int(visit.number("run") or 0))
    if run is None:
        raise InputError("There is no such run. One that found nothing new is kept only until the next.")
    columns = [
        Column("Time", "at"),
        Column("Level", lambda line: Cell(line.level, tone=_LEVELS[line.level])),
        Column("Message", lambda line: on_page(line.message), wrap=True),
    ]
    return [
        answer(run.summary or "It has not ended yet.", f"Run {run.id}, by {run.who}, {moment(run.requested_at)}."),
        None if run.ended else progress(run.step, run.done, run.total),
        table("Log", columns, run_log(visit.workspace, run.id), nothing="It found nothing new.", page_size=100),
        row(link("All runs", "/runs")),
    ]


def _seconds(run: Run) -> float | None:
    if run.started_at is None or run.ended_at is None or run.state == "interrupted":
        return None
    return (run.ended_at - run.started_at).total_seconds()


def _address(run_id: int) -> str:
    return address("/runs", run=run_id)


def _run_now(submission: Submission) -> Done:
    return Done("A run is starting.", go=_address(request_run(submission.visit.workspace)))


PAGE = Page(
    "/runs",
    "Runs",
    render,
    order=70,
    menu="Runs",
    icon="M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18zM12 7v5l3 2",
    actions={"run-now": Action(_run_now)},
)
