"""Forms for definitions. A field's name is its dotted key in the portfolio file; other keys stay as they are."""

import copy
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeAlias

from dashboards.ui.forms import Field, Legend, form
from dashboards.web.page import Content, Done, Submission
from dashboards.web.visit import Visit
from monitor.errors import InputError, KeyRefusedError
from monitor.portfolio.portfolio import Kind
from monitor.workflows.intake import page_edits
from monitor.workflows.intake.page_edits import FORM, Body, Stored

Fields: TypeAlias = Sequence[Field | Legend]

_NEVER_THOUSANDS = ("m", "%", "per MWh")


def definition_form(action: str, kind: Kind, name: str, current: Stored, fields: Fields) -> Content:
    shown = [replace(each, value=_shown(each, current.body)) if isinstance(each, Field) else each for each in fields]
    return form(action, shown, "Save changes", revision=str(current.revision), **{kind: name})


def save_definition(submission: Submission, kind: Kind, fields: Fields) -> Done:
    visit = submission.visit
    revision = visit.number("revision")
    with in_form_words(fields):
        applied = page_edits.edit(
            visit.workspace,
            kind,
            visit[kind],
            lambda body: filled(body, visit, fields),
            None if revision is None else int(revision),
            ask=not submission.is_sure,
        )
    changed = {each.kind for each in applied if each.action != "unchanged"}
    if kind != "station" and "station" in changed:
        return Done("Saved. The farm's own station has moved with it. A weather service is asked for the new place.")
    if kind != "index" and "index" in changed:
        return Done("Saved. The farm's own index follows its turbines and its time zone.")
    return Done("Saved. The results follow at once." if changed else "Nothing was changed.")


def filled(body: Body, visit: Visit, fields: Fields) -> Body:
    """The definition with the values that were sent. An empty field removes its key; one not sent changes nothing."""
    result = copy.deepcopy(body)
    own = [each for each in fields if isinstance(each, Field) and each.name in visit.values]
    for field in own:
        value = _typed(field, visit)
        if value != _scaled(field, _shown(field, body)):  # a rounded figure that comes back is no edit
            _refuse_two_readings(field, visit)
            result = _with(result, _steps(field), value) or {}
    for field in own:
        top, *below = _steps(field)
        is_item = len(below) == 1 and isinstance(below[0], int)
        if is_item and _at(result, [top]) and _at(result, _steps(field)) is None:
            raise InputError(f"{field.label} is empty. Fill in all the fields that belong with it, or none.")
    return result


@contextmanager
def in_form_words(fields: Fields) -> Iterator[None]:
    """Puts a field's label in place of its key in a refusal."""
    try:
        yield
    except KeyRefusedError as refusal:
        if refusal.where != FORM:
            raise
        place, problem = f".{refusal.key}", refusal.problem
        key = re.sub(r" \(entry (\d+)\)", lambda entry: f".{int(entry[1]) - 1}", place)
        labels = [
            each.label for each in fields if isinstance(each, Field) and re.search(rf"[ .]{re.escape(each.name)}$", key)
        ]
        raise InputError(f"{labels[0]}: {problem}" if labels else problem[:1].upper() + problem[1:]) from None


def _refuse_two_readings(field: Field, visit: Visit) -> None:
    """A browser takes the point in 18.500 for a decimal one, where many people mean thousands."""
    text = visit.text(field.name) or ""
    in_thousands = field.kind == "number" and field.most is None and field.unit not in _NEVER_THOUSANDS
    if in_thousands and re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", text):
        whole = text.replace(".", "")
        raise InputError(f"{field.label}: {text} has two readings. Type {whole}, or {text}0 if those are decimals.")


def _steps(field: Field) -> list[str | int]:
    """A number is a place in a list. A group's name is the user's, and may hold anything."""
    if field.name.startswith("groups."):
        return list(field.name.split(".", 1))
    return [int(step) if step.isdigit() else step for step in field.name.split(".")]


def _at(value: Any, steps: Sequence[str | int]) -> Any:
    for step in steps:
        value = _items(value).get(step)
    return value


def _with(holder: Any, steps: Sequence[str | int], value: Any) -> Any:
    """A table or list with a value put in at any depth. None takes it out, and with it whatever is then empty."""
    if not steps:
        return value
    items = _items(holder)
    items[steps[0]] = _with(items.get(steps[0]), steps[1:], value)
    kept = {key: item for key, item in items.items() if item is not None}
    if kept and isinstance(steps[0], int):
        return [kept.get(position) for position in range(max(kept) + 1)]
    return kept or None


def _items(holder: Any) -> dict[Any, Any]:
    return dict(enumerate(holder)) if isinstance(holder, list) else dict(holder) if isinstance(holder, dict) else {}


def _shown(field: Field, body: Body) -> Any:
    value = _at(body, _steps(field))
    if isinstance(value, float):
        return round(value * (100 if field.unit == "%" else 1), 6)
    return field.value if value is None else value


def _typed(field: Field, visit: Visit) -> Any:
    if field.kind != "number":
        return visit.text(field.name)
    least = float("-inf") if field.least is None else field.least
    return _scaled(field, visit.number(field.name, least, float("inf") if field.most is None else field.most))


def _scaled(field: Field, value: Any) -> Any:
    return value / 100 if field.unit == "%" and value is not None else value
