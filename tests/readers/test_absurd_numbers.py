"""Numbers that no map or list can hold get a refusal."""

import json

import numpy as np
import pytest
import rasterio

from monitor.errors import InputError
from monitor.readers.maps.land_cover_table import read_land_cover_table
from monitor.readers.maps.obstacles import read_obstacles
from monitor.readers.maps.projection import Position
from monitor.readers.maps.surfaces import read_elevation

MAST = Position(x_m=50, y_m=50)
MAP = "title\n0 0 0 0\n1 0 {scale} 0\n1 0\n10 4\n0 0 {east} 0 100 100 0 100\n"
GRID = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize {}\n1 2\n3 4\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.toml", "10 = " + "9" * 5000),
        ("a.json", '{"10": ' + "9" * 5000 + "}"),
        ("a.json", json.dumps({"9" * 400: 0.1})),
        ("a.json", '{"10": true}'),
    ],
    ids=["digits in TOML", "digits in JSON", "class", "truth"],
)
def test_in_a_land_cover_table(written, name, text):
    with pytest.raises(InputError, match=name):
        read_land_cover_table(written(text, name))


@pytest.mark.parametrize("points", [[[10**400, 0], [1, 1]], [[1e308, 0], [1, 1]], [[[0, 0], [1, 1]]]])
def test_in_an_obstacles_outline(written, points):
    feature = {
        "type": "Feature",
        "properties": {"height": 5},
        "geometry": {"type": "LineString", "coordinates": points},
    }
    with pytest.raises(InputError, match="feature 1"):
        read_obstacles(written(json.dumps(feature), "a.geojson"), MAST)


@pytest.mark.parametrize(
    "text",
    [MAP.format(scale=1, east="1e30"), MAP.format(scale="1e8", east=100), GRID.format("1e308"), GRID.format("1e-160")],
)
def test_in_a_map(written, text):
    with pytest.raises(InputError, match=r"far too large|not on Earth|where it lies"):
        read_elevation([written(text, "ground")], MAST)


def test_a_geotiff_whose_projection_has_an_ill_encoded_name_is_refused(tmp_path):
    path, placing = tmp_path / "ground.tif", rasterio.Affine(100, 0, 0, 0, -100, 200)
    own = 'LOCAL_CS["Site grid",UNIT["metre",1]]'
    with rasterio.open(path, "w", "GTiff", 2, 2, 1, own, placing, "float32") as raster:
        raster.write(np.ones((1, 2, 2), "float32"))
    path.write_bytes(path.read_bytes().replace(b"Site grid", b"Sit\xe9 grid"))
    with pytest.raises(InputError, match="damaged"):
        read_elevation([path], MAST)
