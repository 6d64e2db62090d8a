"""The portfolio as a workbook: a row for each farm, index and station."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.months import MONTH_NAMES
from monitor.portfolio.portfolio import Portfolio
from monitor.portfolio.source_names import SOURCE_NAMES
from monitor.readers.cells import Cells, Grid
from monitor.readers.dates import date_readings
from monitor.readers.grid import read_grids
from monitor.readers.numbers import Mark, Numbers, parse_numbers, shared_mark
from monitor.readers.tables.remarks import listed
from monitor.readers.tables.words import name_key
from monitor.readers.toml_file import read_definition


@dataclass(frozen=True)
class BookColumn:
    """A column of the workbook, and the key of the portfolio file that it fills."""

    heading: str
    key: str  # dotted; a number is a place in a list
    kind: Literal["text", "number", "small", "percent", "month", "list"]
    help: str
    choices: tuple[str, ...] = ()


_NAME = BookColumn("Name", "name", "text", "As commands, reports and your production file name it.")
_PLACE = (
    BookColumn("Latitude", "latitude", "small", "Degrees north, such as 52.4; south is negative."),
    BookColumn("Longitude", "longitude", "small", "Degrees east; west is negative."),
)
_FILES = "Beside this workbook. Patterns such as data/*.csv work; separate several with a semicolon."
_ZONE = BookColumn("Time zone", "timezone", "text", "In which months are cut, such as Europe/Paris. Empty: UTC.")

SHEETS: dict[str, tuple[BookColumn, ...]] = {
    "farms": (
        _NAME,
        *_PLACE,
        BookColumn(
            "Index", "index", "text", "An index's name. Empty: a new farm gets one from NASA POWER at its place."
        ),
        BookColumn("Production files", "files", "list", f"{_FILES} One file may hold many farms."),
        BookColumn("Expected MWh", "expected.mwh", "number", "In a normal year, net of losses."),
        BookColumn("Commissioned", "commissioned", "month", "The first whole month, such as 2019-06."),
        BookColumn("Retired", "retired", "month", "The first month in which the farm is no longer yours."),
        _ZONE,
        BookColumn("Turbines", "turbines.0.count", "number", "How many."),
        BookColumn("Rated kW", "turbines.0.rated_kw", "number", "Of one turbine."),
        BookColumn("Rotor m", "turbines.0.rotor_m", "number", "The diameter."),
        BookColumn("Hub height m", "turbines.0.hub_height_m", "number", "Above the ground."),
        BookColumn("Ownership %", "ownership", "percent", "Your share. Empty: 100 %."),
        BookColumn("Fund", "groups.fund", "text", 'A group. Add others as columns headed "Group: region".'),
        BookColumn("Lender", "groups.lender", "text", "A group."),
        BookColumn("Country", "groups.country", "text", "A group."),
        *(
            BookColumn(f"Budget {month[:3]} MWh", f"budget_mwh.{number}", "number", "All twelve months, or none.")
            for number, month in enumerate(MONTH_NAMES)
        ),
        BookColumn("Guarantee start", "guarantee.start", "month", "The contract's first month."),
        BookColumn("Guarantee years", "guarantee.years", "number", "How long it runs."),
        BookColumn("Guarantee level %", "guarantee.level", "percent", "Of the expected production. Empty: 90 %."),
        BookColumn(
            "Guarantee basis", "guarantee.basis", "text", "As the contract says.", ("screened", "metered", "corrected")
        ),
        BookColumn("Guarantee price per MWh", "guarantee.price_per_mwh", "number", "Paid for a shortfall."),
    ),
    "indices": (
        _NAME,
        BookColumn("Stations", "stations", "list", "For a wind index. Separate several with a semicolon."),
        BookColumn("Published files", "files", "list", f"For a published index. {_FILES}"),
        BookColumn("First reference year", "reference.0", "number", "Empty: the last 20 whole years."),
        BookColumn("Last reference year", "reference.1", "number", "With the first."),
        BookColumn("Hub height m", "hub_height_m", "number", "Of the generic turbine. Empty: 80."),
        BookColumn("Specific power W/m2", "specific_power_w_m2", "number", "Of the generic turbine. Empty: 400."),
        _ZONE,
    ),
    "stations": (
        _NAME,
        *_PLACE,
        BookColumn("Source", "source", "text", "A weather service.", SOURCE_NAMES),
        BookColumn("Weather files", "files", "list", f"In place of a source. {_FILES}"),
        BookColumn("Height m", "height_m", "number", "Of the wind measurement, if the files do not say."),
        BookColumn("Elevation m", "elevation_m", "number", "Above the sea."),
        BookColumn("Roughness m", "terrain.roughness_m", "small", "Around the mast. Empty: 0.03."),
    ),
}
GUIDE_SHEET = "Guide"
_START = "Start from the workbook of: windmon template FILE", "Download the workbook, and fill that in."


def read_book(path: Path) -> dict[str, dict[str, dict[str, Any]]]:
    """The filled cells of a workbook as the tables of a portfolio file, or the keys that a file in TOML gives."""
    if not is_book(path):
        return read_definition(Portfolio, path).model_dump(mode="json", exclude_unset=True, by_alias=True)
    sheets = {name_key(grid.sheet or ""): grid for grid in read_grids(path)}
    table = {section: _entries(sheets[section], SHEETS[section]) for section in SHEETS if section in sheets}
    if not any(table.values()):
        raise InputError(with_remedy("book.empty", f'{path}: has no farm on a sheet "Farms".', *_START))
    for index in table.get("indices", {}).values():
        index |= {"method": "published"} if "files" in index else {}
    return table


def is_book(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    except OSError:
        return False


def _entries(grid: Grid, known: tuple[BookColumn, ...]) -> dict[str, dict[str, Any]]:
    head = grid.rows(0, 20)
    top = next((number for number, row in enumerate(head) if "name" in map(name_key, row)), None)
    if top is None:
        if not any(map(any, head)):
            return {}
        raise InputError(with_remedy("book.unnamed", f'{grid.name}: has no column "Name".', *_START))
    columns: dict[BookColumn, Cells] = {}
    for heading, cells in zip(head[top], grid.columns, strict=True):
        if cells.part(top + 1).filled().any() and name_key(heading) not in ("comment", "comments", "note", "notes"):
            column = _column(grid, heading, known)
            if columns.setdefault(column, own := cells.part(top + 1)) is not own:
                raise InputError(f'{grid.name}: has two columns "{column.heading}". Keep one.')
    mark = shared_mark(parse_numbers(cells) for column, cells in columns.items() if column.kind in ("number", "small"))
    values = {column: _values(grid, top, column, cells, mark) for column, cells in columns.items()}
    entries: dict[str, dict[str, Any]] = {}
    for position in range(grid.height - top - 1):
        row = {column.key: each[position] for column, each in values.items() if each[position] is not None}
        if not row:
            continue
        place, name = f"{grid.name}, row {top + position + 2}", row.pop("name", None)
        if name is None or name in entries:
            raise InputError(f"{place}: {'repeats the name' if name else 'has no name'}. Give each row its own.")
        if name_key(name) not in ("total", "sum"):
            entries[name] = _nested(row, known, place)
    return entries


def _column(grid: Grid, heading: str, known: tuple[BookColumn, ...]) -> BookColumn:
    if group := re.fullmatch(r"(?i)group ?: ?([^.]+)", heading):
        return BookColumn(heading, f"groups.{group[1].lower()}", "text", "")
    for column in known:
        if name_key(column.heading) == name_key(heading):
            return column
    raise InputError(
        f'{grid.name}: the column "{heading:.60}" is unknown. Head it "Group: NAME" or "Notes", or use one of '
        f"{listed([column.heading for column in known], most=9)}."
    )


def _values(grid: Grid, top: int, column: BookColumn, cells: Cells, mark: Mark | None) -> list[Any]:
    def place(position: int) -> str:
        return f'{grid.name}, row {top + position + 2}, "{column.heading}"'

    texts = cells.texts()
    if column.kind == "text":
        return [(text.lower() if column.choices else text) or None for text in texts]
    if column.kind == "list":
        return [[part.strip() for part in re.split("[;\n]", text) if part.strip()] or None for text in texts]
    if column.kind == "month":
        return [_month(text, place(position)) if text else None for position, text in enumerate(texts)]
    numbers = parse_numbers(cells)
    numbers.require_unit(column.heading.split(), place)
    if column.kind != "number":  # never in the thousands
        mark = numbers.smaller_mark()
    values = numbers.values(numbers.mark() or mark, place, "{} Type it as a number, without thousands marks.".format)
    if column.kind == "percent":
        values = _fractions(numbers, values, place)
    return [None if np.isnan(value) else float(value) for value in values]


def _fractions(numbers: Numbers, values: FloatArray, place: Callable[[int], str]) -> FloatArray:
    """Percentages as fractions. A cell that is formatted as a percentage holds the fraction already."""
    has_sign = numbers.units.filled() if numbers.units else np.zeros(len(values), dtype=bool)
    if (unclear := ~has_sign & (values > 1) & (values < 2)).any():
        value = values[first := int(unclear.argmax())]
        raise InputError(
            f"{place(first)}: {value:g} may be {value:g} % or {100 * value:g} %. Type it with its % sign, up to 100 %."
        )
    return np.where(has_sign | (values > 1), values / 100, values)


def _month(text: str, place: str) -> str:
    days = set(date_readings(text).values())
    firsts = {day for day in days if np.datetime64(day.seconds, "s").item().day == 1}
    if len(chosen := firsts or days) != 1 or text.isdigit():
        raise InputError(f'{place}: "{text:.40}" is not clearly a month. Write it as 2024-03.')
    day = str(np.datetime64(next(iter(chosen)).seconds, "s"))[:10]
    return day[:7] if firsts else day


def _nested(row: dict[str, Any], known: tuple[BookColumn, ...], place: str) -> dict[str, Any]:
    """Dotted keys as tables and lists."""
    entry: dict[str, Any] = {}
    for key, value in row.items():
        first, *rest = key.split(".")
        if not rest:
            entry[first] = value
        elif len(rest) == 2:
            entry.setdefault(first, [{}])[0][rest[1]] = value
        elif rest[0].isdigit() and first != "groups":
            parts = [column for column in known if column.key.startswith(f"{first}.")]
            if empty := [column.heading for column in parts if column.key not in row]:
                raise InputError(f'{place}: "{empty[0]}" is empty. Fill in all {len(parts)} of those columns, or none.')
            entry[first] = [row[column.key] for column in parts]
        else:
            entry.setdefault(first, {})[rest[0]] = value
    return entry
