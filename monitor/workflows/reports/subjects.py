"""What a series of reports is about, such as a farm or the portfolio, and the state of its data month by month."""

from abc import ABC, abstractmethod
from functools import cached_property

from monitor.months import month_words
from monitor.period_series import standing_periods
from monitor.periods import LENGTHS, months_in, period_name
from monitor.plain import to_plain
from monitor.portfolio.farm import Farm
from monitor.portfolio.references import with_names
from monitor.portfolio.reporting import Ending
from monitor.portfolio.stored_form import stored_form
from monitor.store.reports import FARM_REPORT, PORTFOLIO_REPORT, ReportKind
from monitor.workflows.attention.lateness import cadence, produced_months, wait_days_of
from monitor.workflows.farms.farms import load_farm
from monitor.workflows.indices.index_result import IndexMonth
from monitor.workflows.reports import stored_keys
from monitor.workflows.reports.report_content import IssueNotes, Report, farm_report, portfolio_report
from monitor.workflows.workspace.provenance import fingerprint
from monitor.workflows.workspace.reader import Reader

PORTFOLIO = "portfolio"

_NO_BEARING_ON_FIGURES = ("title", "groups", "files", "read", "scada", "notes", "reports")
_WHOLE_MONTH = 0.98
_MOST_NAMED = 10


class Subject(ABC):
    kind: ReportKind
    name: str
    title: str
    recipients: tuple[str, ...]
    formats: tuple[Ending, ...]
    wait_days: int
    approval: bool
    produced: list[str]  # the months with a whole production figure, in order
    farm_names: tuple[str, ...]  # whose production it reports

    def period_name(self, month: str) -> str:
        """Of the months that the report covers."""
        return month

    def still_covers(self, _month: str, /) -> bool:
        """Whether a report that was issued or drafted for the month can be made again."""
        return True

    @abstractmethod
    def missing(self, month: str) -> tuple[str, ...]:
        """A sentence on each thing that the month's report would wait for."""

    @abstractmethod
    def own_data(self, month: str) -> dict[str, str]:
        """Marks of the month's own data. A new index version or a new farm has new keys, and so revises no month."""

    @abstractmethod
    def is_by_month(self, month: str) -> bool:
        """Whether the month has a report: not if a quarter's or a year's figure covers it, or is going to."""

    @abstractmethod
    def mark(self, month: str) -> str:
        """Changes with anything that the month's report is made from, and not with later months."""

    @abstractmethod
    def report(self, month: str, notes: IssueNotes) -> Report: ...


class FarmSubject(Subject):
    def __init__(self, read: Reader, name: str) -> None:
        self._read, self.farm, inputs = read, read.definition(Farm, name), load_farm(read, name)
        wishes, series = self.farm.reports, inputs.production
        self.kind, self.name, self.title = FARM_REPORT, name, self.farm.title or name
        self.recipients, self.approval, self.farm_names = wishes.recipients, wishes.approval, (name,)
        self.formats = wishes.formats or read.report_settings.formats
        self.wait_days, self.produced = wait_days_of(read, wishes.wait_days), produced_months(inputs)
        self._index, self._expected = inputs.index, [round(each.mwh, 3) for each in inputs.expected if each]
        self._given = series.periods
        self._periods, self._cadence = set(standing_periods(series)), cadence(inputs)
        columns = {column: to_plain(values) for column, values in series.columns.items()}
        self._figures = {
            month: stored_keys.marked_figures({column: values[row] for column, values in columns.items()})
            for row, month in enumerate(series.months.astype(str).tolist())
        }

    def is_by_month(self, month: str) -> bool:
        if not self._periods:
            return True
        in_period = any(period_name(month, length) in self._periods for length in LENGTHS)
        return not in_period and not (self._cadence > 1 and month > max(self.produced, default=""))

    @property
    def index_broken(self) -> bool:
        """The run reports that of the index itself."""
        return self._index is None

    @cached_property
    def _wind(self) -> dict[str, IndexMonth]:
        return {each.month: each for each in self._index.months if each.index is not None} if self._index else {}

    @cached_property
    def _terms(self) -> str:
        body = {key: value for key, value in stored_form(self.farm).items() if key not in _NO_BEARING_ON_FIGURES}
        return fingerprint(with_names(body, self._read.first_name), self._expected)

    def missing(self, month: str) -> tuple[str, ...]:
        words, lacking = month_words(month), []
        if not self.is_by_month(month):
            return ()
        if month not in self.produced:
            partly = self._figures.get(month, {}).get("mwh") is not None
            lacking.append(f"Production for {words} " + ("covers only part of it." if partly else "has not come in."))
        wind = self._wind.get(month)
        if wind is None:
            lacking.append(f"The index {self.farm.index} has no value for {words}.")
        elif self._still_arriving(wind):
            lacking.append(f"The weather of {words} covers only {100 * (wind.coverage or 0):.0f} % of it.")
        return tuple(lacking)

    def own_data(self, month: str) -> dict[str, str]:
        wind, excluded = self._wind.get(month), self._excluded.get(month)
        name, index = self._read.first_name("farm", self.name), self._read.first_name("index", self.farm.index)
        marks = {
            stored_keys.OWN_PRODUCTION.format(farm=name): fingerprint(self._figures.get(month), excluded is None)[:12],
            stored_keys.OWN_HAS_INDEX.format(farm=name): str(wind is not None),
        }
        if wind and self._index:
            edition = fingerprint(name, index, self._index.version, self._index.reference)[:12]
            marks[stored_keys.OWN_INDEX.format(edition=edition)] = f"{wind.index:.2f}"
        return marks

    def mark(self, month: str) -> str:
        months = [each for each in sorted({*self._figures, month}) if each <= month]
        winds = [f"{wind.index:.2f}" if (wind := self._wind.get(each)) else None for each in months]
        periods = [{name: dict(each)} for name, each in self._given.items() if str(months_in(name)[-1]) <= month]
        return fingerprint(self._terms, months, [self._figures.get(each) for each in months], winds, *periods)

    def report(self, month: str, notes: IssueNotes) -> Report:
        return farm_report(self._read, self.name, month, issue=notes)

    @cached_property
    def _excluded(self) -> dict[str, str]:
        return dict(self.farm.rules().excluded)

    def _still_arriving(self, wind: IndexMonth) -> bool:
        """A month has an index before its last days are in, and they can move it by several points."""
        assert self._index is not None
        newest = self._index.method == "wind" and wind.month == self._index.months[-1].month
        return newest and (wind.coverage or 1) < _WHOLE_MONTH


class PortfolioSubject(Subject):
    def __init__(self, read: Reader) -> None:
        self._read, settings = read, read.report_settings
        self._farms = [FarmSubject(read, name) for name in read.names("farm")]
        self._reporting = [each for each in self._farms if each.farm.reports.issue and each.produced]
        self.farm_names = tuple(each.name for each in self._reporting)
        self.kind, self.name, self.title = PORTFOLIO_REPORT, PORTFOLIO, "The portfolio"
        self.recipients, self.formats, self.approval = settings.portfolio_recipients, settings.formats, False
        self.wait_days = max((each.wait_days for each in self._reporting), default=settings.wait_days)
        self.produced = sorted(
            {month for each in self._reporting for month in each.produced if each.is_by_month(month)}
        )

    def is_by_month(self, month: str) -> bool:
        return any(each.is_by_month(month) for each in self._reporting)

    def missing(self, month: str) -> tuple[str, ...]:
        lacking = [
            (each.title, each.missing(month))
            for each in self._reporting
            if each.produced[0] <= month and each.farm.owned_in(month)
        ]
        sentences = [f"{title}: {' '.join(missing)}" for title, missing in lacking if missing]
        more = [f"{len(sentences) - _MOST_NAMED} more farms lack data."] if len(sentences) > _MOST_NAMED else []
        return (*sentences[:_MOST_NAMED], *more)

    def own_data(self, month: str) -> dict[str, str]:
        return {key: mark for each in self._reporting for key, mark in each.own_data(month).items()}

    def mark(self, month: str) -> str:
        return fingerprint(
            [
                each.mark(month)
                for each in self._farms
                if each.produced and each.produced[0] <= month and each.farm.owned_in(month)
            ]
        )

    def report(self, month: str, notes: IssueNotes) -> Report:
        return portfolio_report(self._read, month, issue=notes)
