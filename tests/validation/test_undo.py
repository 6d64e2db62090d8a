"""Schiphol's weather, imported for La Haute Borne and frozen into its index, is taken back whole."""

PORTFOLIO = """
stations.era5 = { latitude = 48.45, longitude = 5.59, height_m = 100 }
indices.wind = { stations = ["era5"] }
[farms.borne]
index = "wind"
expected = { mwh = 14000 }
guarantee = { start = "2014-01", years = 2, basis = "metered", level = 0.95, price_per_mwh = 80 }
"""


def test_every_result_is_as_before(windmon, data, tmp_path):
    def results():
        shown = (("farm", "borne"), ("index", "wind"), ("guarantee", "borne"))
        return [windmon("show", *each, "--format", "json").json for each in shown]

    (tmp_path / "portfolio.toml").write_text(PORTFOLIO)
    windmon("apply", tmp_path / "portfolio.toml")
    windmon("import", "met", "era5", data / "la-haute-borne" / "era5_wind_la_haute_borne.csv.gz")
    windmon("import", "production", "borne", data / "la-haute-borne" / "monthly-production.csv")
    before = results()
    slip = windmon("import", "met", "era5", data / "knmi" / "uurgeg_240_2011-2020.zip", "--format", "json").json
    windmon("run")
    farm, index, _ = results()
    assert (farm["goodness"] > before[0]["goodness"] + 0.1, index["version"]) == (True, 1)
    assert windmon("undo", slip["change"]).status == 0
    assert results() == before
