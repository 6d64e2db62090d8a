"""The reading options as remedies: a flag in a command, a field on the upload page, and nothing in a report."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import starmap
from typing import Any, NamedTuple, TypeAlias, TypeVar, get_args

from monitor.errors import InputError
from monitor.messages import Message, joined, with_remedy
from monitor.portfolio.base import Definition, validated
from monitor.portfolio.weather_options import Quantity


class Option(NamedTuple):
    """How a key of `read` is given elsewhere."""

    flag: str
    label: str


_QUANTITY_WORDS = {"u": "Eastward wind", "v": "Northward wind", "sea_pressure": "Sea-level pressure"}


def quantity_words(quantity: str) -> str:
    """A quantity of the weather, as a sentence or a label starts with it."""
    return _QUANTITY_WORDS.get(quantity, quantity.capitalize())


# Keys under "met." are a station's, where a farm has the same key with another flag.
OPTIONS = {
    "unit": Option("--unit", "Unit"),
    "column": Option("--column", "Column"),
    "decimal": Option("--decimal", "Decimal"),
    "meter": Option("--meter", "Meter"),
    "cumulative": Option("--cumulative", "Cumulative"),
    "year": Option("--year", "Year"),
    "turbine_column": Option("--turbine-column", "Turbine column"),
    "time_column": Option("--time-column", "Time column"),
    "farm": Option("--farm", "Farm"),
    "date_order": Option("--date-order", "Date order"),
    "timezone": Option("--timezone", "Timezone"),
    "stamps": Option("--stamps", "Stamps"),
    "sheet": Option("--sheet", "Sheet"),
    "met.stamps": Option("--met-stamps", "Stamps"),
    "station": Option("--met-station", "Station"),
    "columns.time": Option("--met-column", "Time column"),
    **{
        f"{kind}s.{each}": Option(f"--met-{kind}", f"{quantity_words(each)} {kind}")
        for each in get_args(Quantity)
        for kind in ("column", "unit")
    },
    "latitude": Option("--latitude", "Latitude"),
    "longitude": Option("--longitude", "Longitude"),
}

Value: TypeAlias = str | int | bool
Given: TypeAlias = tuple[str, Value | tuple[Value, ...] | None]  # an option's key, and the values that may fit
Options = TypeVar("Options", bound=Definition)
Result = TypeVar("Result")

_Settings: TypeAlias = list[tuple[str, Value | None]]
_Ways: TypeAlias = list[tuple[_Settings, str]]  # what may stand for one {}, each with the words that follow it

_MOST_VALUES = 6
_IN_A_FILE = "In a portfolio file, an option is written read ="
_OPEN = {"unit", "decimal", "date_order", "cumulative", "stamps", "farm"}  # a sound file may leave these open


class Advice(Message):
    """A message whose values have not been tried on the file yet."""

    parts: tuple[str, str, tuple[Given, ...]]


def advised(problem: str, remedy: str, *options: Given) -> Message:
    """A problem and its remedy, in which each {} stands for giving one option. The code is "read." and its key.

    `tried` drops a sentence whose values do not work, so each option with values has a sentence of its own.
    """
    ways: list[_Ways] = [[([(key, each)], "") for each in _values(given)] for key, given in options]
    advice = Advice(*_worded(problem, remedy, ways, options[0][0]).__getnewargs__())
    advice.parts = problem, remedy, options
    return advice


def tried(read: Callable[[Options], Result], options: Options, outcome: Callable[[Result], str]) -> Result:
    """Reads a file. Its refusal or warnings suggest only values that work on it, each with the outcome it gives."""

    def attempts(given: Given, before: _Settings, refusals: set[str]) -> Iterator[tuple[_Settings, str]]:
        for value in _values(given[1])[: 2 if before else _MOST_VALUES]:
            settings = [*before, (given[0], value)]
            try:
                yield settings, "" if value is None else f" (gives {outcome(read(_with(options, settings)))})"
            except InputError as refusal:
                refusals.add(text := str(refusal))
                # The file may leave a second thing open.
                if (
                    isinstance(text, Advice)
                    and not before
                    and (key := text.parts[2][0][0]) != given[0]
                    and key in _OPEN
                ):
                    yield from attempts(text.parts[2][0], settings, set())

    def proven(text: str) -> str:
        if not isinstance(text, Advice):
            return text
        problem, remedy, offered = text.parts
        refusals: set[str] = set()
        ways = [list(attempts(each, [], refusals)) for each in offered]
        message = _worded(problem, remedy, ways, offered[0][0])
        if not any(ways) and len(refusals) == 1 and offered[0][0] in _OPEN and text not in refusals:
            deeper = refusals.pop()
            return joined(message, " Besides, ", deeper.parts[0] if isinstance(deeper, Advice) else deeper)
        return message

    try:
        result: Any = read(options)
    except InputError as refusal:
        raise type(refusal)(proven(str(refusal))) from None
    return replace(result, warnings=tuple(map(proven, result.warnings)))  # type: ignore[no-any-return]


def for_imports_only(text: str) -> str:
    """A remedy for a kind of file whose options no definition holds."""
    if not isinstance(text, Message):
        return text
    return Message(text.code, text.partition(f" {_IN_A_FILE}")[0], text.page, text.report)


def _values(given: Value | tuple[Value, ...] | None) -> list[Value | None]:
    return list(given) if isinstance(given, tuple) else [given]


def _with(options: Options, settings: _Settings) -> Options:
    body = options.model_dump(exclude_none=True)
    for key, value in settings:
        outer, _, inner = key.removeprefix("met.").partition(".")
        body[outer] = body[outer] | {inner: value} if inner else value
    return validated(type(options), body, "The reading options")


def _worded(problem: str, remedy: str, ways: list[_Ways], key: str) -> Message:
    commands, pages, shown = [], [], []
    left = iter(ways)
    for sentence in re.split(r"(?<=\.) ", remedy):
        command, *pieces = sentence.split("{}")
        page, own = command, [next(left) for _ in pieces]
        for choices, piece in zip(own, pieces, strict=True):
            verbs = ("", "") if command.endswith(" and ") else ("pass ", "set ") if command else ("Pass ", "Set ")
            command += verbs[0] + " or ".join(" and ".join(starmap(_argument, way)) + gives for way, gives in choices)
            page += verbs[1] + " or ".join(
                " and ".join(_field(*each, named=not number or len(way) > 1) for each in way) + gives
                for number, (way, gives) in enumerate(choices)
            )
            command, page = command + piece, page + piece
        if all(own):
            commands.append(command)
            pages.append(page)
            shown += [choices[0][0][0] for choices in own]
    if shown:
        value = '"..."' if shown[0][1] is None else json.dumps(shown[0][1], ensure_ascii=False)
        commands.append(f"{_IN_A_FILE} {{ {shown[0][0].removeprefix('met.')} = {value} }}.")
    code = f"read.{key.removeprefix('met.')}"
    return with_remedy(code, problem, " ".join(commands), " ".join(pages)) if commands else Message(code, problem)


def _field(key: str, value: Value | None, named: bool) -> str:
    shown = ("Yes" if value else "No") if isinstance(value, bool) else value
    field = f"the reading option “{OPTIONS[key].label}”"
    return field if value is None else f"{field} to {shown}" if named else f"to {shown}"


def _argument(key: str, value: Value | None) -> str:
    flag = OPTIONS[key].flag
    if value is None and key.startswith("columns."):
        value = "HEADING"
    if value is None or isinstance(value, bool):
        return flag.replace("--", "--no-") if value is False else flag
    text = f"{key.partition('.')[2]}={value}" if key.startswith(("columns.", "units.")) else str(value)
    is_bare = re.fullmatch(r"[\w/=+:%.-]+", text)
    return f"{flag} {text if is_bare else json.dumps(text, ensure_ascii=False)}"
