"""An index for one farm from its nearest, most similar neighbours in a fleet.

The constants were chosen on the turbines of western Denmark south of 56.2° N, in full and thinned fleets, and scored
on those north of it.
"""

import math
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray
from monitor.index.blend import on_the_level_of
from monitor.index.production import MIN_UNITS, repeats_a_meter
from monitor.index.robust import biweight, logarithm, median, weighted_mean
from monitor.months import MONTHS_PER_YEAR
from monitor.periods import evened, figure_count
from monitor.physics.globe import great_circle_km
from monitor.series import FleetProduction, FleetUnits, Monthly

OWN_KM = 1.5  # a unit this near may be the farm's own, or share its wakes and its outages
KM_PER_ROOT_TURBINE = 0.5  # a large farm reaches further from its centre
FURTHEST_KM = 200.0
CANDIDATES = 400
NEIGHBOURS = 25
MIN_SHAPE_MONTHS = 6
MIN_SHARE_OF_MONTHS = 0.5
# A neighbour's weight is 1 / (distance + NEAR_KM) / mismatch ** SHAPE_POWER, and falls by a factor of e for each
# of these differences in the log of capacity factor and of rated power.
NEAR_KM = 5.0
SHAPE_POWER = 3.5
CAPACITY_FACTOR_SCALE = 0.25
RATED_SCALE = 0.6
SPECIFIC_POWER_SCALE = 0.3  # stands in for the shape where the farm's output may not be used
LEAST_MISMATCH, MOST_MISMATCH = 0.005, 0.1  # in one month's log output
OWN_MISMATCH = 0.0005  # only the farm's own meter follows it this closely
STOPPED = -0.5  # a log residual: 60 % of the usual
OUTAGE_LIMIT = 0.5
ROUNDS = 4


@dataclass(frozen=True)
class Site:
    """Where a farm stands and what its turbines are. NaN where unknown."""

    latitude: float
    longitude: float
    rated_kw: float = math.nan  # of one turbine
    rotor_m: float = math.nan
    turbines: int = 1

    @property
    def own_km(self) -> float:
        """Units within this distance are never its neighbours."""
        return max(OWN_KM, KM_PER_ROOT_TURBINE * math.sqrt(self.turbines))


@dataclass(frozen=True)
class Neighbourhood:
    """A fleet held against an index, ready to serve any number of farms."""

    units: FleetUnits
    index: Monthly
    reference: tuple[int, int] | None
    months: MonthArray
    levels: FloatArray  # the log of each unit's usual MWh per index point
    residuals: FloatArray  # log output less that level and the index; a row per unit, NaN for a repeated meter


@dataclass(frozen=True)
class Neighbour:
    """A unit in a farm's index."""

    unit: str
    distance_km: float
    weight: float


def distance_km(latitude: float, longitude: float, units: FleetUnits) -> FloatArray:
    """Each unit's distance from a point."""
    return great_circle_km(latitude, longitude, units.latitude, units.longitude)


def units_of(fleet: FleetProduction, units: FleetUnits) -> FleetUnits:
    """The register in the order of the fleet's rows, with NaN for units that it lacks."""
    row_of = {unit: row for row, unit in enumerate(units.units)}
    rows = np.array([row_of.get(unit, -1) for unit in fleet.units], dtype=np.int64)
    columns = units.latitude, units.longitude, units.rated_kw, units.rotor_m, units.hub_height_m
    return FleetUnits(fleet.units, *(np.append(column, np.nan)[rows] for column in columns))


def neighbourhood(
    fleet: FleetProduction, units: FleetUnits, index: Monthly, reference: tuple[int, int] | None
) -> Neighbourhood:
    """Prepares a fleet for `neighbour_index`. Any index of the region will do."""
    relative = logarithm(fleet.mwh) - logarithm(index.at(fleet.months))
    levels = median(relative)
    residuals = np.where(repeats_a_meter(fleet.mwh), np.nan, relative - levels[:, None])
    return Neighbourhood(units_of(fleet, units), index, reference, fleet.months, levels, residuals)


def nearest_alike(units: FleetUnits, site: Site, own_km: float) -> IntArray:
    """The rows of the units by nearness, size and specific power, best first. The farm's output plays no part."""
    distance = distance_km(site.latitude, site.longitude, units)
    specific = logarithm(units.rated_kw / site.rated_kw) - 2 * logarithm(units.rotor_m / site.rotor_m)
    score = _nearness(distance, units.rated_kw, site) - _unlikeness(specific, SPECIFIC_POWER_SCALE)
    rows = np.flatnonzero((distance > own_km) & (distance <= FURTHEST_KM))
    return rows[np.argsort(-score[rows], kind="stable")]


def neighbour_index(
    around: Neighbourhood, site: Site, output: Monthly, lengths: IntArray | None = None
) -> tuple[Monthly, list[Neighbour]] | None:
    """The index of the neighbours whose months rise and fall most like the farm's, and who they are.

    It has the level of the neighbourhood's index over the reference years, and is that index in months for which
    too few neighbours report. None if the farm has too few neighbours or no month in common with them.
    """
    regional = around.index.at(around.months)
    own = logarithm(output.at(around.months)) - logarithm(regional)
    if lengths is not None:
        lengths = np.nan_to_num(Monthly(output.months, lengths.astype(float)).at(around.months), nan=1).astype(np.int64)
    rows, weights, distance = _chosen(around, site, own, lengths)
    if len(rows) < MIN_UNITS:
        return None
    local = Monthly(around.months, regional * np.exp(_common_part(around.residuals[rows], weights)))
    neighbours = [
        Neighbour(around.units.units[row], float(km), float(weight))
        for row, km, weight in zip(rows, distance, weights, strict=True)
    ]
    return on_the_level_of(around.index, local, around.reference), neighbours


def _chosen(
    around: Neighbourhood, site: Site, own: FloatArray, lengths: IntArray | None
) -> tuple[IntArray, FloatArray, FloatArray]:
    """The neighbours' rows, weights and distances, heaviest first."""
    distance = distance_km(site.latitude, site.longitude, around.units)
    shared = np.isfinite(own)
    reported = np.isfinite(around.residuals)
    rows = np.flatnonzero(
        (distance > site.own_km)
        & (distance <= FURTHEST_KM)
        & (reported[:, shared].sum(axis=1) > MIN_SHARE_OF_MONTHS * shared.sum())
        & (reported.sum(axis=1) >= min(2 * shared.sum(), MIN_SHARE_OF_MONTHS * len(own)))
    )
    rows = rows[np.argsort(distance[rows], kind="stable")[:CANDIDATES]]
    difference = own[shared] - around.residuals[np.ix_(rows, shared)]
    difference = evened(difference, around.months[shared], None if lengths is None else lengths[shared])
    figures = figure_count(shared, lengths)
    offset = median(difference)
    rated_kw = around.units.rated_kw[rows]
    capacity = offset - around.levels[rows] + logarithm(rated_kw / (site.rated_kw * site.turbines))
    score = _nearness(distance[rows], rated_kw, site) - _unlikeness(capacity, CAPACITY_FACTOR_SCALE)
    if len(rows) and figures > 1:
        mismatch = np.fmin(np.abs(difference - offset[:, None]), MOST_MISMATCH).mean(axis=1)
        score -= SHAPE_POWER * min(figures / MONTHS_PER_YEAR, 1) * np.log(mismatch + LEAST_MISMATCH)
        if figures >= MIN_SHAPE_MONTHS:
            rows, score = rows[mismatch > OWN_MISMATCH], score[mismatch > OWN_MISMATCH]
    best = np.argsort(-score, kind="stable")[:NEIGHBOURS]
    weights = np.exp(score[best] - score.max(initial=-np.inf))
    return rows[best], weights / weights.sum(), distance[rows[best]]


def _nearness(distance: FloatArray, rated_kw: FloatArray, site: Site) -> FloatArray:
    return -np.log(distance + NEAR_KM) - _unlikeness(logarithm(rated_kw / site.rated_kw), RATED_SCALE)


def _unlikeness(log_ratio: FloatArray, scale: float) -> FloatArray:
    """An unknown ratio counts as one scale away."""
    return np.nan_to_num(np.abs(log_ratio) / scale, nan=1.0)


def _common_part(residuals: FloatArray, weights: FloatArray) -> FloatArray:
    """What the neighbours share in each month, their outages apart."""
    residuals = np.where(residuals > STOPPED, residuals, np.nan)
    common = median(residuals, axis=0)
    levels = median(residuals - common)[:, None]
    for _ in range(ROUNDS):
        trust = biweight(residuals - common - levels, OUTAGE_LIMIT)
        common = weighted_mean(residuals - levels, trust * weights[:, None], axis=0)
        levels = weighted_mean(residuals - common, trust)[:, None]
    return np.where(np.isfinite(residuals).sum(axis=0) >= MIN_UNITS, common, np.nan)
