"""The terrain models against WAsP and against measurements. Run with -s to print the table of docs/terrain.md."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import gamma

from monitor.physics.density import air_density
from monitor.readers.maps.projection import Position
from monitor.readers.maps.rasters import read_raster
from monitor.readers.maps.surfaces import read_elevation, read_roughness
from monitor.terrain.histogram import WindHistogram
from monitor.terrain.neutralise import Mast
from monitor.terrain.orography import hill_flow
from monitor.terrain.roughness import RoughnessRose, roughness_rose, roughness_speed_ratio
from monitor.terrain.ruggedness import ruggedness
from monitor.terrain.sectors import SECTOR_CENTRES_DEG, flat_ground
from monitor.terrain.stability import Stability
from monitor.terrain.transfer import to_neutral, to_site

CANELA = 262_000, 6_510_000
HILLTOP, REFERENCE_STATION = (75_383, 23_737), (74_300, 20_980)


def rms(label, errors):
    errors = np.asarray(errors)
    value = np.sqrt(np.mean(errors**2))
    print(f"\n{label}: {errors.size} values, bias {errors.mean():+.4f}, RMS {value:.4f}, worst {abs(errors).max():.5f}")
    return value


def on_grid(x, y):
    """Without a coordinate system north is the grid's north, as it is in WAsP."""
    return Position(x_m=x, y_m=y)


def moved(grid, x, y):
    return replace(grid, mast_cell=grid.cells(x - CANELA[0], y - CANELA[1]))


@pytest.fixture(scope="module")
def canela(data):
    return read_raster([data / "terrain/canela/dem_50m.asc"], on_grid(*CANELA), 40_000, 20, smooth=True)


@pytest.fixture(scope="module")
def wasp_sites(data):
    table = pd.read_csv(data / "terrain/canela/wasp_linear_70m_400m_subset.csv")
    return list(table.sort_values("sector_deg").groupby(["x_m", "y_m"]))


def test_speed_up_and_turning_agree_with_wasp_at_canela(data, canela):
    wasp = pd.read_csv(data / "terrain/canela/wasp_linear_70m.csv.gz")
    east, north = wasp.x_m.to_numpy() - CANELA[0], wasp.y_m.to_numpy() - CANELA[1]
    speed_up, turning = hill_flow(canela, 70, 0.1).at(east, north, wasp.sector_deg.to_numpy())
    assert len(wasp) == 139_284
    assert rms("Canela speed-up", speed_up - wasp.oro_speedup) < 0.02
    assert rms("Canela turning", turning - wasp.oro_turn_deg) < 1


def test_5_km_around_the_mast_is_enough(canela, wasp_sites):
    errors = []
    for (x, y), wasp in wasp_sites[5::12][:60]:
        grid, reach = moved(canela, x, y), 5000 // 50
        left, top = (max(round(each) - reach, 0) for each in grid.mast_cell)
        right, bottom = (round(each) + reach + 1 for each in grid.mast_cell)
        mast_cell = grid.mast_cell[0] - left, grid.mast_cell[1] - top
        window = replace(grid, values=grid.values[top:bottom, left:right], mast_cell=mast_cell)
        speed_up, _ = hill_flow(window, 70, 0.1).at(np.zeros(1), np.zeros(1), SECTOR_CENTRES_DEG)
        errors.append(speed_up - wasp.oro_speedup.to_numpy())
    assert rms("Canela speed-up, window of 5 km", errors) < 0.025


def test_ruggedness_agrees_with_wasp(canela, wasp_sites):
    errors = [ruggedness(moved(canela, x, y)).mean() - wasp.rix.mean() for (x, y), wasp in wasp_sites]
    assert len(errors) == 760
    assert rms("Canela RIX", errors) < 0.01


def test_the_roughness_model_agrees_with_wasp_on_the_canela_coast(data, wasp_sites):
    grid = read_raster([data / "terrain/canela/z0_50m.asc"], on_grid(*CANELA), 40_000, 10, smooth=False)
    ratios, logarithms = [], []
    for (x, y), wasp in wasp_sites:
        rose, _ = roughness_rose(moved(grid, x, y))
        coastal = wasp.rough_speedup.to_numpy() < 1
        ratios += list((roughness_speed_ratio(rose, 70) - wasp.rough_speedup)[coastal])
        logarithms += list(np.log(rose.mesoscale_roughness_m / wasp.z0_meso_m)[coastal])
    assert len(ratios) == 3909
    assert rms("Canela roughness factor", ratios) < 0.005
    assert rms("Canela ln z0", logarithms) < 0.08


def test_wasps_own_map_of_lines_gives_wasps_factors(data, wasp_sites, windmon, tmp_path):
    """The whole way, by true north, which is 1.3° from the north of WAsP's grid."""
    (x, y), wasp = wasp_sites[300]
    lines = data / "terrain/canela/Canela.map"
    site = tmp_path / "site.toml"
    site.write_text(
        f"height_m = 70\nterrain = {{ x_m = {x}, y_m = {y}, elevation = '{lines}', roughness = '{lines}' }}"
    )
    result = windmon("terrain", site, "--format", "json").json
    sectors = pd.DataFrame(result["sectors"])
    assert result["latitude"] == pytest.approx(-31.5, abs=0.1)
    assert result["ground_m"] == pytest.approx(wasp.elevation_m.iloc[0], abs=5)
    assert rms("Canela.map speed-up", sectors.orography - wasp.oro_speedup.to_numpy()) < 0.02
    assert rms("Canela.map roughness factor", sectors.roughness - wasp.rough_speedup.to_numpy()) < 0.005
    assert rms("Canela.map ln z0", np.log(sectors.mesoscale_roughness_m / wasp.z0_meso_m.to_numpy())) < 0.08


def test_roughness_lines_give_the_areas_of_the_raster_made_from_them(data, tmp_path):
    untitled = tmp_path / "lines.map"  # the title names the UTM zone, which would turn this map to true north
    untitled.write_text("\n" + (data / "terrain/canela/Canela.map").read_text().split("\n", 1)[1])
    east, north = np.meshgrid(np.arange(-9000.0, 7000, 200), np.arange(-12_000.0, 10_000, 200))
    lines, raster = (
        read_roughness([path], on_grid(*CANELA)).at(east, north) > 0.01
        for path in (untitled, data / "terrain/canela/z0_50m.asc")
    )
    assert 0.1 < raster.mean() < 0.9
    assert (lines == raster).mean() > 0.995


def test_one_change_of_roughness_agrees_with_pywasp(data):
    cases = pd.read_csv(data / "terrain/roughness_change/pywasp_single_change.csv").drop(index=1)  # PyWAsP drops it
    errors = []
    for case in cases.itertuples():
        rose = RoughnessRose(np.array([case.distance_m]), np.array([[case.z0_near_m, case.z0_far_m]]), np.ones((1, 2)))
        errors.append(roughness_speed_ratio(rose, case.height_m)[0] - case.speedup)
    rms("One roughness change", errors)
    assert np.abs(errors).max() < 0.001


@pytest.fixture(scope="module")
def askervein(data):
    ground = read_elevation([data / "terrain/askervein/dem_20m.asc"], on_grid(*HILLTOP))
    table = pd.concat(
        [
            pd.read_csv(data / "terrain/askervein/measured.csv"),
            pd.read_csv(data / "terrain/askervein_line_b/measured.csv").assign(run="line B", lee=0),
        ],
        ignore_index=True,
    )
    for height_m, rows in table.groupby("z_m"):
        flow, direction = hill_flow(ground, height_m, 0.03), rows.ref_dir_deg.to_numpy()
        at_mast, _ = flow.at(rows.x_m.to_numpy() - HILLTOP[0], rows.y_m.to_numpy() - HILLTOP[1], direction)
        at_reference, _ = flow.at(*np.subtract([REFERENCE_STATION], HILLTOP).T, direction)
        table.loc[rows.index, "model"] = at_mast / at_reference
    return table.assign(error=table.model - table.ratio)


@pytest.mark.parametrize(
    ("label", "rows", "count", "limit"),
    [
        ("TU03B", "run == 'TU03B' and z_m == 10", 16, 0.09),
        ("hilltop", "run == 'TU03B' and z_m == 10 and mast == 'HT'", 1, 0.12),
        ("hilltop profile", "run == 'TU03B' and mast == 'HT'", 7, 0.08),
        ("other runs", "run not in ['TU03B', 'line B'] and z_m == 10", 191, 0.12),
        ("line B", "run == 'line B'", 17, 0.14),
    ],
)
def test_speed_up_agrees_with_the_askervein_measurements(askervein, label, rows, count, limit):
    errors = askervein.query(f"lee == 0 and {rows}").error
    assert len(errors) == count
    assert rms(f"Askervein {label}", errors) < limit


@pytest.mark.parametrize("mast", ["ANE10", "ANE20", "ANE40"])
def test_the_lee_of_askervein_is_a_known_failure_and_warns(data, askervein, windmon, tmp_path, mast):
    [row] = askervein.query(f"run == 'TU03B' and mast == '{mast}'").itertuples()
    site = tmp_path / "site.toml"
    ground = data / "terrain/askervein/dem_20m.asc"
    site.write_text(f"height_m = 10\nterrain = {{ x_m = {row.x_m}, y_m = {row.y_m}, elevation = '{ground}' }}")
    warnings = windmon("terrain", site, "--format", "json").json["warnings"]
    print(f"\nAskervein {mast}: measured {row.ratio:.2f}, model {row.model:.2f}", warnings)
    assert row.error > 0.15
    assert any("lee" in each and "210°" in each for each in warnings)


@pytest.mark.parametrize("height_m", [30, 200])
def test_the_steep_ridge_of_parque_ficticio_is_a_known_failure_and_warns(data, canela, windmon, tmp_path, height_m):
    site = tmp_path / "site.toml"
    ground = data / "terrain/canela/dem_50m.asc"
    site.write_text(f"height_m = {height_m}\nterrain = {{ x_m = 263878, y_m = 6505714, elevation = '{ground}' }}")
    assert "unfit for a regional index" in " ".join(windmon("terrain", site, "--format", "json").json["warnings"])

    cfd = pd.read_csv(data / "terrain/parque_ficticio_cfd/wasp_cfd.csv").query(f"height_m == {height_m}")
    east, north = cfd.x_m.to_numpy() - CANELA[0], cfd.y_m.to_numpy() - CANELA[1]
    speed_up, turning = hill_flow(canela, height_m, 0.1).at(east, north, cfd.sector_deg.to_numpy())
    assert rms(f"Parque Ficticio speed-up, {height_m} m", speed_up - cfd.speedup) > 0.05
    rms(f"Parque Ficticio turning, {height_m} m", turning - cfd.turn_deg)
    assert min(ruggedness(moved(canela, x, y)).mean() for x, y in set(zip(cfd.x_m, cfd.y_m, strict=True))) > 0.05


@pytest.mark.parametrize(("height_m", "limit"), [(10, 0.02), (25, 0.02), (50, 0.02), (100, 0.05), (200, 0.05)])
def test_the_mast_at_cerro_gives_wasps_wind_atlas(data, height_m, limit):
    folder = data / "terrain/canela"
    observed, effects = pd.read_csv(folder / "cerro_observed.csv"), pd.read_csv(folder / "cerro_site_effects.csv")
    share = observed.assign(share=observed.sector_frequency * observed.frequency_in_sector).pivot_table(
        "share", "bin_upper_ms", "sector_deg", fill_value=0
    )
    histogram = WindHistogram(share.index.to_numpy(), share.to_numpy() / share.to_numpy().sum(), 42.25)
    factors = replace(
        flat_ground(effects.z0_meso_m.to_numpy()),
        orography=effects.terrain_speedup.to_numpy(),
        turning_deg=effects.terrain_turn_deg.to_numpy(),
        land_fraction=effects.land_fraction.to_numpy(),
    )
    neutral = to_neutral(*histogram.records(), Mast(42.25, -31.5, factors), Stability())
    speed, _ = to_site(neutral, Mast(height_m, -31.5), Stability())

    wasp = pd.read_csv(folder / "cerro_generalised.csv").query(f"z0_m == 0.03 and height_m == {height_m}")
    error = (
        speed @ neutral.weight / np.average(wasp.weibull_a_ms * gamma(1 + 1 / wasp.weibull_k), weights=wasp.frequency)
        - 1
    )
    print(f"\nCerro at {height_m} m: {error:+.1%}")
    assert abs(error) < limit


def test_air_density_agrees_with_wasp(data):
    wasp = pd.read_csv(data / "terrain/canela/air_density.csv")
    found = [air_density(each, 16.21, 322.416, 97770.7, 320.416, 0.523256) for each in wasp.elevation_m + wasp.height_m]
    rms("Air density", found - wasp.density_kg_m3)
    assert np.array(found) == pytest.approx(wasp.density_kg_m3.to_numpy(), abs=0.0005)
