"""Who is asking, and for what."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from urllib.parse import urlencode

from monitor.errors import InputError
from monitor.portfolio.base import MONTH_PATTERN
from monitor.portfolio.portfolio import SECTIONS, Kind
from monitor.store.accounts import Role, User
from monitor.workflows.operation.accounts import ROLES
from monitor.workflows.operation.scope import Scope, present_name, scope_of
from monitor.workflows.workspace.workspace import Workspace


class FieldRefusedError(InputError):
    """A form marks the field of this name, and shows the message there."""

    def __init__(self, message: str, field: str) -> None:
        super().__init__(message)
        self.field = field


@dataclass(frozen=True)
class Visit:
    """What a page, an action or a route is given. A value named farm, index, station or fleet has been checked."""

    workspace: Workspace  # acts in the user's name
    user: User
    values: Mapping[str, str]  # of the address, or of the form
    signed_in: bool = True  # False while the workspace has no users
    session: str = field(default="", repr=False)  # the secret in the browser's cookie

    def may(self, role: Role) -> bool:
        """Whether the user has this role or a higher one."""
        return ROLES.index(self.user.role) >= ROLES.index(role)

    def visible(self, kind: Kind) -> Mapping[str, str]:
        """The titles, by name, of all that the user may see of a kind. Filter every list by it."""
        return self._scope[kind]

    @property
    def own_farms(self) -> Collection[str] | None:
        """The only farms that the user may see; None for one whose role shows all."""
        return None if self.may("operator") else self.visible("farm")

    def present_name(self, key: str, value: str) -> str:
        """The value; but for the former name of a farm, index, station or fleet, the one that it has now."""
        kind = next((each for each in SECTIONS if each == key), None)
        if kind is None or not value or value in self._scope[kind]:
            return value
        return present_name(self.workspace, kind, value)

    def __getitem__(self, key: str) -> str:
        """A value that must be there."""
        if (text := self.text(key)) is None:
            raise FieldRefusedError(f"{_label(key)} is missing. Fill it in.", key)
        return text

    def text(self, key: str) -> str | None:
        return self.values.get(key, "").strip() or None

    def number(self, key: str, least: float = -math.inf, most: float = math.inf, label: str = "") -> float | None:
        """A form sends a number with a decimal point, however it was typed."""
        label = label or _label(key)
        if (text := self.text(key)) is None:
            return None
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise FieldRefusedError(f'{label}: "{text:.40}" is not a number. Write it as 1234.5.', key)
        if not least <= value <= most:
            span = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
            raise FieldRefusedError(f"{label}: {value:g} is out of range. Give a number {span}.", key)
        return value

    def month(self, key: str) -> str | None:
        text = self.text(key)
        if text and not re.fullmatch(MONTH_PATTERN, text):
            raise FieldRefusedError(f'{_label(key)}: "{text:.40}" is not a month. Write it as 2024-03.', key)
        return text

    def period(self) -> tuple[str | None, str | None]:
        """The months named `from` and `to`."""
        first, last = self.month("from"), self.month("to")
        if first and last and last < first:
            raise InputError(f"The period ends ({last}) before it starts ({first}). Swap the months.")
        return first, last

    @cached_property
    def _scope(self) -> Scope:
        return scope_of(self.workspace, self.user)


def address(path: str, /, **values: object) -> str:
    """The address of a page: address("/farm", farm=name). Values that are None are left out."""
    query = urlencode({key: value for key, value in values.items() if value is not None})
    return f"{path}?{query}" if query else path


def _label(key: str) -> str:
    return key.replace("_", " ").capitalize()
