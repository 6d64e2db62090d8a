"""A station's masts, one for each period of its history, from whatever its terrain table gives."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from monitor.arrays import IntArray
from monitor.errors import InputError, refusals_about
from monitor.messages import joined
from monitor.series import Weather
from monitor.terrain.exposure import drift_warnings, gust_years
from monitor.terrain.gusts import MIN_HOURS, GustHours, gust_hours, measured_roughness, with_gaps_filled
from monitor.terrain.neutralise import Mast
from monitor.terrain.sectors import flat_ground
from monitor.terrain.survey import factor_warnings, named_sectors
from monitor.workflows.stations.placements import Placement, PlaceSurvey, survey_placement

Surveyor: TypeAlias = Callable[[Placement], PlaceSurvey]

_ENOUGH_REFERENCE_HOURS = 1000
_SAME_ELEVATION_M = 30.0
_LONGEST_GUST_RECORD_S = 3600
_TALLEST_GUST_MAST_M = 40


@dataclass(frozen=True)
class SurveyedPeriod:
    placement: Placement
    found: PlaceSurvey
    gust_hours: IntArray | None = None  # by sector, where the roughness is from gusts

    @property
    def warnings(self) -> list[str]:
        survey, stated_m = self.found.survey, self.placement.elevation_m
        warnings = [*survey.warnings, *factor_warnings(survey.factors, self.found.latitude)]
        if survey.ground_m is not None and stated_m is not None and abs(survey.ground_m - stated_m) > _SAME_ELEVATION_M:
            warnings.append(
                f"The map has the ground at {survey.ground_m:.0f} m, but the station's elevation is {stated_m:g} m. "
                "Check the mast's place, and that the map's heights are in metres."
            )
        return warnings

    def mast(self) -> Mast:
        placement = self.placement
        return Mast(
            placement.height_m, self.found.latitude, self.found.survey.factors, placement.terrain.displacement_m
        )


def surveyed_periods(
    periods: Sequence[Placement],
    where: str,
    weather: Weather | None = None,
    reference: tuple[int, int] | None = None,
    surveyor: Surveyor = survey_placement,
) -> list[SurveyedPeriod]:
    """Each period's factors. Gusts are taken from the reference years, in a period that has enough of those."""
    hours = gust_hours(weather) if weather and any(each.terrain.from_gusts for each in periods) else None
    surveyed: list[SurveyedPeriod] = []
    for placement in periods:
        with refusals_named(where, placement):
            period = SurveyedPeriod(placement, surveyor(placement))
            if placement.terrain.from_gusts:
                if hours is None:
                    raise InputError("from_gusts needs the station's records. Add files that hold wind and gusts.")
                period = _with_gusts(period, hours, reference, surveyed[-1] if surveyed else None)
            surveyed.append(period)
    return surveyed


def masts_of(periods: Sequence[SurveyedPeriod], where: str) -> list[Mast]:
    masts = []
    for period in periods:
        with refusals_named(where, period.placement):
            masts.append(period.mast())
    return masts


def period_warnings(periods: Sequence[SurveyedPeriod]) -> list[str]:
    """Each warning once. One that does not hold for the whole history says when it does."""
    by_period = [each.warnings for each in periods]
    warnings = []
    for period, own in zip(periods, by_period, strict=True):
        start, until = period.placement.start, period.placement.until
        when = f"From {start}" if start else f"Before {until}"
        warnings += [text if all(text in other for other in by_period) else joined(f"{when}: ", text) for text in own]
    return list(dict.fromkeys(warnings))


def refusals_named(where: str, placement: Placement) -> AbstractContextManager[None]:
    """Puts the station, and the change if there is one, before a refusal."""
    return refusals_about(f"{where}, change of {placement.start}" if placement.start else where)


def _with_gusts(
    period: SurveyedPeriod, hours: GustHours, reference: tuple[int, int] | None, before: SurveyedPeriod | None
) -> SurveyedPeriod:
    height_m = period.placement.height_m - period.placement.terrain.displacement_m
    hours = hours.where(period.placement.holds(hours.time))
    warnings = drift_warnings(gust_years(hours, height_m))
    if reference:
        year = hours.time.astype("datetime64[Y]").astype(np.int64) + 1970
        within = (year >= reference[0]) & (year <= reference[1])
        hours = hours.where(within) if within.sum() >= _ENOUGH_REFERENCE_HOURS else hours
    measured = measured_roughness(hours, height_m)

    if np.isnan(measured).all() and before and before.gust_hours is not None:
        roughness_m = before.found.survey.factors.mesoscale_roughness_m
        warnings.append("There are too few windy hours with gusts, so the roughness of the period before is kept.")
    else:
        roughness_m = with_gaps_filled(measured)
        if np.isnan(measured).any():
            warnings.append(
                f"Wind from {named_sectors(np.isnan(measured))} has under {MIN_HOURS} windy hours with gusts, so its "
                "roughness is interpolated from the neighbouring sectors."
            )
    if hours.record_s > _LONGEST_GUST_RECORD_S:
        warnings.append(
            f"The records are {hours.record_s / 3600:g} hours apart, but from_gusts expects the highest gust of one "
            "hour. Gusts of a longer time overstate the roughness."
        )
    if height_m > _TALLEST_GUST_MAST_M:
        warnings.append(
            f"from_gusts is meant for measured gusts near the ground. At {height_m:g} m, or on a reanalysis, it "
            "is unreliable: give roughness_m or a map, or leave terrain out."
        )
    flat, survey = flat_ground(roughness_m), period.found.survey
    factors = replace(survey.factors, mesoscale_roughness_m=flat.mesoscale_roughness_m)
    stated = period.placement.terrain.factors
    if not stated or stated.land_fraction is None:
        factors = replace(factors, land_fraction=flat.land_fraction)
    survey = replace(survey, factors=factors, warnings=(*survey.warnings, *warnings))
    return SurveyedPeriod(period.placement, replace(period.found, survey=survey), hours.counts)
