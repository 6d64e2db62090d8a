"""One month of a farm's result, in words. Where it is known only as part of a quarter or a year, that is told."""

from collections.abc import Iterator
from dataclasses import dataclass

from monitor.months import month_words
from monitor.performance.waterfall import Waterfall
from monitor.periods import months_in
from monitor.wording import number
from monitor.workflows.farms.farm_result import FarmMonth, FarmResult
from monitor.workflows.farms.farm_story import against_budget

_AROUND = 3  # rows on either side


@dataclass(frozen=True)
class MonthStory:
    month: str
    answer: str
    remarks: tuple[str, ...]
    row: FarmMonth | None  # None outside the record
    waterfall: Waterfall | None
    year_before: FarmMonth | None
    before: str | None  # the names of the rows on either side
    after: str | None
    around: tuple[FarmMonth, ...]


def month_story(farm: FarmResult, month: str | None = None) -> MonthStory:
    """Of a farm that has production; by default, of the last month that can be explained."""
    rows, falls = farm.rows, {fall.label: fall for fall in farm.waterfall_months}
    month = month or (farm.waterfall_months[-1].first if falls else rows[-1].month)
    earlier = [each for each in rows if str(months_in(each.label)[-1]) < month]
    later = [each for each in rows if each.month > month]
    own = rows[len(earlier) : len(rows) - len(later)]
    row, fall = (own[0], falls.get(own[0].label)) if own else (None, None)
    name = row.label if row else month
    if fall:
        answer = against_budget(fall, month_words(name))
    elif row and row.mwh is not None:
        answer = f"{month_words(name)} gave {number(row.mwh, 1, 'MWh')}."
    else:
        answer = f"There is no production figure for {month_words(name)}."
    return MonthStory(
        month=month,
        answer=answer,
        remarks=tuple(_remarks(farm, month, row, fall)) if row else (),
        row=row,
        waterfall=fall,
        year_before=next((each for each in earlier if each.label == f"{int(name[:4]) - 1}{name[4:]}"), None),
        before=earlier[-1].label if earlier else None,
        after=later[0].label if later else None,
        around=(*earlier[-_AROUND:], *own, *later[:_AROUND]),
    )


def _remarks(farm: FarmResult, month: str, row: FarmMonth, fall: Waterfall | None) -> Iterator[str]:
    if row.period:
        yield f"{month_words(month)} is known only as part of {row.period}."
    if row.mwh is not None and not row.used:
        yield f"It is left out of wind-corrected production: {row.reason}."
    if row.label in farm.likely_stops:
        yield "It is so far under what its wind should give that a stop is likely."
    if fall and fall.downtime_mwh is None:
        yield "No downtime is given, so any lies in the unexplained rest."
    if fall and row.downtime_estimated:
        yield "Downtime is estimated from availability."
    if row.preliminary:
        yield "Its weather may still be revised."
    if row.note:
        yield f"Note: {row.note}"
