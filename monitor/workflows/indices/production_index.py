"""An index with method = "production", from a fleet's monthly output."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray, ratio
from monitor.errors import InputError
from monitor.index.neighbours import Site, distance_km, nearest_alike
from monitor.index.normals import MIN_FINAL_YEARS, default_reference, in_years, reference_means, years_with_data
from monitor.index.production import MIN_UNITS, FleetBasis, fleet_basis, production_index, repeats_a_meter, some_units
from monitor.index.series import IndexSeries, seasons_of
from monitor.index.tie import Tie, fit_tie, tied_index
from monitor.messages import Message, with_remedy
from monitor.months import MONTHS_PER_YEAR
from monitor.period_series import shared_fleet
from monitor.periods import evened, summed
from monitor.plain import from_plain, to_plain
from monitor.portfolio.index import Index
from monitor.series import FleetProduction, FleetUnits, Monthly
from monitor.wording import counted, month_spans
from monitor.workflows.indices.index_result import ComputedIndex, IndexResult

FEW_METERS = 10
FULL_REPORTING = 0.8  # of the most meters in the year before; under it, the latest months are preliminary


@dataclass(frozen=True)
class ProductionBasis:
    """All that a version freezes."""

    fleet: FleetBasis
    neighbours: tuple[str, ...] | None
    tie: Tie | None
    reference: tuple[int, int]
    provisional: bool
    normal_seasons: tuple[float, ...]


def compute_production_index(
    index: Index, whole: FleetProduction, units: FleetUnits, long: IndexResult | None, frozen: Any = None
) -> ComputedIndex:
    """The index on a frozen basis, or on one derived from the data as they are."""
    whole, lengths = shared_fleet(whole)
    basis = from_plain(ProductionBasis, frozen) if frozen else _derived(whole, units, index, long, lengths)
    chosen = _allowed(units, index) if basis.neighbours is None else np.isin(whole.units, basis.neighbours)
    own = production_index(some_units(whole, chosen), basis.fleet)
    series = tied_index(own.index, long.monthly, basis.tie, lengths) if long and basis.tie else own.index
    meters = np.nan_to_num(Monthly(whole.months, own.meters.astype(float)).at(series.months))
    coverage = _coverage(meters)
    short_since = np.logical_and.accumulate((coverage < FULL_REPORTING)[::-1])[::-1]
    modelled = series.months[np.isfinite(series.values) & (meters < MIN_UNITS)]
    spans = _lengths(series, own.index, lengths, basis.tie)
    series = Monthly(series.months, evened(series.values, series.months, spans))
    return ComputedIndex(
        series=IndexSeries(
            series.months, series.values, np.array(basis.normal_seasons), coverage, meters, short_since, spans
        ),
        reference=basis.reference,
        provisional=basis.provisional,
        settings={
            "fleet": index.fleet,
            "units": int(chosen.sum()),
            "exclude_units": list(index.exclude_units),
            "neighbours": to_plain(basis.neighbours),
            "tie": basis.tie
            and {"to": index.tie_to, "months": basis.tie.months, "r2": basis.tie.r2}
            | {"ageing": to_plain(basis.tie.ageing)},
        },
        basis=to_plain(basis),
        sources=long.provenance.sources if long else (),
        credits=long.credits if long else (),
        warnings=tuple(_warnings(index, units, basis, float(np.median(own.meters)), modelled)),
    )


def _derived(
    whole: FleetProduction, units: FleetUnits, index: Index, long: IndexResult | None, lengths: IntArray | None
) -> ProductionBasis:
    chosen = _allowed(units, index)
    reported = whole.months[(whole.mwh[chosen] > 0).sum(axis=0) >= MIN_UNITS]
    if len(reported) < MONTHS_PER_YEAR:
        raise InputError(
            f"it has {counted(int(chosen.sum()), 'turbine')} of fleet {index.fleet}, and {MIN_UNITS} or more produced "
            f"in {counted(len(reported), 'month')}. A normal year needs twelve. Import more, or choose more turbines."
        )
    years = default_reference(reported) if long else index.reference or default_reference(reported)
    if index.neighbours:
        chosen = _nearest(whole, units, index, chosen, years)
    fleet = some_units(whole, chosen)
    own = fleet_basis(fleet, years)
    series, tie = production_index(fleet, own).index, None
    untied = series
    if long:
        years = index.reference or long.reference or years
        longest = max(1 if lengths is None else lengths.max(), long.lengths_at(series.months).max())
        tie = fit_tie(series, long.monthly, years, int(longest))
        series = tied_index(series, long.monthly, tie, lengths)
    reference_means(series, years)  # refuses years that lack a month
    return ProductionBasis(
        fleet=own,
        neighbours=fleet.units if index.neighbours else None,
        tie=tie,
        reference=years,
        provisional=years_with_data(series, years) < MIN_FINAL_YEARS,
        normal_seasons=tuple(seasons_of(series, _lengths(series, untied, lengths, tie), years).tolist()),
    )


def _lengths(series: Monthly, own: Monthly, lengths: IntArray | None, tie: Tie | None) -> IntArray:
    """The fleet's own lengths; but a period in which any month is modelled has the length of the tie."""
    months = series.months
    result = np.ones(len(months), dtype=np.int64)
    result[np.isin(months, own.months)] = 1 if lengths is None else lengths
    tied = np.full(len(months), tie.length if tie else 1)
    modelled = np.isnan(own.at(months)) & np.isfinite(series.values)
    return np.where(summed(modelled.astype(float), months, tied) > 0, np.maximum(tied, result), result)


def _allowed(units: FleetUnits, index: Index) -> BoolArray:
    no_places = (index.region or index.neighbours) and np.isnan(units.latitude).all()
    if no_places or (index.min_rated_kw and np.isnan(units.rated_kw).all()):
        raise InputError(
            with_remedy(
                "fleet.units",
                "choosing turbines takes their places and sizes.",
                f'Add units = "FILE" to fleet {index.fleet}.',
                f"Upload the list of turbines of fleet {index.fleet}.",
            )
        )
    chosen = ~np.isin(units.units, index.exclude_units)
    if index.min_rated_kw:
        chosen &= units.rated_kw >= index.min_rated_kw
    if index.region:
        chosen &= distance_km(index.region.latitude, index.region.longitude, units) <= index.region.radius_km
    return chosen


def _nearest(
    fleet: FleetProduction, units: FleetUnits, index: Index, allowed: BoolArray, years: tuple[int, int]
) -> BoolArray:
    """Among the separate meters that produced in most of the reference years' months."""
    near = index.neighbours
    assert near is not None
    counts = (fleet.mwh > 0) & ~repeats_a_meter(fleet.mwh)
    months = counts[:, in_years(fleet.months, years)].sum(axis=1)
    site = Site(near.latitude, near.longitude, near.rated_kw or math.nan, near.rotor_m or math.nan)
    ranked = nearest_alike(units, site, near.beyond_km)
    rows = ranked[(allowed & (months > months.max() / 2))[ranked]][: near.count]
    if len(rows) < MIN_UNITS:
        raise InputError(
            f"fleet {index.fleet} has {counted(len(rows), 'turbine')} with a long record near that place, and an index "
            f"takes {MIN_UNITS}. Check the latitude and longitude in neighbours."
        )
    return np.isin(np.arange(len(allowed)), rows)


def _coverage(meters: FloatArray) -> FloatArray:
    """Each month's meters over the most in the twelve months to it."""
    year = np.lib.stride_tricks.sliding_window_view(np.pad(meters, (MONTHS_PER_YEAR - 1, 0)), MONTHS_PER_YEAR)
    return ratio(meters, year.max(axis=1))


def _warnings(
    index: Index, units: FleetUnits, basis: ProductionBasis, meters: float, modelled: MonthArray
) -> Iterator[str]:
    if unknown := sorted(set(index.exclude_units) - set(units.units)):
        text = f"exclude_units names {', '.join(unknown[:5])}, which fleet {index.fleet} does not have."
        yield Message(
            "fleet.unknown-units", text, "The index leaves out turbines by names that its fleet does not have."
        )
    if (index.region or index.neighbours) and (lacking := int(np.isnan(units.latitude).sum())):
        yield f"The fleet's units file gives no place for {counted(lacking, 'turbine')}, so the index leaves them out."
    if meters < FEW_METERS:
        text = f"A usual month rests on {meters:.0f} meters, so their outages can move the index."
        yield with_remedy("limit.few-meters", text, "Add turbines.")
    if basis.tie is None:
        remedy = "To tell them apart, add tie_to with a wind index."
        yield with_remedy("limit.untied", "A fleet's ageing looks like falling wind in its index.", remedy)
        return
    if len(modelled):
        yield Message(
            "limit.modelled",
            f"The fleet has no figures for {month_spans(modelled.astype(str))}, so those months are modelled from "
            f"{index.tie_to} (R² {basis.tie.r2:.2f} over the {basis.tie.months} months that they share).",
        )
    if ageing := basis.tie.ageing:
        yield (
            f"Against {index.tie_to} the fleet changes by {100 * ageing.per_year:+z.1f} % a year "
            f"({100 * ageing.low:+z.1f} to {100 * ageing.high:+z.1f} %). "
            + ("That is taken out of the index." if ageing.clear else "That is not clear, so it stays in the index.")
        )
