"""Who can speak to the wind that a farm had. A new kind of witness is one more `Testimony` in `farm_verdict`."""

from collections.abc import Sequence

import numpy as np

from monitor.arrays import BoolArray
from monitor.months import as_months
from monitor.performance import index_error
from monitor.performance.bases import Selection
from monitor.performance.estimate import Source
from monitor.performance.index_error import ErrorPrior
from monitor.performance.neighbour_wind import NEAR_KM, neighbour_wind
from monitor.performance.suited import SuitedIndex
from monitor.performance.verdict import MIN_MONTHS, LastYear, Testimony, judge_last_year
from monitor.period_series import standing_periods
from monitor.periods import YEAR, lengths_in
from monitor.series import Monthly
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.indices.index_result import IndexResult

_ALOFT_M = 40.0  # wind from this height up is taken to be a model's, and not a weather station's
_SHORT_RECORD_MONTHS = 24


def farm_verdict(
    inputs: FarmInputs, selection: Selection, comparable: BoolArray, suited: SuitedIndex
) -> LastYear | None:
    """For a farm that has an index. `comparable` are its usable months with today's turbines, at least one."""
    index = inputs.index
    assert index is not None
    # An index suited from a fleet is made of neighbours, and would hide a loss that they share.
    wind = suited.index if index.method == "wind" else index.monthly
    others = []
    monthly = comparable if selection.lengths is None else comparable & (selection.lengths == 1)
    output = Monthly(selection.months[monthly], selection.metered_mwh[monthly])
    if inputs.nearby and monthly.sum() >= 2 * MIN_MONTHS and (felt := neighbour_wind(output, inputs.nearby)):
        others.append(Testimony("neighbours", felt, index_error.NEIGHBOURS))
    if inputs.turbine_months and selection.lengths is None:
        others.append(Testimony("site", inputs.turbine_months.site_wind, index_error.SITE))
    seasons, expected = np.array(index.normal_seasons, dtype=float), inputs.annual_expected_mwh(selection.months)
    testimony = index_testimony(index, wind, suited.sources)
    year = judge_last_year(selection, comparable, seasons, expected, testimony, others)
    if year is None and selection.lengths is not None and (years := comparable & (selection.lengths == YEAR)).any():
        # Too little has come since the last yearly figure, so that year's verdict stands.
        comparable = comparable & (selection.months <= selection.months[years][-1])
        return judge_last_year(selection, comparable, seasons, expected, testimony, others)
    return year


def index_testimony(index: IndexResult, wind: Monthly, sources: Sequence[Source] = ()) -> Testimony:
    errors = index.stand_in_error(wind.months)
    return Testimony("index", wind, index_prior(index, sources), Monthly(wind.months, errors) if errors.any() else None)


def sharper(inputs: FarmInputs, year: LastYear | None) -> list[str]:
    """What would narrow the margin, the most useful first."""
    if year is None or year.verdict is None or inputs.index is None:
        return []
    if year.before is None:
        return ["a year of earlier months"]
    last = as_months([year.span.last])
    if max(inputs.index_lengths(last)[0], lengths_in(last, standing_periods(inputs.production))[0]) > 1:
        return ["having both production and the index by month"]
    found = []
    if not any(witness.name == "neighbours" for witness in year.witnesses):
        neighbours = f"the production of three or more other farms or turbines within {NEAR_KM:.0f} km"
        placed = inputs.farm.latitude is not None and inputs.farm.longitude is not None
        found.append(neighbours if placed or inputs.loose else f"the farm's position and {neighbours}")
        stations = inputs.index.settings["stations"] if inputs.index.method == "wind" else []
        if any(station.get("monthly_means") for station in stations):
            found.append("hourly wind in place of monthly means")
        elif len(stations) == 1:
            found.append("a second station or reanalysis")
    if year.before.months_used < _SHORT_RECORD_MONTHS:
        found.append("more earlier months")
    return found or ["more neighbours close by"]


def index_prior(index: IndexResult, sources: Sequence[Source] = ()) -> ErrorPrior:
    """How this kind of index errs. Of several stations, the heaviest of the `sources` decides, else the first."""
    if index.method != "wind":
        return index_error.PRODUCTION
    weights = {source.name: source.weight for source in sources}
    station = max(index.settings["stations"], key=lambda each: weights.get(each["name"], 0))
    if station.get("monthly_means"):
        return index_error.MONTHLY_MEANS
    return index_error.REANALYSIS if station["height_m"] >= _ALOFT_M else index_error.MASTS
