"""A workspace's indices: computing them when their inputs change, and freezing their versions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor.errors import InputError, refusals_about
from monitor.index.matching import IndexWinds
from monitor.index.normals import default_reference, in_years
from monitor.index.series import published_index
from monitor.months import as_months
from monitor.plain import to_plain
from monitor.portfolio.base import validated
from monitor.portfolio.index import Index
from monitor.portfolio.portfolio import depends_on
from monitor.portfolio.station import Station
from monitor.series import Monthly
from monitor.store import changes, definitions, derived, monthly, sources, versions
from monitor.store.derived import Derived
from monitor.store.versions import Version
from monitor.wording import counted, month_spans, year_span
from monitor.workflows.indices.index_result import ComputedIndex, IndexResult, described
from monitor.workflows.indices.production_index import compute_production_index
from monitor.workflows.indices.wind_index import compute_wind_index
from monitor.workflows.stations.station_data import StationData
from monitor.workflows.stations.stations import station_data
from monitor.workflows.workspace.provenance import SourceFile, code_fingerprint, file_name, file_stamps, fingerprint
from monitor.workflows.workspace.stored_results import stored_result
from monitor.workflows.workspace.workspace import Workspace

# These keys say where data come from or what a thing is called, so changing them makes no new version.
_NOT_METHOD = frozenset({"title", "simulated", "files", "read", "source", "source_id", "exclude", "edition"})
_NOTICEABLE_POINTS = 0.005
_REFRESHED = "index-refreshed"


@dataclass(frozen=True)
class IndexState:
    """An index's result, with the definitions and the basis that made it."""

    result: IndexResult
    identity: dict[str, Any]  # the bodies of the index and its stations
    basis: Any
    serial: str  # tells this computation from any on other data or another basis


@dataclass(frozen=True)
class Rebased:
    name: str
    answer: str
    version: int | None
    reference: tuple[int, int]
    reference_before: tuple[int, int] | None
    wcp_change: float  # a fraction, over all months
    warnings: tuple[str, ...]


def index_result(workspace: Workspace, name: str, version: int | None = None) -> IndexResult:
    """The index on today's data, in its current version or an earlier one. Computes it only if it is out of date."""
    return index_state(workspace, name, version).result


def index_state(workspace: Workspace, name: str, version: int | None = None) -> IndexState:
    """As index_result, for those who need its basis too."""
    with workspace.reading() as connection:
        mark = index_fingerprint(connection, name)
    kind = "index" if version is None else f"index-version-{version}"

    def load() -> IndexState:
        return stored_result(workspace, IndexState, kind, name, mark, lambda: _computed(workspace, name, version, mark))

    return workspace.memory.get(("index", name, version), mark, load)


def index_winds(workspace: Workspace, state: IndexState) -> IndexWinds:
    """The winds behind a wind index. They are at hand if this process has just computed it."""

    def compute() -> IndexWinds:
        index = validated(Index, state.identity["index"], f"index {state.result.name}")
        winds = compute_wind_index(workspace, index, stations_as_of(workspace, state.identity), state.basis).winds
        assert winds is not None
        return winds

    return workspace.memory.get(("winds", state.result.name, state.serial), None, compute)


def refresh_index(workspace: Workspace, name: str) -> IndexResult:
    """Brings an index up to date, and freezes a version if it has ten years and none for its definition.

    Only a run does this, so looking at an index halfway through loading its history freezes nothing.
    """
    while True:
        with workspace.reading() as connection:
            mark = index_fingerprint(connection, name)
        state = index_state(workspace, name)
        if state.result.version is not None or state.basis is None or state.result.provisional:
            with workspace.writing() as connection:
                derived.save(connection, _REFRESHED, name, Derived(mark, None, workspace.clock()))
            return state.result
        _freeze(workspace, name, state, mark)  # if the data moved meanwhile, the next round freezes what is there now


def stale_indices(workspace: Workspace) -> dict[str, bool]:
    """For each index, whether its inputs have changed since it was last refreshed."""

    def is_stale(name: str) -> bool:
        try:
            return refreshed.get(name) != index_fingerprint(connection, name)
        except InputError:
            return True

    with workspace.reading() as connection:
        refreshed = derived.fingerprints(connection, _REFRESHED)
        return {name: is_stale(name) for name in definitions.names(connection, "index")}


def rebase(workspace: Workspace, name: str) -> Rebased:
    """Makes a new version from the data as they are now."""
    before = index_result(workspace, name)
    with workspace.reading() as connection:
        mark = index_fingerprint(connection, name)
    state = _computed(workspace, name, None, mark, afresh=True)
    if state.basis is None:
        raise InputError(f"Index {name} is published, and used as printed. Import a new edition instead.")
    if state.result.provisional:
        raise InputError(f"Index {name} has under ten reference years, so it follows its data and needs no rebase.")
    if not _freeze(workspace, name, state, mark):
        raise InputError(f"The data of index {name} changed during the rebase, and nothing was stored. Run it again.")
    after = index_result(workspace, name)
    assert after.reference is not None
    ratios = after.monthly.values, before.monthly.at(after.monthly.months)
    shared = ~np.isnan(ratios[0] + ratios[1])
    wcp_change = float(ratios[1][shared].sum() / ratios[0][shared].sum() - 1)
    answer = (
        f"Index {name} is now version {after.version}, on {year_span(after.reference)}. "
        f"That moves WCP by {100 * wcp_change:+z.2f} %; guarantees keep the version that they pin."
    )
    return Rebased(name, answer, after.version, after.reference, before.reference, wcp_change, after.warnings)


def index_fingerprint(connection: Connection, name: str) -> str:
    """Changes whenever the index may have."""
    subjects, files = _inputs(connection, name, ())
    return fingerprint(code_fingerprint(), changes.latest_ids(connection, subjects), file_stamps(files))


def stations_as_of(workspace: Workspace, identity: dict[str, Any]) -> Callable[[str], StationData]:
    """Loads stations as a version defined them. Excluded periods are a matter of data, so they are today's."""

    def data_of(name: str) -> StationData:
        with workspace.reading() as connection:
            current = definitions.load(connection, Station, name)
        then = validated(Station, identity["stations"][name], f"station {name}")
        return station_data(workspace, name, then.model_copy(update={"exclude": current.exclude}))

    return data_of


def _inputs(connection: Connection, name: str, above: tuple[str, ...]) -> tuple[list[tuple[str, str]], list[str]]:
    if name in above:
        raise InputError(f"Index {name} is built on itself ({', '.join(above)}, {name}). Break the circle.")
    index = definitions.load(connection, Index, name)
    subjects, files = [("index", name)], [index.power_curve] if index.power_curve else []
    for station in (definitions.load(connection, Station, each) for each in index.stations):
        terrains = station.terrain, *(change.terrain for change in station.changes)
        files += [file for terrain in terrains if terrain for file in terrain.files]
    for _, kind, other in depends_on(index):
        more, more_files = _inputs(connection, other, (*above, name)) if kind == "index" else ([(kind, other)], [])
        subjects, files = subjects + more, files + more_files
    return subjects, files


def _computed(workspace: Workspace, name: str, number: int | None, mark: str, afresh: bool = False) -> IndexState:
    with workspace.reading() as connection:
        index = definitions.load(connection, Index, name)
        identity = _identity(connection, index)
        version = versions.load(connection, name, number)
        last_change = max(filter(None, changes.latest_ids(connection, _inputs(connection, name, ())[0])))
        if number is not None and version is None:
            latest = versions.latest_number(connection, name)
            remedy = f"Its latest is {latest}." if latest else "A run freezes one once it has ten reference years."
            raise InputError(f"Index {name} has no version {number}. {remedy}")
    if version and number is not None:
        identity = version.definition
        labels = {"title": index.title, "simulated": index.simulated}
        index = validated(Index, identity["index"], f"index {name}").model_copy(update=labels)
    elif version and (afresh or version.fingerprint != fingerprint(identity)):
        version = None

    frozen = version.basis["method"] if version else None
    with refusals_about(f"Index {name}"):
        if index.method == "wind":
            computed = compute_wind_index(workspace, index, stations_as_of(workspace, identity), frozen)
        elif index.method == "production":
            long = index_result(workspace, index.tie_to) if index.tie_to else None
            computed = compute_production_index(workspace, index, long, frozen)
        else:
            computed = _published(workspace, name, index)
    if version:
        computed = replace(computed, warnings=(*_calls_for_rebase(name, index, computed, version), *computed.warnings))
    result = described(name, index, computed, version.number if version else None)
    result = replace(result, provenance=replace(result.provenance, last_change=last_change))
    serial = fingerprint(mark, number, afresh)
    if winds := computed.winds:
        workspace.memory.get(("winds", name, serial), None, lambda: winds)
    return IndexState(result, identity, computed.basis, serial)


def _identity(connection: Connection, index: Index) -> dict[str, Any]:
    def method_keys(definition: Index | Station) -> dict[str, Any]:
        return {key: value for key, value in definitions.body_of(definition).items() if key not in _NOT_METHOD}

    stations = {name: method_keys(definitions.load(connection, Station, name)) for name in index.stations}
    body = method_keys(index.model_copy(update={"stations": tuple(sorted(index.stations))}))
    return {"index": body, "stations": stations}


def _freeze(workspace: Workspace, name: str, state: IndexState, mark: str) -> bool:
    """Stores the state as the next version, unless its inputs no longer have the mark."""
    result = state.result
    assert result.reference is not None
    series = result.monthly
    inside = in_years(series.months, result.reference)
    history = dict(zip(series.months[inside].astype(str).tolist(), to_plain(series.values[inside]), strict=True))
    with workspace.writing() as connection:
        if index_fingerprint(connection, name) != mark:
            return False
        number = versions.latest_number(connection, name) + 1
        summary = f"version {number} frozen on {year_span(result.reference)}"
        change_id = changes.record(connection, workspace.author(), "index", name, summary)
        basis = {"method": state.basis, "history": history}
        versions.add(connection, name, fingerprint(state.identity), state.identity, basis, change_id)
        # Frozen on today's data, the index is what was just computed.
        provenance = replace(result.provenance, last_change=change_id)
        frozen = replace(state, result=replace(result, version=number, provenance=provenance))
        mark = index_fingerprint(connection, name)
        derived.save(connection, "index", name, Derived(mark, frozen, workspace.clock()))
    workspace.memory.get(("index", name, None), mark, lambda: frozen)
    return True


def _calls_for_rebase(name: str, index: Index, computed: ComputedIndex, version: Version) -> list[str]:
    assert computed.reference is not None
    series, history = computed.series, version.basis["history"]
    months = series.months[in_years(series.months, computed.reference)]
    then = Monthly(as_months(history), np.array(list(history.values()), dtype=float)).at(months)
    now = Monthly(series.months, series.index).at(months)
    moved = months[~np.isclose(then, now, rtol=0, atol=_NOTICEABLE_POINTS, equal_nan=True)]
    remedy = f"The normal year of version {version.number} stands; to renew it, run: windmon rebase {name}"
    if len(moved):
        return [
            f"The data of {counted(len(moved), 'month')} in the reference years ({month_spans(moved.astype(str))}) "
            f"were added or revised since the index was frozen. {remedy}"
        ]
    longer = default_reference(series.months[~np.isnan(series.index)])
    if index.reference is None and longer[0] < computed.reference[0]:
        return [f"Older data now allow the reference {year_span(longer)}. {remedy}"]
    return []


def _published(workspace: Workspace, name: str, index: Index) -> ComputedIndex:
    with workspace.reading() as connection:
        printed = monthly.load_published(connection, name)
        imports = sources.latest(connection, "index", name).values()
    if not len(printed.months):
        raise InputError("it has no values yet. Add files to it and run windmon run, or use windmon import index.")
    return ComputedIndex(
        series=published_index(printed, index.reference),
        reference=index.reference,
        provisional=False,
        settings={"edition": index.edition},
        sources=tuple(SourceFile(file_name(each.source.place), each.source.sha256) for each in imports),
    )
