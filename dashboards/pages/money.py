"""What a farm earned against its budget, and the forms that give it prices and costs."""

from collections.abc import Sequence
from functools import partial

from dashboards.charts.colours import BLUE, GREY, ORANGE, SKY
from dashboards.charts.figures import bars, chart, line
from dashboards.ui.components import answer, card, columns, stat, stats, warnings
from dashboards.ui.forms import Field, controls, form
from dashboards.ui.month_table import month_column
from dashboards.ui.periods import chosen_period, month_link
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.months import MONTHS_PER_YEAR, month_range, month_words
from monitor.risk.earnings import Earned, over
from monitor.series import MONEY_COLUMNS
from monitor.wording import number, percent
from monitor.workflows.intake.money_edits import money_given, save_money
from monitor.workflows.intake.month_edits import next_month
from monitor.workflows.risks.money_result import DebtCover, MoneyResult, last_whole, money_result

_PATH = "/farm/money"
_FILES = (
    "A table of months with prices, revenue or costs; or a market's prices by the hour or quarter-hour, as ENTSO-E "
    "or an exchange exports them."
)
_HELP = {
    "price_per_mwh": "As paid, with any premium.",
    "revenue": "As invoiced. It comes before any price.",
    "budget_price_per_mwh": "Only if it is not the price under Settings.",
}


def render(visit: Visit) -> Content:
    result, period = money_result(visit.workspace, visit["farm"], None, None), list[Content]()
    if rows := result.months:
        usual = None
        if result.total and result.total.months > MONTHS_PER_YEAR:
            usual = str(month_range(rows[0].first, last_whole(rows))[-MONTHS_PER_YEAR]), last_whole(rows)
        first, last, period = chosen_period(visit, rows[0].first, rows[-1].last, usual)
        result = money_result(visit.workspace, visit["farm"], first, last) if first or last else result
    total = result.total
    entry = _entry(visit, result) if visit.may("operator") else None
    if total is None or total.revenue is None:
        return [
            answer(result.answer),
            warnings(result.warnings),
            period if visit.text("from") or visit.text("to") else None,
            entry,
        ]
    unit, is_typing = result.currency or "", bool(visit.text("month"))
    return [
        answer(result.answer, result.cover_answer),
        entry if is_typing else None,
        _key_figures(result, total),
        warnings(result.warnings),
        card("Revenue against budget", period, _revenue_chart(result.months, unit)),
        _accounts(visit, "By month", result.months, unit),
        _market(visit, result.months, unit) if total.priced_hours else None,
        _cover(result, unit) if result.cover else None,
        _accounts(visit, "By year", result.years, unit) if len(result.years) > 1 else None,
        None if is_typing else entry,
    ]


def _key_figures(result: MoneyResult, total: Earned) -> Content:
    unit, cover = result.currency or "", result.cover[-1] if result.cover else None
    shown = [
        stat("Revenue", number(total.revenue, 0, unit), _said(total.revenue_source)),
        stat("Price per MWh", number(total.price_per_mwh, 2, unit), _said(total.price_source)),
    ]
    if total.budget_revenue is not None:
        gap = over((total.volume_effect or 0) + (total.price_effect or 0), total.budget_revenue)
        planned = f"Of {number(total.budget_revenue, 0, unit)}, at {number(total.budget_price_per_mwh, 2)} per MWh"
        shown.append(stat("Against budget", percent(gap, signed=True), planned))
    if total.capture_rate is not None:
        below = f"{number(total.negative_hours)} hours below zero"
        shown.append(stat("Capture rate", percent(total.capture_rate), below))
    if cover and cover.debt_cover is not None:
        note = f"{_said(cover.source)}. The covenant is {result.covenant:g}"
        shown.append(stat("Debt cover", cover.shown, note, None if cover.met else "bad"))
    return stats(*shown)


def _said(source: str | None) -> str:
    return (source or "").capitalize()


def _revenue_chart(rows: Sequence[Earned], unit: str) -> Content:
    months = [each.first for each in rows]
    kinds = {"Actual": BLUE, "Partly assumed": SKY, "Assumed": GREY}
    traces = [
        bars(kind, months, [each.revenue if _said(each.revenue_source) == kind else None for each in rows], colour)
        for kind, colour in kinds.items()
        if any(_said(each.revenue_source) == kind for each in rows)
    ]
    if any(each.budget_revenue is not None for each in rows):
        traces.append(line("Budget", months, [each.budget_revenue for each in rows], ORANGE))
    title = f"Revenue, {unit}" if unit else "Revenue"
    return chart("Revenue and budget by month", traces, x="Month", y=title, barmode="overlay", showlegend=True)


def _accounts(visit: Visit, title: str, rows: Sequence[Earned], unit: str) -> Content:
    def when(each: Earned) -> Cell:
        if title == "By year":
            span = None if each.months == MONTHS_PER_YEAR else f"{each.first} to {each.last}"
            return Cell(each.first[:4], href=_here(visit, **{"from": each.first, "to": each.last}), note=span)
        return Cell(each.label, href=month_link(visit["farm"], each.first), note=each.reason)

    def effect(at: int, each: Earned) -> Cell:
        printed = each.printed_effects()[at]
        return Cell((each.volume_effect, each.price_effect)[at], number(printed, signed=bool(printed)))

    def edit(each: Earned) -> Cell:
        return Cell(None, "Edit", _here(visit, month=each.first)) if each.months == 1 else Cell(None)

    costs = [Column("Costs", "operating_cost", 0, unit), Column("Costs are", "cost_source")]
    heads = [
        Column(title.removeprefix("By ").capitalize(), when),
        Column("Sold", "sold_mwh", 0, "MWh"),
        Column("Price per MWh", "price_per_mwh", 2, unit),
        Column("Revenue", "revenue", 0, unit),
        Column("Revenue is", "revenue_source"),
        Column("Budget", "budget_revenue", 0, unit),
        Column("From volume", partial(effect, 0), 0, unit),
        Column("From price", partial(effect, 1), 0, unit),
        *costs * any(each.operating_cost is not None for each in rows),
        *[Column("Edit", edit)] * (title == "By month" and visit.may("operator")),
    ]
    note = "Volume is the energy over or under budget, at the budget's price. The rest of the difference is price."
    return table(title, heads, rows[::-1], note=note if title == "By month" else None, page_size=12)


def _market(visit: Visit, rows: Sequence[Earned], unit: str) -> Content:
    heads = [
        month_column(visit["farm"], "label"),
        Column("Market's mean", "market_price_per_mwh", 2, unit),
        Column("Captured", "captured_price_per_mwh", 2, unit),
        Column("Capture rate", "capture_rate", 1, "%"),
        Column("Hours below zero", "negative_hours", 2),
        Column("Made in them", "negative_mwh", 1, "MWh"),
    ]
    note = "Captured weighs each hour's price by the farm's output. Its share of the mean is the capture rate."
    return table("On the market", heads, [each for each in rows[::-1] if each.priced_hours], note=note, page_size=12)


def _cover(result: MoneyResult, unit: str) -> Content:
    def verdict(each: DebtCover) -> Cell:
        if each.met is None:
            return Cell("not known", tone="muted", note=each.reason)
        return Cell("met" if each.met else "broken", tone="good" if each.met else "bad")

    heads = [
        Column("12 months to", lambda each: Cell(each.last, note=each.loan_year and f"Loan year {each.loan_year}")),
        Column("Revenue", "revenue", 0, unit),
        Column("Costs", "operating_cost", 0, unit),
        Column("Debt service", "debt_service", 0, unit),
        Column("Cover", "debt_cover", 3),
        Column("Covenant", verdict),
        Column("Figures are", "source"),
    ]
    note = f"Revenue less costs, over the loan's payments. The covenant asks for {result.covenant:g}."
    return table("Debt cover", heads, result.cover[::-1], note=note, page_size=6)


def _entry(visit: Visit, result: MoneyResult) -> Content:
    name, unit, latest = visit["farm"], result.currency or "", last_whole(result.months) if result.months else None
    month = visit.month("month") or latest or next_month(visit.workspace, None)
    given = money_given(visit.workspace, name, month)
    fields = [
        Field(
            key,
            words.capitalize(),
            "number",
            given[key],
            help=_HELP.get(key),
            unit=f"{unit} per MWh".strip() if "price" in key else unit,
        )
        for key, words in MONEY_COLUMNS.items()
    ]
    fields.append(Field("until", "The same until", "month", help="For a tariff or a cost that holds for many months."))
    files = Field("files", "Files of prices or costs", "files", help=_FILES, required=True)
    return columns(
        card(
            "Type a month's money",
            controls(Field("month", "Month", "month", month)),
            form("save-money", fields, f"Save {month_words(month)}", farm=name, month=month),
            note="For the whole farm. Leave empty what you do not know: empty is not zero.",
        ),
        card("Upload prices or costs", form("upload", [files], "Preview money", kind="money", farm=name)),
    )


def _here(visit: Visit, **more: str) -> str:
    return address(_PATH, **{"farm": visit["farm"], "from": visit.text("from"), "to": visit.text("to")} | more)


def _save(submission: Submission) -> Done:
    visit = submission.visit
    month = visit.month("month") or visit["month"]
    if (until := visit.month("until") or month) < month:
        raise InputError(f'"The same until" is before {month_words(month)}. Choose a later month, or leave it empty.')
    figures = {key: visit.number(key, -1e13, 1e13) for key in MONEY_COLUMNS}
    if not save_money(visit.workspace, visit["farm"], month, until, figures):
        return Done("Nothing was changed.")
    saved = f"{month_words(month)} is" if until == month else f"{month_words(month)} to {month_words(until)} are"
    return Done(f"{saved} saved.", _here(visit))


PAGE = Page(_PATH, "Money", render, subject="farm", order=25, actions={"save-money": Action(_save)})
