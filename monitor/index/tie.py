"""A short production index tied to a long wind index.

The log of the fleet's index is regressed on the log of the wind's, the seasons and time. That lengthens the record,
and the part that goes with time is the fleet's ageing, which a fleet alone cannot tell from falling wind.
"""

from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray
from monitor.errors import InputError
from monitor.index.breaks import MIN_MONTHS, Trend, find_breaks
from monitor.index.normals import NORMAL_INDEX, reference_means
from monitor.index.robust import logarithm
from monitor.index.seasons import harmonics
from monitor.index.yearly_breaks import find_yearly_breaks
from monitor.months import MONTHS_PER_YEAR, month_range
from monitor.periods import evened
from monitor.series import Monthly

MIN_PERIODS = 5  # quarters or years


@dataclass(frozen=True)
class Tie:
    """All that the overlap fixes."""

    coefficients: tuple[float, ...]  # of 1, the log wind index, and the yearly cosine and sine
    ageing: Trend | None  # of the fleet against the wind
    removed_per_year: float  # in the log; the ageing if it is clear, else 0
    middle: float  # the overlap's mean month, counted from January 1970
    r2: float
    months: int
    reference: tuple[int, int]
    scale: float = 1.0  # makes the normal month of the reference years 100
    length: int = 1  # of the periods that it was fitted on, and that it models


def fit_tie(fleet: Monthly, wind: Monthly, reference: tuple[int, int], length: int = 1) -> Tie:
    """Ties the fleet's index to the wind's over the months that they share, in periods of `length` months."""
    both = np.array([fleet.values, wind.at(fleet.months)])
    log_fleet, log_wind = logarithm(evened(both, fleet.months, np.full(len(fleet.months), length)))
    shared = np.isfinite(log_fleet + log_wind)
    if shared.sum() < (needed := max(MIN_MONTHS, MIN_PERIODS * length)):
        raise InputError(
            f"the fleet and the index in tie_to share {shared.sum()} months, and tying them takes {needed}. "
            "Add months to either, or remove tie_to."
        )
    months, log_fleet, log_wind = fleet.months[shared], log_fleet[shared], log_wind[shared]
    if length == 1:
        breaks = find_breaks(months, log_fleet - log_wind, log_wind, with_steps=False)
    else:
        breaks = find_yearly_breaks(months, log_fleet - log_wind, log_wind, with_steps=False)
    ageing = breaks.trend if breaks else None
    removed = float(np.log1p(ageing.per_year)) if ageing and ageing.clear else 0.0
    middle = float(months.astype(np.int64).mean())
    ageless = log_fleet - removed * (_time(months, np.full(len(months), length)) - middle) / MONTHS_PER_YEAR
    design = _design(months, log_wind, length)
    coefficients = np.linalg.lstsq(design, ageless, rcond=None if length == 1 else 1e-9)[0]
    fitted, actual = np.exp(design @ coefficients), np.exp(ageless)
    coefficients[0] += np.log(actual.sum() / fitted.sum())  # a fit to logs is low in the sum
    r2 = 1 - np.sum((actual - fitted) ** 2) / max(np.sum((actual - actual.mean()) ** 2), 1e-12)
    tie = Tie(tuple(coefficients.tolist()), ageing, removed, middle, float(r2), len(months), reference, length=length)
    return replace(tie, scale=NORMAL_INDEX / float(reference_means(tied_index(fleet, wind, tie), reference).mean()))


def tied_index(fleet: Monthly, wind: Monthly, tie: Tie, lengths: IntArray | None = None) -> Monthly:
    """The fleet's index without its ageing, and where it has none what the wind says it would have been.

    The wind fills no month after the reference years: that would change when the fleet's figures arrive.
    """
    end = min(np.datetime64(f"{tie.reference[1]}-12"), wind.months[-1])
    months = month_range(min(fleet.months[0], wind.months[0]), max(fleet.months[-1], end))
    aged = np.exp(-tie.removed_per_year * (_time(fleet.months, lengths) - tie.middle) / MONTHS_PER_YEAR)
    own = Monthly(fleet.months, fleet.values * aged).at(months)
    log_wind = logarithm(evened(wind.at(months), months, np.full(len(months), tie.length)))
    modelled = np.exp(_design(months, log_wind, tie.length) @ tie.coefficients)
    return Monthly(months, tie.scale * np.where(np.isnan(own) & (months <= end), modelled, own))


def _design(months: MonthArray, log_wind: FloatArray, length: int) -> FloatArray:
    seasons = evened(harmonics(months, 1).T, months, np.full(len(months), length)).T
    return np.column_stack([np.ones(len(months)), log_wind, seasons])


def _time(months: MonthArray, lengths: IntArray | None) -> FloatArray:
    """Each month's number; in a period, that of its middle."""
    return evened(months.astype(np.int64).astype(np.float64), months, lengths)
