"""Definitions as they are stored: without the values that equal the defaults in stored_defaults.json.

That table is part of the storage format. It gains a line for a new key, and no line ever changes. So a release may
change a default: stored definitions keep the one that they were written under, and frozen indices their identity.
"""

import json
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from monitor.portfolio.base import D, Definition, models_in, validated


def written_form(definition: Definition) -> dict[str, Any]:
    """The table that a user would write today."""
    return definition.model_dump(mode="json", exclude_defaults=True, by_alias=True)


def stored_form(definition: Definition) -> dict[str, Any]:
    """The table that means this definition in every release."""
    if not _moved(type(definition)):
        return written_form(definition)
    table = definition.model_dump(mode="json", by_alias=True)
    for name, field in type(definition).model_fields.items():
        key, value = field.alias or name, getattr(definition, name)
        if isinstance(value, Definition):
            table[key] = stored_form(value)
        elif isinstance(value, tuple) and value and isinstance(value[0], Definition):
            table[key] = [stored_form(each) for each in value]
    frozen = _frozen(type(definition))
    return {key: value for key, value in table.items() if key not in frozen or value != frozen[key]}


def from_stored(model: type[D], table: Mapping[str, Any], where: str) -> D:
    """Undoes `stored_form`."""
    return validated(model, _filled(model, table), where)


def given_keys(definition: Definition) -> set[str]:
    """The keys that have neither today's default nor the stored one."""
    return written_form(definition).keys() & stored_form(definition).keys()


def defaults_of(model: type[BaseModel]) -> dict[str, Any]:
    """Today's defaults as plain values. Only tables have factories, so a factory's is {}."""
    fields = {field.alias or name: field for name, field in model.model_fields.items() if not field.is_required()}
    return {key: {} if field.default_factory else to_jsonable_python(field.default) for key, field in fields.items()}


def _filled(model: type[BaseModel], table: Any) -> Any:
    if isinstance(table, list):
        return [_filled(model, each) for each in table]
    if not isinstance(table, Mapping) or not (moved := _moved(model)):
        return table
    filled = {key: _frozen(model)[key] for key in moved if key in _frozen(model)} | dict(table)
    for key, inner in _inner_models(model).items():
        if key in filled:
            filled[key] = _filled(inner, filled[key])
    return filled


@cache
def _moved(model: type[BaseModel]) -> frozenset[str]:
    """The keys whose default has changed, and the inner tables that have such a key."""
    frozen = _frozen(model)
    own = (key for key, value in defaults_of(model).items() if value != frozen[key])
    return frozenset({*own, *(key for key, inner in _inner_models(model).items() if _moved(inner))})


@cache
def _frozen(model: type[BaseModel]) -> dict[str, Any]:
    return defaults_of(model) | stored_defaults().get(model.__name__, {})


@cache
def stored_defaults() -> dict[str, dict[str, Any]]:
    return dict(json.loads(files(__package__).joinpath("stored_defaults.json").read_bytes()))


@cache
def _inner_models(model: type[BaseModel]) -> dict[str, type[BaseModel]]:
    fields = model.model_fields.items()
    return {field.alias or name: inner for name, field in fields for inner in models_in(field.annotation)}
