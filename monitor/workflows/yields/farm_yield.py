"""A farm's modelled expectation. It is a fact: neither a new month nor new software moves it, only its own inputs."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

from monitor.energy.result import YieldResult
from monitor.energy.yield_range import with_range
from monitor.errors import InputError
from monitor.messages import Message, joined
from monitor.plain import from_plain, to_plain, with_packed_warnings
from monitor.portfolio.base import paths_in, validated
from monitor.portfolio.farm import Farm, FarmPeriod
from monitor.portfolio.portfolio import files_read
from monitor.portfolio.references import with_names
from monitor.portfolio.station import Station
from monitor.portfolio.stored_form import stored_form, written_form
from monitor.portfolio.terrain import Site
from monitor.portfolio.yield_case import YieldCase
from monitor.readers.documents import expand
from monitor.workflows.indices.indices import index_result
from monitor.workflows.stations.station_data import said_in_files
from monitor.workflows.stations.stations import digest_of, station_data
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.provenance import fingerprint
from monitor.workflows.workspace.reader import Reader, with_reader
from monitor.workflows.yields.expectation import Expected, stated_expectation

if TYPE_CHECKING:  # the models are slow to import, and seldom run
    from monitor.workflows.yields.yield_study import Study

Years: TypeAlias = tuple[int, int] | None


@dataclass(frozen=True)
class Model:
    """The energy model of one period of a farm."""

    key: str  # of its fact
    where: str  # what refusals begin with
    case: YieldCase
    place: Site
    stations: Mapping[str, Station]
    years: Years  # of dated weather, unless the case names its own


def expected_for(read: Reader, name: str, period: FarmPeriod, reference: Years) -> Expected | None:
    """The period's expectation, if it has one. `reference` is that of the farm's index."""
    if (model := model_of(read, name, period, reference)) is None:
        return stated_expectation(period)
    result = _stored_yield(read, model)
    warnings = tuple(joined("Expectation: ", each, code="model") for each in result.warnings)
    ends = result.low_mwh, result.high_mwh
    return Expected(period.start, result.net_mwh, result.model, result.reference, warnings, result.steps, *ends)


@with_reader
def farm_yield(read: Reader, name: str) -> YieldResult | None:
    """The yield behind a farm's present expectation; None where that is stated or absent."""
    model = present_model(read, name)
    return _stored_yield(read, model) if model else None


def present_model(read: Reader, name: str) -> Model | None:
    farm = read.definition(Farm, name)
    try:
        reference = index_result(read, farm.index).reference
    except InputError:
        reference = None
    return model_of(read, name, farm.periods()[-1], reference)


def model_of(read: Reader, name: str, period: FarmPeriod, reference: Years) -> Model | None:
    """None unless a model gives the period's expectation."""
    if period.expected is None or period.expected.model is None:
        return None
    keys, where = written_form(period.expected), Message("model", f"farms.{name}.expected", "Energy model")
    keys.setdefault("turbines", [written_form(group) for group in period.turbines])
    if not keys["turbines"]:
        raise InputError(f"{where}: an energy model needs turbines. Add them to the farm.")
    case, farm = read.located(validated(YieldCase, keys, where)), read.definition(Farm, name)
    stations = {each: read.definition(Station, each) for each in period.expected.stations}
    place = Site(latitude=farm.latitude, longitude=farm.longitude)
    return Model(f"{name} {period.start or ''}", where, case, place, stations, reference)


def study_of(read: Reader, model: Model) -> "Study":
    """The model with its files and weather read. The index has told the stations' own warnings already."""
    from monitor.workflows.yields.yield_study import prepare_study

    stations = {name: replace(station_data(read, name), warnings=()) for name in model.stations}
    return prepare_study(model.case, model.where, stations, model.place, model.years)


def run_model(read: Reader, model: Model) -> YieldResult:
    from monitor.workflows.yields.energy_yield import compute_yield

    return compute_yield(study_of(read, model))


def settings_of(read: Reader, model: Model) -> str:
    """A fingerprint of the model's definitions and the weather of its years. Facts hold it, so its form is fixed."""
    years = model.case.reference or model.years
    parts: list[Any] = [with_names(stored_form(model.case), read.first_name), years]
    for name in (source.station for source in model.case.sources() if source.station):
        definition = {key: value for key, value in stored_form(model.stations[name]).items() if key != "files"}
        parts += [definition, weather_mark(read, name, years)]
    return fingerprint(*parts, *[stored_form(model.place)] * bool(model.stations))


def digests_of(read: Reader, model: Model) -> list[str]:
    """Of every file that the model or its stations name. One that is gone is refused."""
    own = expand(paths_in(model.case))
    of_stations = [pattern for station in model.stations.values() for pattern in files_read(station)]
    patterns = dict.fromkeys([*map(str, own), *of_stations])
    return [digest for pattern in patterns for digest in digest_of(read, pattern)]


def basis_of(read: Reader, model: Model) -> str:
    """Changes with anything that the model reads, and with nothing else."""
    said = [
        said_in_files(station, [each.details for each in read.sources("station", name)])
        for name, station in model.stations.items()
    ]
    return fingerprint(settings_of(read, model), digests_of(read, model), *filter(None, said))


@kept(stored=True, most=1_000)
def weather_mark(read: Reader, station: str, years: Years) -> str:
    """A digest of a station's raw weather in these years, which a new month does not move."""
    records = read.weather(station, years)
    digest = hashlib.sha256(records.time.tobytes())
    for column in sorted(records.columns):
        digest.update(column.encode() + records.columns[column].tobytes())
    return digest.hexdigest()


def _restored(plain: Any) -> YieldResult:
    """The first release stored no range, nor the kind of wind: such a figure gets that of dated records."""
    result = from_plain(YieldResult, plain)
    return with_range(result) if result.low_mwh is None else result


def _stored_yield(read: Reader, model: Model) -> YieldResult:
    settings, stored = settings_of(read, model), read.fact("expectation", model.key)
    try:
        basis = basis_of(read, model)
    except InputError as refusal:
        if stored is None or stored.body["settings"] != settings:
            raise
        last = _restored(stored.body["result"])
        return replace(
            last, warnings=(*last.warnings, joined(f"The figure of {stored.at:%Y-%m-%d} is kept. ", str(refusal)))
        )
    if stored and stored.body["basis"] == basis:
        return _restored(stored.body["result"])
    result = to_plain(with_packed_warnings(run_model(read, model)))
    read.note("expectation", model.key, {"settings": settings, "basis": basis, "result": result})
    return from_plain(YieldResult, result)
