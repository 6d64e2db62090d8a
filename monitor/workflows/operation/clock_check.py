"""A clock that has jumped ahead would have reports issued for months still to come, and those cannot be taken back."""

from datetime import datetime, timedelta

from monitor.messages import with_remedy
from monitor.periods import months_in
from monitor.store import facts, production, runs
from monitor.workflows.attention.wind_checks import newest_month
from monitor.workflows.runs.journal import Journal
from monitor.workflows.workspace.moment import Moment, end_of
from monitor.workflows.workspace.reader import reader
from monitor.workflows.workspace.workspace import Workspace

_LONGEST_SILENCE = timedelta(days=70)  # a monthly cron job may miss one turn


def believed(workspace: Workspace, journal: Journal, moment: Moment) -> Moment:
    """The moment, unless it lies long after both the last run and the newest data. Then the later of those."""
    with workspace.reading() as connection:
        fact, run = facts.latest(connection, "clock", ""), runs.latest(connection, "done", "failed", "interrupted")
    doubted: str | None = fact.body if fact else None
    last = datetime.fromisoformat(doubted) if doubted else run.started_at if run else None
    limit = _latest_sign(workspace, last) if last and moment.at - last > _LONGEST_SILENCE else moment.at
    is_sound = moment.pretended or moment.at - limit <= _LONGEST_SILENCE
    if (now_doubted := None if is_sound or last is None else last.isoformat()) != doubted:
        with workspace.writing() as connection:
            facts.add(connection, "clock", "", now_doubted, moment.at)
    if is_sound:
        return moment
    problem = (
        f"The clock says {moment.at:%Y-%m-%d}, but no run and no data are newer than {limit:%Y-%m-%d}. In case it is "
        "wrong, no later report is issued."
    )
    remedy = "Set the clock. If it is right, enter a recent month's figures"
    journal.warn(
        with_remedy("run.clock", problem, f"{remedy}, or run: windmon run --as-of {moment.last_month}", f"{remedy}.")
    )
    return Moment(limit)


def _latest_sign(workspace: Workspace, last_run: datetime) -> datetime:
    with workspace.reading() as connection:
        names = production.periods_held(connection)
    with reader(workspace) as read:
        names += filter(None, (newest_month(read, index) for index in read.names("index")))
    return max([last_run, *(end_of(str(months_in(name)[-1])) for name in names)])
