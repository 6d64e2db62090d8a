"""The verdict on real farms. Each workspace is built by `windmon apply` and `windmon run`.

A planted loss takes a share off a farm's last twelve months and leaves its neighbours as they are.
"""

import json
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.estimate import REANALYSES, SOUTH_OF, la_haute_borne
from benchmarks.measuring import DATA, WINDMON, Figure, print_figures
from monitor.performance.bases import on_months
from monitor.performance.verdict import LastYear
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.weather import read_weather
from monitor.workflows.farms.assess import assess
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farms import farm_inputs
from monitor.workflows.workspace.workspace import open_workspace

STEADY = 0.02  # a plant's move against the median of its cluster
KNMI_CHOSEN_ON, KNMI_HELD_OUT = ("235", "260", "270"), ("240", "269", "280")


def judged(farm: FarmInputs, first: str, last: str, loss: float = 0.0) -> LastYear:
    """The verdict on a farm that has only these months."""
    production = on_months(farm.production, farm.months(first, last))
    mwh = production.column("mwh") * np.where(production.months > np.datetime64(last) - 12, 1 - loss, 1)
    year = assess(replace(farm, production=replace(production, columns={"mwh": mwh}))).last_year
    assert year is not None
    return year


def rates(cases: Sequence[tuple[FarmInputs, str, str]], loss: float) -> tuple[float, float, float]:
    """The median margin, the share called changed, and the share called worse once a loss is planted."""
    years = [judged(*case) for case in cases]
    return (
        float(np.median([year.margin or np.nan for year in years])),
        float(np.mean([year.verdict != "same" for year in years])),
        float(np.mean([judged(*case, loss).verdict == "worse" for case in cases])),
    )


def _row(work: str, cases: Sequence[tuple[FarmInputs, str, str]], loss: float = 0.06, target: str = "") -> Figure:
    margin, changed, found = (100 * each for each in rates(cases, loss))
    measured = (
        f"Margin {margin:.1f} %; {changed:.0f} % called changed; {found:.0f} % of {100 * loss:.0f} % losses found"
    )
    return Figure(f"{work} ({len(cases)})", measured, target)


@contextmanager
def _folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


def _loaded(folder: Path, tables: Mapping[str, Mapping[str, Mapping[str, Any]]]) -> dict[str, FarmInputs]:
    """The farms of a portfolio file, after a run that issues no reports."""
    lines = []
    for kind, named in tables.items():
        for name, keys in named.items():
            lines += [f'[{kind}."{name}"]', *(f"{key} = {json.dumps(value)}" for key, value in keys.items())]
            lines += ["reports = { issue = false }"] * (kind == "farms")
    (folder / "portfolio.toml").write_text("\n".join(lines))
    for command in (["apply", str(folder / "portfolio.toml")], ["run"]):
        subprocess.run([*WINDMON, "--home", str(folder / "home"), *command], check=True, capture_output=True)
    with open_workspace(folder / "home") as workspace:
        return {name: farm_inputs(workspace, name) for name in tables["farms"]}


def _written(folder: Path, name: str, column: str, values: "pd.Series[float]") -> list[str]:
    values.dropna().rename(column).rename_axis("month").to_csv(folder / f"{name}.csv")
    return [f"{name}.csv"]


def brazilian_plants(data: Path) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The register, all output, and that of plants with 2017-2020 at one capacity, in clusters of four or more such."""
    units = pd.read_csv(data / "brazil" / "units.csv", index_col="unit")
    monthly = pd.read_csv(data / "brazil" / "monthly.csv.gz").query("month < '2021'")
    mwh, kw = (monthly.pivot(index="unit", columns="month", values=key) for key in ("production_mwh", "rated_kw"))
    whole = mwh[mwh.notna().all(axis=1) & (kw.nunique(axis=1) == 1)].join(units.cluster)
    return units.loc[mwh.index], mwh, whole[whole.groupby("cluster").cluster.transform("size") >= 4]


def _brazilian_farms(data: Path) -> tuple[dict[str, FarmInputs], pd.DataFrame]:
    units, mwh, whole = brazilian_plants(data)
    wind = pd.read_csv(data / "brazil" / "wind.csv.gz").pivot(index="unit", columns="month", values="speed_ms")
    tables: dict[str, dict[str, Any]] = {"stations": {}, "indices": {}, "farms": {}}
    with _folder() as folder:
        for name in mwh.index:
            place = {key: float(units.at[name, key]) for key in ("latitude", "longitude")}
            files = _written(folder, f"wind-{name}", "wind_speed_ms", wind.loc[name, "2001":])
            tables["stations"][name] = {"height_m": 100, "files": files}
            tables["indices"][name] = {"stations": [name]}
            files = _written(folder, name, "production_mwh", mwh.loc[name])
            tables["farms"][name] = {"index": name, "files": files, **place}
        return _loaded(folder, tables), whole


def steady_plants(whole: pd.DataFrame, year: int) -> list[str]:
    """Those whose year, over the years before, is within 2 % of their cluster's median."""
    move = whole.loc[:, f"{year}-01" : f"{year}-12"].mean(axis=1) / whole.loc[:, : f"{year - 1}-12"].mean(axis=1)
    return list(whole.index[(move / move.groupby(whole.cluster).transform("median") - 1).abs() < STEADY])


def _moved(farms: Sequence[FarmInputs], loss: float) -> Figure:
    """How far a loss in every fifth neighbour, from the nearest on, moves that witness."""
    moves = []
    for farm in farms:
        assert farm.nearby is not None
        mwh = farm.nearby.mwh.copy()
        mwh[: len(mwh) // 5 * 5 : 5, -12:] *= 1 - loss
        both = farm, replace(farm, nearby=replace(farm.nearby, mwh=mwh))
        before, after = (judged(each, "2017-01", "2020-12").witnesses[-1].difference for each in both)
        moves.append(100 * abs(after - before))
    work = f"Brazil 2020: a {100 * loss:.0f} % loss in a fifth of the neighbours, the nearest among them ({len(moves)})"
    measured = f"Moves that witness by {np.median(moves):.1f} %; by {np.quantile(moves, 0.9):.1f} % one time in ten"
    return Figure(work, measured, "No move")


def _brazil() -> Iterator[Figure]:
    farms, whole = _brazilian_farms(DATA)
    held_out = whole[whole.cluster.str[1:].astype(int) % 4 == 3]

    def cases(plants: pd.DataFrame, *years: int, steady: bool = True) -> list[tuple[FarmInputs, str, str]]:
        return [
            (farms[name], "2017-01", f"{year}-12")
            for year in years
            for name in (steady_plants(plants, year) if steady else plants.index)
        ]

    def alone(chosen: Sequence[tuple[FarmInputs, str, str]]) -> list[tuple[FarmInputs, str, str]]:
        return [(replace(farm, nearby=None), first, last) for farm, first, last in chosen]

    target = "At most 4 %; at most 12 %; 80 %"
    yield _row("Brazil 2020, among neighbours, steady plants, held out", cases(held_out, 2020), target=target)
    yield _row("The same, all clusters", cases(whole, 2020), target=target)
    yield _row("The same, all plants, with their real changes", cases(whole, 2020, steady=False))
    yield _row(
        "Brazil 2020, alone, steady plants, held out", alone(cases(held_out, 2020)), target="At most 12 % changed"
    )
    for year in (2018, 2019):
        yield _row(f"Brazil {year}, alone, steady plants, all clusters", alone(cases(whole, year)), target="The same")
    yield from (_moved([farms[name] for name in held_out.index], loss) for loss in (0.06, 0.2))
    short = "Brazil 2018 to 2020, among neighbours, one to three earlier years, {} plants, held out"
    target = "For an offshore cluster: at most 6 %; 70 % found"
    yield _row(short.format("steady"), cases(held_out, 2018, 2019, 2020), 0.07, target)
    yield _row(short.format("all"), cases(held_out, 2018, 2019, 2020, steady=False), 0.07, target)


def _simulated_farm(files: Sequence[Path], random: np.random.Generator) -> "pd.Series[float]":
    """A 3 MW turbine in the station's wind at a mean of 7 m/s, with 1.5 % of noise in each month."""
    parts = [read_weather(file, WeatherOptions()).weather for file in files]
    speed = pd.concat([pd.Series(part.column("speed_ms"), index=part.time) for part in parts]).loc[:"2024"]
    speed = 7 * speed / speed.mean()
    mw = 3 * ((speed**3 - 3**3) / (11.5**3 - 3**3)).clip(0, 1) * (speed < 25)
    monthly = mw.groupby(pd.DatetimeIndex(mw.index).strftime("%Y-%m"))
    return monthly.mean() * monthly.size() * random.normal(1, 0.015, len(monthly))


def _knmi() -> Iterator[Figure]:
    names, random = sorted(KNMI_CHOSEN_ON + KNMI_HELD_OUT), np.random.default_rng(0)
    files = {name: sorted((DATA / "knmi").glob(f"uurgeg_{name}_*.zip")) for name in names}
    with _folder() as folder:
        made = {name: _written(folder, name, "production_mwh", _simulated_farm(files[name], random)) for name in names}
        tables: dict[str, dict[str, Any]] = {
            "stations": {name: {"height_m": 10, "files": list(map(str, files[name]))} for name in names},
            "indices": {name: {"stations": [other for other in names if other != name]} for name in names},
            "farms": {name: {"index": name, "files": made[name]} for name in names},
        }
        farms = _loaded(folder, tables)
    work = "Simulated farms in a KNMI station's wind, on the five others"
    for part, stations, lengths in (
        ("1 to 4 earlier years, held out", KNMI_HELD_OUT, (1, 2, 3, 4)),
        ("1 to 4 earlier years, all stations", names, (1, 2, 3, 4)),
        ("6 to 12 earlier years, all stations", names, (6, 9, 12)),
    ):
        cases = [
            (farms[name], f"{year - length}-01", f"{year}-12")
            for name in stations
            for length in lengths
            for year in range(2011 + length, 2025)
        ]
        yield _row(f"{work}, {part}", cases, target="At most 12 % changed; 60 % found")


def _gefcom() -> Iterator[Figure]:
    monthly = pd.read_csv(DATA / "gefcom2014" / "monthly.csv", index_col=["unit", "month"])
    mwh, names = monthly.production_mwh * monthly.hours / monthly.hours_measured, monthly.index.unique("unit")
    weather = {name: [str(DATA / "gefcom2014" / f"weather-{name}.csv.gz")] for name in names}
    with _folder() as folder:
        made = {name: _written(folder, name, "production_mwh", mwh[name]) for name in names}
        tables: dict[str, dict[str, Any]] = {
            "stations": {name: {"height_m": 100, "files": weather[name]} for name in names},
            "indices": {name: {"stations": [name]} for name in names},
            "farms": {name: {"index": name, "files": made[name]} for name in names},
        }
        farms = _loaded(folder, tables)
    yield _row(
        "GEFCom2014, 2013 against 2012, alone, all farms", [(each, "2012-01", "2013-12") for each in farms.values()]
    )


def _offshore() -> Iterator[Figure]:
    source = DATA / "denmark-offshore"
    units = pd.read_csv(source / "units.csv", index_col="unit")
    monthly = pd.read_csv(source / "monthly.csv", index_col=["unit", "month"])
    stations = {
        path.name.removeprefix("weather-").split(".")[0]: {"height_m": 10, "files": [str(path)]}
        for path in sorted(source.glob("weather-*"))
    }
    with _folder() as folder:
        definitions = {
            name: {"index": "coast", "files": _written(folder, name, "production_mwh", monthly.production_mwh[name])}
            | {key: float(units.at[name, key]) for key in ("latitude", "longitude")}
            for name in units.index
        }
        indices = {"coast": {"stations": list(stations)}}
        farms = _loaded(folder, {"stations": stations, "indices": indices, "farms": definitions})
    cases = [
        (farm, "2021-10", last) for farm in farms.values() for last in ("2023-09", "2024-03", "2024-09", "2025-03")
    ]
    yield _row("Danish offshore farms on Swedish stations, none with three neighbours, all farms at four dates", cases)


def _denmark() -> Iterator[Figure]:
    source = DATA / "denmark-west"
    units = pd.read_csv(source / "units.csv", dtype={"unit": str}).set_index("unit")
    monthly = pd.read_csv(source / "monthly.csv.gz", dtype={"unit": str})
    mwh = monthly.pivot(index="unit", columns="month", values="production_kwh") / 1000
    whole = mwh[(mwh > 0).all(axis=1)].drop_duplicates().join(units).query("offshore == 0 and rated_kw >= 500")
    north, large = whole[whole.latitude >= SOUTH_OF].index[::4], whole.query("rated_kw >= 2000").index[::2]
    with _folder() as folder:
        definitions = {
            name: {"index": "west", "files": _written(folder, name, "production_mwh", mwh.loc[name])}
            | {key: float(units.at[name, key]) for key in ("latitude", "longitude")}
            for name in sorted({*north, *large})
        }
        fleets = {"west": {"units": str(source / "units.csv"), "files": [str(source / "monthly.csv.gz")]}}
        indices = {"west": {"method": "production", "fleet": "west"}}
        farms = _loaded(folder, {"fleets": fleets, "indices": indices, "farms": definitions})
    share = mwh.loc[north, :"2018-12"] / mwh.loc[whole.index, :"2018-12"].mean()
    running = north[share.min(axis=1) > 0.75 * share.median(axis=1)]
    work = "Danish turbines in their fleet, 2018 against 2015-2017, held out"
    yield _row(f"{work}, no month under 75 % of usual", [(farms[name], "2015-01", "2018-12") for name in running])
    yield _row("The same, all turbines", [(farms[name], "2015-01", "2018-12") for name in north])

    years = [judged(farms[name], "2015-01", "2020-12") for name in large]
    fallen = [year for year in years if (year.output_change or 0) < -0.1]
    worse = np.mean([year.verdict == "worse" for year in fallen])
    wind = np.median([year.wind_part or 0 for year in fallen])
    measured = f"{100 * worse:.0f} % called worse; the wind is given a median of {100 * wind:+.1f} points"
    work = f"Danish turbines of 2 MW and more that made over 10 % less in 2020, when curtailed ({len(fallen)})"
    yield Figure(work, measured, "Not put down to the wind")


def _la_haute_borne() -> Iterator[Figure]:
    for reanalysis in REANALYSES:
        years = [judged(farm, "2014-01", "2015-12") for farm in la_haute_borne(DATA, reanalysis)]
        said = [
            f"{year.verdict}, {100 * (year.difference or 0):+.1f} ± {100 * (year.margin or 0):.1f} %" for year in years
        ]
        work = f"La Haute Borne, 2015 against 2014, on {reanalysis}, with and without `turbines`"
        yield Figure(work, "; ".join(said).capitalize(), "Not better")


def measure() -> list[Figure]:
    return [*_brazil(), *_knmi(), *_gefcom(), *_offshore(), *_denmark(), *_la_haute_borne()]


if __name__ == "__main__":
    print_figures(measure())
