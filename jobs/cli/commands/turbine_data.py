"""windmon show availability and windmon show curves."""

from typing import TYPE_CHECKING

import typer

from jobs.cli.options import FarmArgument, FromOption, HomeOption, ToOption, month_limits
from jobs.cli.output import ABSENT, Format, FormatOption, emit, number, percent, say, table

if TYPE_CHECKING:
    from monitor.workflows.scada.availability import Availability, AvailabilityResult
    from monitor.workflows.scada.curves import CurvesResult, Gap

_MOST_EVENTS = 10


def register(_app: typer.Typer, show: typer.Typer) -> None:
    show.command()(availability)
    show.command()(curves)


def availability(
    name: FarmArgument,
    first: FromOption = None,
    last: ToOption = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """What the turbines lost, by turbine and cause, from their records and status logs."""
    from monitor.plain import to_document
    from monitor.workflows.risks.lost_revenue import availability_result
    from monitor.workflows.workspace.workspace import open_workspace

    period = month_limits(first, last)
    with open_workspace(home) as workspace:
        result = availability_result(workspace, name, *period)
    document = to_document(result)
    emit(form, document, document["months"], lambda: print_availability(result))


def curves(
    name: FarmArgument,
    first: FromOption = None,
    last: ToOption = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Each turbine's measured power curve against its past, its siblings' and the maker's."""
    from monitor.plain import to_document
    from monitor.workflows.scada.curves import curves as curves_of
    from monitor.workflows.scada.stored import analysed
    from monitor.workflows.workspace.workspace import open_workspace

    period = month_limits(first, last)
    with open_workspace(home) as workspace:
        result = curves_of(analysed(workspace, name), *period)
    document = to_document(result)
    emit(form, document, document["turbines"], lambda: _print_curves(result))


def print_availability(result: "AvailabilityResult") -> None:
    def figures(each: "Availability") -> list[str]:
        shares = each.time_availability, each.energy_availability, each.coverage
        return [number(each.mwh), number(each.lost_mwh, 1), *map(percent, shares)]

    say(result.answer, style="bold")
    if result.lost_mwh:
        worth = (
            ""
            if result.lost_revenue is None
            else f" It was worth {number(result.lost_revenue, 0, result.currency or '')}."
        )
        say(f"The loss has a 90 % interval of {number(result.low_mwh)} to {number(result.high_mwh)} MWh.{worth}")
    if causes := [each for each in result.causes if each.hours]:
        table(["Cause", "Hours", "Lost, MWh"], [[c.cause, number(c.hours, 1), number(c.lost_mwh, 1)] for c in causes])
    heads = ["MWh", "Lost, MWh", "Time availability", "Energy availability", "Data"]
    table(["Turbine", *heads], [[each.name, *figures(each)] for each in result.turbines])
    stated = any(each.stated_availability is not None or each.stated_downtime_mwh is not None for each in result.months)
    table(
        ["Month", *heads, *["Downtime, MWh", "Stated availability", "Stated downtime"] * stated],
        [
            [m.month, *figures(m)]
            + [number(m.downtime_mwh, 1), percent(m.stated_availability), number(m.stated_downtime_mwh, 1)] * stated
            for m in result.months
        ],
    )
    if result.events:
        rows = [
            [
                e.turbine, f"{e.start:%Y-%m-%d %H:%M}", e.state, e.cause, e.message or e.code or ABSENT,
                number(e.hours, 1), number(e.lost_mwh, 1),
            ]
            for e in result.events[:_MOST_EVENTS]
        ]  # fmt: skip
        table(["Costliest events", "From, UTC", "State", "Cause", "Log", "Hours", "Lost, MWh"], rows, left=range(5))


def _print_curves(result: "CurvesResult") -> None:
    def both(gap: "Gap | None") -> str:
        return f"{percent(gap.difference, signed=True)} ({number(gap.mwh_per_year, signed=True)})" if gap else ABSENT

    say(result.answer, style="bold")
    table(
        ["Turbine", "Finding", "Difference", "MWh/year", "Own past", "Siblings", "Maker", "Its wind", "Stops", "Held"],
        [
            [
                each.name, each.finding or ABSENT, percent(each.difference, signed=True),
                number(each.mwh_per_year, signed=True),
                *map(both, (each.against_past, each.against_siblings, each.against_maker)),
                percent(each.anemometer, signed=True), number(each.stopped_mwh), number(each.held_back_mwh),
            ]
            for each in result.turbines
        ],
        left=(0, 1),
    )  # fmt: skip
    say("Own past, siblings and maker compare curves by each turbine's own anemometer. Brackets are MWh a year.")
    say("Its wind is the change in that anemometer against the others. Stops and Held are the MWh lost.")
