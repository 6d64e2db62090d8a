"""One mast from simulated maps of 25 m cells: 40 km across, and ten times that area."""

import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import WINDMON, Figure, best_seconds, print_figures, process_cost

_CELL_M = 25
_CELLS = 1600, 5060
_MAST = 500_000, 6_200_000
_SITE = """height_m = 10
[terrain]
x_m = {0}
y_m = {1}
elevation = "heights.tif"
land_cover = "cover.tif"
obstacles = [{{ direction_deg = 250, distance_m = 120, width_m = 40, depth_m = 15, height_m = 8 }}]
"""
_READ_WHOLE = "import rasterio, sys; maps = [rasterio.open(path).read(1) for path in sys.argv[1:]]"


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (Path(scratch, str(cells)) for cells in _CELLS)
        # The maps are made in another process, since a child's peak memory starts from its parent's.
        process_cost([sys.executable, "-m", "benchmarks.terrain", scratch], repeats=1)
        first, second = (process_cost([*WINDMON, "terrain", each / "site.toml"]) for each in (small, large))
        whole = [process_cost([sys.executable, "-c", _READ_WHOLE, *each.glob("*.tif")]) for each in (small, large)]

        from monitor.workflows.stations.terrain import survey_site_file

        warm = best_seconds(lambda: survey_site_file(small / "site.toml"), repeats=3)
    return [
        Figure(
            "`terrain`: one mast from 40 km maps of 25 m cells, whole process",
            f"{first.seconds:.2f} s ({first.cpu_seconds:.2f} s CPU), {first.peak_mb:.0f} MB",
            "about 1 s",
            f"rasterio, only reading both maps: {whole[0].seconds:.2f} s, {whole[0].peak_mb:.0f} MB",
        ),
        Figure("The same, without start-up", f"{warm:.2f} s"),
        Figure(
            "The same from maps of ten times the area",
            f"{second.seconds:.2f} s ({second.cpu_seconds:.2f} s CPU), {second.peak_mb:.0f} MB",
            "no more memory",
            f"rasterio, only reading both maps: {whole[1].seconds:.2f} s, {whole[1].peak_mb:.0f} MB",
        ),
    ]


def _write_site(folder: Path, cells: int) -> None:
    import numpy as np
    import rasterio

    folder.mkdir()
    (folder / "site.toml").write_text(_SITE.format(*_MAST))
    axis = ((np.arange(cells) - cells / 2) * _CELL_M).astype(np.float32)
    heights = 60 + 40 * np.sin(axis / 700) * np.cos(axis[:, None] / 1100)
    cover = np.array([523, 231, 211, 243, 312], np.uint16)[np.digitize(heights, [30, 50, 70, 90])]
    half_m = cells * _CELL_M / 2
    transform = rasterio.Affine(_CELL_M, 0, _MAST[0] - half_m, 0, -_CELL_M, _MAST[1] + half_m)
    for name, values in ("heights.tif", heights), ("cover.tif", cover):
        with rasterio.open(folder / name, "w", "GTiff", cells, cells, 1, "EPSG:32632", transform, values.dtype) as file:
            file.write(values, 1)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        for size in _CELLS:
            _write_site(Path(sys.argv[1], str(size)), size)
    else:
        print_figures(measure())
