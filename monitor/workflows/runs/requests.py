"""Asking the scheduler for a run, and following it."""

from monitor.store import runs
from monitor.store.runs import LogLine, Run
from monitor.store.tables import LARGEST_ID
from monitor.workflows.workspace.workspace import Workspace


def request_run(workspace: Workspace) -> int:
    """Asks for a run and returns its id. Requests made before it starts share it; it sees all that was stored."""
    with workspace.writing() as connection:
        return runs.request(connection, workspace.author())


def run_state(workspace: Workspace, run_id: int) -> Run | None:
    """A run's state and progress, or None if there is no such run."""
    with workspace.reading() as connection:
        return runs.load(connection, run_id) if 0 < run_id <= LARGEST_ID else None


def recent_runs(workspace: Workspace, limit: int = 100) -> list[Run]:
    """Newest first."""
    with workspace.reading() as connection:
        return runs.recent(connection, limit)


def run_log(workspace: Workspace, run_id: int) -> list[LogLine]:
    """What a run did and what it refused. It may name any farm."""
    with workspace.reading() as connection:
        return runs.log_of(connection, run_id) if 0 < run_id <= LARGEST_ID else []
