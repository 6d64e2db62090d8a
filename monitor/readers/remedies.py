"""The reading options as remedies: a flag in a command, a field on the upload page, and nothing in a report."""

import json
import re
from typing import NamedTuple, TypeAlias, get_args

from monitor.messages import Message, with_remedy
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

Given: TypeAlias = tuple[str, str | int | bool | None]  # an option's key, and its value if one can be named


def advised(problem: str, remedy: str, *options: Given) -> Message:
    """A problem and its remedy, in which each {} stands for giving one option. The code is "read." and its key."""
    command, *pieces = remedy.split("{}")
    page = command
    for (key, value), piece in zip(options, pieces, strict=True):
        verbs = ("", "") if command.endswith((" or ", " and ")) and not command.endswith(", or ") else ("pass ", "set ")
        if not command or command.endswith(". "):
            verbs = ("Pass ", "Set ")
        shown = {True: "Yes", False: "No"}[value] if isinstance(value, bool) else value
        field = f"the reading option “{OPTIONS[key].label}”" + ("" if value is None else f" to {shown}")
        command, page = command + verbs[0] + _argument(key, value) + piece, page + verbs[1] + field + piece
    key, value = options[0]
    name = key.removeprefix("met.")
    written = "..." if value is None else json.dumps(value, ensure_ascii=False)
    command += f" In a portfolio file, an option is written read = {{ {name} = {written} }}."
    code = f"read.{name}"
    return with_remedy(code, problem, command, page) if problem else Message(code, command, page, "")


def _argument(key: str, value: str | int | bool | None) -> str:
    flag = OPTIONS[key].flag
    if value is None or isinstance(value, bool):
        return flag.replace("--", "--no-") if value is False else flag
    text = f"{key.partition('.')[2]}={value}" if key.startswith(("columns.", "units.")) else str(value)
    is_bare = re.fullmatch(r"[\w/=+:%.-]+", text)
    return f"{flag} {text if is_bare else json.dumps(text, ensure_ascii=False)}"
