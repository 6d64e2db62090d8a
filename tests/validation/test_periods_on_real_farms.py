import pandas as pd
import pytest


def test_a_danish_farms_years_against_a_fleets_years(data, windmon, tmp_path):
    folder = data / "denmark-annual"
    yearly = pd.read_csv(folder / "yearly.csv.gz").query("2005 <= year <= 2016")
    own = yearly[yearly.unit == "DK570715000000033971"].set_index("year").production_mwh
    own.to_csv(tmp_path / "farm.csv")
    table = yearly.pivot(index="unit", columns="year", values="production_mwh").dropna().iloc[::10]
    table.rename(columns="{} (MWh)".format).to_csv(tmp_path / "fleet.csv")
    (tmp_path / "portfolio.toml").write_text(
        '[fleets.all]\nfiles = ["fleet.csv"]\n[indices.all]\nmethod = "production"\nfleet = "all"\n'
        '[farms.west]\nindex = "all"\nfiles = ["farm.csv"]\n'
    )
    assert windmon("apply", tmp_path / "portfolio.toml").status == windmon("run").status == 0

    plain = table.div(table.mean(axis=1), axis=0).median()
    result = windmon("show", "farm", "west", "--from", "2011-07", "--format", "json").json
    assert result["months_used"] == 60
    assert result["wcp_mwh"] == pytest.approx(own.loc[2012:].sum() / plain.loc[2012:].sum() * plain.mean(), rel=0.01)
    assert {month["mwh"] for month in result["months"]} == {None}
