"""P50 and P90 of Danish farms from what was known on a New Year's Day, against what their meters showed next.

Each day gets a workspace of its own, which holds nothing later.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.estimate import SOUTH_OF
from monitor.index.production import fleet_basis, production_index
from monitor.series import FleetProduction
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.operation.run import run
from monitor.workflows.risks.risk import farm_risk
from monitor.workflows.workspace.workspace import open_workspace

HISTORY_YEARS, FLEET_SIZE, FIRST_YEAR = 5, 500, 1983
PUT_BACK = 0.008  # a year, in the published index: the fleet's ageing
SEASONS = np.array([130, 120, 115, 90, 80, 70, 65, 72, 95, 113, 120, 130]) / 1200
INDICES = ("published", "fleet")


def forecasts(data: Path, years: range, farms: int, north: bool = True, spread: bool = False) -> pd.DataFrame:
    """A row per farm, day, index and horizon. Any farm with five years of figures may be drawn, however poor.

    `spread` gives the product months made by fixed seasons, as users do whose other tools take no years.
    """
    units = pd.read_csv(data / "denmark-annual" / "units.csv").set_index("unit")
    yearly = pd.read_csv(data / "denmark-annual" / "yearly.csv.gz")
    mwh = yearly.pivot(index="unit", columns="year", values="production_mwh").reindex(units.index).clip(lower=0)
    rows = []
    for year in years:
        known = mwh.loc[:, max(FIRST_YEAR, year - 20) : year - 1]
        history = known.iloc[:, -HISTORY_YEARS:]
        eligible = history.notna().all(axis=1) & (history.sum(axis=1) > 0) & mwh[year].notna()
        tested = history[eligible & ((units.latitude >= SOUTH_OF) == north)].sample(farms, random_state=year)
        others = known.drop(tested.index).dropna(how="all")
        drawn = others.sample(FLEET_SIZE, random_state=year).index
        fleet = others[others.index.isin(drawn) | others.iloc[:, 0].notna()]  # the earliest years have few
        for unit, index, horizon, p50, p90 in _levels(units, fleet, tested, spread):
            after = mwh.loc[unit].reindex(range(year, year + horizon))
            if after.notna().all():
                rows.append((year, unit, units.rated_kw[unit], index, horizon, p50, p90, after.mean()))
    return pd.DataFrame(rows, columns=["year", "unit", "rated_kw", "index", "horizon", "p50", "p90", "metered"])


def _levels(
    units: pd.DataFrame, fleet: pd.DataFrame, tested: pd.DataFrame, spread: bool
) -> Iterator[tuple[str, str, int, float, float]]:
    with tempfile.TemporaryDirectory() as name, open_workspace(Path(name) / "home") as workspace:
        apply_file(workspace, _portfolio(Path(name), units, fleet, tested, spread))
        run(workspace)
        for unit in tested.index:
            for index in INDICES:
                for each in farm_risk(workspace, f"{unit.lower()}-{index}").horizons:
                    if each.years in (1, 10):
                        yield unit, index, each.years, each.p50_mwh, each.p90_mwh


def _portfolio(folder: Path, units: pd.DataFrame, fleet: pd.DataFrame, tested: pd.DataFrame, spread: bool) -> Path:
    first, last = fleet.columns[[0, -1]]
    monthly, as_given = _by_month(fleet), _by_month if spread else lambda yearly: yearly
    as_given(fleet).stack().dropna().rename("production_mwh").to_csv(folder / "fleet.csv")
    register = units.loc[fleet.index, ["latitude", "longitude", "rated_kw", "rotor_m", "hub_height_m"]]
    register.to_csv(folder / "units.csv")
    output = FleetProduction(tuple(fleet.index), np.array(monthly.columns, "datetime64[M]"), monthly.to_numpy())
    index = production_index(output, fleet_basis(output, (first, last))).index.values
    index = index * np.exp(PUT_BACK * np.arange(len(index)) / 12)
    published = pd.Series(100 * index / index.mean(), monthly.columns, name="index")
    by_year = published.groupby(pd.Index(np.repeat(fleet.columns, 12), name="year")).mean()
    (published if spread else by_year).to_csv(folder / "published.csv")
    text = (
        "[fleets.all]\nunits = 'units.csv'\nfiles = ['fleet.csv']\n"
        f"[indices.fleet]\nmethod = 'production'\nfleet = 'all'\nreference = [{first}, {last}]\n"
        f"[indices.published]\nmethod = 'published'\nfiles = ['published.csv']\nreference = [{first}, {last}]\n"
    )
    for unit, made in as_given(tested).iterrows():
        made.rename("production_mwh").to_csv(folder / f"{unit}.csv")
        place = f"latitude = {units.latitude[unit]}\nlongitude = {units.longitude[unit]}\n"
        for index in INDICES:
            text += f"[farms.{unit.lower()}-{index}]\nindex = '{index}'\nfiles = ['{unit}.csv']\n{place}"
    (folder / "portfolio.toml").write_text(text)
    return folder / "portfolio.toml"


def _by_month(yearly: pd.DataFrame) -> pd.DataFrame:
    months = pd.Index([f"{year}-{month:02}" for year in yearly.columns for month in range(1, 13)], name="month")
    return pd.DataFrame(np.kron(yearly.to_numpy(), SEASONS).round(4), yearly.index, months)


def summary(found: pd.DataFrame) -> pd.DataFrame:
    """By index and horizon: how often P90 held, P50's median bias, and P90 as a share of P50."""
    scored = found.assign(held=found.metered > found.p90, made=found.metered / found.p50, share=found.p90 / found.p50)
    table = scored.groupby(["index", "horizon"]).agg(
        cases=("held", "size"), held=("held", "mean"), made=("made", "median"), share=("share", "median")
    )
    return table.assign(bias=1 / table.made - 1).drop(columns="made")
