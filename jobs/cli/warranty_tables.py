"""An availability warranty in the terminal."""

from collections.abc import Sequence

from jobs.cli.guarantee_tables import settled_lines
from jobs.cli.output import ABSENT, number, say, table
from monitor.wording import percent
from monitor.workflows.guarantees.claim_arithmetic import SOURCE_WORDS
from monitor.workflows.guarantees.warranties import UNITS, WarrantyEvent, WarrantyResult, sources_in_words
from monitor.workflows.guarantees.warranty_inputs import against_level


def warranty_table(result: WarrantyResult, every_month: bool) -> None:
    """The years, then what there is to say about each."""
    say(result.answer, style="bold")
    say(result.terms_in_words)
    rows = [
        (
            str(year.year),
            f"{year.start} to {year.end}",
            year.status,
            ABSENT if year.status == "upcoming" else percent(year.coverage),
            against_level(year.availability, year.level)
            if year.availability_so_far is None
            else f"({percent(year.availability_so_far, 2)})",
            percent(year.level, 2),
            number(year.shortfall_mwh, 1),
            number(year.compensation, 2),
        )
        for year in result.years
    ]
    money = f"Compensation {result.currency or ''}".strip()
    table(("Year", "Period", "Verdict", "Data", "Availability", "Level", "Short MWh", money), rows, left=(0, 1, 2))
    for year in result.years:
        if year.reason and year.status != "upcoming" and not year.outlook:
            say(f"Year {year.year}: {year.reason}.")
        if beside := sources_in_words(year, result.currency):
            say(f"Year {year.year}: {beside}")
        if open_turbines := [each for each in year.turbines if every_month or each.status != "met"]:
            cells = [(t.name, t.status, percent(t.availability, 2), number(t.shortfall_mwh, 1)) for t in open_turbines]
            table((f"Year {year.year}", "Verdict", "Availability", "Short MWh"), cells, left=(0, 1))
    if events := [event for each in result.differences for event in each.events[: None if every_month else 3]]:
        say("\nThe events that come nearest to the gap from the contractor's figure; --months lists more:")
        _events(events, UNITS[result.kind])
    for settlement in result.settlements:
        settled_lines(settlement)
    empty = {year.year for year in result.years if not year.months_used}
    if months := [month for month in result.months if every_month or not (month.used or month.year in empty)]:
        say("\nMonths:" if every_month else "\nMonths left out:")
        figures = [
            (
                each.month, SOURCE_WORDS[each.source], number(each.metered_mwh, 1), percent(each.availability, 2),
                percent(each.stated_availability, 2), each.reason or "",
            )
            for each in months
        ]  # fmt: skip
        table(("Month", "Source", "Metered MWh", "Availability", "Contractor", "Left out because"), figures, (0, 1, 5))


def _events(events: Sequence[WarrantyEvent], unit: str) -> None:
    rows = [
        (f"{e.start:%Y-%m-%d %H:%M}", e.turbine, e.cause, e.reason or e.message or "", number(e.counted, 1))
        for e in events
    ]
    table(("From, UTC", "Turbine", "Cause", "Event", f"Counts, {unit}"), rows, left=(0, 1, 2, 3))
