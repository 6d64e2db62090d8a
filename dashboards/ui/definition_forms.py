"""Forms for any definition: its values as fields, and the fields that come back as a definition.

A field goes by its dotted key, such as "turbines.0.rotor_m". One that is not sent changes nothing, and an empty one
removes its key. "NAME:rows" lists the entries or files that stay, and "NAME:as" says which form a value takes.
"""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from dashboards.ui.field_refusals import Place, in_field_words
from dashboards.ui.forms import Derived, form
from dashboards.ui.shapes import Shape, shape_of
from dashboards.web.page import Content, Done, Submission
from dashboards.web.visit import FieldRefusedError, Visit
from monitor.errors import KeyRefusedError
from monitor.portfolio.base import Definition, validated
from monitor.portfolio.portfolio import MODELS, SECTIONS, Kind
from monitor.portfolio.turbines import TurbineGroup
from monitor.readers.turbine_library import library, library_turbine
from monitor.workflows.intake import page_edits
from monitor.workflows.intake.attachments import attached
from monitor.workflows.intake.page_edits import FORM, Body
from monitor.workflows.workspace.provenance import file_name

_NUMBERS = ("number", "latitude", "longitude")
_HOLDS: Mapping[str, Any] = {
    "table": dict, "map": dict, "row": list, "list": list, "choices": list, "files": list, "number": int | float,
    "nothing": type(None),
}  # fmt: skip


def fields_for(
    visit: Visit,
    model: type[Definition],
    body: Body,
    only: Collection[str] | None = None,
    without: Collection[str] = (),
    unfolded: Collection[str] = (),
    fold: str = "",
) -> Derived:
    """The fields of a definition, or of `only` some keys, for `form`. `body` is its table as a user would write it.

    The tables and lists named in `unfolded` stand open. With `fold`, all is folded away under that heading.
    """
    whole = shape_of(model)
    keys = [each for each in whole.fields if (only is None or each.name in only) and each.name not in without]
    table = replace(whole, fields=tuple(keys))
    among = {each.among for each in table.within()}
    lists: dict[str, Any] = {kind: list(visit.visible(kind).items()) for kind in SECTIONS if kind in among}
    lists |= {"type": sorted((each.type, each.maker) for each in library())} if "type" in among else {}
    return Derived([_plain(each) for each in keys], dict(shown(table, body)), lists, list(unfolded), fold)


@contextmanager
def filled(submission: Submission, model: type[Definition], body: Body) -> Iterator[Body]:
    """The table with what was sent, validated. The files that came with it go if the block is refused."""
    with ExitStack() as files:
        workspace = submission.visit.workspace
        reading = _Reading(submission, lambda key, sent: files.enter_context(attached(workspace, key, sent)))
        result = reading.value(Place(shape_of(model)), body) or {}
        try:
            validated(model, result, FORM)
            for place, group in reading.turbines:
                page_edits.check_turbines(workspace, group, place.steps)
        except KeyRefusedError as refusal:
            raise in_field_words(refusal, reading.places) from None
        try:
            yield result
        except KeyRefusedError as refusal:
            if refusal.steps != page_edits.NAME:
                raise
            raise FieldRefusedError(f"Name: {refusal.problem}", *page_edits.NAME) from None


def definition_form(visit: Visit, kind: Kind, **choice: Any) -> Content:
    """Edits the farm, station, index or fleet of the visit. `choice` is as for `fields_for`."""
    current = page_edits.stored(visit.workspace, kind, visit[kind])
    fields = fields_for(visit, MODELS[kind], current.body, **choice)
    return form(f"edit-{kind}", [fields], "Save changes", revision=str(current.revision), **{kind: visit[kind]})


def save_definition(submission: Submission, kind: Kind) -> Done:
    visit = submission.visit
    with page_edits.editing:
        current = page_edits.unchanged_since(visit.workspace, kind, visit[kind], revision_of(visit))
        with filled(submission, MODELS[kind], current.body) as body:
            applied = page_edits.edit(visit.workspace, kind, visit[kind], lambda _: body, ask=not submission.is_sure)
    changed = {each.kind for each in applied if each.action != "unchanged"}
    if kind != "station" and "station" in changed:
        return Done("Saved. The farm's own station has moved with it. A weather service is asked for the new place.")
    if kind != "index" and "index" in changed:
        return Done("Saved. The farm's own index follows its turbines and its time zone.")
    return Done("Saved. The results follow at once." if changed else "Nothing was changed.")


def revision_of(visit: Visit) -> int | None:
    """The revision that the form showed."""
    revision = visit.number("revision")
    return None if revision is None else int(revision)


def shown(shape: Shape, value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """What the fields hold for a stored value, by name."""
    if value is None:
        return
    if shape.kind == "either":
        at = _member(shape, value)
        yield f"{name}:as", str(at)
        yield from shown(shape.fields[at], value, _joined(name, shape.fields[at].name))
    elif shape.kind in ("table", "row"):
        if shape.optional:
            yield f"{name}:rows", ["0"]
        for each in shape.fields:
            yield from shown(each, _entries(shape, value).get(each.name), _joined(name, each.name))
    elif shape.kind in ("list", "map"):
        yield f"{name}:rows", list(entries := _entries(shape, value))
        for row, entry in entries.items():
            yield from shown(shape.fields[0], entry, f"{name}.{row}")
    elif shape.kind in ("file", "files"):
        yield f"{name}:rows", list(entries := _entries(shape, value))
        yield f"{name}:names", [file_name(each) for each in entries.values()]
    else:
        yield name, value if shape.kind == "choices" else _text(shape, value)


@dataclass
class _Reading:
    submission: Submission
    attach: Callable[[str, list[Any]], list[str]]
    places: dict[tuple[str, ...], Place] = field(default_factory=dict)
    turbines: list[tuple[Place, Body]] = field(default_factory=list)  # the groups that were edited

    def __post_init__(self) -> None:
        sent = [*self.submission.lists, *(each.field for each in self.submission.files)]
        self._touched = {name[: end.start()] for name in sent for end in re.finditer(r"^|[.:]|$", name)}

    def value(self, place: Place, stored: Any) -> Any:
        """What becomes of a stored value. None is no value."""
        self.places[place.steps] = place
        kind = place.shape.kind
        read = {"table": self._table, "row": self._row, "list": self._list, "map": self._map, "either": self._either}
        if kind in read:
            new = read[kind](place, stored)  # even if untouched, since a refusal may name a place in it
        elif place.name in self._touched:
            new = self._files(place, stored) if kind in ("file", "files") else self._single(place, stored)
        return new if place.name in self._touched else stored

    def _parts(self, place: Place, stored: Any) -> dict[str, Any]:
        before = _entries(place.shape, stored)
        return {each.name: self.value(place.inner(each), before.get(each.name)) for each in place.shape.fields}

    def _table(self, place: Place, stored: Any) -> Body | None:
        shape, rows = place.shape, self._sent(f"{place.name}:rows")
        if rows == []:
            return None
        parts = self._parts(place, stored)
        now = {each.name: parts[each.name] or each.default or "" for each in shape.fields}
        for each in shape.fields:
            key, wanted = each.only_if or ("", "")
            if key and _joined(place.name, each.name) not in self._touched and not _meets(now[key], wanted):
                parts[each.name] = None
        parts = {key: parts[key] for key in [*(stored or ()), *parts] if parts[key] is not None}
        if parts not in ({}, stored) and shape.fields == shape_of(TurbineGroup).fields:
            self.turbines.append((place, parts))
        stays = stored == {} or (shape.optional and shape.may_be_empty and (rows or stored))
        return parts if parts or stays else None

    def _row(self, place: Place, stored: Any) -> list[Any] | None:
        values = list(self._parts(place, stored).values())
        if all(each is None for each in values):
            return None
        if None in values:
            raise place.inner(place.shape.fields[values.index(None)]).empty("Fill in all, or none.")
        return values

    def _rows(self, place: Place, stored: Any) -> list[tuple[Place, Any]]:
        before, rows = _entries(place.shape, stored), self._sent(f"{place.name}:rows")
        if rows is None:
            named = (re.fullmatch(rf"{re.escape(place.name)}\.([0-9]{{1,6}})", each) for each in self._touched)
            rows = sorted({*before, *(each[1] for each in named if each)}, key=int)
        if place.shape.name == "changes":  # an earlier one can be added later
            text = self.submission.visit.text
            rows = sorted(
                rows, key=lambda row: text(f"{place.name}.{row}.start") or before.get(row, {}).get("start", "")
            )
        found: list[tuple[Place, Any]] = []
        gap = None
        for number, row in enumerate(rows, 1):
            inner = place.entry(row, len(found), number)
            if (value := self.value(inner, before.get(row))) is None:
                gap = gap or inner
            elif gap and inner.shape.kind == "number":  # the later numbers would move up a place
                raise gap.empty("Fill it in, or remove it.")
            else:
                found.append((inner, value))
        return found

    def _list(self, place: Place, stored: Any) -> list[Any] | None:
        return [value for _, value in self._rows(place, stored)] or ([] if stored == [] else None)

    def _map(self, place: Place, stored: Any) -> Body | None:
        found: Body = {}
        for inner, pair in self._rows(place, stored):
            key, value = (inner.inner(each) for each in inner.shape.fields)
            if "key" not in pair or ("value" not in pair and not value.shape.may_be_empty):
                raise (value if "key" in pair else key).empty("Fill it in, or remove the entry.")
            if (name := str(pair["key"])) in found:
                raise key.refusal(f'"{name}" is there twice. Remove one.')
            found[name] = pair.get("value", {})
            for steps, each in list(self.places.items()):  # a refusal names an entry by its key
                if steps[: len(value.steps)] == value.steps:
                    self.places[(*place.steps, name, *steps[len(value.steps) :])] = each
        return found or None

    def _either(self, place: Place, stored: Any) -> Any:
        members, was = place.shape.fields, _member(place.shape, stored)
        sent = [at for at, each in enumerate(members) if each.name and _joined(place.name, each.name) in self._touched]
        chosen = self.submission.visit.number(f"{place.name}:as", 0, len(members) - 1)
        at = int(chosen) if chosen is not None else [*sent, 0 if self._sent(place.name) else was][0]
        inner = replace(place, shape=members[at], name=_joined(place.name, members[at].name))
        value = self.value(inner, stored if at == was else None)
        return [] if value is None and inner.shape.kind == "choices" else value

    def _files(self, place: Place, stored: Any) -> Any:
        """A path comes only from what is stored, or from an upload."""
        before, rows = _entries(place.shape, stored), self._sent(f"{place.name}:rows")
        if self._sent(place.name):
            raise place.refusal("a name or a path is not taken. Upload the file.")
        sent = [each.path for each in self.submission.files if each.field == place.name]
        paths = [path for row, path in before.items() if rows is None or row in rows]
        with place.refusing():
            paths += self.attach(place.steps[-1], sent) if sent else []
        return (list(dict.fromkeys(paths)) if place.shape.kind == "files" else paths[-1]) if paths else None

    def _single(self, place: Place, stored: Any) -> Any:
        shape, texts = place.shape, self._sent(place.name)
        if texts is None or shape.kind == "nothing":
            return stored
        if shape.kind == "choices":
            return stored if stored is not None and set(texts) == set(stored) else texts
        if not texts or (stored is not None and texts[-1] == _text(shape, stored).strip()):
            return stored if texts else None  # a rounded figure that comes back is no edit
        value = self._typed(place, texts[-1])
        return None if shape.kind in ("checkbox", "select") and value == shape.default else value

    def _typed(self, place: Place, text: str) -> Any:
        shape = place.shape
        if shape.kind in _NUMBERS:
            least, most = (
                -math.inf if shape.least is None else shape.least,
                math.inf if shape.most is None else shape.most,
            )
            number = self.submission.visit.number(place.name, least, most, shape.label) or 0.0
            return int(number) if shape.step and number.is_integer() else float(f"{number / shape.scale:.15g}")
        if shape.among == "type":
            with place.refusing():
                library_turbine(text)
        if shape.kind not in ("select", "checkbox"):
            return text
        values: list[Any] = [True, False] if shape.kind == "checkbox" else [value for value, _ in shape.options]
        values += [name for kind in SECTIONS if kind == shape.among for name in self.submission.visit.visible(kind)]
        by_text = {_text(shape, each): each for each in values}
        if text not in by_text:
            raise place.refusal(f'"{text:.40}" is not among the choices. Choose one of them.')
        return by_text[text]

    def _sent(self, name: str) -> list[str] | None:
        texts = self.submission.lists.get(name)
        if texts is not None and name.endswith(":rows"):
            texts = ",".join(texts).split(",")
        return None if texts is None else [each.strip() for each in texts if each.strip()]


def _entries(shape: Shape, value: Any) -> dict[str, Any]:
    if shape.kind == "map":
        value = [{"key": key, "value": each} for key, each in (value or {}).items()]
    if isinstance(value, dict):
        return value
    return {str(at): each for at, each in enumerate([value] if isinstance(value, str) else value or ())}


def _member(shape: Shape, value: Any) -> int:
    return next((at for at, each in enumerate(shape.fields) if isinstance(value, _HOLDS.get(each.kind, str))), 0)


def _meets(value: Any, wanted: str) -> bool:
    return bool(value) if wanted == "*" else bool(value == wanted)


def _text(shape: Shape, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{round(float(value) * shape.scale, 6):.15g}" if shape.kind in _NUMBERS else str(value)


def _joined(name: str, inner: str) -> str:
    return ".".join(filter(None, (name, inner)))


def _plain(shape: Shape) -> dict[str, Any]:
    plain = {key: value for key, value in vars(shape).items() if value or (value == 0 and value is not False)}
    plain |= {"name": shape.name, "fields": [_plain(each) for each in shape.fields] or None}
    plain["options"] = [(_text(shape, value), label) for value, label in shape.options] or None
    if shape.default is not None:
        plain["default"] = shape.default if isinstance(shape.default, list | dict) else _text(shape, shape.default)
    return {key: value for key, value in plain.items() if value is not None}
