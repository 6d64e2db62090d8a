"""The answer to "was last year the wind or the farm?", in words."""

from collections.abc import Sequence

from monitor.messages import joined, with_remedy
from monitor.months import MONTHS_PER_YEAR, month_words
from monitor.performance.change import Change, step_words
from monitor.performance.verdict import LastYear, WitnessName
from monitor.performance.years import Span
from monitor.wording import listed, month_spans, number, percent

_NORMAL_WIND = 0.02  # within this, the wind is called normal
_WORTH_A_DOUBT = 0.04  # a larger difference is not called "about the same", however wide the margin
_WITNESSES: dict[WitnessName, str] = {
    "index": "the index",
    "neighbours": "its neighbours",
    "site": "the wind at the site",
}


def year_answer(year: LastYear | None, change: Change | None = None, sharper: Sequence[str] = ()) -> str | None:
    """The verdict, then the figures that it rests on, and what would sharpen it."""
    if year is None:
        return None
    span = year.span
    made = f"{_period(span)} gave {number(span.metered_mwh)} MWh"
    if span.windiness is not None:
        made += f" from {percent(span.windiness, 0)} of the normal wind energy"
    if year.difference is None:
        text = f"{made}. In a normal wind year that is {number(span.metered_wcp_mwh)} MWh."
        remedy = "To tell whether that is good, give the expected production or a year of earlier months."
        return with_remedy("year.no-yardstick", text, remedy)
    sentences = [verdict_words(year, year.difference), disagreement(year)]
    if year.verdict != "worse" and change and change.steps and change.steps[-1].size < 0:
        sentences.append(f"Over the longer record there is a step. {step_words(change.steps[-1])}")
    if year.unmetered:
        text = f"That is without {month_spans(year.unmetered)}, for want of a figure."
        remedy = "If the farm stood still then, enter 0: it may turn the verdict."
        sentences.append(with_remedy("year.unmetered", text, remedy))
    sentences += [f"{made}.", _split(year), _witnesses(year)]
    if year.before and span.metered_goodness is not None:
        sentences.append(f"In a normal wind year it is at {percent(span.metered_goodness)} of the expectation.")
    smallest = f"The smallest change that could have shown is {percent(year.margin)}"
    sentences.append(f"{smallest}; that would narrow with {', or '.join(sharper)}." if sharper else f"{smallest}.")
    return joined(*[part for each in sentences if each for part in (" ", each)][1:])


def disagreement(year: LastYear) -> str | None:
    """A sentence on witnesses that differ beyond chance."""
    if not year.disagree:
        return None
    if year.shared is None:
        return "The witnesses to the wind disagree, so one of them is off."
    neighbours = next(witness for witness in year.witnesses if witness.name == "neighbours")
    together = f"{percent(abs(year.shared), 0)} {_side(year.shared)} the weather"
    cause = "look for curtailment or an outage that they share, or a fault in the index"
    if year.shared > 0:
        cause = "the index may have drifted, or they were all held back before"
    if abs(neighbours.difference) <= neighbours.margin:
        return f"It is in line with its neighbours, but all are {together}: {cause}."
    own = f"{percent(abs(neighbours.difference), 0)} {_side(neighbours.difference)}"
    return f"The witnesses disagree: it is {own} its neighbours, and they are {together}; {cause}."


def _side(difference: float) -> str:
    return "under" if difference < 0 else "over"


def _period(span: Span) -> str:
    if span.months_used < MONTHS_PER_YEAR:
        return f"{span.months_used} months from {month_words(span.first)} to {month_words(span.last)}"
    return span.first[:4] if span.first.endswith("-01") else f"The 12 months to {month_words(span.last)}"


def verdict_words(year: LastYear, difference: float) -> str:
    yardstick, direction = "before" if year.before else "expected", "worse" if difference < 0 else "better"
    if year.verdict != "same":
        farm = f"did {direction} than {yardstick}, by {percent(abs(difference))}"
    elif abs(difference) > _WORTH_A_DOUBT:
        farm = f"may have done {direction} than {yardstick}, but {percent(abs(difference))} is too little to be sure"
    elif (year.loss_with_neighbours or 0) > _WORTH_A_DOUBT:
        farm = f"may have done worse than {yardstick}, though not on its own"
    else:
        farm = f"did about as {yardstick}: no change of more than {percent(year.margin)} shows"
    if year.span.windiness is None:
        return f"For its wind, the farm {farm}."
    wind = year.span.windiness - 1
    weather = "poor" if wind < -_NORMAL_WIND else "good" if wind > _NORMAL_WIND else "normal"
    return f"The wind was {weather}; for that wind, the farm {farm}."


def _split(year: LastYear) -> str | None:
    """Such as: That is 12.0 % under the 24 months before: the wind took 9.0 points and the farm took 3.0."""
    if year.output_change is None or year.wind_part is None:
        return None
    yardstick = f"the rate of the {year.before.months_used} months before" if year.before else "the expectation"
    whole, wind = round(100 * year.output_change, 1), round(100 * year.wind_part, 1)
    farm = "the farm or chance" if year.verdict == "same" else "the farm"
    if year.loss_with_neighbours:
        farm = "the farm, with what it shares with its neighbours,"

    def moved(points: float) -> str:
        return f"{'took' if points < -0.01 else 'added'} {abs(points):.1f}"

    lead = f"That is {abs(whole):.1f} % {_side(whole)} {yardstick}"
    return f"{lead}: the wind {moved(wind)} points and {farm} {moved(whole - wind)}."


def _witnesses(year: LastYear) -> str | None:
    if len(year.witnesses) < 2:
        return None
    told = [
        f"{percent(each.difference, signed=True)} (±{percent(each.margin)}) against {_WITNESSES[each.name]}"
        for each in year.witnesses
    ]
    return f"The farm's change is {listed(told)}."
