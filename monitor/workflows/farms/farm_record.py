"""A farm's inputs as the estimate takes them: its record, and the wind and neighbours around it."""

import math
from dataclasses import replace
from typing import get_args

import numpy as np

from monitor.arrays import BoolArray
from monitor.index.neighbours import Site
from monitor.performance.bases import Selection, on_months
from monitor.performance.record import FarmRecord
from monitor.performance.suited import Surroundings
from monitor.period_series import shared_production
from monitor.periods import evened, shared_as, whole_only
from monitor.portfolio.farm import Farm, FarmPeriod
from monitor.series import Cause
from monitor.workflows.farms.farm_inputs import FarmInputs, period_of

ANOTHER_FARM = 1.15  # with no turbines named, an expectation that changes by this factor means new ones


def farm_record(inputs: FarmInputs, selection: Selection) -> FarmRecord:
    """All the selection's months; output is NaN in those that count on no basis."""
    production = shared_production(on_months(inputs.production, selection.months))[0]
    curtailed = np.nansum([production.column(f"curtailed_{cause}_mwh") for cause in get_args(Cause)], axis=0)
    curtailed = shared_as(selection.index, curtailed, selection.months, selection.lengths)
    planned = curtailed - np.nan_to_num(selection.curtailed_mwh)
    availability = evened(production.column("availability"), selection.months, selection.lengths)
    mwh = np.where(selection.eligible, selection.metered_mwh, np.nan)
    return FarmRecord(
        selection.months, mwh, selection.downtime_mwh, selection.curtailed_mwh, availability, planned, selection.lengths
    )


def same_turbines(farm: Farm, selection: Selection) -> BoolArray:
    """The eligible months since the farm was last repowered or extended."""
    if not selection.eligible.any():
        return selection.eligible
    periods, period = farm.periods(), period_of(farm, selection.months)
    first = int(period[selection.eligible][-1])
    while first and not _starts_anew(periods[first - 1], periods[first]):
        first -= 1
    return whole_only(selection.eligible & (period >= first), selection.months, selection.lengths)


def surroundings(inputs: FarmInputs, record: FarmRecord) -> Surroundings:
    """For a farm that has an index, and a record of at least one month."""
    index, farm = inputs.index, inputs.farm
    assert index is not None
    facts = inputs.turbines[inputs.period_of(record.months)[-1]]
    count = max(facts.count, 1)
    rated_kw = (facts.capacity_kw or math.nan) / count
    rotor_m = math.sqrt(4000 * rated_kw / math.pi / (facts.specific_power_w_m2 or math.nan))
    latitude, longitude = (math.nan if each is None else each for each in (farm.latitude, farm.longitude))
    around = Surroundings(index.monthly, index.reference, Site(latitude, longitude, rated_kw, rotor_m, count))
    if inputs.winds and (facts.capacity_kw or len(index.settings["stations"]) > 1):
        return replace(around, winds=inputs.winds.stations, curve=inputs.winds.curve)
    return replace(around, fleet=inputs.fleet)


def _starts_anew(before: FarmPeriod, period: FarmPeriod) -> bool:
    if period.repowered or period.turbines != before.turbines:
        return True
    old, new = (each.expected.mwh if each.expected else None for each in (before, period))
    return bool(not period.turbines and old and new and max(old / new, new / old) >= ANOTHER_FARM)
