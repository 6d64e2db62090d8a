"""Series that hold quarters or years beside their months, and the monthly form in which calculations take them.

That form shares a period's figure among its months. It comes with `lengths`, and no share of it is ever shown.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.months import as_months, month_range
from monitor.periods import all_months, is_period, length_of, lengths_in, months_in, standing, within
from monitor.series import PRODUCTION_COLUMNS, FleetProduction, Monthly, Production

WHOLE_MONTH = 0.95
AGREEING = 0.005  # a period and the figures that fill it may differ by this much, as rounding does


def with_periods(production: Production, periods: Mapping[str, Mapping[str, float]]) -> Production:
    """The production with these periods, whose months are added without figures."""
    if not periods:
        return production
    months = all_months(production.months, periods)

    def placed(by_name: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
        return {name: Monthly(production.months, values).at(months) for name, values in by_name.items()}

    ordered = {name: periods[name] for name in sorted(periods, key=lambda name: (months_in(name)[0], name))}
    return Production(months, placed(production.columns), production.meter, placed(production.turbine_mwh), ordered)


def only(production: Production, is_kept: Callable[[str], bool]) -> Production:
    """The months and periods whose names pass."""
    kept = np.array([is_kept(month) for month in production.months.astype(str).tolist()], dtype=np.bool_)
    columns, turbines = (
        {key: each[kept] for key, each in part.items()} for part in (production.columns, production.turbine_mwh)
    )
    monthly = Production(production.months[kept], columns, production.meter, turbines)
    return with_periods(monthly, {name: figures for name, figures in production.periods.items() if is_kept(name)})


def standing_periods(production: Production) -> list[str]:
    """Those that finer figures have not replaced."""
    if not production.periods:
        return []
    own = np.isfinite(production.column("mwh")) & ~(production.column("coverage") < WHOLE_MONTH)
    return standing((name for name, figures in production.periods.items() if "mwh" in figures), production.months[own])


def shared_production(production: Production) -> tuple[Production, IntArray]:
    """Each standing period's energies in equal shares, in place of any figures that its months have."""
    names = standing_periods(production)
    lengths = lengths_in(production.months, names)
    if not names:
        return production, lengths
    columns = {column: production.column(column).copy() for column in PRODUCTION_COLUMNS}
    for name in names:
        rows = within(production.months, name)
        for column, values in columns.items():
            values[rows] = production.periods[name].get(column, np.nan) / (length_of(name) if "mwh" in column else 1)
    return replace(production, columns=columns, periods={}), lengths


def disagreements(production: Production) -> Iterator[tuple[str, float, float]]:
    """The periods that finer figures fill with another sum: each one's name, its own MWh and theirs."""
    for name, figures in production.periods.items():
        finer = {other: each for other, each in production.periods.items() if length_of(other) < length_of(name)}
        mwh = shared_production(replace(production, periods=finer))[0].column("mwh")
        total = float(mwh[within(production.months, name)].sum())
        if abs(total - figures.get("mwh", np.nan)) > AGREEING * abs(total) + 0.5 * length_of(name):
            yield name, figures["mwh"], total


def shared_index(printed: Monthly) -> tuple[Monthly, IntArray]:
    """Every month from the first to the last. A period's index is the mean of its months, so each takes it as it is."""
    given = all_months(printed.months, printed.periods)
    months = month_range(given[0], given[-1])
    values, names = printed.at(months), standing(printed.periods, printed.months[np.isfinite(printed.values)])
    for name in names:
        values[within(months, name)] = printed.periods[name]
    return Monthly(months, values), lengths_in(months, names)


def fleet_of(units: tuple[str, ...], columns: Mapping[str, FloatArray]) -> FleetProduction:
    """A fleet in every month from its first to its last, from each month's or period's MWh by its name."""
    given = all_months(as_months([]), columns)
    months = month_range(given[0], given[-1]) if len(given) else given
    mwh = np.full((len(units), len(months)), np.nan)
    for name, values in columns.items():
        if not is_period(name):
            mwh[:, np.searchsorted(months, np.datetime64(name))] = values
    return FleetProduction(units, months, mwh, {name: values for name, values in columns.items() if is_period(name)})


def shared_fleet(fleet: FleetProduction) -> tuple[FleetProduction, IntArray | None]:
    """The fleet at one length in each month: a period's, unless as many units fill it with finer figures as do not."""
    if not fleet.periods:
        return fleet, None
    mwh, lengths = fleet.mwh.copy(), np.ones(len(fleet.months), dtype=np.int64)
    for name in sorted(fleet.periods, key=length_of):
        columns, given = within(fleet.months, name), fleet.periods[name]
        finer = mwh[:, columns].sum(axis=1)
        if (np.isfinite(given) & np.isnan(finer)).sum() > np.isfinite(finer).sum():
            mwh[:, columns] = np.where(np.isnan(finer), given, finer)[:, None] / length_of(name)
            lengths[columns] = length_of(name)
    return FleetProduction(fleet.units, fleet.months, mwh), lengths
