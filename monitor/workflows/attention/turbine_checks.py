"""Checks on a farm's turbine data: a turbine that stands, is held back, or has a worse curve."""

from monitor.months import month_words
from monitor.scada.causes import DOWNTIME
from monitor.scada.totals import totals
from monitor.wording import number, percent
from monitor.workflows.attention.findings import TURBINE_BEHIND, Finding
from monitor.workflows.scada.availability import CAUSE_WORDS
from monitor.workflows.scada.curves import curves
from monitor.workflows.scada.stored import analysed
from monitor.workflows.workspace.reader import Reader

LOST_SHARE = 0.1  # of a turbine's month
_HOLDING_SHARE = 0.5  # of that
_FEWEST_HOURS = 240
_MOST_NAMED = 3


def turbine_finding(read: Reader, name: str, title: str, ended: str) -> Finding | None:
    """By the last month with records up to `ended`, and the twelve months to it."""
    if not read.scada_parts(name).records:
        return Finding(TURBINE_BEHIND, "farm", name, f"{title} has no turbine data.", False, False)
    data = analysed(read, name)
    last = max(
        (m for m, each in data.months.items() if m <= ended and each.covered_hours.max() >= _FEWEST_HOURS), default=None
    )
    if last is None:
        return None
    losses = []
    for turbine in data.months[last].turbines:
        own = totals([data.months[last]], turbine=turbine)
        if lost := own.lost_mwh(DOWNTIME):
            cause = max(DOWNTIME, key=lambda each: own.lost_mwh([each]) or 0)
            share = lost / (max(own.mwh, 0) + float(own.lost_by_cause.sum()))
            text = f"{turbine} lost {number(lost)} MWh in {month_words(last)} ({percent(share, 0)})"
            losses.append((share, f"{text}, most to {CAUSE_WORDS[cause]}"))
    heavy = [text for share, text in sorted(losses, reverse=True) if share >= _HOLDING_SHARE * LOST_SHARE]
    worse = [
        f"{each.name} runs {percent(-(each.difference or 0))} worse than before"
        for each in curves(data, None, last).turbines
        if each.finding == "worse"
    ]
    told = [*heavy[:_MOST_NAMED], *worse[:_MOST_NAMED]]
    more = f"; and {left:,} more" if (left := len(heavy) + len(worse) - len(told)) else ""
    message = (
        f"At {title}, {'; '.join(told)}{more}."
        if told
        else f"At {title}, no turbine was behind in {month_words(last)}."
    )
    starts = bool(worse) or any(share >= LOST_SHARE for share, _ in losses)
    return Finding(TURBINE_BEHIND, "farm", name, message, starts, bool(told))
