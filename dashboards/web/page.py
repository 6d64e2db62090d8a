"""What a page is. Each module in dashboards/pages has a PAGE, and is found by itself."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from dashboards.web.receiving import Upload
from dashboards.web.visit import Visit
from monitor.portfolio.portfolio import Kind
from monitor.portfolio.settings import Settings
from monitor.store.accounts import Role
from monitor.store.outbox import Message
from monitor.store.reports import ReportFile
from monitor.workflows.runs.progress import Progress

Content: TypeAlias = Any  # a component, a text, None, or a list of these
Send: TypeAlias = Callable[[Settings, Message, Sequence[ReportFile]], None]  # by mail or webhook, from jobs.delivery


@dataclass(frozen=True)
class Submission:
    """A form that was sent. Its fields are the visit's values."""

    visit: Visit
    files: tuple[Upload, ...]
    progress: Progress
    lists: Mapping[str, Sequence[str]]  # every value of the fields that take several
    send: Send | None = None

    @property
    def is_sure(self) -> bool:
        """Whether the user has seen what the check of sense flagged, and sent the same values again."""
        return self.visit.text("sure") == "yes"


@dataclass(frozen=True)
class Done:
    """What an action answers. The page is then drawn anew."""

    message: str
    go: str | None = None  # the address to show next
    secret: str | None = None  # shown once, under the form


@dataclass(frozen=True)
class Action:
    """What a form does. It runs in the background, and its InputError is shown beside the form."""

    perform: Callable[[Submission], Done]
    role: Role = "operator"


@dataclass(frozen=True)
class Page:
    """A page is a function of its address, so every view can be sent on, and every table downloaded."""

    path: str
    title: str
    render: Callable[[Visit], Content]
    subject: Kind | None = None  # makes it a tab of a farm, an index or a station, whose name is visit[subject]
    role: Role | None = None  # default: viewer if it has a subject, else operator
    order: int = 50
    menu: str | None = None  # its name in the main menu
    icon: str = "M5 5h14v14H5z"  # an SVG path on a grid of 24
    actions: Mapping[str, Action] = field(default_factory=dict)  # by names that no other page uses
    live: bool = False  # it shows no results, so never an earlier state during a run; true of all that viewers lack

    @property
    def least_role(self) -> Role:
        return self.role or ("viewer" if self.subject else "operator")
