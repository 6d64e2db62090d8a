"""What an endpoint is. One declaration gives its route, its checks and its description."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, is_dataclass
from typing import Any, Generic, Literal, TypeVar, get_origin

from flask import request

from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.portfolio.base import MONTH_PATTERN, Definition
from monitor.store.accounts import Role

T = TypeVar("T")

PREFIX = "/api/v1"
MONTH = {"type": "string", "pattern": f"^{MONTH_PATTERN}$"}
_USUAL_LIMIT, _MOST_ITEMS, _LARGEST = 100, 1000, 10**9


@dataclass(frozen=True)
class Parameter:
    """A value in the query."""

    name: str
    description: str
    schema: Mapping[str, Any]


@dataclass(frozen=True)
class Endpoint:
    """`answer` gives a result of the type `gives`, or a response. Its name and docstring describe the endpoint."""

    method: Literal["GET", "POST"]
    path: str  # with {farm}, {index}, {station} or {fleet}, which the gate checks, or a number
    answer: Callable[[Visit], Any]
    gives: Any
    role: Role = "viewer"
    query: Sequence[Parameter] = field(default_factory=tuple)
    takes: type[Definition] | None = None  # as JSON; files may be sent in its place
    status: int = 200
    files: bool = False  # it takes files, and no JSON

    @property
    def may_lag(self) -> bool:
        """Whether it gives a result, which during a run is the last whole one."""
        return (
            self.method == "GET" and self.role == "viewer" and is_dataclass(self.gives) and not get_origin(self.gives)
        )


@dataclass(frozen=True)
class Paged(Generic[T]):
    """Part of a list. `next` is the address of the part that follows."""

    items: tuple[T, ...]
    total: int
    limit: int
    offset: int
    next: str | None


PERIOD = (Parameter("from", "The first month.", MONTH), Parameter("to", "The last month.", MONTH))
DRY_RUN = Parameter("dry_run", "Say what would change, and store nothing.", {"type": "boolean"})
PAGING = (
    Parameter(
        "limit",
        f"The most items to give; {_USUAL_LIMIT} unless stated.",
        {"type": "integer", "minimum": 1, "maximum": _MOST_ITEMS},
    ),
    Parameter("offset", "The items to skip.", {"type": "integer", "minimum": 0, "maximum": _LARGEST}),
)


def paged(visit: Visit, items: Sequence[T]) -> Paged[T]:
    """The part that `limit` and `offset` ask for."""
    limit, offset = paging(visit)
    return page_of(items[offset : offset + limit], len(items), limit, offset)


def paging(visit: Visit) -> tuple[int, int]:
    """The limit and the offset."""
    return whole(visit, "limit", 1, _MOST_ITEMS) or _USUAL_LIMIT, whole(visit, "offset", 0, _LARGEST) or 0


def page_of(items: Sequence[T], total: int, limit: int, offset: int, **query: str | None) -> Paged[T]:
    following = address(request.path, **query, limit=limit, offset=offset + limit) if offset + limit < total else None
    return Paged(tuple(items), total, limit, offset, following)


def whole(visit: Visit, key: str, least: int, most: int) -> int | None:
    """A whole number, if the request has one of that name."""
    if (text := visit.text(key)) is None:
        return None
    if not re.fullmatch("[0-9]{1,12}", text) or not least <= int(text) <= most:
        raise InputError(f'{key}: "{text:.40}" is refused. Give a whole number from {least} to {most}.')
    return int(text)


def flag(visit: Visit, key: str) -> bool:
    """False unless the request says true."""
    text = (visit.text(key) or "false").lower()
    if text not in ("true", "false"):
        raise InputError(f'{key}: "{text:.40}" is refused. Write true or false.')
    return text == "true"
