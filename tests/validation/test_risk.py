import numpy as np
import pandas as pd

from benchmarks._danish_forecasts import forecasts, summary
from monitor.performance.bases import Rules
from monitor.performance.compensation import Terms
from monitor.performance.guarantee import Evidence, judge_years
from monitor.performance.guarantee_outlook import with_outlooks
from monitor.series import Production


def test_la_haute_bornes_worst_spells(data, windmon, tmp_path):
    (tmp_path / "farm.toml").write_text(
        f"[stations.merra]\nheight_m = 50\nelevation_m = 411\nfiles = ['{data}/la-haute-borne/merra2*']\n"
        "[indices.merra]\nstations = ['merra']\nreference = [1999, 2018]\n"
        f"[farms.farm]\nindex = 'merra'\nfiles = ['{data}/la-haute-borne/monthly-production.csv']\n"
    )
    assert windmon("apply", tmp_path / "farm.toml").status == windmon("run").status == 0
    one, two = windmon("show", "risk", "farm", "--format", "json").json["horizons"][:2]
    assert 74 <= one["worst_index"] <= 78
    assert 88 <= two["worst_index"] <= 89


def test_ten_year_p50_of_danish_farms_is_unbiased_on_either_index(data):
    """A small sample of the benchmark. Without ageing and outages, P50 was 7 to 13 % too high."""
    ten = summary(forecasts(data, range(2005, 2006), farms=16)).xs(10, level="horizon")
    assert (ten.cases >= 10).all()
    assert (ten.bias.abs() <= 0.04).all()
    assert ((ten.held >= 0.8) & (ten.share >= 0.86)).all()


def test_the_chance_of_ending_short_holds_on_danish_turbines(data):
    """Each turbine is guaranteed 97 % of its own mean, which makes the years close, and is asked in mid-year."""
    table = pd.read_csv(data / "denmark-west" / "monthly.csv.gz", dtype={"unit": str})
    table = table.pivot(index="unit", columns="month", values="production_kwh").dropna().drop_duplicates()
    mwh = table.to_numpy()[(table > 0).all(axis=1)]
    index = 100 * np.median(mwh / mwh.mean(axis=1, keepdims=True), axis=0)
    months, seasons = np.array(table.columns, "datetime64[M]"), index.reshape(-1, 12).mean(axis=0)
    chances, short = [], []
    for number, made in enumerate(mwh[::3]):
        year = 2 + number % 4
        terms, expected = Terms(f"{2015 + year}-01", 1, 0.97), 1200 * made[: 12 * year].sum() / index[: 12 * year].sum()

        def evidence(known, made=made, expected=expected):
            hidden = np.where(np.arange(72) < known, 1, np.nan)
            figures = Production(months, {"mwh": made * hidden}), index * hidden
            return Evidence(
                *figures, np.zeros(72, bool), np.full(72, expected), Rules("metered"), str(months[known - 1])
            )

        midway = evidence(12 * year + 6)
        chances.append(with_outlooks(terms, midway, judge_years(terms, midway), seasons)[0].outlook.chance_short)
        short.append(judge_years(terms, evidence(72))[0].status == "short")
    chances, short = np.array(chances), np.array(short)
    for low, high in [(0, 0.1), (0.1, 0.5), (0.5, 0.9), (0.9, 1)]:
        group = (chances >= low) & (chances <= high)
        assert abs(chances[group].mean() - short[group].mean()) < 0.08
