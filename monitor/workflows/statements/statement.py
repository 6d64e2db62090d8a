"""A statement: which farms and months it covers, and their accounts."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from monitor.errors import InputError
from monitor.messages import Message, with_remedy
from monitor.months import month_words
from monitor.portfolio.farm import Farm
from monitor.risk.earnings import Earned
from monitor.wording import choices
from monitor.workflows.attention.concerns import Concern
from monitor.workflows.attention.farm_digest import farm_digest
from monitor.workflows.risks.money_result import DebtCover
from monitor.workflows.statements import findings
from monitor.workflows.statements.accounts import Account, added
from monitor.workflows.statements.entries import Entry, OwnedFarm, owned_farm
from monitor.workflows.statements.period import Period, named_period, period_holding, period_words
from monitor.workflows.workspace.moment import shifted
from monitor.workflows.workspace.reader import Reader, with_reader

ALL_FARMS = "All farms"

_SHARED = Message("limit.shared", "It covers only the farms that were shared with the person who asked for it.")


@dataclass(frozen=True, kw_only=True)
class FarmAccount(Account):
    name: str
    title: str
    reference: tuple[int, int] | None  # the years of its normal wind
    shares: tuple[float, ...]  # each that was owned in the period, in order
    for_its_wind: float | None  # metered over the budget in the wind that came
    concerns: tuple[Concern, ...]
    year_to_date: Account
    year_before: Account | None
    months: tuple[Entry, ...]
    currency: str | None
    sales: Earned | None  # prices and costs, at the share owned
    cover: DebtCover | None  # of the whole farm, in the twelve months to the period's end

    @property
    def beyond_wind_mwh(self) -> float:
        """The part of the gap to its budget that the wind does not explain."""
        return sum(mwh or 0 for mwh in (self.downtime_mwh, self.curtailment_mwh, self.unexplained_mwh))


@dataclass(frozen=True, kw_only=True)
class Statement(Account):
    title: str
    when: str  # the period in words
    answer: str
    farm: str | None
    group: str | None
    simulated: bool
    missing: tuple[str, ...]  # the months that are left out of the comparison with budget, in words
    attention: tuple[str, ...]  # the farms' names, the gravest first
    year_to_date: Account  # these two are of the farms and shares owned then
    year_before: Account | None
    farms_before: int  # in the year before
    months: tuple[Account, ...]
    farms: tuple[FarmAccount, ...]
    warnings: tuple[str, ...]

    @property
    def method(self) -> tuple[str, ...]:
        """How it is worked out, starting with the years of normal wind."""
        references = [farm.reference for farm in self.farms if farm.months_compared]
        return (findings.normal_wind(references), *findings.METHOD) if references else findings.METHOD


@dataclass(frozen=True)
class Holding:
    """What a statement is about."""

    title: str
    names: tuple[str, ...]
    year_start: int
    farm: str | None = None
    group: str | None = None


@with_reader
def groups(read: Reader, among: Collection[str] | None = None) -> dict[str, list[str]]:
    """The farms of each group, under KEY=VALUE. `among` are the only farms that may be seen."""
    found: dict[str, list[str]] = {}
    for name, farm in read.definitions(Farm).items():
        for key, value in farm.groups.items() if among is None or name in among else ():
            found.setdefault(f"{key.strip()}={value.strip()}", []).append(name)
    return dict(sorted(found.items()))


@with_reader
def holding(
    read: Reader, farm: str | None = None, group: str | None = None, among: Collection[str] | None = None
) -> Holding:
    """A farm, a group or all farms. A group's financial year is that of its schedule."""
    settings = read.report_settings
    if farm is not None and group is not None:
        raise InputError("A statement is of one farm or of one group. Name only one of them.")
    if farm is not None:
        return Holding(read.definition(Farm, farm).title or farm, (farm,), settings.financial_year_start, farm=farm)
    title, names = ALL_FARMS, [name for name in read.names("farm") if among is None or name in among]
    if group is not None:
        known, (key, sign, value) = groups(read, among), (part.strip() for part in group.partition("="))
        if (group := f"{key}{sign}{value}") not in known:
            near = [each for each in known if each.partition("=")[2].lower() == key.lower()]
            remedy = choices(near[0] if near else group[:80], list(known), "No farm is in a group yet.")
            raise InputError(f'No farm is in the group "{group:.80}". {remedy}')
        title, names = value, known[group]
    elif among is not None and len(names) == 1:  # "All farms" would pass one farm off as the whole portfolio
        title = read.definition(Farm, names[0]).title or names[0]
    if not names:
        raise InputError(with_remedy("statement.no-farms", "There are no farms.", "Run: windmon apply FILE", ""))
    own = (each.financial_year_start for each in settings.statements.values() if each.group == group)
    return Holding(title, tuple(names), next(filter(None, own), settings.financial_year_start), group=group)


@with_reader
def statement(
    read: Reader,
    period: str | None = None,
    farm: str | None = None,
    group: str | None = None,
    among: Collection[str] | None = None,
) -> Statement:
    """Of a farm, a group (KEY=VALUE) or all farms; by default for the last quarter that has figures to its end."""
    held = holding(read, farm, group, among)
    if len(held.names) > 1:
        read.stamp_all()
    span = named_period(period, held.year_start) if period else _latest_quarter(read, held)
    made = statement_of(read, held, span, read.overdue_month())
    return made if among is None or farm else replace(made, warnings=(_SHARED, *made.warnings))


def statement_of(read: Reader, held: Holding, whole: Period, ended: str) -> Statement:
    """Months after the last that has `ended` are not missed, and the year before is cut to match."""
    first = min(whole.year_before().first, whole.year_to_date(held.year_start).first)
    members = [owned_farm(read, name, first, whole.last) for name in held.names]
    reached = max(ended, *(each.farm.last_month or "" for each in members))
    period, when = replace(whole, last=min(whole.last, reached)), period_words(whole.name)
    if period.last < period.first:
        raise InputError(f"{when} has no month that has ended. Choose an earlier period.")
    spans = period, period.year_to_date(held.year_start), period.year_before()
    rows = [(each, _entries(each, spans)) for each in sorted(members, key=lambda each: each.farm.title.casefold())]
    now = [(each, entries[period]) for each, entries in rows if entries[period]]
    if not now:
        raise InputError(f"{held.title}: nothing was owned and in operation in {when}. {_extent(members)}")
    total, to_date, before = (_added([each for _, own in rows for each in own[span]], span) for span in spans)
    farms = tuple(_farm_account(each, entries, spans) for each, entries in rows if entries[period])
    by_month: dict[tuple[str, str, str], list[Entry]] = {}
    for entry in (entry for farm in farms for entry in farm.months):
        by_month.setdefault((entry.last, entry.period, entry.first), []).append(entry)
    if whole.name.startswith("FY"):
        when += f" ({month_words(period.first)} to {month_words(period.last)})"
    elif period != whole:
        when += f" up to {month_words(period.last)}"
    title = "the portfolio" if held.title == ALL_FARMS and not (held.group or held.farm) else held.title
    return Statement(
        **vars(total),
        title=held.title,
        when=when,
        answer=findings.answer(title, when, total, all(farm.shares == (1,) for farm in farms)),
        farm=held.farm,
        group=held.group,
        simulated=any(each.farm.simulated for each, _ in now),
        missing=findings.gaps(now),
        attention=tuple(farm.name for farm in sorted(farms, key=_gravity) if farm.concerns),
        year_to_date=to_date,
        year_before=None if before.metered_mwh is None else before,
        farms_before=sum(bool(entries[spans[2]]) for _, entries in rows),
        months=tuple(added(own, name, first, last) for (last, name, first), own in sorted(by_month.items())),
        farms=farms,
        warnings=tuple(findings.limits(now)),
    )


def _entries(farm: OwnedFarm, spans: Sequence[Period]) -> dict[Period, list[Entry]]:
    return {span: farm.entries(span) for span in set(spans)}


def _added(entries: Sequence[Entry], period: Period) -> Account:
    return added(entries, period.name, period.first, period.last)


def _farm_account(farm: OwnedFarm, entries: Mapping[Period, list[Entry]], spans: Sequence[Period]) -> FarmAccount:
    total, to_date, before = (_added(entries[span], span) for span in spans)
    own = entries[spans[0]]
    cover = farm.cover(own[-1].last)
    return FarmAccount(
        **vars(total),
        name=farm.farm.name,
        title=farm.farm.title,
        reference=farm.farm.reference,
        shares=tuple(dict.fromkeys(each.share for each in own)),
        for_its_wind=findings.for_its_wind(total),
        concerns=findings.concerns(total, own, before) + findings.breach(cover),
        year_to_date=to_date,
        year_before=None if before.metered_mwh is None else before,
        months=tuple(own),
        currency=farm.earnings.currency,
        sales=farm.sales(own),
        cover=cover,
    )


def _gravity(farm: FarmAccount) -> tuple[bool, float]:
    return not any(each.urgent for each in farm.concerns), farm.beyond_wind_mwh


def _latest_quarter(read: Reader, held: Holding) -> Period:
    farms = [farm for name in held.names if (farm := farm_digest(read, name)).last_month]
    if not farms:
        raise InputError(f"{held.title}: there is no production figure yet. Add some first.")
    latest = max(farm.last_month or "" for farm in farms)
    ended = period_holding(shifted(latest, -2), "quarter")
    return ended if any((farm.first_month or "") <= ended.last for farm in farms) else period_holding(latest, "quarter")


def _extent(members: Sequence[OwnedFarm]) -> str:
    months = sorted(month for each in members for month in (each.farm.first_month, each.farm.last_month) if month)
    if not months:
        return "There is no production figure yet."
    return f"There are figures from {month_words(months[0])} to {month_words(months[-1])}."
