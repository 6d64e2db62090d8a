"""The fields of a definition, derived from its types. assets/fields.js draws them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from dashboards.ui.labels import FOLDS, LABELS, ONLY_IF, OPTIONS, PLACES, SUGGESTIONS
from monitor.portfolio.base import Fraction, IsPath, Month
from monitor.portfolio.references import NAMING, USERS_WORDS
from monitor.portfolio.terrain import BY_SECTOR

_SECTORS = tuple(f"{degrees}°" for degrees in range(0, 360, 30))
_PLAIN: dict[Any, str] = {date: "day", datetime: "time", str: "text"}


@dataclass(frozen=True)
class Shape:
    """A field, or a holder of fields. In a form it goes by the names from the top down, joined by dots.

    The holders: a `table` has a field for each key, a `row` one for each place, and an `either` one for each form
    that the value may take. A `list` has one field, for any entry; that of a `map` is a table of a key and a value.
    """

    name: str
    label: str
    kind: str = "text"
    unit: str = ""
    help: str = ""
    fields: tuple["Shape", ...] = ()
    options: tuple[tuple[Any, str], ...] = ()
    among: str = ""  # a kind of definition, or "type" or "timezone": the form brings these options once for all
    default: Any = None
    least: float | None = None
    most: float | None = None
    step: int | None = None
    optional: bool = False  # a table that may be absent
    may_be_empty: bool = False  # a table that means something without any key
    fold: str = ""
    only_if: tuple[str, str] | None = None

    @property
    def scale(self) -> int:
        return 100 if self.unit.startswith("%") else 1

    def within(self) -> Iterator["Shape"]:
        """Itself and all that it holds, the nearest first."""
        level = [self]
        while level:
            yield from level
            level = [each for holder in level for each in holder.fields]


@dataclass(frozen=True)
class _Key:
    model: type[BaseModel]
    name: str
    in_a_file: bool  # its text names something in a file, and no definition

    def words(self, part: str = "") -> list[str] | None:
        names = [*(f"{each.__name__}.{self.name}" for each in self.model.__mro__), self.name]
        line = next((LABELS[name + part] for name in names if name + part in LABELS), None)
        return [each.strip() for each in f"{line}||".split("|")[:3]] if line else None

    def option(self, value: Any) -> str:
        plain = str(value).replace("-", " ").replace("_", " ")
        usual = plain.capitalize() if plain.islower() else plain
        return OPTIONS.get(f"{self.name}.{value}", OPTIONS.get(str(value), usual))


@cache
def shape_of(model: type[BaseModel], in_a_file: bool = False) -> Shape:
    """The table of a definition."""
    folds = {name: fold for fold, names in FOLDS.get(model.__name__, {}).items() for name in names.split()}
    fields = {}
    for attribute, field in model.model_fields.items():
        name = field.alias or attribute
        key = _Key(model, name, in_a_file)
        label, unit, help_text = key.words() or (name.replace("_", " ").capitalize(), "", "")
        default = None if field.is_required() or field.default_factory else to_jsonable_python(field.default)
        shape = _shaped(Shape(name, label, unit=unit, help=help_text, default=default), field.annotation, [field], key)
        fields[name] = replace(shape, fold=folds.get(name, ""), only_if=ONLY_IF.get(model.__name__, {}).get(name))
    first = [name for name, fold in folds.items() if not fold]
    rest = sorted((name for name in fields if name not in folds), key=lambda name: _is_folded(fields[name]))
    order = dict.fromkeys([*first, *rest, *folds])
    return Shape("", "", "table", fields=tuple(fields[name] for name in order), may_be_empty=_may_be_empty(model))


def unlabelled(model: type[BaseModel]) -> list[str]:
    """The keys of one model that have no line in LABELS."""
    names = (field.alias or name for name, field in model.model_fields.items())
    return [f"{model.__name__}.{name}" for name in names if not _Key(model, name, False).words()]


def _shaped(shape: Shape, annotation: Any, marks: list[Any], key: _Key) -> Shape:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _shaped(shape, parts[0], [*parts[1:], *marks], key)
    if origin in (Union, UnionType):
        return _union(shape, parts, marks, key)
    marks = [each for mark in marks for each in (mark.metadata if isinstance(mark, FieldInfo) else [mark])]
    if origin is Literal:
        return replace(shape, kind="select", options=_options(shape, parts, key))
    if origin in (tuple, list):
        return _sequence(shape, parts, marks, key)
    if origin is dict:
        suggestions = tuple((each, each) for each in SUGGESTIONS.get(f"{key.name}.key", ()))
        pair = (
            _shaped(replace(_part(key, "key"), options=suggestions), parts[0], [], key),
            _shaped(_part(key, "value", shape.unit), parts[1], [], key),
        )
        return replace(shape, kind="map", fields=(replace(_part(key, "item"), name="", kind="table", fields=pair),))
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        table = shape_of(annotation, key.name in USERS_WORDS)
        return replace(shape, kind="table", fields=table.fields, may_be_empty=table.may_be_empty)
    if annotation is bool:
        return replace(shape, kind="checkbox")
    if annotation in (int, float):
        return _number(shape, annotation is int, marks, key)
    if IsPath in marks:
        return replace(shape, kind="file")
    if get_args(Month)[1] in marks:
        return replace(shape, kind="month")
    if key.name in NAMING and not key.in_a_file:
        return replace(shape, kind="select", among=NAMING[key.name], options=(("", ""),))
    if annotation not in _PLAIN:
        raise TypeError(f"{key.model.__name__}.{key.name}: no field is known for {annotation}")
    return replace(shape, kind=_PLAIN[annotation], among=key.name if key.name in ("type", "timezone") else "")


def _union(shape: Shape, parts: tuple[Any, ...], marks: list[Any], key: _Key) -> Shape:
    members = [_shaped(shape, each, marks, key) for each in parts if each is not NoneType]
    kinds = {each.kind for each in members}
    if kinds == {"select"}:
        return replace(members[0], options=tuple(dict(pair for each in members for pair in each.options).items()))
    if kinds == {"checkbox"}:
        return replace(shape, kind="select", options=(("", ""), (True, "Yes"), (False, "No")))
    if kinds == {"choices"}:  # to choose none differs from not choosing
        members.insert(0, replace(shape, kind="nothing"))
    elif len(members) == 1 or kinds == {"text"}:
        return replace(members[0], optional=members[0].kind == "table")
    return _either(shape, members, key)


def _either(shape: Shape, members: list[Shape], key: _Key) -> Shape:
    members = sorted(members, key=_is_folded)
    named = (replace(each, name=f"as{at}" if at else "", help="") for at, each in enumerate(members))
    options = tuple((at, key.option(each.kind)) for at, each in enumerate(members))
    return replace(shape, kind="either", fields=tuple(named), options=options)


def _sequence(shape: Shape, parts: tuple[Any, ...], marks: list[Any], key: _Key) -> Shape:
    item = _shaped(replace(_part(key, "item", shape.unit), name=""), parts[0], [], key)
    if item.kind == "file":
        return replace(shape, kind="files")
    if item.kind == "select" and not item.among:
        return replace(shape, kind="choices", options=item.options[1:])
    if places := _SECTORS if BY_SECTOR in marks else PLACES.get(key.name):
        fields = tuple(replace(item, name=str(at), label=label) for at, label in enumerate(places))
        row = replace(shape, kind="row", fields=fields)
        return _either(shape, [replace(item, label=shape.label), row], key) if BY_SECTOR in marks else row
    return replace(shape, kind="list", fields=(item,))


def _number(shape: Shape, is_whole: bool, marks: list[Any], key: _Key) -> Shape:
    def limits(*names: str) -> list[float]:
        return [getattr(mark, name) for mark in marks for name in names if hasattr(mark, name)]

    is_fraction = get_args(Fraction)[1] in marks
    least = max(limits("ge", "gt") + [0] * is_fraction, default=None)
    most = min(limits("le", "lt") + [1] * is_fraction, default=None)
    least, most = (None if each is None else round(each * shape.scale, 9) for each in (least, most))
    kind = key.name if key.name in ("latitude", "longitude") else "number"
    return replace(shape, kind=kind, least=least, most=most, step=1 if is_whole else None)


def _options(shape: Shape, values: Iterable[Any], key: _Key) -> tuple[tuple[Any, str], ...]:
    unchosen = OPTIONS.get(f"{key.model.__name__}.{key.name}.", OPTIONS.get(f"{key.name}.", ""))
    blank = [("", unchosen)] if shape.default is None else []
    return (*blank, *((each, key.option(each)) for each in values))


def _part(key: _Key, part: str, unit: str = "") -> Shape:
    label, own_unit, help_text = key.words(f".{part}") or ({"item": "Entry", "key": "Name"}.get(part, "Value"), "", "")
    return Shape(part, label, unit=own_unit or unit, help=help_text)


def _is_folded(shape: Shape) -> bool:
    return shape.kind in ("table", "row", "list", "map")


def _may_be_empty(model: type[BaseModel]) -> bool:
    try:
        model.model_validate({})
    except ValidationError:
        return False
    return True
