"""The endpoints for the history, and for undoing, renaming, retiring and removing. All are closed to viewers."""

from collections.abc import Callable, Iterator
from typing import cast

from dashboards.api.endpoint import DRY_RUN, PAGING, PERIOD, Endpoint, Paged, Parameter, flag, page_of, paging, whole
from dashboards.web.visit import Visit
from monitor.errors import InputError
from monitor.portfolio.portfolio import SECTIONS, Kind
from monitor.series import Meter
from monitor.workflows.changes.change_set import ChangeSet
from monitor.workflows.changes.cutting import plan_cut
from monitor.workflows.changes.history import Entry, entry, history
from monitor.workflows.changes.names import plan_removal, plan_rename
from monitor.workflows.changes.retiring import plan_retirement
from monitor.workflows.changes.undo import plan_undo
from monitor.workflows.intake.tidying import Tidied, tidy

_TEXT = {"type": "string"}
_NAME = Parameter("name", "Only what was done to the farm, station, index or fleet of this name.", _TEXT)
_NEW = Parameter("new", "The new name. Required.", _TEXT)
_METER = Parameter("meter", "Only at this metering point.", _TEXT | {"enum": ["grid", "turbines"]})
_FROM = Parameter("from", "The first month that is no longer ours. Required.", PERIOD[0].schema)


def list_history(visit: Visit) -> Paged[Entry]:
    """The change sets, newest first. Only an admin is given those of users."""
    limit, offset = paging(visit)
    found = history(visit.workspace, visit.text("name"), limit=limit, offset=offset, with_users=visit.may("admin"))
    return page_of(found.entries, found.total, limit, offset, name=visit.text("name"))


def get_change(visit: Visit) -> Entry:
    """One change set, with every figure before and after."""
    return entry(visit.workspace, int(visit["id"]), visit.may("admin"))


def undo_change(visit: Visit) -> Tidied:
    """Take a change set back, unless a later one stands in the way."""
    return tidied(visit, plan_undo(visit.workspace, whole(visit, "change", 1, 10**9) or 0))


def retire_farm(visit: Visit) -> Tidied:
    """Let a farm count up to its last month, and be due nothing after it."""
    return tidied(visit, plan_retirement(visit["farm"], visit["from"]))


def remove_production(visit: Visit) -> Tidied:
    """Remove a farm's months. `from` and `to` are required."""
    if (meter := visit.text("meter")) not in (None, "grid", "turbines"):
        raise InputError(f'meter: "{meter:.40}" is refused. Write grid or turbines.')
    return tidied(visit, plan_cut("production", visit["farm"], visit["from"], visit["to"], cast(Meter | None, meter)))


def remove_weather(visit: Visit) -> Tidied:
    """Remove a station's months. `from` and `to` are required."""
    return tidied(visit, plan_cut("met", visit["station"], visit["from"], visit["to"]))


def remove_records(visit: Visit) -> Tidied:
    """Remove months of a farm's turbine records, with the production summed from them. `from` and `to` are required."""
    return tidied(visit, plan_cut("scada", visit["farm"], visit["from"], visit["to"]))


def remove_events(visit: Visit) -> Tidied:
    """Remove months of a farm's status log. `from` and `to` are required."""
    return tidied(visit, plan_cut("events", visit["farm"], visit["from"], visit["to"]))


def tidied(visit: Visit, planned: ChangeSet) -> Tidied:
    return tidy(visit.workspace, planned, flag(visit, "dry_run"))


def _of_kind(kind: Kind) -> Iterator[Endpoint]:
    def rename(visit: Visit) -> Tidied:
        return tidied(visit, plan_rename(kind, visit[kind], visit["new"]))

    def remove(visit: Visit) -> Tidied:
        return tidied(visit, plan_removal(kind, visit[kind]))

    answers: dict[Callable[[Visit], Tidied], str] = {
        rename: f"Give the {kind} another name. The old one goes on leading to it.",
        remove: f"Remove the {kind} with its data, unless something depends on it.",
    }
    for answer, about in answers.items():
        # The verb comes first because a name may hold a slash, and could end in any word.
        path, query = f"/{answer.__name__}/{SECTIONS[kind]}/{{{kind}}}", (_NEW,) * (answer is rename)
        answer.__name__, answer.__doc__ = f"{answer.__name__}_{kind}", about
        yield Endpoint("POST", path, answer, Tidied, "operator", (*query, DRY_RUN))


ENDPOINTS = (
    Endpoint("GET", "/history", list_history, Paged[Entry], "operator", (_NAME, *PAGING)),
    Endpoint("GET", "/history/{id}", get_change, Entry, "operator"),
    Endpoint("POST", "/undo/{change}", undo_change, Tidied, "operator", (DRY_RUN,)),
    *(endpoint for kind in SECTIONS for endpoint in _of_kind(kind)),
    Endpoint("POST", "/remove/production/{farm}", remove_production, Tidied, "operator", (*PERIOD, _METER, DRY_RUN)),
    Endpoint("POST", "/remove/weather/{station}", remove_weather, Tidied, "operator", (*PERIOD, DRY_RUN)),
    Endpoint("POST", "/remove/scada/{farm}", remove_records, Tidied, "operator", (*PERIOD, DRY_RUN)),
    Endpoint("POST", "/remove/events/{farm}", remove_events, Tidied, "operator", (*PERIOD, DRY_RUN)),
    Endpoint("POST", "/retire/farms/{farm}", retire_farm, Tidied, "operator", (_FROM, DRY_RUN)),
)
