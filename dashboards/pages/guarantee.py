"""A farm's guarantee: each contract year with its arithmetic, and its settlement."""

from functools import partial

from dashboards.charts.colours import BLUE, GREY, ORANGE
from dashboards.charts.figures import chart, dots, line
from dashboards.ui.components import (
    answer,
    card,
    columns,
    empty,
    explained,
    facts,
    link_button,
    notice,
    row,
    stat,
    stats,
    term,
    warnings,
)
from dashboards.ui.forms import Field, controls
from dashboards.ui.month_table import month_column
from dashboards.ui.settling import (
    TONES,
    claim_lines,
    issues_table,
    money,
    revisions_table,
    settle_sent,
    settlement_column,
    settling,
)
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.choices import choice
from dashboards.web.page import Action, Content, Page
from dashboards.web.visit import Visit, address
from monitor.messages import about, code_of, words
from monitor.performance.guarantee import ContractYear
from monitor.performance.guarantee_outlook import chance_words
from monitor.periods import is_period
from monitor.wording import capitalised, counted, number, percent
from monitor.workflows.guarantees.claim_arithmetic import claim_arithmetic
from monitor.workflows.guarantees.guarantee_view import has_guarantee, visible_guarantee, year_workings
from monitor.workflows.guarantees.guarantees import GuaranteeResult, load_contract, range_in_words
from monitor.workflows.guarantees.issued_settlements import IssuedSettlement, issues_of
from monitor.workflows.guarantees.settlement_workings import Sums, Workings
from monitor.workflows.workspace.reader import Reader, reader

_CHART = {
    "yearly": "In a normal wind year, so that calm years do not count.",
    "cumulative": "In a normal wind year. The verdict follows the line of all years so far, not the year's own mark.",
}
_FRAGILE = "Another fair way to count, such as another basis, or the index's own error would turn the verdict."
_SHOWN_ELSEWHERE = ("guarantee.outdated", "guarantee.expectation")


def render(visit: Visit) -> Content:
    name = visit["farm"]
    if not has_guarantee(visit.workspace, name):
        edit = (
            link_button("Enter one", address("/farm/edit", farm=name, open="guarantee"))
            if visit.may("operator")
            else None
        )
        text = "Once a guarantee's start, level, basis and price are entered, each contract year is judged here."
        return empty("This farm has no guarantee", text, edit)
    with reader(visit.workspace) as read:
        return _guarantee(visit, read, visible_guarantee(read, name, visit.visible("index")))


def _guarantee(visit: Visit, read: Reader, result: GuaranteeResult) -> Content:
    decided = [year for year in result.years if year.decided]
    options = {str(year.year): f"Year {year.year}: {year.status}" for year in result.years}
    latest = decided[-1] if decided else result.years[0]
    chosen = result.years[int(choice(visit, "year", options, str(latest.year))) - 1]
    settled = next((each for each in result.settlements if each.year == chosen.year), None)
    coarse = any(month.year <= chosen.year and is_period(month.month) for month in result.months)
    if as_claimed := chosen.decided and not coarse:
        lines = claim_lines(claim_arithmetic(load_contract(read, result.name).inputs(chosen.year)))
    else:
        lines = _rounded_arithmetic(result, chosen, year_workings(read, result.name, chosen.year))
    return [
        answer(result.answer, result.terms_in_words),
        _expectation(visit, result),
        _key_figures(result, decided),
        columns(
            card(
                f"The arithmetic of year {chosen.year}",
                controls(Field("year", "Contract year", "select", str(chosen.year), options)),
                facts([("Period", f"{chosen.start} to {chosen.end}, {chosen.months_used} months used"), *lines]),
                *_remarks(result, chosen),
                _settling(visit, result, chosen, settled),
                note="Each result follows from the figures as printed." if as_claimed else "Figures are shown rounded.",
            ),
            card("Year by year", _chart(result), note=_CHART[result.terms["settlement"]]),
        ),
        revisions_table(settled),
        _years(result),
        warnings([each for each in result.warnings if code_of(each) not in _SHOWN_ELSEWHERE]),
        issues_table(visit, issues_of(read, result.name, "guarantee")),
        _months(result, chosen),
    ]


def _expectation(visit: Visit, result: GuaranteeResult) -> Content:
    """A guarantee that is held to another figure than the farm's says so before any sum of money."""
    edit = link_button("Open the settings", address("/farm/edit", farm=result.name)) if visit.may("operator") else None
    texts = about(result.warnings, "guarantee.expectation")
    return [notice([words(text, "page" if edit else "report"), edit and row(edit)], "warn") for text in texts]


def _key_figures(result: GuaranteeResult, decided: list[ContractYear]) -> Content:
    running = next((year for year in result.years if year.outlook), None)
    last = decided[-1] if decided else None
    now = running or last or result.years[0]
    unsettled = {year.year for year in decided} - {each.year for each in result.settlements}
    figures = [
        stat(
            term("guarantee", "Guaranteed"),
            number(now.guaranteed_mwh, unit="MWh"),
            f"{100 * result.terms['level']:g} % of the expectation",
        )
    ]
    if last:
        owed = (
            f"Year {last.year}: {money(last.compensation, result.currency)}"
            if last.compensation
            else f"Year {last.year}"
        )
        figures.append(stat("Last verdict", last.status.capitalize(), owed, TONES[last.status]))
    if running and running.outlook:
        left = f"{counted(running.outlook.months_left, 'month')} left in year {running.year}"
        figures.append(stat("Chance of ending short", chance_words(running.outlook.chance_short).capitalize(), left))
    return stats(*figures, stat("Years to settle", str(len(unsettled)), f"{len(result.settlements)} settled"))


def _rounded_arithmetic(result: GuaranteeResult, year: ContractYear, work: Workings) -> list[tuple[Content, Content]]:
    """For a year that can have no claim: it is undecided, or rests on figures for quarters or years."""
    terms = result.terms
    guaranteed, wcp = _mwh(year.guaranteed_mwh), year.wcp_mwh if year.decided else year.wcp_so_far_mwh
    lines: list[tuple[Content, Content]] = []
    if wcp is not None:
        lines.append((term("wcp", None if year.decided else "Wind-corrected so far"), _wcp_sum(work.own, wcp)))
    if year.cumulative_wcp_mwh is not None:
        lines.append((f"The same over all {work.judged.months} months", _wcp_sum(work.judged, year.cumulative_wcp_mwh)))
    expected = number(year.guaranteed_mwh / terms["level"], 1)
    lines.append((term("guarantee", "Guaranteed"), f"{100 * terms['level']:g} % × {expected} = {guaranteed}"))
    if not year.decided:
        return lines
    gap = f"{number(year.guaranteed_mwh, 1)} − {number(year.wcp_mwh, 1)}"
    if year.cumulative_wcp_mwh is not None:
        gap = f"{year.year} × ({number(year.guaranteed_mwh, 1)} − {number(year.cumulative_wcp_mwh, 1)})"
    if year.status == "met":
        lines.append(("Shortfall", f"None: {gap} = {_mwh(year.gap_mwh)}"))
    else:
        before = work.paid_before.mwh if terms["settlement"] == "cumulative" else None
        less = f" − {number(before, 1)} already compensated" if before else ""
        lines.append(("Shortfall", f"{gap}{less} = {_mwh(year.shortfall_mwh)}"))
    if uncapped := max((year.shortfall_mwh or 0) - terms["deductible_mwh"], 0) * (year.price_per_mwh or 0):
        owed = number(year.shortfall_mwh, 1)
        owed = f"({owed} − {terms['deductible_mwh']:,g} deductible)" if terms["deductible_mwh"] else owed
        lines.append(("At the price", f"{owed} × {number(year.price_per_mwh, 2)} = {money(uncapped, result.currency)}"))
    return [*lines, ("Compensation", money(year.compensation, result.currency))]


def _remarks(result: GuaranteeResult, year: ContractYear) -> list[Content]:
    remarks = []
    if outlook := year.outlook:
        needed = (
            f"The {counted(outlook.months_left, 'month')} left must deliver {_mwh(outlook.needed_mwh)} at normal wind, "
            f"{percent(outlook.needed_goodness)} of expectation. Lately the farm has made "
            f"{percent(outlook.recent_goodness)}."
        )
        remarks.append(notice(needed if outlook.needed_mwh > 0 else "The months so far have met the guarantee."))
    elif year.reason:
        remarks.append(notice(f"{capitalised(year.reason)}."))
    if ranged := range_in_words(year, result.currency):
        remarks.append(notice(f"{capitalised(ranged)}."))
    if year.fragile:
        turns = "; ".join(f"{turn.change}: {number(turn.wcp_mwh, unit='MWh')}" for turn in year.fragile)
        remarks.append(
            notice([explained("Fragile", _FRAGILE), f". It would be {year.fragile[0].status} {turns}."], "warn")
        )
    return remarks


def _settling(visit: Visit, result: GuaranteeResult, year: ContractYear, settled: IssuedSettlement | None) -> Content:
    coarse = year.decided and any(month.year == year.year and is_period(month.month) for month in result.months)
    lacking = notice("A settlement lists each month's production and index. To settle this year, add them.")
    return [*settling(visit, "settle", year, settled, result.currency, not coarse), lacking if coarse else None]


def _chart(result: GuaranteeResult) -> Content:
    numbers = [year.year for year in result.years]
    guaranteed = [year.guaranteed_mwh for year in result.years]
    traces = [line("Guaranteed", numbers, guaranteed, GREY, dash="dash", line={"shape": "hvh"})]
    if any(year.cumulative_wcp_mwh is not None for year in result.years):
        traces.append(line("All years so far", numbers, [year.cumulative_wcp_mwh for year in result.years], BLUE))
    for label, statuses, colour, symbol in (
        ("Met", ("met",), BLUE, "circle"),
        ("Short", ("short",), ORANGE, "diamond"),
        ("Not decided", ("running", "undecidable"), GREY, "circle-open"),
    ):
        values = {y.year: y.wcp_mwh if y.decided else y.wcp_so_far_mwh for y in result.years if y.status in statuses}
        if values:
            traces.append(dots(label, values, values.values(), colour, marker={"size": 13, "symbol": symbol}))
    return chart(
        "Each contract year's wind-corrected production against the guaranteed energy",
        traces,
        x="Contract year",
        y="Wind-corrected production (MWh)",
        height=380,
        xaxis={"dtick": 1 + len(numbers) // 11, "tick0": 1},
        showlegend=True,
    )


def _years(result: GuaranteeResult) -> Content:
    def name(year: ContractYear) -> Cell:
        return Cell(year.year, f"Year {year.year}", address("/farm/guarantee", farm=result.name, year=year.year))

    def verdict(year: ContractYear) -> Cell:
        text = year.status + (", fragile" if year.fragile else "")
        return Cell(text, text.capitalize(), tone=TONES[year.status])

    cumulative = result.terms["settlement"] == "cumulative"
    heads = [
        Column("Year", name),
        Column("Period", lambda year: f"{year.start} to {year.end}"),
        Column("Verdict", verdict),
        Column("Months", lambda year: None if year.status == "upcoming" else year.months_used, 0),
        Column("WCP", "wcp_mwh", 0, "MWh", "wcp"),
        *([Column("Cumulative", "cumulative_wcp_mwh", 0, "MWh")] * cumulative),
        Column("Guaranteed", "guaranteed_mwh", 0, "MWh", "guarantee"),
        Column("Shortfall", "shortfall_mwh", 0, "MWh"),
        Column("Compensation", "compensation", 2, result.currency or ""),
        settlement_column(result.name, result.settlements),
    ]
    return table("Contract years", heads, result.years, note="On today's data. Choose a year to see its arithmetic.")


def _months(result: GuaranteeResult, year: ContractYear) -> Content:
    months = [month for month in result.months if month.year == year.year]
    heads = [
        month_column(result.name),
        Column("Metered", "mwh", 1, "MWh"),
        Column("Counted", "counted_mwh", 1, "MWh", "basis"),
        Column("Index", "index", 2, term="index"),
        Column("Used", lambda month: Cell(month.used, "Yes") if month.used else Cell(False, "No", tone="warn")),
        *([Column("Why not", "reason", wrap=True)] * any(month.reason for month in months)),
    ]
    return table(f"Months of year {year.year}", heads, months, nothing="This year has no figures yet.")


def _wcp_sum(sums: Sums, wcp_mwh: float) -> str:
    return f"1200 × {number(sums.mwh, 1)} / {number(sums.index, 2)} = {_mwh(wcp_mwh)}"


def _mwh(value: float | None) -> str:
    return number(value, 1, "MWh")


PAGE = Page(
    "/farm/guarantee",
    "Guarantee",
    render,
    subject="farm",
    order=30,
    actions={"settle": Action(partial(settle_sent, kind="guarantee"))},
)
