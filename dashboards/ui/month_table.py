"""A farm's months as a table. Each opens its story."""

from collections.abc import Sequence

from dashboards.ui.periods import month_link
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Content
from monitor.periods import months_in
from monitor.wording import number
from monitor.workflows.farms.farm_result import PERIOD_INDEX, FarmMonth, FarmResult
from monitor.workflows.farms.farm_story import yardstick


def month_column(farm: str, key: str = "month") -> Column:
    """The rows' months, quarters or years. Each opens its story."""

    def cell(row: object) -> Cell:
        return Cell(name := getattr(row, key), href=month_link(farm, str(months_in(name)[0])))

    return Column("Month", cell)


def month_table(title: str, farm: FarmResult, rows: Sequence[FarmMonth], marked: FarmMonth | None = None) -> Content:
    """The newest first. A row's energies are rounded so that they add up; the download has them whole."""
    falls, budget = {fall.label: fall for fall in farm.waterfall_months}, yardstick(farm)
    rounded = {row.label: falls[row.label].rounded(1) for row in rows if row.label in falls}

    def name(month: FarmMonth) -> Cell:
        return Cell(month.label, href=month_link(farm.name, month.month), tone="info" if month == marked else None)

    def cause(heading: str, key: str, term: str) -> Column:
        def cell(month: FarmMonth) -> Cell:
            if month.label not in rounded:
                return Cell(None)
            shown = getattr(rounded[month.label], key)
            return Cell(getattr(falls[month.label], key), number(shown, 1, signed=bool(shown)))

        return Column(heading, cell, 1, "MWh", term)

    def loss(heading: str, key: str, own_key: str, term: str) -> Column:
        def cell(month: FarmMonth) -> Cell:
            mwh = shown = getattr(month, own_key)
            if month.label in rounded and (lost := getattr(falls[month.label], key)) is not None:
                mwh, shown = 0 - lost, 0 - getattr(rounded[month.label], key)
            estimated = term == "downtime" and month.downtime_estimated and mwh is not None
            return Cell(mwh, "≈ " * estimated + number(shown, 1))

        return Column(heading, cell, 1, "MWh", term)

    def use(month: FarmMonth) -> Cell:
        if not month.used:
            return Cell("no", "No", tone="warn")
        if month.counted_in:
            return Cell("yes", f"With {month.period}")
        return Cell("preliminary", "Preliminary", tone="info") if month.preliminary else Cell("yes", "Yes")

    def given(key: str) -> bool:
        return any(getattr(month, key) is not None for month in rows)

    columns = [
        (True, Column("Month", name)),
        (True, Column("Metered", "mwh", 1, "MWh")),
        (given("budget_mwh"), Column(budget.capitalize(), "budget_mwh", 1, "MWh", budget)),
        (rounded, cause("Wind", "wind_mwh", "wind")),
        (rounded or given("downtime_mwh"), loss("Downtime", "downtime_mwh", "downtime_mwh", "downtime")),
        (given("curtailed_mwh"), loss("Curtailed", "curtailment_mwh", "curtailed_mwh", "curtailment")),
        (rounded, cause("Unexplained", "unexplained_mwh", "unexplained")),
        (True, Column("Index", "index", 2, term="index")),
        (farm.basis == "corrected", Column("Counted", "counted_mwh", 1, "MWh", "basis")),
        (given("expected_mwh"), Column("Expected at this wind", "expected_mwh", 1, "MWh", "expected_at_wind")),
        (given("availability"), Column("Availability", "availability", 1, "%", "availability")),
        (True, Column("Used", use, term="basis")),
        (given("reason"), Column("Why not", "reason", wrap=True)),
        (given("note"), Column("Note", "note", wrap=True)),
    ]
    curtailed = " − curtailed" * given("curtailed_mwh")
    notes = [
        (True, "Choose a month for its story."),
        (rounded, f"Metered = {budget} + wind − downtime{curtailed} + unexplained."),
        (any(month.downtime_estimated for month in rows), "≈ marks downtime that is estimated from availability."),
        (farm.periods, PERIOD_INDEX),
    ]
    note = " ".join(text for wanted, text in notes if wanted)
    return table(title, [column for wanted, column in columns if wanted], rows[::-1], page_size=12, note=note)
