"""The controls that choose months: From and To, and steps from one month to the next."""

from typing import NamedTuple

from dashboards.ui.components import link_button, notice, row
from dashboards.ui.forms import Field, controls
from dashboards.web.page import Content
from dashboards.web.visit import Visit, address
from monitor.months import month_words
from monitor.periods import months_in


class Period(NamedTuple):
    first: str | None
    last: str | None
    controls: list[Content]


def chosen_period(visit: Visit, start: str, end: str, usual: tuple[str, str] | None = None) -> Period:
    """From and To, for a record from start to end. With neither, the `usual` months are meant, or all.

    Whoever moves both passes through months in the wrong order. So the page stays, and says what it shows instead.
    """
    first, last = visit.month("from"), visit.month("to")
    shown = usual if usual and not (first or last) else (first or start, last or end)
    fields = controls(Field("from", "From", "month", shown[0]), Field("to", "To", "month", shown[1]))
    remark = None
    if first and last and last < first:
        first, last = last, first
        remark = f"From is after To, so this shows {month_words(first)} to {month_words(last)}."
    if (first or start) > end or (last or end) < start:
        first = last = None
        remark = f"There are figures only from {month_words(start)} to {month_words(end)}, so From and To are not used."
    if usual and not (first or last):
        first, last = usual
    return Period(first, last, [fields, notice(remark, "warn") if remark else None])


def month_link(farm: str | None, month: str = "") -> str:
    """The address of a month's story, a farm's or the portfolio's. A chart adds the month that is clicked."""
    return address("/farm/month" if farm else "/month", farm=farm, month=month)


def month_steps(farm: str | None, month: str, before: str | None, after: str | None) -> Content:
    """Steps to the months, quarters or years on either side, and a field for any other month."""

    def step(words: str, name: str | None) -> Content:
        return link_button(words.format(month_words(name)), month_link(farm, str(months_in(name)[0]))) if name else None

    return row(step("← {}", before), step("{} →", after), controls(Field("month", "Month", "month", month)))
