"""The prices, revenue and costs that a farm's users have given, and what its output met on the market."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.messages import with_remedy
from monitor.months import month_range, month_starts
from monitor.portfolio.farm import Farm
from monitor.risk.capture import Capture, Market, capture_in, market_in
from monitor.series import Monthly, Timed
from monitor.workflows.risks.books import currency_of
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader


@dataclass(frozen=True)
class MarketMonth:
    market: Market
    captures: tuple[Capture, ...]  # from the production files' own records, and from turbine data


@dataclass(frozen=True)
class Actuals:
    currency: str | None
    given: Mapping[str, Monthly] = field(default_factory=dict)
    markets: Mapping[str, MarketMonth] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def at(self, column: str, months: MonthArray) -> FloatArray:
        return self.given[column].at(months) if column in self.given else np.full(len(months), np.nan)


def actuals(read: Reader, name: str) -> Actuals:
    """Figures in another currency than the farm's are left out."""
    farm, given, markets = read.definition(Farm, name), read.money(name), _markets(read, name)
    own, stored = currency_of(farm, farm.finance), read.fact("currency", name) if given or markets else None
    if own and stored and stored.body != own:
        text = f"The prices and costs that were given are in {stored.body}, not {own}, and are left out."
        return Actuals(own, warnings=(with_remedy("money.currency", text, "Correct the currency, or remove them."),))
    return Actuals(own or (stored.body if stored else None), given, markets)


@kept(most=16)
def _markets(read: Reader, name: str) -> dict[str, MarketMonth]:
    return _stored_markets(read, name) if len(read.timed("prices", name).start) else {}


@kept(stored=True, most=1)
def _stored_markets(read: Reader, name: str) -> dict[str, MarketMonth]:
    prices, output, parts = read.timed("prices", name), read.timed("output", name), read.scada_parts(name).records
    first, last = prices.start[[0, -1]].astype("datetime64[s]").astype("datetime64[M]")
    months, found = month_range(first - 1, last + 2), {}
    edges = month_starts(months, read.definition(Farm, name).timezone).astype(np.int64).tolist()

    def turbines(start: int, end: int) -> Iterator[Timed]:
        low, high = np.array([start, end - 1], "datetime64[s]").astype("datetime64[M]").astype(int).tolist()
        for each in read.scada_records([part for part in parts if low <= part.number <= high]).values():
            yield Timed(each.start, each.seconds, each.column("power_kw") / 1000)

    for month, start, end in zip(months.astype(str).tolist(), edges, edges[1:], strict=False):
        if len((own := prices.within(start, end)).start):
            shapes = [output.within(start, end)], turbines(start, end) if parts else ()
            captures = (capture_in(own, each, start, end) for each in shapes)
            found[month] = MarketMonth(market_in(own), tuple(each for each in captures if each.priced_mwh > 0))
    return found
