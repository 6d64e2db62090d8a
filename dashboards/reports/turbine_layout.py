"""A report's part on turbine data."""

from collections.abc import Iterator

from dashboards.reports.blocks import Block, Words, heading, small, table
from monitor.wording import number, percent
from monitor.workflows.reports.report_content import TurbineReport
from monitor.workflows.scada.availability import CAUSE_LABELS

_MOST_EVENTS, _MOST_TURBINES = 6, 15


def turbine_layout(report: TurbineReport) -> Iterator[Block]:
    result = report.period
    yield heading("What the turbines lost")
    worth = "" if not result.lost_revenue else f" It was worth {number(result.lost_revenue, 0, result.currency or '')}."
    span = f" The loss has a 90 % interval of {number(result.low_mwh)} to {number(result.high_mwh)} MWh."
    yield Words(result.answer + (span + worth) * bool(result.lost_mwh))
    if report.year:
        yield Words(report.year.answer)
    if causes := sorted((each for each in result.causes if each.hours), key=lambda each: -(each.lost_mwh or 0)):
        rows = [(CAUSE_LABELS[each.cause], number(each.hours, 1), number(each.lost_mwh, 1)) for each in causes]
        yield table(("Cause", "Turbine-hours", "Lost, MWh"), rows)
    turbines = sorted(result.turbines, key=lambda each: -(each.lost_mwh or 0))
    yield table(
        ("Turbine", "Made, MWh", "Lost, MWh", "Energy availability", "Time availability", "Time with data"),
        (
            (
                t.name,
                number(t.mwh),
                number(t.lost_mwh, 1),
                *map(percent, (t.energy_availability, t.time_availability, t.coverage)),
            )
            for t in turbines[:_MOST_TURBINES]
        ),
    )
    if len(turbines) > _MOST_TURBINES:
        yield small(f"These are the {_MOST_TURBINES} of {len(turbines)} turbines that lost most.")
    if events := result.events[:_MOST_EVENTS]:
        money = [f"Worth, {result.currency}" if result.currency else "Worth"] * (result.lost_revenue is not None)
        yield table(
            ("Turbine", "From, UTC", "Costliest events", "Hours", "Lost, MWh", *money),
            (
                (
                    e.turbine, f"{e.start:%Y-%m-%d %H:%M}",
                    ": ".join(filter(None, (CAUSE_LABELS[e.cause], e.reason or e.message))), number(e.hours, 1),
                    number(e.lost_mwh, 1), *[number(e.lost_revenue)] * len(money),
                )
                for e in events
            ),
            left=(0, 1, 2),
        )  # fmt: skip
    if report.curves and any(each.difference is not None for each in report.curves.turbines):
        yield Words(report.curves.answer)
