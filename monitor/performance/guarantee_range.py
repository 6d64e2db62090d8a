"""What a decided contract year would have come to, had the index erred as it may. The contract's sum does not move."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from monitor.performance.bases import Selection
from monitor.performance.climate import Z_90
from monitor.performance.compensation import Account, Terms
from monitor.performance.guarantee import ContractYear, Evidence, Status, Turn, judged_months
from monitor.performance.index_error import ErrorPrior, Figures, level_error
from monitor.wording import percent


def with_ranges(
    terms: Terms, evidence: Evidence, years: Sequence[ContractYear], prior: ErrorPrior
) -> tuple[ContractYear, ...]:
    """Adds to each decided year its 90 % intervals, and an end of them that would turn it. Earlier ones stay paid."""
    selection, account, results = evidence.selection(), Account(terms), []
    for year in years:
        if year.gap_mwh is not None:
            ranged = _ranged(terms, year, _margin(terms, year, evidence, selection, prior), copy(account))
            account.settle(year.year, np.array([year.gap_mwh]))
            year = ranged
        results.append(year)
    return tuple(results)


def _margin(terms: Terms, year: ContractYear, evidence: Evidence, selection: Selection, prior: ErrorPrior) -> float:
    used = judged_months(terms, year.year, selection.months) & selection.used
    made = (selection.counted_mwh / evidence.expected_mwh)[used]
    if not (made * selection.index[used] > 0).any():
        return 0.0  # nothing is nothing in any wind
    lengths = np.ones(int(used.sum()), dtype=np.int64) if selection.lengths is None else selection.lengths[used]
    return Z_90 * level_error(Figures(selection.months[used], lengths, made, selection.index[used]), prior)


def _ranged(terms: Terms, year: ContractYear, margin: float, account: Account) -> ContractYear:
    wcp = (year.cumulative_wcp_mwh if terms.cumulative else year.wcp_mwh) or 0.0
    shares = np.array([math.exp(-margin), math.exp(margin)])
    payment = account.settle(year.year, (year.year if terms.cumulative else 1) * (year.guaranteed_mwh - wcp * shares))
    turns = []
    for end, share, shortfall in zip(("low", "high"), shares.tolist(), payment.shortfall_mwh.tolist(), strict=True):
        status: Status = "short" if shortfall else "met"
        if status != year.status:
            change = f"at the {end} end of the index's error interval ({percent(share - 1, signed=True)})"
            turns.append(Turn(change, status, wcp * share, shortfall, "index-error", None))
    priced = year.compensation is not None
    most, least = (round(each, 2) + 0.0 if priced else None for each in payment.compensation.tolist())
    low_mwh, high_mwh = (wcp * shares).tolist()
    return replace(
        year,
        fragile=(*year.fragile, *turns),
        wcp_low_mwh=low_mwh,
        wcp_high_mwh=high_mwh,
        compensation_low=least,
        compensation_high=most,
    )
