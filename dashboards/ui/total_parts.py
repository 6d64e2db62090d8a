"""What the portfolio's pages show of farms' standings and totals."""

from collections.abc import Sequence

from dashboards.ui.components import Tone, card, progress
from dashboards.ui.tables import Cell, Column
from dashboards.web.page import Content
from dashboards.web.patience import patience_s
from dashboards.web.visit import Visit
from monitor.wording import number, some_of
from monitor.workflows.attention.standings import Standing, standings
from monitor.workflows.attention.totals import Total

TOTAL_DECIMALS = 1  # of points, in sentences and tables alike
LEVEL_TONES: dict[str, Tone] = {"act": "bad", "watch": "warn", "fine": "good"}
_PATIENCE_S = 3.0


def visible_standings(visit: Visit) -> tuple[Sequence[Standing], Content]:
    """The user's farms by need of attention; and while some are not assessed yet, what to show instead."""
    names = visit.visible("farm")
    found = standings(visit.workspace, names, patience_s(_PATIENCE_S))
    bar = progress("Assessing farms", len(found.farms), len(names))
    return found.farms, card("Bringing the farms up to date", bar) if found.waiting else None


def total_columns() -> list[Column]:
    """Of a Total. The causes are rounded so that they add up; the download has them whole."""

    def share(title: str, key: str, *parts: str, term: str | None = None) -> Column:
        def cell(sums: Total) -> Cell:
            points = sums.compared.points(TOTAL_DECIMALS) if sums.compared else None
            if points is None or getattr(sums, key) is None:
                return Cell(None)
            sizes = [getattr(points, part) or 0 for part in parts]
            whole, *each = (number(size, TOTAL_DECIMALS, signed=bool(size)) for size in (sum(sizes), *sizes))
            return Cell(getattr(sums, key), whole, note=" and ".join(each) if sum(map(bool, sizes)) > 1 else None)

        return Column(title, cell, TOTAL_DECIMALS, "%", term)

    return [
        Column("Metered", "metered_mwh", 0, "MWh"),
        Column("Budget", lambda each: each.compared and each.compared.budget_mwh, 0, "MWh", "budget"),
        share("Against budget", "against_budget", "gap"),
        share("Wind", "wind", "wind", term="wind"),
        share("Downtime and curtailment", "losses", "downtime", "curtailment", term="downtime"),
        share("Unexplained", "unexplained", "unexplained", term="unexplained"),
    ]


def unbudgeted(farms: Sequence[Standing], month: str) -> str | None:
    """Names the farms whose part of a month's budget is no budget."""
    titles = sorted(each.farm.title for each in farms for fall in each.farm.waterfalls([month]) if not fall.budgeted)
    return f"Normal output stands in for the budget of {some_of(titles, 3)}." if titles else None
