"""A farm's modelled expectation. It is stored, and neither a new month nor new software moves it."""

import hashlib
from dataclasses import replace
from typing import Any

from monitor.energy.result import YieldResult
from monitor.errors import InputError
from monitor.plain import from_plain, to_plain
from monitor.portfolio.base import paths_in, validated
from monitor.portfolio.farm import Farm, FarmPeriod
from monitor.portfolio.station import Station
from monitor.portfolio.terrain import Site
from monitor.portfolio.yield_case import YieldCase
from monitor.readers.documents import expand
from monitor.store import definitions, derived, weather
from monitor.store.derived import Derived
from monitor.workflows.indices.indices import index_result
from monitor.workflows.stations.stations import station_data
from monitor.workflows.workspace.provenance import file_digest, fingerprint
from monitor.workflows.workspace.workspace import Workspace
from monitor.workflows.yields.energy_yield import compute_yield
from monitor.workflows.yields.yield_study import Study, prepare_study

_KIND = "expectation"


def farm_yield(workspace: Workspace, name: str) -> YieldResult | None:
    """The stored yield behind a farm's present expectation; None where that is stated or absent."""
    present = _present(workspace, name)
    return period_yield(workspace, name, *present) if present else None


def farm_study(workspace: Workspace, name: str) -> Study | None:
    """The same expectation's inputs, for `compare_models` and `sensitivity`."""
    present = _present(workspace, name)
    return _study(workspace, name, *present) if present else None


def period_yield(workspace: Workspace, name: str, period: FarmPeriod, reference: tuple[int, int] | None) -> YieldResult:
    """A period's yield, computed again only if its definition, its files or the weather of its years changed."""
    case, key = _case(name, period), f"{name} {period.start or ''}"
    settings = _settings(workspace, name, case, case.reference or reference)
    with workspace.reading() as connection:
        stored = derived.load(connection, _KIND, key)
    try:
        paths = expand(paths_in([case]))
        mark = fingerprint(settings, [file_digest(path) for path in paths])
    except InputError as refusal:
        if stored is None or stored.body["settings"] != settings:
            raise
        kept = from_plain(YieldResult, stored.body["result"])
        return replace(kept, warnings=(*kept.warnings, f"The figure of {stored.at:%Y-%m-%d} is kept. {refusal}"))
    if stored and stored.fingerprint == mark:
        return from_plain(YieldResult, stored.body["result"])
    result = compute_yield(_study(workspace, name, period, reference))
    with workspace.writing() as connection:
        body = {"settings": settings, "result": to_plain(result)}
        derived.save(connection, _KIND, key, Derived(mark, body, workspace.clock()))
    return result


def _present(workspace: Workspace, name: str) -> tuple[FarmPeriod, tuple[int, int] | None] | None:
    """The farm's latest period and its index's reference years, if a model gives that period's expectation."""
    with workspace.reading() as connection:
        farm = definitions.load(connection, Farm, name)
    period = farm.periods()[-1]
    if period.expected is None or period.expected.model is None:
        return None
    try:
        return period, index_result(workspace, farm.index).reference
    except InputError:
        return period, None


def _case(name: str, period: FarmPeriod) -> YieldCase:
    keys = period.expected.model_dump(exclude_defaults=True) if period.expected else {}
    keys.setdefault("turbines", [group.model_dump(exclude_defaults=True) for group in period.turbines])
    if not keys["turbines"]:
        raise InputError(f"farms.{name}.expected: an energy model needs turbines. Add them to the farm.")
    return validated(YieldCase, keys, f"farms.{name}.expected")


def _study(workspace: Workspace, name: str, period: FarmPeriod, reference: tuple[int, int] | None) -> Study:
    case = _case(name, period)
    # The index has told the station's own warnings already.
    stations = {each: replace(station_data(workspace, each), warnings=()) for each in _stations(case)}
    return prepare_study(case, f"farms.{name}.expected", stations, _place(workspace, name), reference)


def _place(workspace: Workspace, name: str) -> Site:
    with workspace.reading() as connection:
        farm = definitions.load(connection, Farm, name)
    return Site(latitude=farm.latitude, longitude=farm.longitude)


def _stations(case: YieldCase) -> list[str]:
    return [source.station for source in case.sources() if source.station]


def _settings(workspace: Workspace, name: str, case: YieldCase, years: tuple[int, int] | None) -> str:
    """A fingerprint of every input but the files."""
    parts: list[Any] = [case.model_dump(mode="json", exclude_defaults=True), years]
    with workspace.reading() as connection:
        for station in _stations(case):
            records = weather.load(connection, station, years)
            digest = hashlib.sha256(records.time.tobytes())
            for column in sorted(records.columns):
                digest.update(column.encode() + records.columns[column].tobytes())
            definition = definitions.load(connection, Station, station)
            parts += [definition.model_dump(mode="json", exclude_defaults=True, exclude={"files"}), digest.hexdigest()]
    if _stations(case):
        parts.append(_place(workspace, name).model_dump(exclude_defaults=True))
    return fingerprint(*parts)
