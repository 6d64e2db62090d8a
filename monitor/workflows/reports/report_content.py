"""What goes into a report. dashboards/reports lays it out."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.months import as_months, month_range, month_words
from monitor.performance.bases import Rules
from monitor.performance.waterfall import Waterfall, period_waterfall
from monitor.performance.wcp import NORMAL_YEAR_INDEX
from monitor.plain import present
from monitor.portfolio.farm import Farm
from monitor.readers.logo import read_logo
from monitor.wording import number, some_of
from monitor.workflows.attention.concerns import Concern, performance_concerns
from monitor.workflows.attention.guarantee_standing import GuaranteeStanding, standing_in
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.farms.farm_story import against_budget
from monitor.workflows.farms.farms import PortfolioResult, farm_result, load_farm, portfolio_of
from monitor.workflows.guarantees.guarantee_view import visible_guarantee
from monitor.workflows.guarantees.guarantees import GuaranteeResult
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.indices.index_sheet import IndexSheet, index_sheet
from monitor.workflows.indices.indices import index_result
from monitor.workflows.reports import stored_keys
from monitor.workflows.reports.farm_brief import actions, guarantee_actions, standing_words, with_next_step, year_words
from monitor.workflows.risks.lost_revenue import availability_result
from monitor.workflows.risks.risk import FarmRisk, farm_risk
from monitor.workflows.scada.availability import AvailabilityResult
from monitor.workflows.scada.curves import CurvesResult, curves
from monitor.workflows.scada.stored import analysed
from monitor.workflows.workspace.moment import shifted
from monitor.workflows.workspace.reader import Reader, with_reader

MONTHS_TO_TYPE = 24  # empty rows in a farm's workbook


@dataclass(frozen=True)
class IssueNotes:
    """What sets this issue apart."""

    number: int = 1  # above 1 it is a correction
    commentary: str | None = None
    changes: tuple[str, ...] = ()  # what moved since an earlier report
    missing: tuple[str, ...] = ()


@dataclass(frozen=True)
class Letterhead:
    day: date
    owner: str | None = None
    logo: bytes | None = None
    logo_format: str | None = None


@dataclass(frozen=True, kw_only=True)
class Report:
    title: str
    subtitle: str
    summary: str  # the answer in words
    letterhead: Letterhead
    actions: tuple[str, ...] = ()  # what needs doing, the gravest first
    simulated: bool = False
    issue: IssueNotes = field(default_factory=IssueNotes)
    key_figures: Mapping[str, float | None] = field(default_factory=dict)  # only revised data move these

    @property
    def byline(self) -> str:
        """The line under a workbook's title."""
        return ", ".join(filter(None, (self.subtitle, self.letterhead.owner, f"made on {self.letterhead.day}")))


@dataclass(frozen=True)
class OpenMonth:
    """A row of the workbook, with or without figures."""

    month: str
    index: float | None
    annual_expected_mwh: float | None


@dataclass(frozen=True)
class TurbineReport:
    period: AvailabilityResult
    year: AvailabilityResult | None  # the twelve months to it
    curves: CurvesResult | None


@dataclass(frozen=True, kw_only=True)
class FarmReport(Report):
    month: str
    farm: FarmResult  # up to the month
    index: IndexResult | None
    rules: Rules
    sheet_months: tuple[OpenMonth, ...]
    waterfall: Waterfall | None
    year_waterfall: Waterfall | None
    about_the_year: bool  # the summary opens with the last year's verdict, not with the month
    is_check: bool  # of a farm that is in no workspace
    standing: GuaranteeStanding | None = None
    guarantee: GuaranteeResult | None = None
    risk: FarmRisk | None = None
    turbines: TurbineReport | None = None
    later_data_to: str | None = None  # guarantee and risk use all data, also after the month

    @property
    def warnings(self) -> tuple[str, ...]:
        """Of all its parts, and not yet fit for an outside reader."""
        parts = (self.farm, self.guarantee, self.risk, self.turbines and self.turbines.period)
        return tuple(warning for each in parts if each for warning in each.warnings)


@dataclass(frozen=True, kw_only=True)
class IndexReport(Report):
    index: IndexResult
    sheet: IndexSheet | None  # for a wind index


@dataclass(frozen=True, kw_only=True)
class PortfolioReport(Report):
    portfolio: PortfolioResult
    waterfalls: Mapping[str, Waterfall | None]  # of the month, by farm
    total: Waterfall | None


@with_reader
def farm_report(read: Reader, name: str, month: str | None = None, issue: IssueNotes | None = None) -> FarmReport:
    """A farm up to a month, by default its last, with its guarantee and risk."""
    inputs = load_farm(read, name)
    report = report_of(inputs, farm_result(read, name, last=month), letterhead_of(read), month, issue)
    guarantee, risk, lacking = None, None, []
    try:
        guarantee = visible_guarantee(read, name, (), last=report.month) if inputs.farm.guarantee else None
    except InputError:  # a refusal is for the operator, and may name files
        lacking.append("The guarantee could not be assessed.")
    try:
        risk = farm_risk(read, name)
    except InputError:
        lacking.append("Risk could not be assessed.")
    latest = str(inputs.production.months[-1]) if len(inputs.production.months) else report.month
    standing = standing_in(read, name, "guarantee", report.month) if guarantee else None
    warranty = standing_in(read, name, "warranty", report.month) if inputs.farm.warranty else None
    return replace(
        report,
        actions=(*guarantee_actions(standing), *guarantee_actions(warranty, "warranty"), *report.actions),
        standing=standing,
        guarantee=guarantee,
        risk=risk,
        turbines=_turbine_report(read, name, report.month),
        later_data_to=latest if latest > report.month else None,
        issue=replace(report.issue, missing=(*report.issue.missing, *lacking)),
    )


def _turbine_report(read: Reader, name: str, month: str) -> TurbineReport | None:
    if not read.scada_parts(name).records or month not in (data := analysed(read, name)).months:
        return None
    year = availability_result(read, name, shifted(month, -11), month) if month > min(data.months) else None
    return TurbineReport(availability_result(read, name, month, month), year, curves(data, None, month))


def report_of(
    inputs: FarmInputs, farm: FarmResult, letterhead: Letterhead, month: str | None, issue: IssueNotes | None = None
) -> FarmReport:
    """The report of a result that runs up to the month, without guarantee and risk."""
    month = month or farm.last_month
    if month is None:
        raise _empty(f"Farm {inputs.name} has no production yet.")
    waterfall = period_waterfall(farm.waterfall_months, month, month)
    row = next((each for each in farm.months if each.month == month), None)
    mwh, index = row.mwh if row else None, present(_own_index(inputs, as_months([month]))[0])
    is_check = inputs.loose  # it is asked once, about the year, and not month after month
    about_the_year = False
    if row and mwh is not None and row.reason_code == "part-month":
        waterfall, opening = None, f"{month_words(month)} is a {row.reason}."
    elif row and mwh is None and row.reason_code == "part-period":
        opening = f"{month_words(month)} has no figure of its own: it is part of {row.period}."
    elif (
        (year := year_words(farm))
        and farm.last_month == month
        and (is_check or (row and row.period and row.used) or not inputs.budget(as_months([month])).mwh[0] > 0)
    ):
        about_the_year, opening = True, year
    elif waterfall:
        opening = against_budget(waterfall)
    elif mwh is None and row and row.period:
        whole = next(each for each in farm.periods if each.period == row.period)
        why = f", and does not count: {row.reason}" if row.reason else ""
        opening = f"{month_words(month)} is part of {row.period}, which gave {number(whole.mwh, unit='MWh')}{why}."
    elif mwh is None:
        opening = f"There is no production figure for {month_words(month)}."
    else:
        why = f", and does not count: {row.reason}" if row and row.reason else ""
        opening = f"{month_words(month)} gave {mwh:,.0f} MWh{why}."
    return FarmReport(
        title=farm.title,
        subtitle=f"{'Performance check to' if is_check else 'Monthly report,'} {month_words(month)}",
        summary=f"{opening} {standing_words(farm)}",
        letterhead=letterhead,
        simulated=farm.simulated,
        issue=issue or IssueNotes(),
        key_figures={
            stored_keys.PRODUCTION: mwh,
            stored_keys.INDEX: index,
            stored_keys.WCP: farm.wcp_mwh,
            stored_keys.GOODNESS: _in_percent(farm.goodness),
            stored_keys.METERED_GOODNESS: _in_percent(farm.metered_goodness),
            stored_keys.RECENT_GOODNESS: _in_percent(farm.recent_goodness),
        },
        month=month,
        farm=farm,
        index=inputs.index.between(None, month) if inputs.index else None,
        rules=inputs.farm.rules(),
        sheet_months=_sheet_months(inputs, farm, month),
        waterfall=waterfall,
        year_waterfall=period_waterfall(farm.waterfall_months, f"{month[:4]}-01", month),
        about_the_year=about_the_year,
        is_check=is_check,
        actions=actions(farm, month),
    )


@with_reader
def index_report(read: Reader, name: str, month: str | None = None) -> IndexReport:
    """An index up to a month, by default its last."""
    whole = index_result(read, name)
    until = month or str(whole.monthly.last_month)
    index = whole.between(None, until)
    return IndexReport(
        title=index.title,
        subtitle=f"Index report, {month_words(until)}",
        summary=" ".join((index.answer, *_two_years(index))),
        letterhead=letterhead_of(read),
        simulated=index.simulated,
        index=index,
        sheet=index_sheet(read, name, until) if index.method == "wind" else None,
    )


@with_reader
def portfolio_report(read: Reader, month: str | None = None, issue: IssueNotes | None = None) -> PortfolioReport:
    """Every farm up to a month, by default the last that any has."""
    farms = [farm_result(read, name) for name in read.names("farm")]
    month = month or max((farm.last_month for farm in farms if farm.last_month), default=None)
    if month is None:
        raise _empty("No farm has production yet.")
    farms = [each for each in farms if read.definition(Farm, each.name).owned_in(month)]
    farms = [each if (each.last_month or "") <= month else farm_result(read, each.name, last=month) for each in farms]
    waterfalls = {farm.name: period_waterfall(farm.waterfall_months, month, month) for farm in farms}
    total = period_waterfall([each for each in waterfalls.values() if each])
    portfolio = portfolio_of(tuple(farm.summary() for farm in farms))
    absent = [farm.title for farm in farms if waterfalls[farm.name] is None]
    opening = f"No farm can be set against its budget for {month_words(month)}."
    if total:
        opening = against_budget(total, f"{month_words(month)} (without {some_of(absent, 3)})" if absent else None)
    concerns = _concerns(farm for farm in farms if farm.last_month == month)
    return PortfolioReport(
        title="Portfolio",
        subtitle=f"Monthly report, {month_words(month)}",
        summary=f"{opening} {portfolio.answer}",
        letterhead=letterhead_of(read),
        simulated=any(farm.simulated for farm in farms),
        issue=issue or IssueNotes(),
        key_figures={
            stored_keys.PRODUCTION: total.metered_mwh if total else None,
            **{stored_keys.GOODNESS_OF.format(farm=farm.name): _in_percent(farm.goodness) for farm in farms},
        },
        portfolio=portfolio,
        waterfalls=waterfalls,
        total=total,
        actions=tuple(
            " ".join((f"{title}: {with_next_step(first)}", *(f"{each.text}." for each in others)))
            for title, (first, *others) in concerns
        ),
    )


def _empty(text: str) -> InputError:
    remedies = "Import some, or name a month with --month.", "Upload some under Data."
    return InputError(with_remedy("report.empty", text, *remedies))


def _two_years(index: IndexResult) -> list[str]:
    last = next((each for each in reversed(index.months) if each.index is not None or each.period), None)
    if last is None or last.rolling_24 is None:
        return []
    return [f"The last 24 months had {last.rolling_24:.0f} % of the normal wind energy."]


def _concerns(farms: Iterable[FarmResult]) -> tuple[tuple[str, tuple[Concern, ...]], ...]:
    found = [(farm, sorted(performance_concerns(farm), key=lambda each: not each.urgent)) for farm in farms]
    found.sort(key=lambda each: (-sum(concern.urgent for concern in each[1]), each[0].recent_goodness or math.inf))
    return tuple((farm.title, tuple(its)) for farm, its in found if its)


def _in_percent(fraction: float | None) -> float | None:
    return None if fraction is None else 100 * fraction


def _own_index(inputs: FarmInputs, months: MonthArray) -> FloatArray:
    """NaN in months that have no index of their own."""
    index = inputs.index.monthly.at(months) if inputs.index else np.full(len(months), np.nan)
    return np.where(inputs.index_lengths(months) == 1, index, np.nan)


def _sheet_months(inputs: FarmInputs, farm: FarmResult, last: str) -> tuple[OpenMonth, ...]:
    months = month_range(farm.first_month or last, np.datetime64(last) + MONTHS_TO_TYPE)
    rows = zip(months.astype(str).tolist(), _own_index(inputs, months), inputs.annual_expected_mwh(months), strict=True)
    sheet = {month: OpenMonth(month, present(value), present(expected)) for month, value, expected in rows}
    for each in farm.periods:
        first = sheet[each.month]
        annual = first.annual_expected_mwh
        if each.expected_mwh and each.index_sum:
            annual = NORMAL_YEAR_INDEX * each.expected_mwh / each.index_sum
        sheet[each.month] = OpenMonth(each.label, each.index_sum, annual)
    within = {each.month for each in farm.months if each.period} - {each.month for each in farm.periods}
    return tuple(row for month, row in sheet.items() if month not in within)


def letterhead_of(read: Reader) -> Letterhead:
    branding = read.branding
    letterhead = Letterhead(read.today, branding.owner)
    if branding.logo is None:
        return letterhead
    logo, form = read_logo(Path(branding.logo))
    return replace(letterhead, logo=logo, logo_format=form)
