"""A statement's prices, costs and debt cover, for the farms that have them."""

from collections.abc import Iterator

from dashboards.reports.blocks import Block, Cell, Figure, heading, small, table
from monitor.months import month_words
from monitor.workflows.statements.statement import Statement


def sales_blocks(made: Statement) -> Iterator[Block]:
    sales = [(f"{farm.title}{f', {farm.currency}' if farm.currency else ''}", farm.sales) for farm in made.farms]
    if market := [(title, each) for title, each in sales if each and each.priced_hours]:
        rows: list[tuple[Cell, ...]] = [
            (
                title,
                *(Figure(price, 2) for price in (e.price_per_mwh, e.market_price_per_mwh, e.captured_price_per_mwh)),
                Figure(e.capture_rate, 1, percent=True),
                Figure(e.negative_hours, 1),
                Figure(e.negative_mwh),
            )
            for title, e in market
        ]
        yield heading("Prices on the market")
        yield table(("Farm", "Earned", "Market", "Captured", "Capture rate", "Hours below 0", "MWh in them"), rows)
        yield small(
            "Per MWh. Market is the mean over time, and captured weighs each hour by the farm's output. The capture "
            "rate is captured over market, in the months that have both."
        )
    if costed := [(title, each) for title, each in sales if each and each.cost_source not in (None, "assumed")]:
        yield heading("Operating costs")
        yield table(
            ("Farm", "Revenue", "Costs", "Left", "Costs are"),
            [
                (
                    title,
                    Figure(e.revenue),
                    Figure(e.operating_cost),
                    _left(e.revenue, e.operating_cost) if e.whole and e.all_costs else Figure(None),
                    (e.cost_source or "") + ", and incomplete" * (not e.all_costs),
                )
                for title, e in costed
            ],
            left=(0, 4),
        )
        yield small("At the share owned, for the farms that have given actual costs.")
    if loans := [(title, farm.cover) for (title, _), farm in zip(sales, made.farms, strict=True) if farm.cover]:
        yield heading("Debt cover")
        yield table(
            ("Farm", "Revenue", "Costs", "Debt service", "Cover", "Covenant", "Verdict"),
            [
                (
                    title + f", to {month_words(e.last)}" * (e.last != made.last),
                    *map(Figure, (e.revenue, e.operating_cost, e.debt_service)),
                    Figure(
                        e.debt_cover,
                        6 if e.met is False and round(e.debt_cover or 0, 3) >= e.covenant else 3,  # a near miss shows
                        None if e.debt_cover is None else "([Revenue]-[Costs])/[Debt service]",
                    ),
                    Figure(e.covenant, 2),
                    f"Not known: {e.reason}" if e.met is None else f"{'Met' if e.met else 'Broken'} ({e.source})",
                )
                for title, e in loans
            ],
            left=(0, 6),
        )
        yield small(
            f"Revenue less costs, over debt service: for the whole farm, in the 12 months to {month_words(made.last)}."
        )


def _left(revenue: float | None, cost: float | None) -> Figure:
    if revenue is None or cost is None:
        return Figure(None)
    return Figure(revenue - cost, 0, "[Revenue]-[Costs]", printed=round(revenue) - round(cost))
