"""Months and weather records that another program sends as figures, with their units fixed by their keys."""

from datetime import UTC, datetime, timedelta
from typing import Annotated

import numpy as np
from pydantic import AwareDatetime, BeforeValidator, Field

from monitor.errors import InputError, refusals_about
from monitor.months import as_months
from monitor.portfolio.base import Definition, Fraction, Month
from monitor.readers.weather import WeatherReading
from monitor.series import WEATHER_COLUMNS, Meter, Production, Weather
from monitor.store.sources import Source
from monitor.workflows.changes.change_set import ChangeSet
from monitor.workflows.intake.saving import ProductionEdit, WeatherEdit
from monitor.workflows.intake.sense import refuse_repeats, refuse_unless_over
from monitor.workflows.stations.station_data import weather_digest
from monitor.workflows.workspace.workspace import Workspace

PLACE = "the API"
_FIRST_TIME = datetime(1900, 1, 1, tzinfo=UTC)


def _text(value: object) -> object:
    """pydantic would take a number for seconds since 1970."""
    if not isinstance(value, str) or value[4:5] != "-":
        raise ValueError('write the time with its zone, as "2024-03-01T00:00:00Z"')
    return value


Number = Annotated[float, Field(strict=True)]
Loss = Annotated[Number, Field(ge=0, le=1e8)]


class PostedMonth(Definition):
    """A month's production. A key that is left out keeps its stored figure; null clears it."""

    month: Month
    mwh: Annotated[Number, Field(ge=-1e5, le=1e8)]
    availability: Annotated[Fraction, Field(strict=True)] | None = None
    downtime_mwh: Loss | None = None
    curtailed_grid_mwh: Loss | None = None
    curtailed_market_mwh: Loss | None = None
    curtailed_permit_mwh: Loss | None = None


class PostedProduction(Definition):
    """Months of one farm. `meter` defaults to the one that the farm is judged on."""

    months: Annotated[tuple[PostedMonth, ...], Field(min_length=1, max_length=1200)]
    meter: Meter | None = None


class PostedRecord(Definition):
    """The weather in the interval that starts at `time`. Null is a missing value."""

    time: Annotated[AwareDatetime, BeforeValidator(_text)]
    speed_ms: Annotated[Number, Field(ge=0, le=75)] | None
    direction_deg: Annotated[Number, Field(ge=0, le=360)] | None = None
    gust_ms: Annotated[Number, Field(ge=0, le=115)] | None = None
    temperature_c: Annotated[Number, Field(ge=-90, le=60)] | None = None
    pressure_pa: Annotated[Number, Field(ge=45_000, le=110_000)] | None = None
    sea_pressure_pa: Annotated[Number, Field(ge=85_000, le=110_000)] | None = None
    humidity: Annotated[Number, Field(ge=0, le=1.1)] | None = None


class PostedWeather(Definition):
    """Records of one station, at its own height."""

    records: Annotated[tuple[PostedRecord, ...], Field(min_length=1, max_length=200_000)]


def plan_production(workspace: Workspace, name: str, posted: PostedProduction) -> ChangeSet:
    months = [each.month for each in posted.months]
    refuse_repeats(months)
    with refusals_about("months"):
        refuse_unless_over(max(months), workspace.clock())
    series = tuple(_series(each, posted.meter) for each in posted.months)
    return ChangeSet(f"Production of {name} from {PLACE}", (ProductionEdit(name, series, PLACE),))


def plan_weather(workspace: Workspace, name: str, posted: PostedWeather) -> ChangeSet:
    records = sorted(posted.records, key=lambda each: each.time)
    for record in (records[0], records[-1]):
        if not _FIRST_TIME <= record.time <= workspace.clock() + timedelta(days=1):
            raise InputError(f"records: {record.time.isoformat()} is before 1900 or in the future. Check the year.")
    time = np.array([int(each.time.timestamp()) for each in records]).astype("datetime64[s]")
    if len(twice := time[1:][time[1:] == time[:-1]]):
        raise InputError(f"records: {twice[0]}Z is given twice. Send each time once.")
    columns = {key: np.array([getattr(each, key) for each in records], dtype=float) for key in WEATHER_COLUMNS}
    weather = Weather(time, {key: values for key, values in columns.items() if not np.isnan(values).all()})
    if not weather.columns:
        raise InputError("records: every value is null. Send at least one.")
    reading = WeatherReading(weather, "JSON", len(records))
    edit = WeatherEdit(name, reading, PLACE, Source(PLACE, weather_digest(weather), "", {}), note_source=False)
    return ChangeSet(f"Weather of {name} from {PLACE}", (edit,))


def _series(posted: PostedMonth, meter: Meter | None) -> Production:
    """One month alone, since each may give other keys."""
    month, figures = as_months([posted.month]), posted.model_dump(exclude={"month"}, exclude_unset=True)
    return Production(month, {key: np.array([value], dtype=float) for key, value in figures.items()}, meter)
