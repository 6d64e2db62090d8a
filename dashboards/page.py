"""What a page is. Each module in dashboards/pages has a PAGE, and is found by itself."""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any, TypeAlias

import dashboards.pages
from dashboards.receiving import Upload
from dashboards.visit import Visit
from monitor.portfolio.portfolio import Kind
from monitor.store.accounts import Role
from monitor.workflows.progress import Progress

Content: TypeAlias = Any  # a component, a text, None, or a list of these


@dataclass(frozen=True)
class Submission:
    """A form that was sent. Its fields are the visit's values."""

    visit: Visit
    files: tuple[Upload, ...]
    progress: Progress
    lists: Mapping[str, Sequence[str]]  # every value of the fields that take several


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

    @property
    def least_role(self) -> Role:
        return self.role or ("viewer" if self.subject else "operator")


@cache
def all_pages() -> Mapping[str, Page]:
    """Every page in order, by path."""
    names = (module.name for module in pkgutil.iter_modules(dashboards.pages.__path__))
    modules = (import_module(f"dashboards.pages.{name}") for name in names)
    pages = sorted((module.PAGE for module in modules if hasattr(module, "PAGE")), key=lambda page: page.order)
    return _unique([(page.path, page) for page in pages])


@cache
def all_actions() -> Mapping[str, Action]:
    return _unique([pair for page in all_pages().values() for pair in page.actions.items()])


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    keys = [key for key, _ in pairs]
    if twice := {key for key in keys if keys.count(key) > 1}:
        raise ValueError(f"two pages claim {', '.join(sorted(twice))}")
    return dict(pairs)
