"""How well each method foretells the rest of a record from a part of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.errors import InputError
from monitor.index.neighbours import Site, neighbourhood
from monitor.index.normals import NORMAL_INDEX, in_years
from monitor.index.production import MIN_UNITS, fleet_basis, production_index
from monitor.months import MONTHS_PER_YEAR
from monitor.performance.record import FarmRecord, metered_record
from monitor.performance.suited import Surroundings, estimate_on, suited_index
from monitor.performance.wcp import wind_corrected_production
from monitor.series import FleetProduction, FleetUnits

LENGTHS = (3, 6, 12, 24)
MIN_OTHER_MONTHS = 12
STEADY_SHARE = 0.6
METHODS = ("uncorrected", "wcp", "estimate")
MOST_FARM_WINDOWS = 60


@dataclass(frozen=True)
class Score:
    """One method from one length of record. Errors and widths are fractions of the truth and of the estimate."""

    group: str
    months: int
    method: str
    cases: int
    median_error: float
    p90_error: float
    bias: float  # the median signed error
    coverage: float | None  # of the 90 % interval
    half_width: float | None  # its median


@dataclass(frozen=True)
class Trial:
    """One window of one record."""

    months: int
    truth_mwh: float
    mwh: tuple[float, float, float]  # by METHODS
    low_mwh: float
    high_mwh: float


@dataclass(frozen=True)
class Panel:
    """The turbines of a fleet that can be tested, and the yardstick that gives their truth."""

    fleet: FleetProduction  # all units, cut to the years
    units: FleetUnits
    years: tuple[int, int]
    rows: IntArray  # the distinct units that produced in every month
    steady: BoolArray  # for each of those: no month under 60 % of what the yardstick predicts
    yardstick: FloatArray  # the monthly median of their output, each over its own mean


def panel(fleet: FleetProduction, units: FleetUnits, years: tuple[int, int], eligible: BoolArray) -> Panel:
    """The eligible units that produced throughout the years. `units` is in the order of the fleet's rows."""
    inside = in_years(fleet.months, years)
    fleet = replace(fleet, months=fleet.months[inside], mwh=fleet.mwh[:, inside])
    rows = np.flatnonzero(eligible & (fleet.mwh > 0).all(axis=1))
    rows = np.sort(rows[np.unique(fleet.mwh[rows], axis=0, return_index=True)[1]])
    if len(rows) < MIN_UNITS:
        raise InputError(
            f"{len(rows)} turbines of that size produced in every month of {years[0]} to {years[1]}, and a back-test "
            f"takes {MIN_UNITS}. Ask for fewer --years or a lower --min-rated-kw."
        )
    relative = fleet.mwh[rows] / fleet.mwh[rows].mean(axis=1, keepdims=True)
    yardstick = np.median(relative, axis=0)
    yardstick /= yardstick.mean()
    steady = (relative / yardstick).min(axis=1) >= STEADY_SHARE
    return Panel(fleet, units, years, rows, steady, NORMAL_INDEX * yardstick)


def backtest_fleet(
    tested: Panel,
    chosen: IntArray,
    lengths: Sequence[int] = LENGTHS,
    progress: Callable[[int, int], None] = lambda _done, _total: None,
) -> tuple[Score, ...]:
    """Scores the chosen positions of the panel, each as a farm of one turbine, on windows that do not overlap."""
    trials = []
    for done, each in enumerate(fleet_trials(tested, chosen, lengths), 1):
        trials.append(each)
        progress(done, len(chosen))
    return fleet_scores(trials, tested.steady[chosen])


def fleet_trials(
    tested: Panel, chosen: IntArray, lengths: Sequence[int], known: FleetProduction | None = None
) -> Iterator[list[Trial]]:
    """The trials of each chosen turbine. Its index and neighbours come from the `known` units, by default all."""
    fleet, units, known = tested.fleet, tested.units, known or tested.fleet
    index = production_index(known, fleet_basis(known, tested.years)).index
    prepared = neighbourhood(known, units, index, tested.years)
    count = len(fleet.months)
    windows = [(start, length) for length in lengths for start in range(0, count - length + 1, length)]
    for row in tested.rows[chosen]:
        site = Site(units.latitude[row], units.longitude[row], units.rated_kw[row], units.rotor_m[row])
        record = metered_record(fleet.months, fleet.mwh[row])
        yield _trials(record, record.mwh, tested.yardstick, Surroundings(index, tested.years, site, prepared), windows)


def fleet_scores(trials: Sequence[Sequence[Trial]], steady: BoolArray) -> tuple[Score, ...]:
    """The scores of the steady turbines, then of all."""
    calm = [trial for each, is_steady in zip(trials, steady, strict=True) if is_steady for trial in each]
    return _scores("steady", calm) + _scores("all", [trial for each in trials for trial in each])


def backtest_farm(
    record: FarmRecord, counted_mwh: FloatArray, around: Surroundings, lengths: Sequence[int] = LENGTHS
) -> tuple[Score, ...]:
    """Scores a farm on sliding windows. `counted_mwh` is what enters its WCP, NaN in months that do not."""
    count = len(record.months)
    stride = -(-count // MOST_FARM_WINDOWS)
    windows = [(start, length) for length in lengths for start in range(0, count - length + 1, max(stride, 1))]
    return _scores("farm", _trials(record, counted_mwh, around.index.at(record.months), around, windows))


def _trials(
    record: FarmRecord,
    counted_mwh: FloatArray,
    yardstick: FloatArray,
    around: Surroundings,
    windows: Sequence[tuple[int, int]],
) -> list[Trial]:
    """The truth is the WCP of all months outside the window."""
    trials = []
    position, counted = np.arange(len(record.months)), np.isfinite(counted_mwh) & (yardstick > 0)
    for start, length in windows:
        inside = (position >= start) & (position < start + length)
        seen, rest = inside & counted, ~inside & counted
        if rest.sum() < MIN_OTHER_MONTHS or not seen.any() or counted_mwh[rest].sum() <= 0:
            continue
        part = record.only(inside)
        estimate = estimate_on(part, suited_index(part, around), around)
        if estimate and estimate.mwh and estimate.low_mwh and estimate.high_mwh:
            truth, wcp = (wind_corrected_production(counted_mwh[each], yardstick[each]) for each in (rest, seen))
            guesses = MONTHS_PER_YEAR * float(part.mwh.mean()), wcp, estimate.mwh
            trials.append(Trial(length, truth, guesses, estimate.low_mwh, estimate.high_mwh))
    return trials


def _scores(group: str, trials: Sequence[Trial]) -> tuple[Score, ...]:
    scores = []
    for length in sorted({trial.months for trial in trials}):
        rows = [(each.truth_mwh, each.low_mwh, each.high_mwh, *each.mwh) for each in trials if each.months == length]
        truth, low, high, *guesses = np.array(rows).T
        for method, guess in zip(METHODS, guesses, strict=True):
            error = guess / truth - 1
            middle, p90 = np.quantile(np.abs(error), [0.5, 0.9]).tolist()
            score = Score(group, length, method, len(rows), middle, p90, float(np.median(error)), None, None)
            if method == "estimate":
                held, width = np.mean((low <= truth) & (truth <= high)), np.median((high - low) / 2 / guess)
                score = replace(score, coverage=float(held), half_width=float(width))
            scores.append(score)
    return tuple(scores)
