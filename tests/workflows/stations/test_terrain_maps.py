"""One simulated landscape in every format and grid must give one answer."""

import json
from functools import cache

import numpy as np
import pytest
import rasterio
from pyproj import Geod, Transformer
from rasterio.transform import Affine

from monitor.readers.maps import projection

LATITUDE, LONGITUDE = 57.0, 11.5  # 2.1° of grid convergence in UTM 32
UTM = "EPSG:32632"
X, Y = Transformer.from_crs(4326, UTM, always_xy=True).transform(LONGITUDE, LATITUDE)
PLACE = f"latitude = {LATITUDE}\nlongitude = {LONGITUDE}\n"
IN_GRID = f"x_m = {X}, y_m = {Y}, "
NORTH, WEST, EAST = 0, 9, 3


def hill(east, north):
    """The mast stands 400 m west and 400 m north of the summit, as in the worked example."""
    return 50 * np.exp(-((east - 400) ** 2 + (north + 400) ** 2) / (2 * 400**2))


def coast(east, north):
    return np.where(east < -2000, 0, 0.05)


def from_origin(west, north, width, height):
    return Affine(width, 0, west, 0, -height, north)


@cache
def sampled(field, crs=UTM, cell=50.0, cells=200):
    """The field on a north-up grid around the mast, and that grid's transform."""
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(LONGITUDE, LATITUDE)
    offset = (np.arange(cells) - cells // 2) * cell
    longitude, latitude = Transformer.from_crs(crs, 4326, always_xy=True).transform(
        *np.meshgrid(x + offset, y - offset)
    )
    here = np.full_like(longitude, LONGITUDE), np.full_like(longitude, LATITUDE)
    bearing, _, distance = Geod(ellps="WGS84").inv(*here, longitude, latitude)
    values = field(distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing)))
    return values.astype("float32"), from_origin(x + offset[0] - cell / 2, y - offset[0] + cell / 2, cell, cell)


def write(path, values, transform, crs=UTM, driver="GTiff", **more):
    rows, columns = values.shape
    with rasterio.open(path, "w", driver, columns, rows, 1, crs, transform, values.dtype, **more) as file:
        file.write(values, 1)


@pytest.fixture
def terrain(windmon, tmp_path):
    def run(keys, station=PLACE, *options):
        (tmp_path / "site.toml").write_text(f"height_m = 10\n{station}\nterrain = {{ {keys} }}")
        return windmon("terrain", tmp_path / "site.toml", "--format", "json", *options)

    return run


def column(outcome, key):
    return np.array([sector[key] for sector in outcome.json["sectors"]])


def assert_is_the_worked_hill(outcome):
    assert column(outcome, "orography")[WEST] == pytest.approx(1.034, abs=0.001)
    assert column(outcome, "turning_deg")[WEST] == pytest.approx(-3.27, abs=0.04)


@pytest.mark.parametrize(
    ("crs", "cell", "cells"),
    [
        (UTM, 50, 200),
        (UTM, 8, 500),
        ("EPSG:4326", 1 / 1800, 240),
        ("EPSG:3035", 50, 200),
        ("EPSG:3857", 90, 200),
        ("EPSG:3413", 50, 200),  # polar: its north is 56° off
        ("+proj=utm +zone=32 +datum=WGS84 +units=ft", 150, 200),
    ],
)
def test_a_geotiff_in_any_grid(terrain, tmp_path, crs, cell, cells):
    write(tmp_path / "dem.tif", *sampled(hill, crs, cell, cells), crs)
    assert_is_the_worked_hill(terrain("elevation = 'dem.tif'"))


@pytest.mark.parametrize("driver", ["AAIGrid", "GSAG", "GSBG", "GS7BG"])
def test_grids_that_name_no_coordinate_system(terrain, tmp_path, driver):
    write(tmp_path / "dem.grd", *sampled(hill), None, driver)
    assert_is_the_worked_hill(terrain(f"elevation = 'dem.grd', crs = '{UTM}'"))
    assert "Add crs" in terrain("elevation = 'dem.grd'").err


def test_the_mast_may_be_placed_in_the_maps_grid(terrain, tmp_path):
    write(tmp_path / "dem.tif", *sampled(hill))
    outcome = terrain(IN_GRID + "elevation = 'dem.tif'", "")
    assert_is_the_worked_hill(outcome)
    assert (outcome.json["latitude"], outcome.json["longitude"]) == pytest.approx((LATITUDE, LONGITUDE))


def test_tiles_that_meet_at_the_mast_equal_the_whole(terrain, tmp_path):
    values, transform = sampled(hill)
    write(tmp_path / "whole.tif", values, transform)
    for row in (0, 100):
        for left in (0, 100):
            corner = from_origin(transform.c + 50 * left, transform.f - 50 * row, 50, 50)
            write(tmp_path / f"tile-{row}-{left}.tif", values[row : row + 100, left : left + 100], corner)
    whole = column(terrain("elevation = 'whole.tif'"), "orography")
    assert column(terrain("elevation = 'tile-*.tif'"), "orography") == pytest.approx(whole, abs=1e-9)


def test_tiles_in_different_grids_fill_each_other(terrain, tmp_path):
    write(tmp_path / "near.tif", *sampled(hill, cells=30))
    write(tmp_path / "far.tif", *sampled(hill, "EPSG:4326", 1 / 1000, 200), "EPSG:4326")
    outcome = terrain("elevation = ['near.tif', 'far.tif']")
    assert column(outcome, "orography")[WEST] == pytest.approx(1.034, abs=0.002)
    assert outcome.json["warnings"] == []


def test_heights_stored_as_scaled_integers(terrain, tmp_path):
    values, transform = sampled(hill)
    write(tmp_path / "dem.tif", np.rint(100 * values).astype("int16"), transform, nodata=-32768)
    with rasterio.open(tmp_path / "dem.tif", "r+") as file:
        file.scales = (0.01,)
    assert_is_the_worked_hill(terrain("elevation = 'dem.tif'"))


def test_a_wasp_map_in_kilometres_with_a_coast(terrain, tmp_path):
    (tmp_path / "coast.map").write_text("Coast\n0 0 0 0\n1 0 1000 0\n1 0\n0 0.05 3\n-2 -30 -2 0\n-2 30\n")
    outcome = terrain("x_m = 0, y_m = 0, roughness = 'coast.map'", "")
    assert column(outcome, "land_fraction")[[WEST, EAST]] == pytest.approx([1 - np.exp(-0.2), 1], abs=0.005)


@pytest.mark.parametrize(
    ("water", "land", "more", "roughness_m"),
    [
        (523, 211, "", 0.05),
        (44, 12, "", 0.05),
        (80, 40, "", 0.1),
        (40, 30, ", land_cover_legend = 'corine'", 0.003),
        (44, 12, ", land_cover_table = { 211 = 0.2 }", 0.2),
        (1001, 1002, ", land_cover_table = { 1001 = 0, 1002 = 0.2 }", 0.2),
        (523, 211, ", land_cover_table = 'table.csv'", 0.25),
        (523, 211, ", land_cover_table = 'table.json'", 0.35),
        (0, 40, ", land_cover_legend = 'worldcover', no_data_roughness_m = 0", 0.1),
    ],
)
def test_land_cover(terrain, tmp_path, water, land, more, roughness_m):
    (tmp_path / "table.csv").write_text("Code;Roughness (m);Name\n211;0,25;Arable\n")
    (tmp_path / "table.json").write_text(json.dumps({"211": {"z0": 0.35, "d": 0}}))
    values, transform = sampled(coast, cell=400, cells=110)
    write(tmp_path / "cover.tif", np.where(values, land, water).astype("uint16"), transform)
    outcome = terrain("land_cover = 'cover.tif'" + more)
    assert column(outcome, "mesoscale_roughness_m")[EAST] == pytest.approx(roughness_m)
    assert column(outcome, "land_fraction")[WEST] == pytest.approx(1 - np.exp(-0.2), abs=0.02)
    assert outcome.json["warnings"] == []


@pytest.mark.parametrize(
    ("keys", "blank", "land", "nodata"),
    [
        ("land_cover = 'map.tif'", 0, 211, None),
        ("land_cover = 'map.tif'", 48, 12, None),
        ("land_cover = 'map.tif', land_cover_table = { 0 = 0, 7 = 0.05 }", 0, 7, None),
        ("roughness = 'map.tif'", 0, 0.05, 0),
        ("roughness = 'map.tif'", -9999, 0.05, None),
    ],
)
def test_no_data_is_never_water(terrain, tmp_path, keys, blank, land, nodata):
    values, transform = sampled(coast, cell=400, cells=110)
    write(tmp_path / "map.tif", np.where(values, land, blank).astype("float32"), transform, nodata=nodata)
    outcome = terrain(keys)
    assert column(outcome, "mesoscale_roughness_m") == pytest.approx(0.05)
    assert "no data" in outcome.json["warnings"][0]


def north_of_mast(east_m):
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(
        LONGITUDE, LATITUDE, np.degrees(np.arctan2(east_m, 200)), np.hypot(east_m, 200)
    )
    return [longitude, latitude]


def geojson(kind, coordinates, **properties):
    feature = {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}
    return json.dumps({"type": "FeatureCollection", "features": [feature]})


WALL = [north_of_mast(-15), north_of_mast(15)]
WALL_X, WALL_Y = Transformer.from_crs(4326, UTM, always_xy=True).transform(*north_of_mast(0))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.toml", "[[obstacles]]\ndirection_deg = 0\ndistance_m = 200\nwidth_m = 30\nheight_m = 10"),
        ("a.csv", "name,east_m,north_m,width_m,height_m,porosity\nwall,0,200,30,10,0"),
        ("a.csv", f"Survey\n\nX;Y;Width (m);Height (m)\n{WALL_X:.2f};{WALL_Y:.2f};30;10".replace(".", ",")),
        ("a.csv", "lon,lat,width,height\n{},{},30,10".format(*north_of_mast(0))),
        ("a.geojson", geojson("LineString", WALL, height=10)),
        ("a.geojson", geojson("MultiPolygon", [[[*WALL, *WALL[::-1]]]], height_m="10", porosity=None, id=7)),
        ("a.geojson", geojson("Point", [WALL_X, WALL_Y], height_m=10, width_m=30)),
    ],
)
def test_the_worked_wall_in_every_kind_of_list(terrain, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    shelter = column(terrain(f"crs = 32632, obstacles = '{name}'"), "obstacles")
    assert shelter[NORTH] == pytest.approx(0.9305, abs=0.0002)
    assert shelter[1] == pytest.approx(shelter[11], abs=1e-4)


def test_geojson_in_a_local_grid(terrain, tmp_path):
    (tmp_path / "a.geojson").write_text(geojson("LineString", [[-15, 100], [15, 100]], height=10))
    shelter = column(terrain("x_m = 0, y_m = -100, obstacles = 'a.geojson'"), "obstacles")
    assert shelter[NORTH] == pytest.approx(0.9305, abs=0.0002)


@pytest.mark.parametrize(
    ("keys", "station", "words"),
    [
        (
            "elevation = 'dem.tif'",
            "latitude = 11.5\nlongitude = 57",
            ["look swapped", "latitude 11.5", "latitude 56.9"],
        ),
        ("elevation = 'dem.tif'", "latitude = 50\nlongitude = 9", ["outside", "latitude 50.0", "latitude 56.9"]),
        (f"x_m = {Y}, y_m = {X}, elevation = 'dem.tif'", "", ["x_m and y_m look swapped", f"x {Y:.0f}"]),
        (IN_GRID + "elevation = 'dem.tif'", "latitude = 11.5\nlongitude = 57", ["look swapped", "latitude 57.0"]),
        ("elevation = 'dem.tif'", "", ["Add latitude and longitude"]),
        ("elevation = 'none.tif'", PLACE, ["none.tif", "no such file"]),
        ("elevation = 'none*.tif'", PLACE, ["matches no file"]),
        ("elevation = 'cut.tif'", PLACE, ["cut.tif", "damaged"]),
        ("elevation = 'site.toml'", PLACE, ["not a map"]),
        ("elevation = 'dem.tif', crs = 'Lambert 2000'", PLACE, ["not a coordinate system"]),
        ("roughness = 'dem.tif'", PLACE, ["name it as land_cover"]),
        ("land_cover = 'dem.tif'", PLACE, ["name it as roughness"]),
        ("x_m = 5, y_m = 5, land_cover = 'thirty.asc'", "", ["land_cover_legend"]),
        ("x_m = 5, y_m = 5, land_cover = 'odd.asc'", "", ["class 777"]),
        ("x_m = 5, y_m = 5, elevation = 'word.asc'", "", ["word.asc, line 7", "not a number"]),
        ("x_m = 5, y_m = 5, elevation = 'short.asc'", "", ["holds 3 values"]),
        ("x_m = 5, y_m = 5, elevation = 'cut.map'", "", ["cut.map, line 5", "promises 3 points"]),
        ("obstacles = 'typo.csv'", PLACE, ["Did you mean porosity?"]),
        ("obstacles = 'flat.geojson'", PLACE, ["feature 1, height_m: is missing"]),
        ("obstacles = [{ height_m = 5, width_m = 5 }]", PLACE, ["terrain.obstacles (entry 1): needs one place"]),
        ("obstacles = [{ hieght_m = 5 }]", PLACE, ["Did you mean height_m?"]),
        ("roughness = 0.03", PLACE, ["use roughness_m"]),
        ("roughness_m = 0.03, from_gusts = true", PLACE, ["both give the roughness"]),
        ("from_gusts = true", PLACE, ["needs the station's records"]),
        ("roughness_m = 1.2", PLACE, ["at least 12 m"]),
        ("x_m = 0", PLACE, ["Give both"]),
    ],
)
def test_refusals_say_what_is_wrong(terrain, tmp_path, keys, station, words):
    write(tmp_path / "dem.tif", *sampled(hill, cell=250, cells=40))
    header = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n"
    files = {
        "thirty.asc": header + "30 30\n30 40\n",
        "odd.asc": header + "211 211\n211 777\n",
        "word.asc": header + "1 2\n3 n/a\n",
        "short.asc": header + "1 2\n3\n",
        "cut.map": "Title\n0 0 0 0\n1 0 1 0\n1 0\n20 3\n0 0 10 10\n",
        "typo.csv": "east_m,north_m,width_m,height_m,porosty\n0,200,30,10,0.5",
        "flat.geojson": geojson("LineString", WALL),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "cut.tif").write_bytes((tmp_path / "dem.tif").read_bytes()[:3000])
    outcome = terrain(keys, station)
    assert (outcome.status, outcome.out) == (2, "")
    assert [each for each in ["site.toml", *words] if each not in outcome.err] == [], outcome.err


def test_a_missing_extra_names_the_command_that_installs_it(terrain, tmp_path, monkeypatch):
    write(tmp_path / "dem.tif", *sampled(hill, cells=4))
    monkeypatch.setattr(projection, "find_spec", lambda name: None)
    assert 'pip install "wind-monitor[maps]"' in terrain("elevation = 'dem.tif'").err


def test_the_plot_shows_each_part_and_keeps_names_as_text(terrain, tmp_path):
    write(tmp_path / "dem.tif", *sampled(hill, cell=100, cells=60))
    write(tmp_path / "z0.tif", *sampled(coast, cell=400, cells=60))
    barn = "{ name = '$\\frac$ barn', east_m = 90, north_m = 0, width_m = 30, height_m = 8 }"
    keys = f"elevation = 'dem.tif', roughness = 'z0.tif', obstacles = [{barn}]"
    assert terrain(keys, PLACE, "--plot", tmp_path / "site.svg").status == 0
    picture = (tmp_path / "site.svg").read_text()
    assert all(words in picture for words in ("Roughness", "Ground", "$\\frac$ barn", "Speed ratios", "Warning"))
    assert "PNG, SVG or PDF" in terrain("", PLACE, "--plot", tmp_path / "site.doc").err
