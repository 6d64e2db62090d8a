"""Statements as documents: one on request, and the series that a schedule issues."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

from monitor.errors import InputError
from monitor.messages import code_of
from monitor.portfolio.reporting import StatementSchedule
from monitor.store.reports import PORTFOLIO_REPORT, STATEMENT, ReportKind
from monitor.wording import choices
from monitor.workflows.attention.lateness import produced_months, wait_days_of
from monitor.workflows.reports import stored_keys
from monitor.workflows.reports.report_content import IssueNotes, Report, letterhead_of
from monitor.workflows.reports.subjects import FarmSubject, PortfolioSubject, Subject
from monitor.workflows.statements.entries import Entry, OwnedFarm, owned_farm
from monitor.workflows.statements.findings import gaps
from monitor.workflows.statements.period import Period, period_holding
from monitor.workflows.statements.statement import Statement, holding, statement, statement_of
from monitor.workflows.statements.tables import to_do
from monitor.workflows.workspace.provenance import fingerprint
from monitor.workflows.workspace.reader import Reader, with_reader

_AWAITED = ("no-production", "part-month", "no-index")  # the reasons that more data can end
_MOST_NAMED, _FARMS_ON_PAGE_ONE = 4, 5
_LEFT_OUT = "Such months are left out of the comparison with budget."


@dataclass(frozen=True, kw_only=True)
class StatementReport(Report):
    statement: Statement


@with_reader
def statement_report(
    read: Reader,
    period: str | None = None,
    farm: str | None = None,
    group: str | None = None,
    among: Collection[str] | None = None,
) -> StatementReport:
    """Takes what `statement` takes."""
    return _report(read, statement(read, period, farm, group, among), IssueNotes())


class StatementSubject(Subject):
    """A schedule. Each period goes by its last month, so it is due, approved and corrected as a month's report is."""

    def __init__(self, read: Reader, name: str) -> None:
        settings, wishes = read.report_settings, schedule_of(read, name)
        self._read, self._wishes = read, wishes
        self._held = held = replace(
            holding(read, group=wishes.group), year_start=wishes.financial_year_start or settings.financial_year_start
        )
        self.kind, self.name, self.title = STATEMENT, name, held.title
        self.recipients, self.approval, self.farm_names = wishes.recipients, wishes.approval, held.names
        self.formats, self.wait_days = wishes.formats or settings.formats, wait_days_of(read, wishes.wait_days)
        self._members = [owned_farm(read, farm, None, read.overdue_month(really=True)) for farm in held.names]
        months = {month for each in self._members for month in produced_months(each.inputs)}
        self.produced = sorted(month for month in months if self._period(month).last == month)

    def period_name(self, month: str) -> str:
        return self._period(month).name

    def is_by_month(self, month: str) -> bool:
        period = self._period(month)
        return period.last == month and any(each.entries(period) for each in self._members)

    def still_covers(self, month: str, /) -> bool:
        return self.is_by_month(month)  # its group or its rhythm may have changed

    def missing(self, month: str) -> tuple[str, ...]:
        farms = self._entries(month)
        lacking = gaps([(farm, [each for each in own if each.reason_code in _AWAITED]) for farm, own in farms])
        last = (farm.farm.name for farm, own in farms if own[-1].period == month and own[-1].months_compared)
        weather = (sentence for name in last for sentence in FarmSubject(self._read, name).missing(month))
        return _few(lacking or tuple(dict.fromkeys(weather)))

    def own_data(self, month: str) -> dict[str, str]:
        marks = {}
        for farm, own in self._entries(month):
            name, digest = self._first_names[farm.farm.name], farm.farm
            given = [
                (each.period, each.reason_code, *_rounded(each.share, each.metered_mwh, *each.revenue.values()))
                for each in own
            ]
            marks[stored_keys.OWN_PRODUCTION.format(farm=name)] = fingerprint(given)[:12]
            index = self._read.first_name("index", digest.index)
            edition = fingerprint(name, index, digest.index_version, digest.reference)[:12]
            winds = farm.inputs.select(farm.inputs.months(own[0].first, month)).index
            marks[stored_keys.OWN_INDEX.format(edition=edition)] = fingerprint([f"{each:.2f}" for each in winds])[:12]
        return marks

    def mark(self, month: str) -> str:
        made = self._statement(month)
        rows = [
            (self._first_names[farm.name], each.period, each.months_left_out, _rounded(*each.bridge(unit)))
            for farm in made.farms
            for each in (*farm.months, farm.year_to_date, *filter(None, [farm.year_before]))
            for unit in (None, *each.money)
        ]
        costs = {
            self._first_names[farm.name]: (
                _rounded(farm.sales.operating_cost if farm.sales else None),
                (farm.cover.shown, farm.cover.met) if farm.cover else None,
            )
            for farm in made.farms
        }
        return fingerprint(sorted(rows, key=lambda row: row[0]), list(made.money), sorted(costs.items()))

    def report(self, month: str, notes: IssueNotes) -> Report:
        return _report(self._read, self._statement(month), notes)

    @cached_property
    def _first_names(self) -> dict[str, str]:
        return {name: self._read.first_name("farm", name) for name in self._held.names}

    def _period(self, month: str) -> Period:
        return period_holding(month, self._wishes.every, self._held.year_start)

    def _entries(self, month: str) -> list[tuple[OwnedFarm, list[Entry]]]:
        return [(farm, own) for farm in self._members if (own := farm.entries(self._period(month)))]

    def _statement(self, month: str) -> Statement:
        return statement_of(self._read, self._held, self._period(month), month)


def schedule_of(read: Reader, name: str) -> StatementSchedule:
    schedules = read.report_settings.statements
    if name not in schedules:
        remedy = choices(name, list(schedules), "None has been set up.")
        raise InputError(f'There is no scheduled statement "{name:.60}". {remedy}')
    return schedules[name]


def subject_of(read: Reader, kind: ReportKind, name: str) -> Subject:
    if kind == PORTFOLIO_REPORT:
        return PortfolioSubject(read)
    return StatementSubject(read, name) if kind == STATEMENT else FarmSubject(read, name)


def _report(read: Reader, made: Statement, notes: IssueNotes) -> StatementReport:
    fall = made.waterfall
    figures = {
        stored_keys.METERED_IN: made.metered_mwh,
        stored_keys.BUDGET_IN: made.budget_mwh,
        stored_keys.AT_WIND_IN: fall.at_wind_mwh if fall else None,
        stored_keys.LEFT_OUT_IN: made.months_left_out,
    }
    named = {key.format(period=made.period): value for key, value in figures.items()}
    for currency, amount in made.revenue.items():
        named[stored_keys.REVENUE_IN.format(period=made.period, currency=currency)] = amount
    named[stored_keys.PRICED_IN.format(period=made.period)] = sum(
        bool(each.revenue) for farm in made.farms for each in farm.months
    )
    lacking = _few(tuple(each for each in made.missing if code_of(each) != "before-commissioning"))
    return StatementReport(
        title=made.title,
        subtitle=f"Statement for {made.when}",
        summary=made.answer,
        actions=tuple(to_do(made, _FARMS_ON_PAGE_ONE)),
        letterhead=letterhead_of(read),
        simulated=made.simulated,
        issue=replace(notes, missing=(*lacking, _LEFT_OUT) if lacking else notes.missing),
        key_figures=named,
        statement=made,
    )


def _few(sentences: tuple[str, ...]) -> tuple[str, ...]:
    more = len(sentences) - _MOST_NAMED
    return (*sentences[:_MOST_NAMED], f"{more} more such gaps are listed in the statement.") if more > 1 else sentences


def _rounded(*figures: float | None) -> tuple[float | None, ...]:
    return tuple(None if each is None else round(each, 3) + 0.0 for each in figures)
