"""The index that suits one farm best, and the long-term estimate on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from monitor.index.blend import blended, on_the_level_of, skill_weights
from monitor.index.matching import WindHours, matched_energy
from monitor.index.neighbours import Neighbourhood, Site, neighbour_index
from monitor.performance.estimate import NAMED_INDEX, Estimate, Source, long_term_estimate, reported_outages
from monitor.performance.record import FarmRecord
from monitor.performance.response import GENERIC, MATCHED, NEIGHBOURLY, Prior, fit_response
from monitor.performance.uncertainty import climate_doubt
from monitor.periods import evened
from monitor.physics.power_curve import USUAL_SPECIFIC_POWER_W_M2, PowerCurve, generic_curve, specific_power_w_m2
from monitor.series import Monthly

MIN_MATCHING_MONTHS = 9  # from a single season, matching takes the season's bias for the site's wind


@dataclass(frozen=True)
class Surroundings:
    """A farm's named index, and whatever is known that could improve on it."""

    index: Monthly
    reference: tuple[int, int] | None
    site: Site = field(default_factory=lambda: Site(math.nan, math.nan))
    fleet: Neighbourhood | None = None
    winds: Mapping[str, WindHours] = field(default_factory=dict)  # by station
    curve: PowerCurve | None = None  # of the named index's generic turbine


@dataclass(frozen=True)
class SuitedIndex:
    """An index with the named one's level and months."""

    index: Monthly
    method: str
    sources: tuple[Source, ...] = ()
    prior: Prior = GENERIC


def suited_index(record: FarmRecord, around: Surroundings) -> SuitedIndex:
    """From neighbours where there is a fleet, from matched and weighted stations where there is wind."""
    suited = _from_neighbours(record, around) if around.fleet else _from_winds(record, around) if around.winds else None
    return suited or SuitedIndex(around.index, NAMED_INDEX)


def estimate_on(record: FarmRecord, suited: SuitedIndex, around: Surroundings) -> Estimate | None:
    """The long-term estimate on a suited index."""
    climate = climate_doubt(around.index, around.reference)
    found = long_term_estimate(record, suited.index, around.reference, suited.prior, climate)
    return found and replace(found, method=suited.method)


def _from_neighbours(record: FarmRecord, around: Surroundings) -> SuitedIndex | None:
    assert around.fleet is not None
    output = Monthly(record.months, np.where(reported_outages(record), np.nan, record.potential_mwh))
    found = neighbour_index(around.fleet, around.site, output, record.lengths)
    if found is None:
        return None
    index, neighbours = found
    distances = [each.distance_km for each in neighbours]
    method = f"{len(neighbours)} similar turbines {min(distances):.0f} to {max(distances):.0f} km away"
    sources = tuple(Source(each.unit, each.weight) for each in neighbours)
    return SuitedIndex(index, method, sources, NEIGHBOURLY)


def _from_winds(record: FarmRecord, around: Surroundings) -> SuitedIndex | None:
    response = fit_response(
        record.months,
        record.potential_mwh,
        around.index.at(record.months),
        ~reported_outages(record),
        lengths=record.lengths,
    )
    if response is None or response.ordinary.sum() < MIN_MATCHING_MONTHS:
        return None
    record, site = record.only(response.ordinary), around.site
    generic = around.curve or generic_curve(USUAL_SPECIFIC_POWER_W_M2)
    known = math.isfinite(site.rated_kw + site.rotor_m)
    curve = generic_curve(round(specific_power_w_m2(site.rated_kw, site.rotor_m))) if known else generic
    full_load = Monthly(record.months, 1000 * record.mwh / (site.rated_kw * site.turbines))

    energies, matched = {}, False
    for name, wind in around.winds.items():
        if np.isfinite(wind.full_load_hours(curve).at(record.months)).sum() >= MIN_MATCHING_MONTHS:
            energy = matched_energy(wind, curve, full_load)
            matched |= energy is not None
            energies[name] = energy or wind.full_load_hours(curve)
    if not (matched or len(energies) > 1 or (known and energies)):
        return None
    sources = [on_the_level_of(around.index, energy, around.reference) for energy in energies.values()]
    *theirs, output = (
        Monthly(record.months, evened(each, record.months, record.lengths))
        for each in (*(source.at(record.months) for source in sources), record.potential_mwh)
    )
    weights = skill_weights(theirs, output)
    method = f"{len(sources)} wind sources weighted by skill" if len(sources) > 1 else "the wind"
    if matched or known:
        method += f", matched to the farm's {'turbines and capacity factor' if matched else 'turbines'}"
    weighted = tuple(map(Source, energies, weights.tolist()))
    return SuitedIndex(blended(sources, weights), method, weighted, MATCHED if matched else GENERIC)
