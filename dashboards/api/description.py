"""The OpenAPI description, made from the endpoints and their results' annotations so that it cannot fall behind."""

import dataclasses
import inspect
import re
import types
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, TypeAlias, Union, get_args, get_origin, get_type_hints

import numpy as np

from dashboards.api.endpoint import PREFIX, Endpoint, Paged
from monitor.workflows.reports.archive import MEDIA_TYPES
from monitor.workflows.workspace.provenance import software_version

Schema: TypeAlias = dict[str, Any]

_SCHEMAS = "#/components/schemas/"
_PLAIN: Mapping[Any, Schema] = {
    str: {"type": "string"},
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": ["number", "null"]},  # NaN is written as null
    type(None): {"type": "null"},
    datetime: {"type": "string", "format": "date-time"},
    np.datetime64: {"type": ["string", "null"]},
    dict: {"type": "object"},
    Any: {},
}
_REFUSALS = {
    "400": "The input is refused, or the data do not allow this result. The message says why.",
    "401": "The workspace has users, and the request has no valid token.",
    "403": "The role is too low, or the request came from another web site.",
    "404": "There is no such thing, or it is not shared with this user.",
}
_BODY_REFUSALS = {"413": "The body is too large.", "415": "The body is neither JSON nor a form with files."}
_AS_AT = _PLAIN[datetime] | {
    "description": "Only at the top level, while a run computes a newer result: the time of this one. "
    "With the header Cache-Control: no-cache, the answer is always the newest."
}
_FILES = {"type": "array", "items": {"type": "string", "format": "binary"}, "minItems": 1}


@dataclasses.dataclass(frozen=True)
class Problem:
    """`message` says what is wrong and what to do."""

    status: int
    message: str


@dataclasses.dataclass(frozen=True)
class Failure:
    """The body of every answer whose status is 400 or more."""

    error: Problem


def describe(endpoints: Sequence[Endpoint]) -> Schema:
    """The whole document."""
    schemas = _Schemas()
    paths: dict[str, Schema] = {}
    for endpoint in endpoints:
        paths.setdefault(PREFIX + endpoint.path, {})[endpoint.method.lower()] = _operation(endpoint, schemas)
    about = 'Months are "YYYY-MM", times are in UTC, shares are fractions, and an absent value is null.'
    return {
        "openapi": "3.1.0",
        "info": {"title": "Wind Monitor", "version": software_version(), "description": about},
        "security": [{"token": []}, {}],  # a workspace without users needs none
        "paths": paths,
        "components": {"schemas": schemas.named, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


class _Schemas:
    """Describes what `to_plain` makes of a type, and collects the dataclasses under their names."""

    def __init__(self) -> None:
        self.named: dict[str, Schema] = {}
        self._names: dict[type, str] = {}

    def of(self, kind: Any) -> Schema:
        origin, parts = get_origin(kind), get_args(kind)
        if origin is None:
            return self._reference(kind) if dataclasses.is_dataclass(kind) else _PLAIN[kind]
        if origin is Paged:
            return self._object(Paged, get_type_hints(Paged) | {"items": types.GenericAlias(list, parts)})
        if origin is Literal:
            return {"enum": list(parts)}
        if origin in (Union, types.UnionType):
            return _PLAIN[float] if set(parts) == {float, type(None)} else {"anyOf": list(map(self.of, parts))}
        if origin in (dict, Mapping):
            return {"type": "object", "additionalProperties": self.of(parts[1])}
        if origin is tuple and parts[-1] is not Ellipsis:
            return {"type": "array", "prefixItems": list(map(self.of, parts)), "minItems": len(parts), "items": False}
        return {"type": "array"} | ({"items": self.of(parts[0])} if origin in (tuple, list, Sequence) else {})

    def _reference(self, kind: Any) -> Schema:
        if kind not in self._names:
            name = kind.__name__
            if name in self._names.values():
                name = kind.__module__.rpartition(".")[2].title().replace("_", "") + name
            self._names[kind] = name
            self.named[name] = self._object(kind, get_type_hints(kind))
        return {"$ref": _SCHEMAS + self._names[kind]}

    def _object(self, kind: Any, hints: Mapping[str, Any]) -> Schema:
        keys = [field.name for field in dataclasses.fields(kind)]
        schema: Schema = {"type": "object", "properties": {key: self.of(hints[key]) for key in keys}, "required": keys}
        if "warnings" in keys:
            codes = {"type": "array", "items": {"type": ["string", "null"]}, "description": "Only at the top level."}
            schema["properties"]["warning_codes"] = codes
        written = not kind.__doc__.startswith(f"{kind.__name__}(")  # else dataclass made it up
        return schema | ({"description": inspect.cleandoc(kind.__doc__)} if written else {})


def _operation(endpoint: Endpoint, schemas: _Schemas) -> Schema:
    def reply(description: str, kind: Any) -> Schema:
        if kind is bytes:
            return {"description": description, "content": {each: {} for each in MEDIA_TYPES.values()}}
        return {"description": description, "content": {"application/json": {"schema": schemas.of(kind)}}}

    number, name = {"type": "integer", "minimum": 1}, {"type": "string", "minLength": 1}
    in_path = [
        {"name": key, "in": "path", "required": True, "schema": number if key in ("id", "change") else name}
        for key in re.findall(r"\{(\w+)\}", endpoint.path)
    ]
    refusals = _REFUSALS | (_BODY_REFUSALS if endpoint.takes or endpoint.files else {})
    operation: Schema = {
        "operationId": endpoint.answer.__name__,
        "summary": endpoint.answer.__doc__,
        "description": f"Least role: {endpoint.role}.",
        "tags": [endpoint.path.split("/")[1]],
        "parameters": [*in_path, *({"in": "query", **vars(each)} for each in endpoint.query)],
        "responses": {str(endpoint.status): reply("Done." if endpoint.status == 200 else "Accepted.", endpoint.gives)}
        | {status: reply(text, Failure) for status, text in refusals.items()},
    }
    if endpoint.may_lag:
        schemas.named[schemas.of(endpoint.gives)["$ref"].removeprefix(_SCHEMAS)]["properties"]["as_at"] = _AS_AT
    form = {"type": "object", "properties": {"file": _FILES}, "required": ["file"], "additionalProperties": False}
    if endpoint.files:
        operation["requestBody"] = {"required": True, "content": {"multipart/form-data": {"schema": form}}}
    if endpoint.takes:
        body = endpoint.takes.model_json_schema(ref_template=_SCHEMAS + "{model}")
        schemas.named |= body.pop("$defs", {})
        content = {"application/json": {"schema": body}, "multipart/form-data": {"schema": form}}
        operation["requestBody"] = {"required": True, "content": content}
    return operation
