"""What a statement says in words: its answer, what it lacks, who needs attention, and what limits its figures."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from monitor.messages import Message, about, code_of, words
from monitor.wording import SIMULATED, counted, listed, month_spans, number, percent, some_of, year_span
from monitor.workflows.attention.concerns import HEAVY_LOSSES, POOR_GOODNESS, POOR_MONTH, Concern
from monitor.workflows.farms.farm_story import against_budget
from monitor.workflows.risks.money_result import DebtCover
from monitor.workflows.statements.accounts import OWN_CURRENCY, Account
from monitor.workflows.statements.entries import Entry, OwnedFarm
from monitor.workflows.statements.period import period_words

Entries = Sequence[tuple[OwnedFarm, Sequence[Entry]]]

TERMS = (
    "The budget assumes normal wind. Wind is what more or less of it gave or took. Unexplained is the rest, such as "
    "turbines that perform above or below the budget."
)
FOR_ITS_WIND = "For its wind is the energy metered, over the budget in the wind that came. The rest are against budget."
METHOD = (
    "Each farm's month counts at the share owned in that month. Money is added only within a currency.",
    "The year to date and the year before are of the farms and shares that were owned then.",
    "The wind's part is the month's budget, times how far the wind index was above or below its normal for that month.",
    "A budget allows for ordinary downtime. So a sound farm shows some, and about as much back as unexplained.",
    "In money, each cause is valued at the budget's price. Price is what the prices received added to that, or took.",
    "A month that is left out is compared with no budget. What was metered and earned in it is shown as not compared.",
    "A farm is marked Act if it broke its debt covenant, stood still for a month, or fell short of its budget for "
    "the wind it had by over 10 % "
    "in a year, 15 % in three months or more, or 20 % in less. Watch marks half of that, or downtime or curtailment "
    "over 6 % of budget.",
    "Figures are rounded so that they add up, and may differ by one or two from the same figure elsewhere.",
)

# The shortfall that calls for action, by the least number of months. The wind of a short period is less well known.
_ACT = {12: 1 - POOR_GOODNESS, 3: 0.15, 1: 1 - POOR_MONTH}
_NAMED = 4


def money_words(amounts: Mapping[str, float]) -> str:
    """1,200 DKK and 300 EUR."""
    if len(amounts) > _NAMED:
        return f"money in {len(amounts)} currencies"
    units = {each: f"in the {each}" if each.startswith(OWN_CURRENCY) else each for each in amounts}
    return listed([number(amount, unit=units[each]) for each, amount in amounts.items()])


def answer(title: str, when: str, total: Account, is_whole_share: bool) -> str:
    """Two sentences: what was made and earned, and why that is not the budget."""
    if total.metered_mwh is None:
        return f"{title}: there is no production figure for {when}."
    who = title if is_whole_share else f"The share owned of {title}"
    earned = f" and earned {money_words(total.revenue)}" if total.revenue else ""
    made = f"{who[0].upper()}{who[1:]} made {number(total.metered_mwh, unit='MWh')}{earned} in {when}."
    if total.waterfall is None:
        return f"{made} No month can be compared with a budget."
    subject = "Production in the months that can be compared" if total.months_left_out else "Production"
    return f"{made} {against_budget(total.waterfall, subject, decimals=1)}"


def for_its_wind(account: Account | None) -> float | None:
    return fall.for_its_wind if account and (fall := account.waterfall) else None


def concerns(account: Account, entries: Sequence[Entry], before: Account | None) -> tuple[Concern, ...]:
    """Judged on the period's own months alone. A calm period is no concern."""
    found, share, fall = [], for_its_wind(account), account.waterfall
    if fall and share is not None:
        limit = next(limit for months, limit in _ACT.items() if fall.months_used >= months)
        if 1 - share > limit / 2:
            short = number(fall.at_wind_mwh - fall.metered_mwh, unit="MWh")
            then = "" if (earlier := for_its_wind(before)) is None else f" ({percent(earlier)} the year before)"
            text = f"Made {percent(share)} of its {fall.yardstick} for the wind it had{then}, {short} short"
            found.append(Concern(1 - share > limit, text))
        for cause, mwh in (("Downtime", fall.downtime_mwh), ("Curtailment", fall.curtailment_mwh)):
            if mwh and -mwh > HEAVY_LOSSES * fall.budget_mwh:
                found.append(Concern(False, f"{cause} cost {number(-mwh, unit='MWh')}"))
    whole = (each for each in entries if not each.months_missing and each.reason_code != "before-commissioning")
    if still := [each.period for each in whole if (each.metered_mwh or 0) <= 0]:
        found.append(Concern(True, f"Stood still in {_spans(still)}"))
    return tuple(found)


def breach(cover: DebtCover | None) -> tuple[Concern, ...]:
    if cover is None or cover.met is not False:
        return ()
    text = f"Debt cover over 12 months was {cover.shown} ({cover.source}), under the covenant of {cover.covenant:g}"
    return (Concern(True, text),)


def left_out(entries: Sequence[Entry]) -> Iterator[tuple[str, str, list[Entry]]]:
    """Each reason for which a farm's months are not compared, those months in words, and their entries."""
    for reason in dict.fromkeys(each.reason for each in entries if each.reason):
        own = [each for each in entries if each.reason == reason]
        yield reason, _spans([each.period for each in own]), own


def gaps(farms: Entries) -> tuple[str, ...]:
    """A sentence for each set of months that is left out for one reason, with the farms. Missing figures come first."""
    titles: dict[tuple[bool, str, str, str], list[str]] = {}
    for owned, entries in farms:
        for reason, months, own in left_out(entries):
            key = not own[0].months_missing, months, reason, own[0].reason_code or ""
            titles.setdefault(key, []).append(owned.farm.title)
    return tuple(
        Message(code, f"{some_of(names, _NAMED)}, {months}: {reason.rstrip('.')}.")
        for (_, months, reason, code), names in sorted(titles.items(), key=lambda each: each[0][0])
    )


def normal_wind(references: Iterable[tuple[int, int] | None]) -> str:
    spans = sorted({year_span(each) if each else "the base years of a published index" for each in references})
    return f"Normal wind is that of {some_of(spans)}" + ", by the farm" * (len(spans) > 1) + "."


def limits(farms: Entries) -> Iterator[str]:
    """What a reader must know of the figures. None of it names an index or a file."""
    facts: dict[tuple[str, str], list[str]] = {}
    any_revenue = any(each.revenue for _, own in farms for each in own)
    for owned, entries in farms:
        for fact in _limits(owned, entries, any_revenue):
            facts.setdefault(fact, []).append(owned.farm.title)
    if any(owned.farm.simulated for owned, _ in farms):
        yield SIMULATED
    for (code, text), titles in sorted(facts.items()):
        whom = some_of(titles, _NAMED) if len(titles) <= 2 * _NAMED else counted(len(titles), "farm")
        yield Message(code, text.replace("{}", "" if len(titles) == len(farms) else f" ({whom})"))


def _limits(owned: OwnedFarm, entries: Sequence[Entry], any_revenue: bool) -> Iterator[tuple[str, str]]:
    farm, compared = owned.farm, [each for each in entries if each.months_compared]
    priced = [each for each in entries if each.revenue]
    preliminary = {each.month for each in farm.irregular_months if each.preliminary}
    stated = owned.inputs.production.months[owned.inputs.production.column("downtime_mwh") >= 0].astype(str)
    facts = {
        ("limit.no-price", "Energy without a price earns nothing here, so revenue is incomplete{}."): any_revenue
        and any(each.metered_mwh and not each.revenue for each in entries),
        ("limit.currency", "Money whose currency is not stated is added to no other{}."): (
            priced and not owned.earnings.currency
        ),
        ("limit.assumed", "Revenue is not all actual: it rests on an assumed price or electrical loss{}."): any(
            money.source != "actual" for each in priced for money in each.money.values()
        ),
        ("limit.odd-price", "A price in this or an earlier period is far from the usual, and may be a slip{}."): about(
            owned.earnings.warnings, "money.odd"
        ),
        ("limit.other-currency", "Prices and costs that were given in another currency are left out{}."): about(
            owned.earnings.warnings, "money.currency"
        ),
        ("limit.turbines", "Energy is measured at the turbines. In money, the rest holds the loss to the grid{}."): (
            farm.meter == "turbines"
        ),
        ("limit.no-budget", "Normal output stands in where no budget was given{}."): any(
            not each.budgeted for each in compared
        ),
        ("limit.modelled", "The budget comes from an energy model, whose error lies in the unexplained rest{}."): (
            compared
            and farm.expected_source not in (None, "stated")
            and not any(each.budget_mwh for each in owned.inputs.farm.periods())
        ),
        ("limit.no-downtime", "Downtime that was not reported lies in the unexplained rest{}."): any(
            each.downtime_mwh is None for each in compared
        ),
        ("limit.estimated", "Downtime is estimated from availability{}."): any(
            each.downtime_mwh and each.first == each.last and each.first not in stated for each in compared
        ),
        ("limit.share", "The share changed within a quarter or year that has one figure, so its mean is used{}."): (
            any(each.share_changes for each in entries)
        ),
        ("limit.preliminary", "Some of the weather is preliminary, so the wind's part may still move{}."): any(
            each.last in preliminary for each in compared
        ),
        ("limit.provisional", "Normal wind rests on under ten years, so the wind's part is provisional{}."): (
            compared and farm.provisional
        ),
    }
    yield from (fact for fact, holds in facts.items() if holds)
    for each in about(owned.earnings.warnings, "money.flat", "money.gaps"):
        yield f"limit.{code_of(each)}", words(each, "report").removesuffix(".") + "{}."


def _spans(periods: Sequence[str]) -> str:
    """March 2024 to May 2024, Q3 2024."""
    runs = month_spans(periods, len(periods)).split(", ")
    return ", ".join(" to ".join(map(period_words, run.split(" to "))) for run in runs)
