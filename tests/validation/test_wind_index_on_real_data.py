import re

import numpy as np
import pandas as pd
import pytest

from monitor.physics.density import air_density

KNMI = {
    235: (52.928, 4.781),
    240: (52.318, 4.79),
    260: (52.1, 5.18),
    269: (52.458, 5.52),
    270: (53.224, 5.752),
    280: (53.125, 6.585),
}


@pytest.mark.parametrize(("weather", "r2"), [("merra2", 0.94), ("era5_wind", 0.86)])
def test_la_haute_borne(windmon, data, weather, r2):
    folder = data / "la-haute-borne"
    files = "--production", folder / "monthly-production.csv", "--met", folder / f"{weather}_la_haute_borne.csv.gz"
    farm = windmon("check", *files, "--format", "json").json
    assert farm["months_used"] == 24
    assert 12_600 <= farm["wcp_mwh"] <= 13_100
    assert farm["fit"]["r2"] >= r2

    printed = re.findall(r"^ *20\d\d-\d\d +([\d,.]+) +([\d.]+) .*yes", windmon("check", *files).out, re.MULTILINE)
    mwh, index = np.array([[cell.replace(",", "") for cell in row] for row in printed], dtype=float).sum(axis=0)
    assert 1200 * mwh / index == pytest.approx(farm["wcp_mwh"], abs=1)


def test_six_dutch_stations_follow_the_published_index(windmon, data, tmp_path):
    stations = "".join(
        f"[stations.s{number}]\nlatitude = {north}\nlongitude = {east}\nelevation_m = 0\nheight_m = 10\n"
        f"files = ['{data}/knmi/uurgeg_{number}_*.zip']\n"
        for number, (north, east) in KNMI.items()
    )
    names = [f"s{number}" for number in KNMI]
    index = f"[indices.holland]\nstations = {names}\nspecific_power_w_m2 = 450\ncapacity_factor = 0.26\n"
    (tmp_path / "holland.toml").write_text(stations + index)
    assert windmon("apply", tmp_path / "holland.toml").status == 0
    assert windmon("run").status == 0
    months = windmon("show", "index", "holland", "--from", "2011-01", "--to", "2014-12", "--format", "json").json[
        "months"
    ]
    ours = np.array([month["index"] for month in months])
    published = (
        pd.read_csv(data / "windex" / "windex.csv", index_col="month").loc["2011-01":"2014-12", "index"].to_numpy()
    )
    r2, slope = (
        np.corrcoef(ours, published)[0, 1] ** 2,
        np.polyfit(ours / ours.mean(), published / published.mean(), 1)[0],
    )
    print(f"R² {r2:.3f}, slope {slope:.3f}")
    assert r2 >= 0.95
    assert 0.85 <= slope <= 1.2


def test_air_density_changes_with_altitude_as_in_wasp(data):
    wasp = pd.read_csv(data / "terrain" / "canela" / "air_density.csv")
    altitude, density = (wasp.elevation_m + wasp.height_m).to_numpy(), wasp.density_kg_m3.to_numpy()
    # The file gives no weather, so the first point sets the pressure, at a temperature usual for the site.
    pressure = density[0] * 287.05 * (14 + 273.15)
    ours = [float(air_density(each, 14, altitude[0], pressure, altitude[0])) for each in altitude]
    assert ours == pytest.approx(density, abs=0.0005)
