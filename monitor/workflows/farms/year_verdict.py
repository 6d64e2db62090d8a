"""The answer to "was last year the wind or the farm?", in words."""

from monitor.months import MONTHS_PER_YEAR, month_words
from monitor.performance.years import LastYear, Span
from monitor.wording import month_spans, number, percent

_NORMAL_WIND = 0.02  # within this, the wind is called normal
_WORTH_A_DOUBT = 0.04  # a larger difference is not called "about the same", however wide the scatter


def year_answer(year: LastYear | None) -> str | None:
    """The verdict, then the figures that it rests on."""
    if year is None:
        return None
    span = year.span
    made = f"{_period(span)} gave {number(span.metered_mwh)} MWh"
    if span.windiness is not None:
        made += f" from {percent(span.windiness, 0)} of the normal wind energy"
    made += f". In a normal wind year that is {number(span.metered_wcp_mwh)} MWh"
    if year.difference is None:
        return f"{made}. To tell whether that is good, give the expected production or a year of earlier months."
    if year.before:
        yardstick = f"the {number(year.before.metered_wcp_mwh)} MWh of the {year.before.months_used} months before"
    else:
        yardstick = "the expectation"
    side = "under" if year.difference < 0 else "over"
    scatter = f"{'within' if year.verdict == 'same' else 'beyond'} the ordinary scatter of {percent(year.margin)}"
    figures = f"{made}, {percent(abs(year.difference))} {side} {yardstick} and {scatter}."
    if year.before and span.metered_goodness is not None:
        figures += f" It is {percent(span.metered_goodness)} of the expectation."
    verdict = _verdict(year, year.difference)
    if year.unmetered:
        verdict += (
            f" That is without {month_spans(year.unmetered)}, for want of a figure. If the farm stood still then, "
            "enter 0: it may turn the verdict."
        )
    return f"{verdict} {figures}"


def _period(span: Span) -> str:
    if span.months_used < MONTHS_PER_YEAR:
        return f"{span.months_used} months from {month_words(span.first)} to {month_words(span.last)}"
    return span.first[:4] if span.first.endswith("-01") else f"The 12 months to {month_words(span.last)}"


def _verdict(year: LastYear, difference: float) -> str:
    yardstick, direction = "before" if year.before else "expected", "worse" if difference < 0 else "better"
    if year.verdict != "same":
        farm = f"did {direction} than {yardstick}"
    elif abs(difference) > _WORTH_A_DOUBT:
        farm = f"may have done {direction} than {yardstick}"
    else:
        farm = f"did about as {yardstick}"
    if year.span.windiness is None:
        return f"For its wind, the farm {farm}."
    wind = year.span.windiness - 1
    weather = "poor" if wind < -_NORMAL_WIND else "good" if wind > _NORMAL_WIND else "normal"
    return f"The wind was {weather}; for that wind, the farm {farm}."
