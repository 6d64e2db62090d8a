"""windmon show money."""

from typing import TYPE_CHECKING

import typer

from jobs.cli.options import FarmArgument, FromOption, HomeOption, ToOption, month_limits
from jobs.cli.output import ABSENT, Format, FormatOption, emit, number, percent, say, table

if TYPE_CHECKING:
    from monitor.workflows.risks.money_result import MoneyResult


def register(_app: typer.Typer, show: typer.Typer) -> None:
    show.command()(money)


def money(
    name: FarmArgument,
    first: FromOption = None,
    last: ToOption = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """What a farm earned against its budget, the price that it captured, its costs and its debt cover."""
    from monitor.plain import to_document
    from monitor.workflows.risks.money_result import money_result
    from monitor.workflows.workspace.workspace import open_workspace

    period = month_limits(first, last)
    with open_workspace(home) as workspace:
        result = money_result(workspace, name, *period)
    document = to_document(result)
    emit(form, document, document["months"], lambda: _print(result))


def _print(result: "MoneyResult") -> None:
    say(result.answer, "bold")
    if result.total is None:
        return
    rows = [*((each.label, each) for each in result.months), ("Total", result.total)]
    has_costs = result.total.operating_cost is not None
    table(
        ["Month", "Sold, MWh", "Price", "Revenue", "", "Budget", "By volume", "By price", *["Costs", ""] * has_costs],
        [
            [
                label, number(e.sold_mwh), number(e.price_per_mwh, 2), number(e.revenue), e.revenue_source or "",
                number(e.budget_revenue), number(e.volume_effect, signed=True), number(e.price_effect, signed=True),
                *[number(e.operating_cost), e.cost_source or ""] * has_costs,
            ]
            for label, e in rows
        ],
        left=(0, 4, 9),
    )  # fmt: skip
    if result.total.priced_hours:
        table(
            ["Month", "Market price", "Captured", "Capture rate", "Hours below zero", "MWh in them"],
            [
                [
                    label, number(e.market_price_per_mwh, 2), number(e.captured_price_per_mwh, 2),
                    percent(e.capture_rate), number(e.negative_hours, 2), number(e.negative_mwh, 1),
                ]
                for label, e in rows
                if e.priced_hours
            ],
        )  # fmt: skip
    if result.cover_answer:
        say(result.cover_answer, "bold")
        table(
            ["12 months to", "Loan year", "Revenue", "Costs", "Debt service", "Cover", "Covenant", ""],
            [
                [
                    e.last, number(e.loan_year), number(e.revenue), number(e.operating_cost), number(e.debt_service),
                    number(e.debt_cover, 3), {True: "met", False: "broken", None: ABSENT}[e.met],
                    e.source or e.reason or "",
                ]
                for e in result.cover
            ],
            left=(0, 6, 7),
        )  # fmt: skip
