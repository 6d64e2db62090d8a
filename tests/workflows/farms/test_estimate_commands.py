"""The estimate's commands on small simulated workspaces."""

import numpy as np
import pytest

from monitor.months import month_range

MONTHS = month_range("2011-01", "2020-12")
WIND = np.random.default_rng(0).lognormal(0, 0.3, 120)
INDEX = 100 * WIND / WIND.mean()
PUBLISHED = '[indices.printed]\nmethod = "published"\nfiles = ["index.csv"]\nreference = [2011, 2020]\n'
FARM = '[farms.farm]\nindex = "printed"\nfiles = ["farm.csv"]\n'
FLEET = '[fleets.west]\nunits = "units.csv"\nfiles = ["fleet.csv"]\n'
REGIONAL = FLEET + '[indices.west]\nmethod = "production"\nfleet = "west"\n'


@pytest.fixture
def write(tmp_path):
    def table(name, **columns):
        rows = (",".join(map(str, row)) for row in zip(*columns.values(), strict=True))
        (tmp_path / name).write_text("\n".join([",".join(columns), *rows]) + "\n")

    table("index.csv", month=MONTHS, index=INDEX)
    return table


@pytest.fixture
def run(windmon, tmp_path):
    def applied(portfolio):
        (tmp_path / "portfolio.toml").write_text(portfolio)
        outcome = windmon("apply", tmp_path / "portfolio.toml")
        assert outcome.status == 0, outcome.err
        return windmon("run")

    return applied


@pytest.fixture
def result(windmon):
    def both_forms(*arguments):
        document = windmon(*arguments, "--format", "json").json
        assert document["answer"] in windmon(*arguments).out
        assert windmon(*arguments, "--format", "csv").status == 0
        return document

    return both_forms


def write_fleet(write, months=slice(None), ageing=1.0):
    """Twelve turbines 2.2 km apart on a meridian. Returns their output."""
    mwh = 3 * INDEX * ageing ** (np.arange(120) / 12) * np.random.default_rng(1).lognormal(0, 0.01, (12, 120))
    names, count = [f"T{number:02}" for number in range(12)], len(MONTHS[months])
    kwh = (1000 * mwh[:, months]).round().ravel()
    write("fleet.csv", unit=np.repeat(names, count), month=np.tile(MONTHS[months], 12), production_kwh=kwh)
    sizes = {"rated_kw": [2000] * 12, "rotor_m": [80] * 12, "hub_height_m": [80] * 12}
    write("units.csv", unit=names, latitude=56 + 0.02 * np.arange(12), longitude=[9] * 12, **sizes)
    return mwh


def test_the_waterfall_sets_a_month_against_its_budget(write, run, result, windmon):
    windiness = INDEX[114] / INDEX[6::12].mean()
    write("farm.csv", month=MONTHS[114:115], production_mwh=[700], downtime_mwh=[40], curtailed_mwh=[15])
    run(PUBLISHED + FARM + f"budget_mwh = {[1000] * 6 + [800] * 6}\n")
    total = result("show", "waterfall", "farm")["total"]
    wind = 800 * (windiness - 1)
    parts = [total[f"{name}_mwh"] for name in ("budget", "wind", "downtime", "curtailment", "unexplained", "metered")]
    assert parts == pytest.approx([800, wind, -40, -15, 700 - 745 - wind, 700])
    assert windmon("show", "waterfall", "farm", "--to", "2015-01").status == 2


def test_repowering_starts_a_new_record_and_is_no_step(write, run, result):
    write("farm.csv", month=MONTHS, production_mwh=10 * INDEX * np.repeat([1, 2], 60))
    run(PUBLISHED + FARM + 'changes = [{ start = "2016-01", repowered = true }]\n')
    assert result("show", "farm", "farm")["estimate"]["mwh"] == pytest.approx(24_000)
    change = result("show", "change", "farm")
    assert (change["since"], change["steps"]) == ("2016-01", [])


def test_a_new_forecast_for_the_same_turbines_keeps_the_record(write, run, result):
    write("farm.csv", month=MONTHS, production_mwh=10 * INDEX)
    changes = 'expected = { mwh = 12500 }\nchanges = [{ start = "2016-01", expected = { mwh = 12000 } }]\n'
    run(PUBLISHED + FARM + changes)
    change = result("show", "change", "farm")
    assert change["since"] == "2011-01"
    assert [change["rolling"][at]["goodness_12"] for at in (11, 119)] == pytest.approx([0.96, 1])


def test_growing_permit_stops_are_neither_ageing_nor_outages(write, run, result):
    stopped = 10 * INDEX * np.linspace(0, 0.25, 120)
    write("farm.csv", month=MONTHS, production_mwh=10 * INDEX - stopped, curtailed_permit_mwh=stopped)
    run(PUBLISHED + FARM)
    farm = result("show", "farm", "farm")
    assert (farm["change"]["ageing"]["clear"], farm["change"]["steps"], farm["estimate"]["outages"]) == (False, [], [])
    assert farm["estimate"]["mwh"] == pytest.approx(12_000 - stopped.sum() / 10)


def test_a_farm_in_a_fleet_is_estimated_from_others_and_compared(write, run, result):
    write("farm.csv", month=MONTHS, production_mwh=write_fleet(write)[0])
    run(PUBLISHED + REGIONAL + FARM.replace("printed", "west") + "latitude = 56\nlongitude = 9\n")
    farm = result("show", "farm", "farm", "--from", "2020-01")
    assert farm["estimate"]["mwh"] == pytest.approx(3600, rel=0.01)
    assert {each["name"] for each in farm["estimate_sources"]} == {f"T{number:02}" for number in range(1, 12)}
    rows = result("compare", "farm")["indices"]
    assert [row["index"] for row in rows] == ["west", "printed", "suited to the farm"]
    assert [row["wcp_mwh"] for row in rows] == pytest.approx([3600] * 3, rel=0.005)
    for arguments in (("farm",), ("west", "--turbines", 3)):
        scores = result("backtest", *arguments, "--months", 12)["scores"]
        assert scores[2]["median_error"] < 0.01 < scores[0]["median_error"]


def test_an_index_of_neighbours_takes_the_nearest_beyond_the_farm(write, run, result):
    write_fleet(write)
    run(REGIONAL + 'neighbours = { latitude = 56, longitude = 9, count = 3 }\nexclude_units = ["T02"]\n')
    assert result("show", "index", "west")["settings"]["neighbours"] == ["T01", "T03", "T04"]


def test_a_tied_index_is_frozen_and_free_of_the_fleets_ageing(write, run, result):
    portfolio = PUBLISHED + REGIONAL + 'tie_to = "printed"\n'
    write_fleet(write, slice(48, 120), ageing=0.99)
    run(portfolio)
    index = result("show", "index", "west")
    assert (index["reference"], index["provisional"], index["version"]) == ([2011, 2020], False, 1)
    assert index["settings"]["tie"]["ageing"]["per_year"] == pytest.approx(-0.01, abs=0.001)
    assert [month["index"] for month in index["months"]] == pytest.approx(INDEX, rel=0.012)
    assert any("2011-01 to 2014-12" in warning for warning in index["warnings"])


def test_refusals_name_the_remedy(write, run, windmon):
    write_fleet(write)
    write("farm.csv", month=MONTHS[:12], production_mwh=10 * INDEX[:12])
    run(PUBLISHED + FARM + REGIONAL + "region = { latitude = 40, longitude = 9, radius_km = 50 }\n")
    for arguments, words in (
        (("show", "index", "west"), "choose more turbines"),
        (("backtest", "nowhere"), "west, farm"),
        (("backtest", "farm"), "12 usable months"),
        (("backtest", "west", "--min-rated-kw", 9000), "--min-rated-kw"),
        (("compare", "farm", "nowhere"), "nowhere"),
    ):
        outcome = windmon(*arguments)
        assert (outcome.status, words in outcome.err) == (2, True), outcome.err


def test_a_stations_step_is_only_corrected_when_told_and_a_mast_is_lengthened(write, run, result, windmon, tmp_path):
    time = np.arange("2016-01-01", "2021-01-01", 6 * 3600, dtype="datetime64[s]")
    rng = np.random.default_rng(2)
    speed, direction = 7 * rng.weibull(2, len(time)), rng.integers(0, 360, len(time))
    moved = speed * np.where(time >= np.datetime64("2018-06-01"), 1.05, 1)
    stations = ""
    for name, values in (("mast", 1.2 * speed[:1000]), ("long", speed), ("moved", moved)):
        count = len(values)
        write(f"{name}.csv", time=time[:count], speed_ms=values.round(2), direction_deg=direction[:count])
        stations += f'[stations.{name}]\nheight_m = 50\nfiles = ["{name}.csv"]\n'
    run(stations)
    (correction,) = result("show", "homogeneity", "moved")["corrections"]
    assert (correction["start"], correction["factor"]) == ("2018-06-01", pytest.approx(1 / 1.05, abs=0.002))
    proposed = windmon("show", "homogeneity", "moved").out.splitlines()
    run(stations + f"corrections = [{next(line for line in proposed if 'factor =' in line)}]\n")
    assert result("show", "homogeneity", "moved")["steps"] == []

    means = [each["long_term_mean_ms"] for each in result("lengthen", "mast", "long")["methods"]]
    assert means == pytest.approx([1.2 * speed.mean()] * 2, rel=0.002)
    out = tmp_path / "lengthened.csv"
    assert windmon("lengthen", "mast", "long", "--out", out).status == 0
    assert windmon("lengthen", "mast", "long", "--out", out).status == 2  # it never overwrites
    assert windmon("import", "met", "mast", out).status == 0
