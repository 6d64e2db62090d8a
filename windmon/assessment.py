"""Reading files, the wind index and a farm's assessment, on pandas objects."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from monitor.errors import InputError
from monitor.messages import about
from monitor.plain import to_document
from monitor.portfolio.base import validated
from monitor.portfolio.farm import Farm
from monitor.portfolio.index import Index
from monitor.portfolio.station import Station
from monitor.portfolio.table_options import TableOptions
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers import weather as weather_files
from monitor.wording import month_spans
from monitor.workflows import check as workflow
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.indices.index_result import IndexResult
from windmon.frames import as_monthly, as_production, as_weather, by_month, production_frame, weather_frame


@dataclass(frozen=True)
class WindIndex:
    """An index. `months` has the columns of `windmon show index`."""

    answer: str
    reference: tuple[int, int] | None
    provisional: bool
    warnings: tuple[str, ...]
    months: pd.DataFrame = field(repr=False)
    _source: workflow.LooseIndex = field(repr=False)


@dataclass(frozen=True)
class Assessment:
    """A farm's result. `months` has the columns of `windmon show farm`."""

    answer: str
    wcp_mwh: float | None
    expected_mwh: float | None
    goodness: float | None
    metered_goodness: float | None
    months_used: int
    r2: float | None
    slope: float | None
    warnings: tuple[str, ...]
    estimate: "pd.Series[Any]" = field(repr=False)  # mwh, low_mwh, high_mwh, climate_low_mwh, climate_high_mwh
    months: pd.DataFrame = field(repr=False)
    _result: FarmResult = field(repr=False)
    _inputs: FarmInputs = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `windmon show farm`."""
        return to_document(self._result)


def read_weather(path: str | Path, height_m: float | None = None, **read: Any) -> pd.DataFrame:
    """A weather file of any known format, by UTC time. The keywords are those of a station's `read` table."""
    reading = weather_files.read_weather(Path(path), validated(WeatherOptions, read, "read_weather"), height_m)
    frame = weather_frame(reading.weather)
    frame.attrs |= {"elevation_m": reading.elevation_m, "warnings": reading.warnings}
    return frame


def read_production(path: str | Path, **read: Any) -> pd.DataFrame:
    """A production file, by month. The keywords are those of a farm's `read` table."""
    options = validated(TableOptions, read, "read_production")
    figures = workflow.production_from_file(Path(path), Farm(index="", read=options))
    wanted = [each for each in figures.series if each.meter == (options.meter or "grid")]
    production, warnings = (wanted or figures.series)[0], figures.warnings
    if production.periods:
        left_out = f"{path}: a frame is by month, and cannot hold {month_spans(production.periods)}."
        if not production.columns:
            raise InputError(f"{left_out} Use the command windmon check, or import the file into a workspace.")
        warnings += (f"{left_out} That is left out; the command windmon check counts it.",)
    frame = production_frame(production)
    frame.attrs["warnings"] = warnings
    return frame


def wind_index(weather: pd.DataFrame, **keys: Any) -> WindIndex:
    """The wind index from one station's weather.

    The frame is by time, with speed_ms and any of direction_deg, gust_ms, temperature_c, pressure_pa,
    sea_pressure_pa and humidity. The keywords are a station's and an index's keys in a portfolio file.
    """
    of_station = {key: keys.pop(key) for key in list(keys) if key in Station.model_fields}
    station = validated(Station, of_station, "wind_index")
    index = validated(Index, {**keys, "stations": ["weather"]}, "wind_index")
    warnings = tuple(weather.attrs.get("warnings", ()))
    series = as_weather(weather)
    if getattr(weather.index, "tz", None) is None:
        warnings += ("The weather's stamps have no time zone and are taken as UTC.",)
    reading = weather_files.WeatherReading(
        weather=series, name="weather", format="frame", rows=len(weather), notes=(), warnings=warnings,
        elevation_m=weather.attrs.get("elevation_m"),
    )  # fmt: skip
    if typical := about(warnings, "read.typical"):
        raise InputError(typical[0])
    return as_wind_index(workflow.index_from_weather({"weather": reading}, station, index))


def check(production: "pd.DataFrame | pd.Series[Any]", index: "WindIndex | pd.Series[Any]", **keys: Any) -> Assessment:
    """Corrects monthly production to a normal wind year.

    `production` is MWh by month, or a frame as from read_production. `index` comes from wind_index, or is
    a published index by month. The keywords are a farm's keys in a portfolio file, and expected_mwh.
    """
    if (expected_mwh := keys.pop("expected_mwh", None)) is not None:
        keys["expected"] = {"mwh": expected_mwh}
    farm = validated(Farm, {**keys, "index": ""}, "check")
    if isinstance(index, WindIndex):
        source = index._source
    else:
        source = workflow.index_as_printed("index", as_monthly("index", index), Index(method="published"))
    figures = workflow.LooseProduction((as_production(production),), warnings=production.attrs.get("warnings", ()))
    inputs = workflow.loose_farm("the farm", farm, figures, source)
    return as_assessment(workflow.check(inputs), inputs)


def as_wind_index(source: workflow.LooseIndex) -> WindIndex:
    result: IndexResult = source.result
    return WindIndex(
        result.answer, result.reference, result.provisional, result.warnings, by_month(result.months), source
    )


def as_assessment(result: FarmResult, inputs: FarmInputs) -> Assessment:
    keys = ("mwh", "low_mwh", "high_mwh", "climate_low_mwh", "climate_high_mwh")
    return Assessment(
        answer=result.answer,
        wcp_mwh=result.wcp_mwh,
        expected_mwh=result.expected_mwh,
        goodness=result.goodness,
        metered_goodness=result.metered_goodness,
        months_used=result.months_used,
        r2=result.fit.r2,
        slope=result.fit.slope,
        warnings=result.warnings,
        estimate=pd.Series({key: getattr(result.estimate, key) for key in keys}, dtype=float),
        months=by_month(result.months),
        _result=result,
        _inputs=inputs,
    )
