"""How the service stands: its last run, and all that waits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta

from monitor.messages import joined, with_remedy
from monitor.store import alerts, outbox, reports, runs
from monitor.store.alerts import Alert
from monitor.store.errors import LockBusyError
from monitor.store.lock import run_lock
from monitor.store.outbox import Message
from monitor.store.reports import Pending
from monitor.store.runs import Run
from monitor.wording import counted
from monitor.workflows.workspace.workspace import Workspace

_MISSED_RUNS = 3
_LEEWAY = timedelta(minutes=10)


@dataclass(frozen=True)
class Unsent:
    number: int
    recipient: str
    subject: str
    attempts: int
    error: str | None
    refused: bool  # for good, so it is not tried again unless somebody asks


@dataclass(frozen=True)
class Status:
    answer: str
    alive: bool  # a run is in progress, or one ended as lately as the schedule asks
    running: Run | None
    last_run: Run | None  # the latest that ended
    alerts: tuple[Alert, ...]  # open
    waiting: tuple[Pending, ...]
    outbox: tuple[Unsent, ...]
    warnings: tuple[str, ...]


def status(workspace: Workspace) -> Status:
    with workspace.reading() as connection:
        running, last = runs.latest(connection, "running"), runs.latest(connection, "done", "failed", "interrupted")
        open_alerts = tuple(alerts.find(connection, only_open=True))
        waiting, unsent = tuple(reports.pending(connection)), tuple(map(unsent_of, outbox.waiting(connection)))
    if running and _has_died(workspace, running):
        last = replace(running, state="interrupted", summary="The next run takes over.")
        running = None
    allowed = _MISSED_RUNS * timedelta(minutes=workspace.settings.schedule.every_minutes) + _LEEWAY
    alive = running is not None or bool(last and last.ended_at and workspace.clock() - last.ended_at <= allowed)
    remedies = "Start windmon serve or windmon worker, or use cron.", "Ask whoever runs the server to look."
    warnings = [] if alive else [with_remedy("schedule.dead", "No schedule seems to be running.", *remedies)]
    answer = joined(
        *[part for each in _sentences(running, last, open_alerts, waiting, unsent) for part in (" ", each)][1:]
    )
    return Status(answer, alive, running, last, open_alerts, waiting, unsent, tuple(warnings))


def unsent_of(message: Message) -> Unsent:
    return Unsent(message.id, message.recipient, message.subject, message.attempts, message.error, message.refused)


def _has_died(workspace: Workspace, run: Run) -> bool:
    try:
        with run_lock(workspace.database), workspace.reading() as connection:
            return runs.latest(connection, "running") == run
    except LockBusyError:
        return False


def _sentences(
    running: Run | None,
    last: Run | None,
    open_alerts: tuple[Alert, ...],
    waiting: tuple[Pending, ...],
    unsent: tuple[Unsent, ...],
) -> Iterator[str]:
    drafts = sum(each.state == "approval" and not each.approved_by for each in waiting)
    counts = (
        (len(open_alerts), "open alert", None),
        (drafts, "report to approve", "reports to approve"),
        (len(unsent), "unsent message", None),
    )
    if needs := [counted(*each) for each in counts if each[0]]:
        yield f"To look at: {', '.join(needs)}."
    elif last and last.state == "done":
        yield "Nothing needs you."
    if running:
        yield f"A run is in progress: {running.step}."
    if last is None:
        yield (
            "No run has ended yet."
            if running
            else with_remedy("run.none", "There has been no run yet.", "Start one: windmon run", "")
        )
    else:
        how = {"done": "went well", "failed": "met problems"}.get(last.state, "was cut short")
        yield f"The last run, at {last.started_at:%Y-%m-%d %H:%M} UTC, {how}."
