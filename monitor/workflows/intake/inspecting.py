"""How a file would be read, before it is imported."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.errors import InputError
from monitor.index.monthly_speeds import with_spread_means
from monitor.messages import joined, with_remedy
from monitor.months import month_hours
from monitor.periods import all_months
from monitor.plain import present
from monitor.portfolio.table_options import TableOptions
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.documents import Document, open_documents
from monitor.readers.farm_hints import FarmHints
from monitor.readers.fleet import fleet_reading
from monitor.readers.grid import grids
from monitor.readers.production import farm_reading
from monitor.readers.published_index import index_reading
from monitor.readers.remedies import tried
from monitor.readers.status_log import status_log
from monitor.readers.tables.contents import Contents, contents_of
from monitor.readers.tables.intervals import stated_zone
from monitor.readers.tables.kinds import is_fleet, stated_quantity
from monitor.readers.tables.remarks import NoFiguresError, total_words
from monitor.readers.weather import NotWeatherError, read_weather_documents, require_wind
from monitor.series import MONTHLY_SPEED, Meter, Weather
from monitor.wording import counted, month_spans

Kind: TypeAlias = Literal["met", "production", "fleet", "index", "events"]
Row: TypeAlias = dict[str, str | float | None]

FIRST_ROWS = 5
LONGEST_STEP_S = 6 * 3600  # weather records further apart leave a gap


@dataclass(frozen=True)
class Inspection:
    """Figures as read, before quality control. What does not apply to the file's kind is None."""

    kind: Kind
    format: str
    rows: int
    answer: str
    months: tuple[Row, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    first_rows: tuple[Row, ...] = ()
    first: str | None = None
    last: str | None = None
    height_m: float | None = None
    mean_speed_ms: float | None = None
    mean_temperature_c: float | None = None
    total_mwh: float | None = None
    meter: Meter | None = None
    units: dict[str, float | None] = field(default_factory=dict)  # each turbine's or farm's MWh
    periods: tuple[Row, ...] = ()  # whole quarters and years, whose months are not in `months`


def inspect_file(
    path: Path,
    kind: Kind | None,
    table: Callable[[], TableOptions],
    weather: Callable[[], WeatherOptions],
    farm: FarmHints,
    height_m: float | None = None,
) -> Inspection:
    """Reads a file as the kind that its content shows. Only that kind's options are validated."""
    documents = open_documents(path)
    stated = kind or stated_quantity(documents)
    if stated == "events":
        return _events(str(path), documents)
    if stated in (None, "met"):
        try:
            return _weather(str(path), documents, weather(), height_m)
        except InputError as refusal:
            if kind or not (isinstance(refusal, NotWeatherError) or table().column or table().unit):
                raise
    try:
        return _table(str(path), documents, kind, stated == "index", table(), farm)
    except NoFiguresError as refusal:
        if kind or table().column:
            raise
        if stated is None:
            nor = with_remedy("read.kind", " Nor is it weather in a known format.", "To see why, pass --kind met.", "")
            raise InputError(joined(str(refusal), nor)) from None
        try:
            return _weather(str(path), documents, weather(), height_m)
        except NotWeatherError:
            raise refusal from None


def _table(
    name: str, documents: Sequence[Document], kind: Kind | None, is_index: bool, options: TableOptions, farm: FarmHints
) -> Inspection:
    contents = contents_of(name, [grid for each in documents for grid in grids(each)], "index" if is_index else "mwh")

    def read(own: TableOptions) -> Inspection:
        if is_index:
            return _index(contents(own), own)
        if kind == "fleet" or (kind is None and own.farm is None and is_fleet(contents(own))):
            try:
                return _fleet(contents(own), own)
            except NoFiguresError:  # a few days of several farms can still be read one farm at a time
                if kind or len(contents(own).farms()) < 2:
                    raise
        return _production(contents(own), own, farm)

    return tried(
        read, options, lambda each: counted(len(each.months), "month") if is_index else total_words(each.total_mwh or 0)
    )


def _events(name: str, documents: Sequence[Document]) -> Inspection:
    logs = [times for each in documents for grid in grids(each) if (times := status_log(grid))]
    if not logs:
        raise InputError(f"{name}: is not a status log. It needs each event's time, and its code or message.")
    time = np.concatenate([log.starts for log in logs])
    months, counts = np.unique(time.astype("datetime64[M]"), return_counts=True)
    answer = f"A status log: {counted(len(time), 'event')} in {_span(months)}."
    return Inspection(
        "events", logs[0].format, len(time), answer, _rows(months, {"events": counts.astype(np.float64)}), (), ()
    )


def _production(contents: Contents, options: TableOptions, farm: FarmHints) -> Inspection:
    # With no farm to say otherwise, months are cut on the file's own clock.
    zone = options.timezone or stated_zone(contents.blocks[0].sheet) or farm.timezone
    reading = farm_reading(contents, options.farm, options, replace(farm, timezone=zone))
    series, *others = reading.series
    columns = dict(series.columns)
    for other in others:
        at = dict(zip(other.months.tolist(), other.column("mwh"), strict=True))
        columns[f"{other.meter or 'other'}_mwh"] = np.array([at.get(month, np.nan) for month in series.months.tolist()])
    total = float(np.nansum(series.column("mwh"))) + sum(each["mwh"] for each in series.periods.values())
    months = series.months[~np.isnan(series.column("mwh"))]
    own = ~np.isin(series.months, all_months(months[:0], series.periods))
    return Inspection(
        "production",
        reading.format,
        reading.rows,
        f"Production: {total:,.1f} MWh in {_span(months, series.periods)}.",
        _rows(series.months[own], {key: values[own] for key, values in columns.items()}),
        reading.notes,
        reading.warnings,
        total_mwh=total,
        meter=series.meter,
        periods=tuple({"period": name, **figures} for name, figures in series.periods.items()),
        units={turbine: _total(values) for turbine, values in reading.series[-1].turbine_mwh.items()},
    )


def _fleet(contents: Contents, options: TableOptions) -> Inspection:
    reading = fleet_reading(contents, options)
    fleet = reading.production
    every, own = np.column_stack([fleet.mwh, *fleet.periods.values()]), np.isfinite(fleet.mwh).any(axis=0)
    total = float(np.nansum(every))
    columns = {"mwh": np.nansum(fleet.mwh, axis=0)[own], "units": (~np.isnan(fleet.mwh)).sum(axis=0)[own]}
    farms = " To see one farm as it would be imported, pass --farm NAME." if len(contents.farms()) > 1 else ""
    span = _span(fleet.months[own], fleet.periods)
    return Inspection(
        "fleet",
        reading.format,
        reading.rows,
        f"Production of {counted(len(fleet.units), 'unit')}: {total:,.1f} MWh in {span}.{farms}",
        _rows(fleet.months[own], columns),
        reading.notes,
        reading.warnings,
        total_mwh=total,
        units={unit: _total(values) for unit, values in zip(fleet.units, every, strict=True)},
        periods=tuple(
            {"period": name, "mwh": _total(mwh), "units": float(np.isfinite(mwh).sum())}
            for name, mwh in fleet.periods.items()
        ),
    )


def _index(contents: Contents, options: TableOptions) -> Inspection:
    reading = index_reading(contents, options)
    index = reading.index
    answer = f"A published index: {_span(index.months, index.periods)}, with a mean of {reading.mean:.1f}."
    months = _rows(index.months, {"index": index.values})
    periods: tuple[Row, ...] = tuple({"period": name, "index": value} for name, value in index.periods.items())
    return Inspection(
        "index", reading.format, reading.rows, answer, months, reading.notes, reading.warnings, periods=periods
    )


def _weather(name: str, documents: Sequence[Document], options: WeatherOptions, height_m: float | None) -> Inspection:
    reading = read_weather_documents(name, documents, options, height_m)
    require_wind([reading], to_inspect=True)
    weather = reading.weather
    spread = with_spread_means(weather, "UTC")
    speed = _mean(weather.column(MONTHLY_SPEED if spread is not weather else "speed_ms"))
    temperature = _mean(weather.column("temperature_c"))
    has_stamps = reading.dated or reading.typical
    first, last = (f"{weather.time[end]}Z" if has_stamps and len(weather.time) else None for end in (0, -1))
    answer = f"Weather: {counted(reading.rows, 'row')}"
    if first and last:
        answer += f" from {first[:16].replace('T', ' ')} to {last[:16].replace('T', ' ')} UTC"
    if speed is not None:
        answer += f", with a mean wind of {speed:.2f} m/s" + (f" at {weather.height_m:g} m" if weather.height_m else "")
    first_rows: tuple[Row, ...] = tuple(
        {"time": f"{time}Z" if has_stamps else None}
        | {key: present(each[row]) for key, each in weather.columns.items()}
        for row, time in enumerate(weather.time[:FIRST_ROWS])
    )
    months = _weather_months(spread, "temperature_c" if speed is None else "speed_ms") if first else ()
    return Inspection(
        "met",
        reading.format,
        reading.rows,
        f"{answer}.",
        tuple(each for each in months if each["coverage"] or not reading.typical),
        reading.notes,
        reading.warnings,
        first_rows,
        first,
        last,
        weather.height_m,
        speed,
        temperature,
    )


def _weather_months(weather: Weather, column: str) -> tuple[Row, ...]:
    """Each month's plain mean, and the share of it that records with a value cover."""
    steps = np.diff(weather.time).astype("timedelta64[s]").astype(np.int64)
    usual = min(float(np.median(steps)), LONGEST_STEP_S) if steps.size else 3600
    seconds = np.append(np.where(steps <= LONGEST_STEP_S, steps, usual), usual)
    own = weather.time.astype("datetime64[M]")
    seconds = np.minimum(seconds, ((own + 1) - weather.time).astype("timedelta64[s]").astype(np.int64))
    months = np.arange(own[0], own[-1] + 1)
    values = weather.column(column)
    which, known = (own - own[0]).astype(np.int64), ~np.isnan(values)
    count = np.bincount(which, known)
    mean = np.divide(np.bincount(which, np.nan_to_num(values)), count, out=np.full(len(count), np.nan), where=count > 0)
    coverage = np.bincount(which, seconds * known) / 3600 / month_hours(months)
    return _rows(months, {f"mean_{column}": mean, "coverage": coverage})


def _rows(months: MonthArray, columns: dict[str, FloatArray]) -> tuple[Row, ...]:
    return tuple(
        {"month": str(month)} | {key: present(values[row]) for key, values in columns.items()}
        for row, month in enumerate(months)
    )


def _span(months: MonthArray, periods: Collection[str] = ()) -> str:
    if periods:
        whole = f"{counted(len(periods), 'whole period')}, {month_spans(periods)}"
        return f"{whole}, and {_span(months)}" if len(months) else whole
    return str(months[0]) if len(months) == 1 else f"{len(months):,} months, {months[0]} to {months[-1]}"


def _mean(values: FloatArray) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmean(values))


def _total(values: FloatArray) -> float | None:
    return None if np.isnan(values).all() else float(np.nansum(values))
