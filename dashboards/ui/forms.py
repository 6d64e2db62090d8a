"""Forms, which send their fields to an action, and controls, which write theirs into the address."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from dashboards.ui.elements import Element
from dashboards.web.page import Content


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    kind: Literal[
        "text", "number", "month", "select", "choices", "range", "checkbox", "lines", "password", "file", "files",
        "latitude", "longitude",
    ] = "text"  # fmt: skip
    value: str | float | bool | Sequence[str] | None = None  # a checkbox is sent as "yes" or "no"
    options: Mapping[str, str] | None = None  # labels by value; for a text field, suggestions
    help: str | None = None
    unit: str = ""
    required: bool = False
    least: float | None = None
    most: float | None = None
    step: float | None = None
    only_if: tuple[str, str] | None = None  # shown and sent only while that field has that value


@dataclass(frozen=True)
class Legend:
    """A heading between fields."""

    legend: str
    help: str | None = None


@dataclass(frozen=True)
class Derived:
    """The fields of a definition, from `definition_forms.fields_for`."""

    fields: Sequence[Mapping[str, Any]]
    values: Mapping[str, Any]
    lists: Mapping[str, Any]  # options that several fields share
    unfolded: Sequence[str]
    fold: str
    kind: str = "definition"


class Form(Element):
    """Sends its fields to the action of that name."""


def form(action: str, fields: Sequence[Field | Legend | Derived], submit: str, /, **hidden: str) -> Form:
    """Hidden values, such as farm=name, pass the gate as the fields do."""
    return Form(
        "Form", action=action, fields=[_plain(each) for each in fields], submit=submit, hidden=hidden, primary=True
    )


def with_draft(whole: Form, key: str, text: str) -> Form:
    """What is typed stays in the browser's tab, under `key`, until it is sent. A second button adds draft=yes."""
    return Form("Form", **whole.properties, draft={"key": key, "button": text})


def button(action: str, text: str, /, *, primary: bool = False, confirm: str | None = None, **hidden: str) -> Form:
    """A form that is only its button. `confirm` is a question to ask first."""
    return Form("Form", action=action, fields=[], submit=text, hidden=hidden, primary=primary, confirm=confirm)


def controls(*fields: Field) -> Content:
    """Each change goes into the address, and the page is drawn anew. Give each field the value that is in force."""
    return Element("Controls", fields=[_plain(each) for each in fields])


def _plain(field: Field | Legend | Derived) -> dict[str, Any]:
    plain = {key: value for key, value in vars(field).items() if value is not None}
    if "options" in plain:  # a JSON object would put numeric keys first
        plain["options"] = list(plain["options"].items())
    return plain
