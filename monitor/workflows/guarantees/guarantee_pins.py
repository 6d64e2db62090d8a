"""The index version and the expectation that a guarantee is held to, and a warranty's meter.

Where the terms do not name them, they are those that held when the contract was entered. Each is written down the
first time that it is known, so that no later rebase, expectation, file or release can move a verdict.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Any

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.plain import from_plain, to_plain
from monitor.portfolio.base import validated
from monitor.portfolio.farm import Farm, FarmPeriod
from monitor.portfolio.index import Index
from monitor.portfolio.portfolio import Kind
from monitor.portfolio.station import Station
from monitor.portfolio.warranty import ContractKind
from monitor.series import Meter
from monitor.store.definitions import Revision
from monitor.workflows.farms.farms import meter_of
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.indices.indices import identity_of, index_result
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.provenance import fingerprint
from monitor.workflows.workspace.reader import Reader, with_reader
from monitor.workflows.yields.farm_yield import basis_of, digests_of, model_of, run_model, settings_of


@dataclass(frozen=True)
class Pinned:
    index: IndexResult
    expected: dict[str, float]  # MWh a year, by the month from which it holds; "" for the first period
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Figure:
    """Until its index is frozen, a model's figure follows the weather, as the index does. It never follows a file."""

    mwh: float
    final: bool
    basis: str = ""
    files: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Pin:
    entered: int  # the change that entered the guarantee. With another start it is another contract.
    versions: dict[str, int] = field(default_factory=dict)  # by index
    figures: dict[str, _Figure] = field(default_factory=dict)  # by period


@kept()
def pinned(read: Reader, name: str) -> Pinned:
    """For a farm that has a guarantee."""
    guarantee, since = read.definition(Farm, name).guarantee, _since_entered(read, name, "guarantee")
    assert guarantee is not None
    farms, stored = [validated(Farm, each.body, f"farm {name}") for each in since], read.fact("pin", name)
    before = _Pin(since[0].change_id)
    if stored and stored.body["entered"] == before.entered:
        before = from_plain(_Pin, stored.body)
    pin, index_name = before, guarantee.index or farms[0].index
    number = guarantee.index_version or pin.versions.get(index_name) or _version_at(read, index_name, pin.entered)
    index = index_result(read, index_name)
    if number not in (None, index.version):
        index = index_result(read, index_name, number)
    if guarantee.index_version is None and index.version:
        pin = replace(pin, versions=pin.versions | {index_name: index.version})
    expected = {"": guarantee.expected_mwh} if guarantee.expected_mwh else {}
    for start, period in () if expected else _periods(farms).items():
        pin = replace(pin, figures=pin.figures | {start: _figure(read, name, period, index, pin)})
        expected[start] = pin.figures[start].mwh
    if pin != before:
        read.note("pin", name, to_plain(pin))
    if not expected or min(expected) > guarantee.start:
        raise InputError(
            with_remedy(
                "guarantee.unexpected",
                f"Farm {name} has no expected production for its guarantee from {guarantee.start}.",
                "Add expected = { mwh = ... } to the farm, or expected_mwh to the guarantee.",
                "Give the farm an expectation, or the guarantee an agreed one.",
            )
        )
    return Pinned(index, expected, _edition_warnings(read, index, pin.entered))


def pinned_meter(read: Reader, name: str) -> Meter:
    """For a farm that has a warranty."""
    warranty = read.definition(Farm, name).warranty
    entered = validated(Farm, _since_entered(read, name, "warranty")[0].body, f"farm {name}")
    return (warranty and warranty.meter) or meter_of(read, name, entered, set(read.production(name)))


@with_reader
def pin_guarantees(read: Reader, names: Iterable[str]) -> None:
    """Writes down what can be known by now of the farms' guarantees whose expectation a file could move."""
    for name in names:
        farm = read.definition(Farm, name)
        if farm.guarantee and any(period.expected and period.expected.model for period in farm.periods()):
            with suppress(InputError):  # its data are not in yet, or its own result says what is wrong
                pinned(read, name)


def _since_entered(read: Reader, name: str, kind: ContractKind) -> list[Revision]:
    """The farm's revisions under today's contract, oldest first. With another start it is another contract."""
    newest_first = read.revisions("farm", name)[::-1]
    start = newest_first[0].body[kind]["start"]
    return list(takewhile(lambda each: each.body.get(kind, {}).get("start") == start, newest_first))[::-1]


def _version_at(read: Reader, name: str, entered: int) -> int | None:
    """The version in force at a change; else the first frozen since, if there is one."""
    last = read.version(name, before=entered)
    if last:
        index = validated(Index, _body_at(read, "index", name, entered), name)
        identity = identity_of(index, lambda each: validated(Station, _body_at(read, "station", each, entered), each))
        if fingerprint(identity) == last.fingerprint:
            return last.number
    following = read.version(name, after=last.number if last else 0)
    return following.number if following else None


def _body_at(read: Reader, kind: Kind, name: str, change: int) -> dict[str, Any]:
    revisions = read.revisions(kind, name)
    return next((each for each in revisions[::-1] if each.change_id <= change), revisions[0]).body


def _periods(farms: Sequence[Farm]) -> dict[str, FarmPeriod]:
    """Each period as it was first given, so that a later extension counts with its first figure."""
    periods: dict[str, FarmPeriod] = {}
    for farm in farms:
        resized = {""} | {change.start for change in farm.changes if change.expected or change.turbines}
        starts = {period.start or "": period for period in farm.periods() if period.expected}
        periods = {start: periods.get(start, period) for start, period in starts.items() if start in resized}
    return periods


def _figure(read: Reader, name: str, period: FarmPeriod, index: IndexResult, pin: _Pin) -> _Figure:
    before, final = pin.figures.get(period.start or ""), index.version is not None or index.method == "published"
    if before and before.final:
        return before
    if (model := model_of(read, name, period, index.reference)) is None:
        assert period.expected is not None
        return _Figure(period.expected.mwh or 0, True)
    known, settings = [each.body for each in read.fact_history("expectation", model.key)], settings_of(read, model)
    for each in () if before else known:
        if each.get("shown_until_change", 0) >= pin.entered and each["settings"] == settings:  # see migration 0004
            return _Figure(each["result"]["net_mwh"], final)
    try:
        basis, files = basis_of(read, model), tuple(digests_of(read, model))
    except InputError:
        last = (
            before.mwh if before else next((e["result"]["net_mwh"] for e in known if e["settings"] == settings), None)
        )
        if last is None:
            raise
        return replace(before or _Figure(last, final), final=final)
    if before and (before.basis == basis or before.files != files):
        return replace(before, final=final)
    same = next((each["result"]["net_mwh"] for each in known if each["basis"] == basis), None)
    return _Figure(same or run_model(read, model).net_mwh, final, basis, files)


def _edition_warnings(read: Reader, index: IndexResult, entered: int) -> tuple[str, ...]:
    """A published index has no versions to pin, so a new edition under the same name must at least be seen."""
    if index.method != "published":
        return ()
    then, now = _body_at(read, "index", index.name, entered), read.revisions("index", index.name)[-1].body
    if all(then.get(key) in (None, now.get(key)) for key in ("edition", "reference")):
        return ()
    text = (
        f"The index {index.name} has another edition or base than when the guarantee was entered, and these verdicts "
        "use the new one."
    )
    remedy = "To keep the agreed edition, define it as an index of its own and name it in guarantee.index."
    return (with_remedy("guarantee.edition", text, remedy),)
