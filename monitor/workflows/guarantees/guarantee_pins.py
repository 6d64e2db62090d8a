"""The index version and the expectation that a guarantee pins.

Where the terms do not name them, they are those that held when the guarantee was entered. They are read from the
record of revisions, so a later rebase or a new expectation cannot move a verdict.
"""

from dataclasses import dataclass
from datetime import datetime
from itertools import takewhile
from typing import Any

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.portfolio.base import validated
from monitor.portfolio.farm import Farm, FarmPeriod
from monitor.portfolio.guarantee import Guarantee
from monitor.portfolio.portfolio import Kind
from monitor.store import definitions, versions
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.indices.indices import index_result, index_state
from monitor.workflows.workspace.workspace import Workspace
from monitor.workflows.yields.expectation import expected_for


@dataclass(frozen=True)
class Signed:
    """The farm's definitions since its guarantee was entered, oldest first."""

    at: datetime
    farms: tuple[Farm, ...]


def signed(workspace: Workspace, name: str, guarantee: Guarantee) -> Signed:
    """A guarantee with another start is another contract."""
    with workspace.reading() as connection:
        revisions = definitions.revisions(connection, "farm", name)
    same = list(takewhile(lambda each: each.body.get("guarantee", {}).get("start") == guarantee.start, revisions[::-1]))
    return Signed(same[-1].at, tuple(validated(Farm, each.body, f"farm {name}") for each in same[::-1]))


def pinned_index(workspace: Workspace, guarantee: Guarantee, since: Signed) -> IndexResult:
    """The version that the terms name; else the one in force when they were entered, or the first frozen since."""
    name = guarantee.index or since.farms[0].index
    if guarantee.index_version is not None:
        return index_result(workspace, name, guarantee.index_version)
    current = index_state(workspace, name)
    with workspace.reading() as connection:
        numbers = range(1, versions.latest_number(connection, name) + 1)
        frozen = [version for number in numbers if (version := versions.load(connection, name, number))]
        before = [version for version in frozen if version.at <= since.at]
        later = frozen[len(before) :]
        number = later[0].number if later else None
        following = later[0].definition if later else current.identity
        if before and not _redefined(connection, name, before[-1].definition, following, since.at):
            number = before[-1].number
    return current.result if number in (None, current.result.version) else index_result(workspace, name, number)


def edition_warnings(workspace: Workspace, index: IndexResult, since: Signed) -> list[str]:
    """A published index has no versions to pin, so a new edition under the same name must at least be seen."""
    if index.method != "published":
        return []
    with workspace.reading() as connection:
        revisions = definitions.revisions(connection, "index", index.name)
    then = next((each for each in revisions[::-1] if each.at <= since.at), revisions[0]).body
    if all(then.get(key) in (None, revisions[-1].body.get(key)) for key in ("edition", "reference")):
        return []
    return [
        f"The index {index.name} has another edition or base than when the guarantee was entered, and these verdicts "
        "use the new one. To keep the agreed edition, define it as an index of its own and name it in guarantee.index."
    ]


def pinned_expectation(
    workspace: Workspace, name: str, guarantee: Guarantee, since: Signed, index: IndexResult
) -> dict[str, float]:
    """MWh a year, by the month from which it holds. A later extension counts with the figure first given for it."""
    if guarantee.expected_mwh is not None:
        return {"": guarantee.expected_mwh}
    periods: dict[str, FarmPeriod] = {}
    for farm in since.farms:
        resized = {""} | {change.start for change in farm.changes if change.expected or change.turbines}
        starts = {period.start or "": period for period in farm.periods() if period.expected}
        periods = {start: periods.get(start, period) for start, period in starts.items() if start in resized}
    found = {start: expected_for(workspace, name, period, index.reference) for start, period in periods.items()}
    schedule = {start: expected.mwh for start, expected in found.items() if expected}
    if not schedule or min(schedule) > guarantee.start:
        raise InputError(
            f"Farm {name} has no expected production for its guarantee from {guarantee.start}. "
            "Add expected = { mwh = ... } to the farm, or expected_mwh to the guarantee."
        )
    return schedule


def _redefined(connection: Connection, name: str, old: dict[str, Any], new: dict[str, Any], at: datetime) -> bool:
    """Whether a version's definition had already given way, and only waited for a run to freeze the next."""

    def differs(kind: Kind, its_name: str, frozen: dict[str, Any], following: dict[str, Any]) -> bool:
        then = [each.body for each in definitions.revisions(connection, kind, its_name) if each.at <= at][-1]
        if "stations" in then:
            then = then | {"stations": sorted(then["stations"])}
        return any(then.get(key) != frozen.get(key) for key in frozen | following)

    return differs("index", name, old["index"], new["index"]) or any(
        differs("station", station, body, new["stations"].get(station, {})) for station, body in old["stations"].items()
    )
