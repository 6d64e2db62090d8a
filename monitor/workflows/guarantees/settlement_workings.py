"""The steps between a settlement's inputs and its figures, for a reader who redoes it."""

from dataclasses import dataclass

import numpy as np

from monitor.performance.compensation import Account, Paid
from monitor.performance.guarantee import Evidence, judge_years, judged_months, year_bounds
from monitor.performance.wcp import expected_over
from monitor.plain import present
from monitor.workflows.guarantees.settlement_file import Inputs, evidence_of
from monitor.workflows.guarantees.terms import terms_of


@dataclass(frozen=True)
class WorkedMonth:
    downtime_mwh: float | None  # as given, or estimated from availability
    curtailed_mwh: float | None  # of the causes that are added back
    judged: bool  # it enters this year's sums


@dataclass(frozen=True)
class Sums:
    """The two sums from which a WCP follows."""

    months: int
    mwh: float
    index: float


@dataclass(frozen=True)
class Workings:
    months: dict[str, WorkedMonth]
    expected_mwh: float | None  # a year, over the judged months
    paid_before: Paid
    own: Sums
    judged: Sums  # with the years before it, if settlement is cumulative


def workings_of(inputs: Inputs, evidence: Evidence | None = None) -> Workings:
    """What the frozen file implies but does not print. Today's `evidence` may hold periods, which a file cannot."""
    terms, evidence = terms_of(inputs.terms, inputs.earlier), evidence or evidence_of(inputs)
    account = Account(terms)
    for year in judge_years(terms, evidence)[: inputs.year - 1]:
        if year.gap_mwh is not None:
            account.settle(year.year, np.array([year.gap_mwh]))
    mwh, money = account.before(inputs.year)
    selection = evidence.selection()
    judged = judged_months(terms, inputs.year, selection.months) & selection.used
    months = {
        month: WorkedMonth(present(selection.downtime_mwh[at]), present(selection.curtailed_mwh[at]), bool(judged[at]))
        for at, month in enumerate(selection.months.astype(str).tolist())
    }
    expected = expected_over(evidence.expected_mwh[judged], selection.index[judged]) if judged.any() else None
    own, together = (
        Sums(int(each.sum()), float(selection.counted_mwh[each].sum()), float(selection.index[each].sum()))
        for each in (judged & (selection.months >= year_bounds(terms, inputs.year)[0]), judged)
    )
    return Workings(months, expected, Paid(mwh.item(), money.item()), own, together)
