"""A farm's prices, revenue and costs on their way in: from files, a form or the API."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from monitor.errors import InputError
from monitor.merging import Counts
from monitor.messages import with_remedy
from monitor.months import as_months, month_range
from monitor.plain import present
from monitor.portfolio.base import Definition, Month
from monitor.portfolio.farm import Farm
from monitor.portfolio.table_options import TableOptions
from monitor.series import MONEY_COLUMNS, Monthly, Timed
from monitor.store import definitions, facts, money
from monitor.store.sources import Source
from monitor.wording import month_spans
from monitor.workflows.changes.change_set import ChangeSet, Writing
from monitor.workflows.intake.page_edits import FORM, submitted
from monitor.workflows.intake.saving import Imported, noted
from monitor.workflows.intake.sense import refuse_repeats
from monitor.workflows.risks.books import currency_of
from monitor.workflows.workspace.moment import month_at
from monitor.workflows.workspace.provenance import file_name
from monitor.workflows.workspace.reader import reader
from monitor.workflows.workspace.workspace import Workspace

Price = Annotated[float, Field(strict=True, ge=-1e7, le=1e7)]
Sum = Annotated[float, Field(strict=True, ge=-1e13, le=1e13)]


class MoneyMonth(Definition):
    """For the whole farm, in its currency. A key that is left out keeps its stored figure; null clears it."""

    month: Month
    price_per_mwh: Price | None = None
    revenue: Sum | None = None
    operating_cost: Sum | None = None
    budget_price_per_mwh: Price | None = None


class PostedMoney(Definition):
    """Months of one farm."""

    months: Annotated[tuple[MoneyMonth, ...], Field(min_length=1, max_length=1200)]


@dataclass(frozen=True)
class MoneyEdit:
    name: str
    file: str  # or whatever else the figures came from
    monthly: Sequence[Mapping[str, Monthly]]  # of each file; a NaN clears a figure
    prices: Sequence[Timed] = ()
    currency: str | None = None
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def write(self, writing: Writing) -> Imported:
        connection, name = writing.connection, self.name
        farm, counts = definitions.load(connection, Farm, name), Counts()
        change = noted(writing, "farm", name, f"money from {file_name(self.file)}", *self.sources)
        if self._is_new_currency(writing, farm):
            facts.add(connection, "currency", name, self.currency or _own(farm), writing.author.at, change())
        now, early = np.datetime64(month_at(writing.author.at, farm.timezone)), set[str]()
        for given in map(dict, self.monthly):
            for key in given.keys() & {"revenue", "operating_cost"}:
                over = (given[key].months < now) | np.isnan(given[key].values)
                early |= set(given[key].months[~over].astype(str).tolist())
                given[key] = Monthly(given[key].months[over], given[key].values[over])
            counts += money.save_months(connection, name, given, change)
        for prices in self.prices:
            counts += money.save_timed(connection, "prices", name, prices, change)
        running = f"Revenue and costs count once their month is over, so those of {month_spans(sorted(early))} "
        if early and not self.sources:
            raise InputError(f"{running}cannot be stored yet. Enter them then.")
        warnings = (*self.warnings, *[f"{running}are left out."] * bool(early))
        return Imported("money", name, self.file, **vars(counts), notes=self.notes, warnings=warnings)

    def _is_new_currency(self, writing: Writing, farm: Farm) -> bool:
        """Nothing is ever converted, so all of a farm's figures must be in one."""
        connection, name, own = writing.connection, self.name, _own(farm)
        given, before = self.currency or own, facts.latest(connection, "currency", name)
        if own and given != own:
            problem = f"{self.file}: is in {given}, and the farm's money is in {own}."
            raise InputError(f"{problem} Convert the figures, or correct the farm's currency.")
        if given is None or (before and before.body == given):
            return False
        if before and (money.load_months(connection, name) or len(money.load_timed(connection, "prices", name).start)):
            problem = f"The figures stored for {name} are in {before.body}, and these are in {given}."
            remedy = f"Convert them, or first run: windmon remove money {name} --from MONTH --to MONTH"
            raise InputError(with_remedy("money.currency", problem, remedy, "Convert them, or first remove those."))
        return True


def plan_money_files(
    name: str, farm: Farm, paths: Sequence[Path], options: TableOptions, shown: str, sources: tuple[Source, ...]
) -> MoneyEdit:
    from monitor.readers.money import read_money

    readings = [read_money(path, options, name, farm.timezone, _own(farm)) for path in paths]
    currencies = sorted({each.currency for each in readings if each.currency})
    if len(currencies) > 1:
        raise InputError(f"{shown}: are in {' and '.join(currencies)}. Keep one currency.")
    notes, warnings = (
        tuple(dict.fromkeys(text for each in readings for text in getattr(each, key))) for key in ("notes", "warnings")
    )
    monthly, prices = [each.monthly for each in readings], [each.prices for each in readings]
    return MoneyEdit(name, shown, monthly, prices, next(iter(currencies), None), sources, notes, warnings)


def plan_money(name: str, posted: PostedMoney, place: str) -> ChangeSet:
    rows = sorted(posted.months, key=lambda each: each.month)
    months = [each.month for each in rows]
    refuse_repeats(months)
    given = {
        key: Monthly(as_months(each.month for each in own), np.array([getattr(each, key) for each in own], dtype=float))
        for key in MONEY_COLUMNS
        if (own := [each for each in rows if key in each.model_fields_set])
    }
    return ChangeSet(f"Money of {name} for {month_spans(months)}, from {place}", (MoneyEdit(name, place, [given]),))


def money_given(workspace: Workspace, name: str, month: str) -> dict[str, float | None]:
    """A month's figures as they are stored."""
    with reader(workspace) as read:
        given = read.money(name)
    return {key: present(given[key].at(as_months([month]))[0]) if key in given else None for key in MONEY_COLUMNS}


def save_money(workspace: Workspace, name: str, first: str, last: str, figures: Mapping[str, float | None]) -> bool:
    """A form's figures, and whether they changed anything. An empty one is cleared in the first month alone."""
    months = month_range(first, last)
    spans = {key: months[:1] if value is None else months for key, value in figures.items()}
    given = {key: Monthly(own, np.full(len(own), figures[key], float)) for key, own in spans.items()}
    summary = f"Money of {name} typed for {month_spans(months.astype(str))}"
    return submitted(workspace, ChangeSet(summary, (MoneyEdit(name, FORM, [given]),))).number is not None


def _own(farm: Farm) -> str | None:
    return currency_of(farm, farm.finance)
