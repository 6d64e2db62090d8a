"""WAsP's .map files: height contours and lines of roughness change."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.readers.documents import decoded, open_documents
from monitor.readers.maps.projection import FURTHEST_COORDINATE, Position, frame_on, outside_map
from monitor.terrain.lines import Contour, RoughnessLine

_UTM = re.compile(r"UTM\b.*?\b([NS])(?:\.|orth|outh).*?Zone\s*(\d{1,2})\b.*WGS\s*(?:19)?84", re.IGNORECASE)
_HEADER_LINES = 4


@dataclass(frozen=True)
class LineMap:
    """Lines in metres east and north of the mast, and the south-west and north-east corners of all of them."""

    contours: tuple[Contour, ...]
    roughness: tuple[RoughnessLine, ...]
    extent_m: FloatArray


def line_map_crs(path: Path) -> str | None:
    """The UTM zone that the WAsP Map Editor writes in the title."""
    found = _UTM.search(_lines(path)[0])
    return f"EPSG:{(32600 if found[1].upper() == 'N' else 32700) + int(found[2])}" if found else None


def read_line_map(paths: Sequence[Path], position: Position, margin_m: float = 0.0) -> LineMap:
    """The lines of one or more files. The mast must stand among them, or within a margin of them."""
    contours, roughness, everything, refusals = [], [], [], []
    for path in paths:
        frame = frame_on(line_map_crs(path), position, str(path))
        records = list(_records(path))
        if not records:
            raise InputError(f"{path}: holds no lines. Export the map again.")
        corners = np.vstack([points for _, points in records])
        refusals.append(outside_map(str(path), np.array([corners.min(axis=0), corners.max(axis=0)]), frame, position))
        if not np.isfinite(frame.origin).all():
            raise refusals[-1]
        for values, points in records:
            points_m = frame.from_mast(points)
            everything.append(points_m)
            if len(values) in (1, 3):
                contours.append(Contour(points_m, values[-1]))
            if len(values) >= 2 and np.ptp(points_m, axis=0).max() > 1:
                roughness.append(RoughnessLine(points_m, values[0], values[1]))
    points_m = np.vstack(everything)
    extent_m = np.array([points_m.min(axis=0), points_m.max(axis=0)])
    if (extent_m[0] > margin_m).any() or (extent_m[1] < -margin_m).any():
        raise refusals[0]
    return LineMap(tuple(contours), tuple(roughness), extent_m)


def _lines(path: Path) -> list[str]:
    try:
        lines = decoded(open_documents(path)[0]).split("\n")
    except InputError:
        if not path.stat().st_size:
            raise
        lines = []
    if len(lines) < _HEADER_LINES or [len(line.split()) for line in lines[1:_HEADER_LINES]] != [4, 4, 2]:
        raise InputError(
            f"{path}: is not a map that can be read. Give a GeoTIFF, an ESRI ASCII or Surfer grid (unpacked), "
            "or a WAsP .map saved as text."
        )
    return lines


def _records(path: Path) -> Iterator[tuple[list[float], FloatArray]]:
    """Each line's height and roughnesses, and its points in the map's metres."""
    rows = ((number, _numbers(path, number, line)) for number, line in enumerate(_lines(path)[1:], 2) if line.strip())
    first, second, (scale, offset) = (next(rows)[1] for _ in range(_HEADER_LINES - 1))
    # Two fixed points, each in the file's own units and in metres, give the shift, turn and scale.
    own, metric = (complex(*first[:2]), complex(*second[:2])), (complex(*first[2:]), complex(*second[2:]))
    apart = min(abs(own[1] - own[0]), abs(metric[1] - metric[0])) > 1 / FURTHEST_COORDINATE
    stretch = (metric[1] - metric[0]) / (own[1] - own[0]) if apart else 1
    for number, header in rows:
        *values, count = header
        if len(values) > 3 or count < 0 or not count.is_integer():
            raise InputError(
                f"{path}, line {number}: should begin a line with its height, its two roughnesses or both, and its "
                "number of points. Export the map again, without displacement heights."
            )
        coordinates: list[float] = []
        while len(coordinates) < 2 * count and (row := next(rows, None)):
            coordinates += row[1]
        if len(coordinates) != 2 * count:
            raise InputError(
                f"{path}, line {number}: promises {count:.0f} points, but {len(coordinates) / 2:g} follow. "
                "The file is cut off or damaged: export it again."
            )
        if len(values) in (1, 3):
            values[-1] = scale * (values[-1] + offset)
        if count:
            points = (np.array(coordinates).view(complex) - own[0]) * stretch + metric[0]
            if not (np.abs(points) < FURTHEST_COORDINATE).all():
                raise InputError(
                    f"{path}, line {number}: its points are not on Earth. Check the header's fixed points."
                )
            yield values, np.column_stack([points.real, points.imag])


def _numbers(path: Path, number: int, line: str) -> list[float]:
    try:
        numbers = list(map(float, line.replace(",", ".").split()))
        if sum(map(abs, numbers)) < len(numbers) * FURTHEST_COORDINATE:
            return numbers
    except ValueError:
        pass
    raise InputError(
        f"{path}, line {number}: holds something that is not a number, or is far too large. Export the map again."
    )
