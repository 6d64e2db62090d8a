"""One farm's months as a statement counts them: at the share owned, in MWh and in money."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.months import MONTHS_PER_YEAR, as_months
from monitor.plain import present
from monitor.risk import earnings as earned
from monitor.workflows.attention.farm_digest import FarmDigest, Figure, farm_digest
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farms import load_farm
from monitor.workflows.risks.earned import Earnings, earnings
from monitor.workflows.risks.money_result import DebtCover, cover_of
from monitor.workflows.statements.accounts import OWN_CURRENCY, Account, Bridge, figures_of
from monitor.workflows.statements.period import Period
from monitor.workflows.workspace.moment import shifted
from monitor.workflows.workspace.reader import Reader

_INCOMPLETE = ("no-production", "part-month")


@dataclass(frozen=True, kw_only=True)
class Entry(Account):
    """A farm's month, or a quarter or year that cannot be split."""

    share: float
    share_changes: bool  # within it, so that `share` is a mean
    reason: str | None  # why it is not compared with the budget
    reason_code: str | None
    left_out_budget_mwh: float | None
    sold_mwh: float | None
    price_per_mwh: float | None
    budget_price_per_mwh: float | None


@dataclass(frozen=True)
class OwnedFarm:
    farm: FarmDigest
    inputs: FarmInputs
    earnings: Earnings

    @property
    def currency(self) -> str:
        return self.earnings.currency or OWN_CURRENCY + self.farm.name

    @property
    def _has_money(self) -> bool:
        return bool(self.inputs.farm.finance or self.earnings.currency)

    def entries(self, period: Period) -> list[Entry]:
        """Those of the period in which some of the farm was owned."""
        months = as_months(names := period.months)
        shares = dict(zip(names, self.inputs.ownership(months).tolist(), strict=True))
        budgets = dict(zip(names, self.inputs.budget(months, self.farm.estimate.mwh).mwh.tolist(), strict=True))
        return [
            self._entry(figure, own, sum(budgets[month] for month in figure.months))
            for figure in self.farm.figures(names)
            if any(own := [shares[month] for month in figure.months])
        ]

    def sales(self, entries: Sequence[Entry]) -> earned.Earned | None:
        """What the entries' months earned and cost, at the share owned."""
        rows = [each.at_share(entry.share) for entry in entries for each in self._rows(entry.first, entry.last)]
        return earned.added(rows) if rows else None

    def cover(self, last: str) -> DebtCover | None:
        """Of the twelve months to `last`, if the farm had a loan and figures for so long."""
        rows, covenant = self._rows(shifted(last, -11), last), self.earnings.covenant
        has_year = sum(each.months for each in rows if each.debt_service is not None) == MONTHS_PER_YEAR
        return cover_of(rows, covenant) if covenant and has_year and any(each.debt_service for each in rows) else None

    def _rows(self, first: str, last: str) -> list[earned.Earned]:
        return [each for each in self.earnings.rows if first <= each.first and each.last <= last]

    def _entry(self, figure: Figure, shares: list[float], budget_mwh: float) -> Entry:
        fall, first, last, count = figure.fall, figure.months[0], figure.months[-1], len(figure.months)
        share, code = self._share(figure, shares), figure.reason.code if figure.reason else None
        energy = Bridge(not_compared=figure.metered_mwh, total=figure.metered_mwh)
        if fall:
            energy = Bridge(fall.budget_mwh, *fall.causes, total=fall.metered_mwh)
        rows = self._rows(first, last)
        sale = earned.added(rows) if rows else earned.Earned(first=first, last=last)
        money = Bridge(not_compared=sale.revenue, total=sale.revenue)
        if fall and sale.budget_price_per_mwh is not None and all(each.budget_revenue is not None for each in rows):
            causes = energy.times(sale.budget_price_per_mwh)[1:4]
            rest = (sale.volume_effect or 0) - sum(cause or 0 for cause in causes)
            money = Bridge._make((sale.budget_revenue, *causes, rest, sale.price_effect, None, sale.revenue))
        sales = {} if sale.revenue is None else {self.currency: (money.times(share), sale.revenue_source)}
        is_missing = figure.metered_mwh is None or code in _INCOMPLETE
        if code == "excluded":  # which hides that its figure is of a part of it
            is_missing |= bool(np.isnan(self.inputs.covered_months().at(as_months(figure.months))).any())
        is_unpaid = any(each.revenue is None for each in rows or [sale]) and figure.metered_mwh != 0
        return Entry(
            period=figure.label,
            first=first,
            last=last,
            budgeted=bool(fall and fall.budgeted),
            months_compared=count if fall else 0,
            months_left_out=0 if fall else count,
            months_missing=count if is_missing else 0,
            currencies_missing=(self.currency,) if self._has_money and (is_missing or is_unpaid) else (),
            **figures_of(energy.times(share), sales),
            share=share,
            share_changes=len(set(shares)) > 1,
            reason=figure.reason,
            reason_code=code,
            left_out_budget_mwh=None if fall or code == "before-commissioning" else present(share * budget_mwh),
            sold_mwh=None if sale.sold_mwh is None else share * sale.sold_mwh,
            price_per_mwh=sale.price_per_mwh,
            budget_price_per_mwh=sale.budget_price_per_mwh,
        )

    def _share(self, figure: Figure, shares: list[float]) -> float:
        """One that changes within a figure is weighted by the months' energy where that is known, else evenly."""
        if len(set(shares)) == 1:
            return shares[0]
        mwh = np.array([self.farm.metered_mwh.get(month) for month in figure.months], dtype=float).clip(0)
        return float(np.average(shares, weights=mwh if mwh.sum() > 0 else None))


def owned_farm(read: Reader, name: str, first: str | None, last: str) -> OwnedFarm:
    """For periods up to the last month, from the first or else from its first figure."""
    return OwnedFarm(farm_digest(read, name), load_farm(read, name), earnings(read, name, first, last))
