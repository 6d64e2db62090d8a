"""Starting and clearing alerts, and telling those who asked."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import TypeVar

from monitor.messages import words
from monitor.months import month_words
from monitor.plain import to_plain
from monitor.portfolio.farm import Farm
from monitor.portfolio.index import Index
from monitor.store import alerts, outbox, reports
from monitor.store.alerts import Alert
from monitor.store.outbox import Letter
from monitor.wording import counted
from monitor.workflows.attention.farm_checks import check_farm
from monitor.workflows.attention.findings import (
    APPROVAL_NEEDED,
    DELIVERY_FAILING,
    FILE_HELD,
    FILE_REFUSED,
    JOB_FAILED,
    STATION_STEP,
    WEATHER_STALE,
    Finding,
)
from monitor.workflows.attention.lateness import wait_days_of
from monitor.workflows.attention.wind_checks import index_findings, newest_month, station_findings, station_state
from monitor.workflows.intake.inbox import HELD, REFUSED_FILE, refused_files
from monitor.workflows.runs.delivery import queue, route_of
from monitor.workflows.runs.execution import Crew
from monitor.workflows.runs.journal import Journal, Problem
from monitor.workflows.workspace.kept import Kept
from monitor.workflows.workspace.moment import Moment
from monitor.workflows.workspace.reader import Reader, reader
from monitor.workflows.workspace.workspace import Workspace

T = TypeVar("T")
FAILING_ATTEMPTS = 3

# These have a finding only while they hold. The words are for when they clear.
_ENDINGS = {
    APPROVAL_NEEDED: "No report of {name} waits for approval.",
    FILE_REFUSED: "{name} no longer lies among the refused files.",
    FILE_HELD: "{name} is no longer held.",
    DELIVERY_FAILING: "No message by {name} is held up.",
    JOB_FAILED: "The job for {subject} {name} works again.",
}


def watch(workspace: Workspace, journal: Journal, crew: Crew, moment: Moment) -> list[Alert]:
    """Runs every check whose inputs have changed, and returns the alerts that started or cleared."""
    with workspace.reading() as connection:
        open_now = alerts.find(connection, only_open=True)
    with reader(workspace, moment) as read:
        farms = read.definitions(Farm)
        stations_due, indices_due = _months_due(read, farms)
        of_farms, of_stations = check_farm.standing(read, farms), station_state.standing(read, stations_due)
        of_indices = newest_month.standing(read, indices_due)

    def checked(subject: str, check: Kept[str, T], names: Collection[str], found: dict[str, T]) -> dict[str, T]:
        rest = [name for name in names if name not in found]
        return found | dict(crew.each("Checking", subject, partial(_check, check, moment), rest))

    findings = [finding for found in checked("farm", check_farm, farms, of_farms).values() for finding in found]
    for name, state in checked("station", station_state, stations_due, of_stations).items():
        findings += station_findings(name, state, stations_due[name])
    for name, newest in checked("index", newest_month, indices_due, of_indices).items():
        findings += index_findings(name, newest, indices_due[name])
    findings += [*_chores(workspace), *_failures(journal.problems)]
    found = {finding.key for finding in findings}
    for alert in open_now:
        key = alert.kind, alert.subject, alert.name
        watched = stations_due if alert.subject == "station" else indices_due
        if key not in found and alert.kind in _ENDINGS:
            findings.append(Finding(*key, _ENDINGS[alert.kind].format(subject=key[1], name=key[2]), False, False))
        elif alert.subject == "farm" and alert.name not in farms:
            findings.append(Finding(*key, f"{alert.name} is no longer in the workspace.", False, False))
        elif alert.kind in (WEATHER_STALE, STATION_STEP) and alert.name not in watched:
            findings.append(Finding(*key, f"No index rests on {alert.name} now.", False, False))
    changed = record(workspace, findings, farms)
    for alert in changed:
        journal.did(f"{'Cleared' if alert.cleared_at else 'Alert'}: {alert.kind}, {alert.name}.")
    return changed


def record(workspace: Workspace, findings: Sequence[Finding], farms: Mapping[str, Farm]) -> list[Alert]:
    """Stores what starts or clears, with one message for each recipient, in one transaction.

    An alert that stays open takes the finding's words, and nobody is told again.
    """
    now, changed = workspace.clock(), []
    news: dict[str, list[tuple[Alert, str]]] = {}
    with workspace.writing() as connection:
        open_now = {(each.kind, each.subject, each.name): each for each in alerts.find(connection, only_open=True)}
        for key, finding in sorted({each.key: each for each in findings}.items()):
            message = words(finding.message, "page")  # it is read on a page or in a mail
            if key in open_now and not finding.holds:
                alert = alerts.clear(connection, open_now[key], now)
            elif key not in open_now and finding.starts:
                alert = alerts.start(connection, *key, message, now)
            else:
                if key in open_now and open_now[key].message != message:
                    alerts.reword(connection, open_now[key], message)
                continue
            changed.append(alert)
            recipients = workspace.settings.alerts.recipients
            if alert.subject == "farm" and alert.name in farms:
                recipients += farms[alert.name].reports.alert_recipients
            for recipient in dict.fromkeys(recipients):
                news.setdefault(recipient, []).append((alert, message))
        for recipient, items in news.items():
            queue(connection, _letter(items), [recipient], now)
    return changed


def alert_history(workspace: Workspace) -> list[Alert]:
    """The open alerts and then the cleared, each newest first."""
    with workspace.reading() as connection:
        return sorted(alerts.find(connection), key=lambda each: (each.cleared_at is not None, -each.id))


def _check(check: Kept[str, T], moment: Moment, workspace: Workspace, name: str) -> T:
    with reader(workspace, moment) as read:
        return check(read, name)


def _months_due(read: Reader, farms: Mapping[str, Farm]) -> tuple[dict[str, str], dict[str, str]]:
    """The month that each station, and each index without stations, owes the farm that waits least."""
    waits = defaultdict(list)
    for farm in farms.values():
        if farm.reports.issue:
            waits[farm.index].append(wait_days_of(read, farm.reports.wait_days))
    stations: dict[str, str] = {}
    others = {}
    for name, index in read.definitions(Index).items():
        month = read.overdue_month(min(waits[name], default=wait_days_of(read, None)))
        for station in index.stations:
            stations[station] = max(month, stations.get(station, ""))
        if not index.stations:
            others[name] = month
    return stations, others


def _chores(workspace: Workspace) -> Iterator[Finding]:
    with workspace.reading() as connection:
        pending, waiting = reports.pending(connection), outbox.waiting(connection)
    for report in reversed(pending):
        if report.state == "approval" and not report.approved_by:
            message = f"The report of {report.name} for {month_words(report.month)} waits for approval."
            subject = "statement" if report.kind == reports.STATEMENT else "farm"
            yield Finding(APPROVAL_NEEDED, subject, report.name, message, True, True)
    for name, reason in refused_files(workspace).items():
        yield Finding(FILE_REFUSED, "inbox", name, reason, True, True)
    for name, reason in refused_files(workspace, HELD).items():
        yield Finding(FILE_HELD, "inbox", name, reason, True, True)
    for stuck in reversed(waiting):
        if stuck.refused or stuck.attempts >= FAILING_ATTEMPTS:
            message = f"Messages to {stuck.recipient} are held up: {stuck.error}"
            yield Finding(DELIVERY_FAILING, "delivery", route_of(stuck.recipient), message, True, True)


def _failures(problems: Sequence[Problem]) -> Iterator[Finding]:
    for problem in reversed(problems):
        if problem.subject != REFUSED_FILE:
            yield Finding(JOB_FAILED, problem.subject, problem.name, problem.message, True, True)


def _letter(items: Sequence[tuple[Alert, str]]) -> Letter:
    def headline(alert: Alert) -> str:
        return f"{'Cleared' if alert.cleared_at else 'Alert'}: {alert.kind}, {alert.name}"

    items = sorted(items, key=lambda item: item[0].cleared_at is not None)
    cleared = sum(alert.cleared_at is not None for alert, _ in items)
    subject = f"Wind Monitor: {counted(len(items) - cleared, 'new alert')}, {cleared} cleared"
    text = "\n\n".join(f"{headline(alert)}\n{message}" for alert, message in items) + "\n"
    event = {"type": "alerts", "alerts": [{**to_plain(alert), "message": message} for alert, message in items]}
    return Letter(headline(items[0][0]) if len(items) == 1 else subject, text, event)
