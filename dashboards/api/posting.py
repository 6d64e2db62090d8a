"""The endpoints that take production and weather, as JSON or as files."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from flask import request
from werkzeug.exceptions import UnsupportedMediaType

from dashboards.api.endpoint import DRY_RUN, Endpoint, Parameter, flag
from dashboards.web.receiving import as_sent, body_within, save_uploads
from dashboards.web.visit import Visit
from monitor.errors import InputError
from monitor.portfolio.base import Definition, validated
from monitor.workflows.changes.change_set import ChangeSet
from monitor.workflows.intake.effects import Effects
from monitor.workflows.intake.importing import DataKind, Imported, plan_import
from monitor.workflows.intake.posted import PostedProduction, PostedWeather, plan_production, plan_weather
from monitor.workflows.intake.saving import imports
from monitor.workflows.intake.submitting import submit
from monitor.workflows.workspace.scratch import scratch

D = TypeVar("D", bound=Definition)

_MAX_JSON_BYTES = 32 * 2**20
MULTIPART = "multipart/form-data"


def option(name: str, description: str, *choices: str) -> Parameter:
    return Parameter(name, f"For files: {description}", {"type": "string"} | ({"enum": choices} if choices else {}))


AGAIN = Parameter("again", "For files: read one even if it is in already.", {"type": "boolean"})
FORGET = Parameter("forget", "For files: clear the remembered reading options first.", {"type": "boolean"})
WEATHER_OPTIONS = (
    option("timezone", "the zone of stamps that carry none."),
    option("date_order", "the order of day, month and year.", "dmy", "mdy", "ymd"),
    option("stamps", "the point of its interval that a stamp marks.", "start", "end"),
    option("sheet", "the sheet of a workbook."),
)
PRODUCTION_OPTIONS = (
    *WEATHER_OPTIONS,
    option("unit", "the unit of the figures.", "Wh", "kWh", "MWh", "GWh", "W", "kW", "MW"),
    option("meter", "where they were measured.", "grid", "turbines"),
    option("decimal", "the decimal mark.", "point", "comma"),
    option("column", "the heading of the production column."),
    option("year", "the year, if the file has only months."),
)


@dataclass(frozen=True)
class Stored:
    """What `windmon import` prints. JSON counts as one file."""

    files: tuple[Imported, ...]
    warnings: tuple[str, ...]
    change: int | None  # the number of the change set, if anything was stored
    effects: Effects | None  # of a dry run


def add_production(visit: Visit) -> Stored:
    """Add or revise a farm's months: all of them, or none."""
    if request.mimetype == MULTIPART:
        return files_sent(visit, "production", visit["farm"], PRODUCTION_OPTIONS)
    return stored(visit, plan_production(visit.workspace, visit["farm"], json_body(PostedProduction)))


def add_weather(visit: Visit) -> Stored:
    """Add or revise a station's records: all of them, or none."""
    if request.mimetype == MULTIPART:
        return files_sent(visit, "met", visit["station"], WEATHER_OPTIONS)
    return stored(visit, plan_weather(visit.workspace, visit["station"], json_body(PostedWeather)))


def stored(visit: Visit, planned: ChangeSet, named: Callable[[str], str] = lambda text: text) -> Stored:
    receipt = submit(visit.workspace, planned, preview=flag(visit, "dry_run"))
    files = tuple(
        replace(each, notes=tuple(map(named, each.notes)), warnings=tuple(map(named, each.warnings)))
        for each in imports(receipt)
    )
    return Stored(files, tuple(warning for each in files for warning in each.warnings), receipt.number, receipt.effects)


def json_body(model: type[D]) -> D:
    if not request.is_json:
        raise UnsupportedMediaType(f"Send application/json, or files as {MULTIPART}.")
    if for_files := sorted(request.args.keys() - {DRY_RUN.name}):
        raise InputError(f"{for_files[0]} is for files. In JSON, each key has a fixed unit and form. Remove it.")
    try:
        document = json.loads(body_within(_MAX_JSON_BYTES))
    except (ValueError, RecursionError) as error:
        raise InputError(f"The body is not JSON ({error}). Check its syntax and that it is UTF-8.") from None
    if not isinstance(document, dict):
        raise InputError(f'The body must be an object with the key "{next(iter(model.model_fields))}".')
    return validated(model, document, "The body")


def files_sent(visit: Visit, kind: DataKind, name: str, offered: Sequence[Parameter]) -> Stored:
    if request.mimetype != MULTIPART:
        raise UnsupportedMediaType(f"Send files as {MULTIPART}.")
    sent = [each for each in request.files.getlist("file") if each.filename]
    if not sent or request.files.keys() != {"file"}:
        raise InputError('Send each file, with its name, as a part called "file": curl -F file=@data.csv')
    options: dict[str, Any] = {each.name: text for each in offered if (text := visit.text(each.name))}
    again, forget = flag(visit, "again"), flag(visit, "forget")
    with scratch() as folder:
        uploads = save_uploads(sent, folder)
        paths, places = [each.path for each in uploads], [each.name for each in uploads]
        named = partial(as_sent, uploads=uploads)
        try:
            planned = plan_import(
                visit.workspace, kind, name, paths, options, again=again, forget=forget, places=places
            )
            return stored(visit, planned, named)
        except InputError as refusal:
            raise InputError(named(str(refusal))) from None


ENDPOINTS = (
    Endpoint(
        "POST",
        "/farms/{farm}/production",
        add_production,
        Stored,
        "operator",
        (DRY_RUN, AGAIN, FORGET, *PRODUCTION_OPTIONS),
        PostedProduction,
    ),
    Endpoint(
        "POST",
        "/stations/{station}/weather",
        add_weather,
        Stored,
        "operator",
        (DRY_RUN, AGAIN, FORGET, *WEATHER_OPTIONS),
        PostedWeather,
    ),
)
