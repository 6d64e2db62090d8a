"""The workspace of a process that stays: its settings as they are now, and its last whole state during a run."""

import logging
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TypeVar

from monitor.errors import InputError
from monitor.store import stamps
from monitor.store.snapshot import Snapshot
from monitor.workflows.workspace.memory import Memory
from monitor.workflows.workspace.settings_file import SECRETS_FILE, SETTINGS_FILE, read_settings
from monitor.workflows.workspace.workspace import Workspace

T = TypeVar("T")

SCHEDULE = "schedule"  # the name in which the service's runs act
_LOG = logging.getLogger("windmon.scheduler")


@dataclass(frozen=True)
class _Whole:
    """The workspace as it was when a run began."""

    at: datetime
    database: Snapshot
    memory: Memory
    acted: set[str] = field(default_factory=set)

    def suits(self, who: str) -> bool:
        """Once the run has changed something, for those who have changed nothing themselves.

        What a user may see follows from the definitions, so a change to any of them ends it for all.
        """
        writers = None if self.database.closed or who in self.acted else self.database.writers_since()
        return writers is not None and SCHEDULE in writers and who not in writers


class ServedWorkspace:
    """The pages, the API and the scheduler share one."""

    def __init__(self, workspace: Workspace) -> None:
        self._home = workspace.home
        self._known = self._settings_text(), workspace
        self._whole: _Whole | None = None

    @property
    def workspace(self) -> Workspace:
        """With the settings that their file holds now. While it is refused, the last sound ones stay."""
        before, workspace = self._known
        if (text := self._settings_text()) != before:
            try:
                workspace = replace(workspace, settings=read_settings(self._home))
            except InputError as refusal:
                _LOG.error("The settings stay as they were. %s", refusal)
            self._known = text, workspace
        return workspace

    @contextmanager
    def holding(self) -> Iterator[None]:
        """Until the end, or `release`, `answer` may use the state that the workspace has now."""
        workspace = self.workspace
        with closing(Snapshot(workspace.database)) as database:
            self._whole = _Whole(workspace.clock(), database, workspace.memory.copy())
            try:
                yield
            finally:
                self._whole = None

    def release(self) -> None:
        if whole := self._whole:
            whole.database.close()

    def acts(self, who: str) -> None:
        """From now on this user sees the present state."""
        if whole := self._whole:
            whole.acted.add(who)

    def answer(self, workspace: Workspace, make: Callable[[Workspace], T]) -> tuple[T, datetime | None]:
        """Only for what is shown and then forgotten. The time is that of the state, if it is not the present one."""
        if (whole := self._whole) and whole.suits(workspace.who):
            with suppress(Exception):  # a refusal may no longer hold, and a fault will come again below
                return make(replace(workspace, database=whole.database, memory=whole.memory)), whole.at
        return make(workspace), None

    def _settings_text(self) -> list[bytes]:
        texts = []
        for name in (SETTINGS_FILE, SECRETS_FILE):
            with suppress(OSError):
                texts.append((self._home / name).read_bytes())
        return texts


def last_change(workspace: Workspace) -> str:
    """Differs once any data or definition has changed."""
    with workspace.reading() as connection:
        return stamps.of_last_change(connection)
