"""Whether a farm's production is late. Pages, alerts and reports all go by this."""

from collections.abc import Sequence

import numpy as np

from monitor.months import month_range
from monitor.period_series import standing_periods
from monitor.periods import lengths_in
from monitor.store.reports import FARM_REPORT
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.workspace.reader import Reader


def produced_months(inputs: FarmInputs) -> list[str]:
    """The months since commissioning that have a whole figure, or lie in a quarter or year that has, in order."""
    metered = inputs.covered_months()
    months = metered.months[np.isfinite(metered.values)].astype(str).tolist()
    return [month for month in months if month >= (inputs.farm.commissioned or "")]


def wait_days_of(read: Reader, own: int | None) -> int:
    """How long after a month's end data are waited for, given a farm's own `wait_days`."""
    return read.report_settings.wait_days if own is None else own


def cadence(inputs: FarmInputs) -> int:
    """In periods of how many months production comes: as its newest figure did."""
    return int(lengths_in(inputs.production.months[-1:], standing_periods(inputs.production)).max(initial=1))


def months_late(newest: str | None, commissioned: str | None, due: str, length: int = 1) -> int:
    """The months after the newest of `produced_months`, or from commissioning, up to the last that is due.

    With a `cadence` of more than a month, nothing is late before the next period is due.
    """
    first_lacking = np.datetime64(newest) + length if newest else np.datetime64(commissioned or "9999-12")
    return max(int((np.datetime64(due) - first_lacking).astype(int)) + 1, 0)


def gaps(inputs: FarmInputs) -> tuple[str, ...]:
    """The months that lack a whole figure though a later one has it. Excluding a month gives up the wait for it."""
    if not (produced := produced_months(inputs)):
        return ()
    between = month_range(produced[0], produced[-1]).astype(str).tolist()
    return tuple(sorted(set(between).difference(produced, inputs.farm.rules().excluded)))


def late_gaps(read: Reader, name: str, found: Sequence[str], due: str) -> list[str]:
    """Those of a farm's `gaps` that are due, and later than its first report. Earlier ones are history."""
    start = read.fact("first-owed", f"{FARM_REPORT} {name}") if found else None
    return [month for month in found if start and start.body.get("since", due) < month <= due]
