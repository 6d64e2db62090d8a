"""What all definitions share: strict keys, common value types, and refusals that name the key."""

import difflib
import re
from collections.abc import Mapping
from datetime import date
from functools import cache
from typing import Annotated, Any, TypeVar, cast, get_args
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from monitor.errors import KeyRefusedError
from monitor.messages import Message, joined

ATTACHMENTS = "attachments"  # the workspace's folder of files that were uploaded for a definition
_ATTACHED = re.compile(rf"(?:.*/)?({ATTACHMENTS}/[0-9a-f]{{16}}/[\w-][\w.-]*)")


class Definition(BaseModel):
    """A validated, unchangeable table of a TOML file. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Remembered(str):
    """A unit that was given for an earlier file. It serves a file that states none, and yields to one that does."""


def refused(text: str, page: str | None = None) -> ValueError:
    """A validator's refusal. A form puts its label for each `key` in backticks, and for any key with an underscore."""
    return ValueError(Message("key.refused", text.replace("`", ""), page or text))


MONTH_PATTERN = "(19|20|21)[0-9]{2}-(0[1-9]|1[0-2])"


def _month(value: object) -> str:
    text = f"{value:%Y-%m}" if isinstance(value, date) and value.day == 1 else str(value)
    if not re.fullmatch(MONTH_PATTERN, text):
        raise ValueError(f'{text} is not a month. Write it as "2024-03"')
    return text


def _timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f'"{name}" is not a time zone. Use a name such as "UTC" or "Europe/Paris"') from None
    return name


def _fraction(value: float) -> float:
    if 1 < value <= 100:
        raise ValueError(f"{value:g} is not a fraction. For {value:g} % write {value / 100:g}")
    if not 0 <= value <= 1:
        raise ValueError(f"{value:g} is not a fraction. Give a number from 0 to 1")
    return value


def _years(years: tuple[int, int]) -> tuple[int, int]:
    if not 1900 <= years[0] <= years[1] <= 2199:
        raise refused(
            "give the first and the last year, such as [2005, 2024]",
            "the years are not in order, or not of this age. Check both",
        )
    return years


Month = Annotated[str, BeforeValidator(_month)]
Timezone = Annotated[str, AfterValidator(_timezone)]
Fraction = Annotated[float, AfterValidator(_fraction)]
Years = Annotated[tuple[int, int], AfterValidator(_years)]
Text = Annotated[str, Field(min_length=1, max_length=2000)]
Positive = Annotated[float, Field(gt=0)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]


class IsPath:
    """Marks a key that names a file. Such keys resolve against the defining file; a page sets them only by upload."""


def portable(path: str) -> str:
    """The path of an uploaded file from the workspace on, so that the workspace can move. Any other stays."""
    return found[1] if (found := _ATTACHED.fullmatch(path)) else path


def is_attached(path: str) -> bool:
    return path.startswith(ATTACHMENTS) and _ATTACHED.fullmatch(path) is not None and portable(path) == path


FilePath = Annotated[str, IsPath, PlainSerializer(portable)]

D = TypeVar("D", bound=Definition)


def validated(model: type[D], table: Mapping[str, Any], where: str) -> D:
    """The table as a definition, or a refusal that names `where` (a file, say) and the key."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        # A misspelt key also makes the right one missing: the misspelling is the better message.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        steps = _steps(first, table)
        if first["type"].endswith("_type"):  # of a key with several forms, the form that was meant says more
            own = (each for each in error.errors() if _steps(each, table)[: len(steps)] == steps)
            first = max(own, key=lambda each: (len(_steps(each, table)), not each["type"].endswith("_type")))
            steps = _steps(first, table)
        key = "".join(f" (entry {step + 1})" if isinstance(step, int) else f".{step}" for step in steps)[1:]
        if first["type"] == "extra_forbidden":
            problem = "unknown key. " + _suggestion(model, first["loc"])
        elif first["type"] == "missing":
            problem = Message("missing", "is missing. Add it")
        elif first["type"] == "value_error":
            problem = str(first["ctx"]["error"])
        else:
            rule = first["msg"].replace("Input", "It")
            page = re.sub(r"^(Tuple|Dictionary|String)| after validation", lambda word: "It" * bool(word[1]), rule)
            problem = Message("key.refused", f"{first['input']!r:.60} is refused. {rule}", page[0].lower() + page[1:])
        problem = problem if problem.endswith((".", "?")) else joined(problem, ".")
        raise KeyRefusedError.of(where, key, problem, steps) from None


def with_paths_from(definition: D, folder: str) -> D:
    """The definition with each relative FilePath, however deep, put under a folder."""
    changes = {}
    for name, field in type(definition).model_fields.items():
        changes[name] = _resolved(getattr(definition, name), folder, _is_path(field))
    return definition.model_copy(update={k: v for k, v in changes.items() if v != getattr(definition, k)})


def with_attachments_in(definition: D, home: object) -> D:
    """The definition with its uploaded files where they lie in a workspace."""
    return with_paths_from(definition, str(home)) if any(map(is_attached, paths_in(definition))) else definition


def paths_in(value: Any, is_path: bool = False) -> list[str]:
    """Every FilePath in a definition, however deep."""
    if isinstance(value, Definition):
        fields, given = _fields(cast(Any, type(value))), value.model_fields_set  # no default names a file
        return [path for name, its in fields if name in given for path in paths_in(getattr(value, name), its)]
    if isinstance(value, list | tuple | dict):
        items = value.values() if isinstance(value, dict) else value
        return [path for item in items for path in paths_in(item, is_path)]
    return [value] if is_path and isinstance(value, str) else []


@cache
def _fields(model: type[Definition]) -> tuple[tuple[str, bool], ...]:
    """Each name, and whether it takes paths."""
    return tuple((name, _is_path(field)) for name, field in model.model_fields.items())


@cache
def _is_path(field: FieldInfo) -> bool:
    return IsPath in field.metadata or _mentions_path(field.annotation)


def _resolved(value: Any, folder: str, is_path: bool) -> Any:
    if isinstance(value, Definition):
        return with_paths_from(value, folder)
    if isinstance(value, list | tuple):
        return type(value)(_resolved(item, folder, is_path) for item in value)
    if isinstance(value, dict):
        return {key: _resolved(item, folder, is_path) for key, item in value.items()}
    if is_path and isinstance(value, str) and not re.match(r"[/\\~]|[A-Za-z]:[/\\]", value):
        return f"{folder}/{value}"
    return value


def _mentions_path(annotation: Any) -> bool:
    return annotation is IsPath or any(_mentions_path(part) for part in get_args(annotation))


def _steps(error: ErrorDetails, table: Any) -> tuple[str | int, ...]:
    """The path to a value as the user wrote it, without the names that pydantic gives to union members."""
    steps: list[str | int] = []
    for number, step in enumerate(error["loc"], 1):
        if isinstance(table, Mapping) and step in table:
            steps, table = [*steps, str(step)], table[step]
        elif isinstance(table, list | tuple) and isinstance(step, int) and step < len(table):
            steps, table = [*steps, step], table[step]
        elif error["type"] == "missing" and number == len(error["loc"]):
            steps.append(str(step))
    return tuple(steps)


def _suggestion(model: type[BaseModel], location: tuple[int | str, ...]) -> str:
    models = [model]
    for step in location[:-1]:
        fields = [each.model_fields[str(step)] for each in models if step in each.model_fields]
        models = [found for field in fields for found in models_in(field.annotation)] or models
    keys = sorted({field.alias or name for each in models for name, field in each.model_fields.items()})
    near = difflib.get_close_matches(str(location[-1]), keys, n=1)
    return f"Did you mean {near[0]}?" if near else f"The keys here are {', '.join(keys)}"


def models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [found for part in get_args(annotation) for found in models_in(part)]
