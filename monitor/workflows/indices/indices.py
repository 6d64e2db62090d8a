"""A workspace's indices: computing them when their inputs change, and freezing their versions."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from monitor.errors import InputError, refusals_about
from monitor.index.neighbours import units_of
from monitor.index.normals import default_reference, in_years
from monitor.index.series import published_index
from monitor.messages import Message, with_remedy
from monitor.months import as_months
from monitor.plain import to_plain
from monitor.portfolio.index import NOT_METHOD, Index
from monitor.portfolio.portfolio import files_read
from monitor.portfolio.station import Station
from monitor.portfolio.stored_form import from_stored, stored_form
from monitor.series import FleetProduction, FleetUnits, Monthly
from monitor.store import versions
from monitor.store.changes import Action
from monitor.store.versions import Version
from monitor.wording import counted, month_spans, some_of, year_span
from monitor.workflows.changes.change_set import ChangeSet, Writing, commit
from monitor.workflows.indices.index_result import ComputedIndex, IndexResult, described
from monitor.workflows.indices.production_index import compute_production_index
from monitor.workflows.indices.station_years import summed_station
from monitor.workflows.indices.wind_index import compute_wind_index, frozen_wind_index
from monitor.workflows.stations.stations import digest_of, source_files, station_data
from monitor.workflows.stations.stored_surveys import stored_survey
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.provenance import file_name, fingerprint
from monitor.workflows.workspace.reader import Reader, Reads, reader
from monitor.workflows.workspace.workspace import Workspace

_NOTICEABLE_POINTS = 0.005


@dataclass(frozen=True)
class Made:
    """An index as it was computed, with the definitions and the version that made it."""

    index: Index
    identity: dict[str, Any]  # the stored bodies of the index and its stations
    computed: ComputedIndex
    version: Version | None


@dataclass(frozen=True)
class Rebased:
    name: str
    answer: str
    version: int | None
    reference: tuple[int, int]
    reference_before: tuple[int, int] | None
    wcp_change: float  # a fraction, over all months
    warnings: tuple[str, ...]


def index_result(source: Workspace | Reader, name: str, version: int | None = None) -> IndexResult:
    """The index on today's data, in its current version or an earlier one."""
    return _result(source, name, version)


@kept(most=8)  # it holds the winds of all its stations
def made_index(read: Reader, name: str, number: int | None) -> Made:
    """For those who need the basis or the winds behind `index_result`."""
    return _made(read, name, number, afresh=False)


@kept(stored=True)
def awaits_version(read: Reader, name: str) -> bool:
    """Whether the index has ten years, and no version for its definition."""
    result = index_result(read, name)
    return result.version is None and result.method != "published" and not result.provisional


def refresh_index(workspace: Workspace, name: str) -> None:
    """Brings an index up to date, and freezes a version if it awaits one.

    Only a run does this, so looking at an index halfway through loading its history freezes nothing.
    """
    while awaits_version(workspace, name):
        _freeze(workspace, name, lambda read: made_index(read, name, None))  # the data may move meanwhile


def rebase(workspace: Workspace, name: str) -> Rebased:
    """Makes a new version from the data as they are now."""
    before = index_result(workspace, name)
    if before.method == "published":
        raise InputError(f"Index {name} is published, and used as printed. Import a new edition instead.")

    def afresh(read: Reader) -> Made:
        if (made := _made(read, name, None, afresh=True)).computed.provisional:
            raise InputError(f"Index {name} has under ten reference years, so it follows its data and needs no rebase.")
        return made

    if not _freeze(workspace, name, afresh, "rebased"):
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


def load_fleet(read: Reader, name: str) -> tuple[FleetProduction, FleetUnits]:
    """A fleet's output, and its register in the same order: NaN for what the register lacks."""
    fleet, units = read.fleet(name)
    if not fleet.units:
        raise InputError(
            with_remedy(
                "fleet.empty",
                f"fleet {name} has no output yet.",
                "Add files and run windmon run, or use windmon import fleet.",
                "Upload its monthly production.",
            )
        )
    nothing = np.array([])
    return fleet, units_of(fleet, units or FleetUnits((), nothing, nothing, nothing, nothing, nothing))


def station_as_of(read: Reader, identity: dict[str, Any], name: str) -> Station:
    """A station as a version defined it. Its source and excluded periods are a matter of data, so they are today's."""
    then = read.located(from_stored(Station, identity["stations"][name], f"station {name}"))
    now = read.definition(Station, name)
    return then.model_copy(update={"exclude": now.exclude, "source": now.source})


def identity_of(index: Index, station_of: Callable[[str], Station]) -> dict[str, Any]:
    """All in the definitions that a version holds for."""

    def method_keys(definition: Index | Station) -> dict[str, Any]:
        return {key: value for key, value in stored_form(definition).items() if key not in NOT_METHOD}

    body = method_keys(index.model_copy(update={"stations": tuple(sorted(index.stations))}))
    return {"index": body, "stations": {name: method_keys(station_of(name)) for name in index.stations}}


@kept(stored=True, most=2_000)
def _result(read: Reader, name: str, number: int | None) -> IndexResult:
    _refuse_a_circle(read, name)
    made = made_index(read, name, number)
    computed, version = made.computed, made.version
    if version:
        computed = replace(computed, warnings=(*_calls_for_rebase(read, name, made, version), *computed.warnings))
    result = described(name, made.index, computed, version.number if version else None)
    return replace(result, provenance=replace(result.provenance, last_change=read.last_change()))


def _refuse_a_circle(read: Reader, name: str) -> None:
    chain = [name]
    while other := read.definition(Index, chain[-1]).tie_to:
        if other in chain:
            raise InputError(f"Index {other} is built on itself ({', '.join(chain)}, {other}). Break the circle.")
        chain.append(other)


def _made(read: Reader, name: str, number: int | None, afresh: bool) -> Made:
    index, version = read.definition(Index, name), read.version(name, number)
    identity = identity_of(index, partial(read.definition, Station))
    if number is not None and version is None:
        latest = read.version(name)
        remedy = f"Its latest is {latest.number}." if latest else "A run freezes one once it has ten reference years."
        raise InputError(f"Index {name} has no version {number}. {remedy}")
    if version and number is not None:
        identity, labels = version.definition, {"title": index.title, "simulated": index.simulated}
        index = read.located(from_stored(Index, identity["index"], f"index {name}")).model_copy(update=labels)
    elif version and (afresh or version.fingerprint != fingerprint(identity)):
        version = None
    frozen = version.basis["method"] if version else None
    with refusals_about(f"Index {name}"):
        if index.fleet:
            long = index_result(read, index.tie_to) if index.tie_to else None
            computed = compute_production_index(index, *load_fleet(read, index.fleet), long, frozen)
            computed = replace(computed, sources=source_files(read.sources("fleet", index.fleet)) + computed.sources)
        elif index.method == "wind":
            computed = _from_wind(read, index, partial(station_as_of, read, identity), frozen)
        else:
            computed = _published(read, name, index)
    return Made(index, identity, computed, version)


def _from_wind(read: Reader, index: Index, station_of: Callable[[str], Station], frozen: Any) -> ComputedIndex:
    if frozen:
        return frozen_wind_index(
            index, frozen, lambda name, *basis: summed_station(read, name, station_of(name), *basis)
        )
    return compute_wind_index(
        index, lambda name: station_data(read, name, station_of(name)), partial(stored_survey, read)
    )


def _published(read: Reader, name: str, index: Index) -> ComputedIndex:
    if not len((printed := read.published(name)).months) and not printed.periods:
        raise InputError(
            with_remedy(
                "index.empty",
                "it has no values yet.",
                "Add files to it and run windmon run, or use windmon import index.",
                "Upload them under Data.",
            )
        )
    files, series = source_files(read.sources("index", name)), published_index(printed, index.reference)
    return ComputedIndex(series, index.reference, False, {"edition": index.edition}, sources=files)


def _freeze(workspace: Workspace, name: str, make: Callable[[Reader], Made], action: Action = "frozen") -> bool:
    """Stores the next version, unless what it was made from has changed meanwhile."""
    with reader(workspace) as read, read.recording() as reads:
        made = make(read)
        digests = _file_digests(read, made.index)
    series, reference = made.computed.series, made.computed.reference
    if reference is None or made.version or made.computed.provisional:
        return False
    inside = in_years(series.months, reference)
    history = dict(zip(series.months[inside].astype(str).tolist(), to_plain(series.index[inside]), strict=True))
    basis = {"method": made.computed.basis, "history": history, "files": digests}
    edit = _VersionEdit(name, action, reads, made.identity, basis, year_span(reference))
    summary = f"Index {name} {action} on {year_span(reference)}"
    return all(commit(workspace, ChangeSet(summary, (edit,))).outcomes)


@dataclass(frozen=True)
class _VersionEdit:
    name: str
    action: Action
    reads: Reads
    identity: dict[str, Any]
    basis: dict[str, Any]
    years: str

    def write(self, writing: Writing) -> bool:
        connection, name = writing.connection, self.name
        if not Reader(writing.workspace, connection).holds(self.reads):
            return False
        summary = f"version {versions.latest_number(connection, name) + 1} frozen on {self.years}"
        change = writing.change("index", name, summary, self.action)
        versions.add(connection, name, fingerprint(self.identity), self.identity, self.basis, change())
        return True


def _file_digests(read: Reader, index: Index) -> dict[str, list[str]]:
    """Of the index's power curve and its stations' maps, as far as they are still there."""
    digests = {}
    for definition in (index, *(read.definition(Station, name) for name in index.stations)):
        for pattern in files_read(definition):
            with suppress(InputError):
                digests[pattern] = list(digest_of(read, pattern))
    return digests


def _calls_for_rebase(read: Reader, name: str, made: Made, version: Version) -> Iterator[str]:
    index, computed, history = made.index, made.computed, version.basis["history"]
    assert computed.reference is not None

    def advice(text: str) -> Message:
        stands = f"{text} The normal year of version {version.number} stands."
        return with_remedy(
            "index.rebase",
            stands,
            f"To renew it, run: windmon rebase {name}",
            "An operator can renew it on the index's Data and settings page.",
        )

    series = computed.series
    months = series.months[in_years(series.months, computed.reference)]
    then = Monthly(as_months(history), np.array(list(history.values()), dtype=float)).at(months)
    now = Monthly(series.months, series.index).at(months)
    moved = months[~np.isclose(then, now, rtol=0, atol=_NOTICEABLE_POINTS, equal_nan=True)]
    longer = default_reference(series.months[~np.isnan(series.index)])
    if len(moved):
        yield advice(
            f"The data of {counted(len(moved), 'month')} in the reference years ({month_spans(moved.astype(str))}) "
            "were added or revised since the index was frozen."
        )
    elif index.reference is None and longer[0] < computed.reference[0]:
        yield advice(f"Older data now allow the reference {year_span(longer)}.")
    frozen, today = version.basis.get("files", {}), _file_digests(read, index)
    if changed := [file_name(each) for each in today if frozen.get(each, today[each]) != today[each]]:
        yield advice(f"The index was frozen on another state of {some_of(changed)}.")
    if index.method == "wind" and len(computed.settings["stations"]) < len(index.stations):
        yield advice("This version was frozen without the stations left out, which may have more data by now.")
