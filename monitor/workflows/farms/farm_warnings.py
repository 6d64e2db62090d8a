"""What a reader should know before trusting a farm's result."""

from collections.abc import Iterator

import numpy as np

from monitor.index.matching import NET_OF_LOSSES
from monitor.index.normals import NORMAL_INDEX, calendar_means, years_with_data
from monitor.messages import Message, with_remedy
from monitor.months import HOURS_PER_YEAR, MONTHS_PER_YEAR, as_months, month_starts
from monitor.performance.bases import Selection
from monitor.wording import SIMULATED, counted, month_spans, year_span
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.indices.index_result import IndexResult

MIN_R2 = 0.8
MIN_PERIOD_R2 = 0.5  # years differ far less than months, so a sound index explains less of them
SLOPE_LIMITS = (0.8, 1.25)
MIN_MONTHS_TO_JUDGE_FIT = 6
PLAUSIBLE_GOODNESS = (0.5, 1.5)


def farm_warnings(inputs: FarmInputs, selection: Selection, result: FarmResult) -> Iterator[str]:
    """The farm's own warnings, then those of its expectation and its index."""
    if result.simulated:
        yield SIMULATED
    yield from inputs.warnings
    yield from _record(selection, result, inputs.index)
    yield from _meter(inputs)
    yield from _fit(result, is_wind_index=bool(inputs.index and inputs.index.method == "wind"))
    yield from _expectation(inputs, result)
    if inputs.index:
        yield from _time_zones(inputs.farm.timezone, inputs.index.timezone)
        yield from _references(inputs.index, result)
        yield from inputs.index.warnings


def _record(selection: Selection, result: FarmResult, index: IndexResult | None) -> Iterator[str]:
    if 0 < result.months_used < MONTHS_PER_YEAR:
        text = f"WCP rests on {counted(result.months_used, 'month')}. Under a year, the season can bias it."
        yield Message("limit.short", text)
    known = ~np.isnan(selection.downtime_mwh)
    unknown = selection.months[selection.used & ~known].astype(str)
    if selection.eligible.any() and not known.any():
        effect = "no month can be corrected" if result.basis == "corrected" else "outages count as poor performance"
        remedy = "Add a column availability or downtime_mwh, or the turbines' records."
        yield with_remedy(
            "availability.missing",
            f"No availability was given, so {effect}.",
            remedy,
            "Add availability or downtime under Data, or the turbines' records.",
        )
    elif len(unknown) and result.basis == "screened":
        text = f"No availability was given for {month_spans(unknown)}, so an outage there counts as poor performance."
        yield Message("limit.availability", text)
    if result.basis == "corrected" and selection.downtime_estimated[selection.used].any():
        text = "Downtime is estimated from availability, as if the turbines had stood in average wind."
        yield Message("limit.downtime", text)
    if preliminary := [month.month for month in result.months if month.used and month.preliminary]:
        text = f"The weather of {month_spans(preliminary)} is preliminary, so these figures may still move."
        if index and (error := index.stand_in_error(as_months(preliminary)).max()):
            text += f" It may come from another model than the years before, and put a month {100 * error:.0f} % off."
        yield Message("limit.preliminary", text)


def _meter(inputs: FarmInputs) -> Iterator[str]:
    other, own = inputs.other_meter, inputs.production
    if other is None:
        return
    only_there = np.setdiff1d(other.months[~np.isnan(other.column("mwh"))], own.months[~np.isnan(own.column("mwh"))])
    if len(only_there):
        yield with_remedy(
            "meter.other",
            f'The farm is judged on meter = "{own.meter}", but {month_spans(only_there.astype(str))} have figures only '
            f'for "{other.meter}".',
            "The two are never mixed: import the missing ones, or change meter.",
        )


def _fit(result: FarmResult, is_wind_index: bool) -> Iterator[str]:
    r2, slope = result.fit.r2, result.fit.slope
    if r2 is None or slope is None or sum(each.used for each in result.rows) < MIN_MONTHS_TO_JUDGE_FIT:
        return
    if r2 >= MIN_PERIOD_R2 and 2 * sum(each.used for each in result.periods) > sum(each.used for each in result.rows):
        return
    if r2 < MIN_R2 and result.likely_stops:
        yield with_remedy(
            "fit.stops",
            f"The index explains only {100 * r2:.0f} % of how production varies (R² {r2:.2f}), and likely stops in "
            f"{month_spans(sorted(result.likely_stops))} are part of the cause. WCP counts them.",
            "Give availability, or exclude those months, to judge the index without them.",
        )
    elif r2 < MIN_R2:
        yield with_remedy(
            "fit.poor",
            f"The index explains only {100 * r2:.0f} % of how production varies (R² {r2:.2f}), so WCP is doubtful.",
            "Give availability or exclude outage months, check the dates, or use an index from nearer the farm.",
        )
    elif not SLOPE_LIMITS[0] <= slope <= SLOPE_LIMITS[1]:
        swings, change = ("more", "Lower") if slope > 1 else ("less", "Raise")
        text = (
            f"Production swings {swings} than the index (slope {slope:.2f}), so WCP from a windy or a calm period is "
            "biased."
        )
        if not is_wind_index:
            yield Message("fit.slope", f"{text} Go by the long-term estimate, which allows for that.")
            return
        own = ""
        if result.capacity_kw and result.wcp_mwh:
            gross = 1000 * result.wcp_mwh / (result.capacity_kw * HOURS_PER_YEAR * NET_OF_LOSSES)
            own = f"; this farm's own, before losses, is about {gross:.2f}"
        names = "capacity_factor (for check, --capacity-factor)", "capacity factor"
        yield with_remedy("fit.slope", text, *(f"{change} the wind index's {name}{own}." for name in names))


def _expectation(inputs: FarmInputs, result: FarmResult) -> Iterator[str]:
    if result.wcp_mwh is not None and result.goodness is None:
        some = " for some of the months used" if result.expectations else ""
        remedy = "Give it with --expected-mwh." if inputs.loose else "Add expected to the farm."
        text = f"There is no goodness factor, as no expected production is given{some}."
        yield with_remedy("expectation.missing", text, remedy, "State one, or compute one under Expected yield.")
    if result.goodness is not None and not PLAUSIBLE_GOODNESS[0] <= result.goodness <= PLAUSIBLE_GOODNESS[1]:
        units = "Check that production and expectation are both in MWh, for the whole farm."
        yield with_remedy("expectation.far", "Goodness is far from 100 %.", units)
    if len({each.mwh for each in result.expectations}) > 1:
        yield Message(
            "expectation.changed",
            f"The expectation changed in {', '.join(each.start for each in result.expectations[1:] if each.start)}. "
            "Each month is judged against what held then, so WCP and expected production are means over the period.",
        )
    for expected in inputs.expected:
        yield from expected.warnings if expected else ()


def _time_zones(farm_zone: str, index_zone: str) -> Iterator[str]:
    months = as_months(["2024-01", "2024-07"])
    hours = np.abs(month_starts(months, farm_zone) - month_starts(months, index_zone)).astype(int).max() / 3600
    if hours > 2:
        text = f"The farm's months are cut in {farm_zone} and the index's in {index_zone}, {hours:g} hours apart."
        yield with_remedy("zone.apart", text, "Give both the same timezone.")


def _references(index: IndexResult, result: FarmResult) -> Iterator[str]:
    for years in dict.fromkeys(each.reference for each in result.expectations):
        if years is None or years == index.reference:
            continue
        mismatch = f"The expectation is for the years {year_span(years)}, unlike the index."
        level = calendar_means(index.monthly, years).mean() / NORMAL_INDEX
        if np.isnan(level) or years_with_data(index.monthly, years) <= years[1] - years[0]:
            unknown = "The index does not cover them all, so the size of the effect is not known."
            yield Message("expectation.years", f"{mismatch} {unknown}")
        elif result.wcp_mwh is not None:
            goodness = "" if result.goodness is None else f" and goodness {100 * result.goodness * level:.1f} %"
            yield Message(
                "expectation.years",
                f"{mismatch} Their index is {100 * level:.1f}: on them, WCP would be "
                f"{result.wcp_mwh * level:,.0f} MWh{goodness}.",
            )
