"""WAsP's .tab files: how often the wind blew at each speed from each sector."""

import math
from pathlib import Path

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.readers.documents import decoded, open_documents
from monitor.terrain.histogram import WindHistogram

_MAX_SPEED_MS = 150
_MAX_SECTORS = 360


def read_tab(path: Path) -> WindHistogram:
    """The histogram, with the file's speed factor and direction offset applied."""
    lines = decoded(open_documents(path)[0]).split("\n")
    rows = [(number, _numbers(path, number, line)) for number, line in enumerate(lines[1:], 2) if line.strip()]

    def refused(line: int, problem: str) -> InputError:
        return InputError(f"{path}, line {line}: {problem}. Correct it, or export the .tab file again.")

    if len(rows) < 4:
        raise refused(len(lines), "the file ends before its table of speeds")
    (place_line, place), (layout_line, layout) = rows[:2]
    if len(place) != 3 or not 1 <= place[2] <= 400:
        raise refused(place_line, "should hold the latitude, the longitude and a height from 1 to 400 m")
    if len(layout) not in (3, 4) or layout[0] not in range(1, _MAX_SECTORS + 1) or layout[1] <= 0:
        raise refused(layout_line, "should hold the number of sectors, the speed factor and the direction offset")
    sectors = int(layout[0])
    # A table of counts needs no row of sector frequencies.
    has_rose = len(rows[2][1]) == sectors
    if not has_rose and layout[3:] != [1]:
        raise refused(rows[2][0], f"should hold the frequencies of {sectors} sectors")
    table, previous = rows[2 + has_rose :], 0.0
    for number, row in rows[2:]:
        if min(row) < 0:
            raise refused(number, "holds a negative number")
    for number, row in table:
        if len(row) != sectors + 1:
            raise refused(number, f"holds {len(row)} numbers, where a speed and {sectors} frequencies belong")
        if row[0] <= previous and (row[0] or number != table[0][0]):
            raise refused(number, "its speed is not above that of the line before")
        if (previous := row[0]) * layout[1] > _MAX_SPEED_MS:
            raise refused(number, f"its speed is over {_MAX_SPEED_MS} m/s")

    values = np.array([row for _, row in table])
    share, totals = values[:, 1:], values[:, 1:].sum(axis=0)
    if has_rose:
        rose = np.array(rows[2][1])
        if (empty := (rose > 0) & (totals == 0)).any():
            raise refused(rows[2][0], f"sector {empty.argmax() + 1} has a frequency but no speeds")
        if _is_cut_off(share[:, rose > 0]):
            raise refused(table[-1][0], "the table ends while the wind is still frequent, so it seems cut off")
        share = share / np.where(totals > 0, totals, 1) * rose
    if not share.any():
        raise refused(rows[2][0], "every frequency is 0")
    # Many programs write grid coordinates, or zeros, where latitude and longitude belong.
    located = abs(place[0]) <= 90 and abs(place[1]) <= 180 and any(place[:2])
    latitude, longitude = place[:2] if located else (None, None)
    return WindHistogram(values[:, 0] * layout[1], share / share.sum(), place[2], latitude, longitude, layout[2])


def tab_text(histogram: WindHistogram, title: str) -> str:
    """The text of a .tab file: sectors in per cent, and speeds in per mille of their sector."""
    rose = histogram.share.sum(axis=0)
    per_mille = 1000 * histogram.share / np.where(rose > 0, rose, 1)
    lines = [
        " ".join(title.split()) or "Wind climate",
        f"{histogram.latitude or 0:.5f} {histogram.longitude or 0:.5f} {histogram.height_m:.2f}",
        f"{len(rose)} 1.00 {histogram.offset_deg:.2f}",
        " " * 7 + "".join(f" {100 * each:8.4f}" for each in rose),
    ]
    for upper, row in zip(histogram.upper_ms, per_mille, strict=True):
        lines.append(f"{upper:7.3f}" + "".join(f" {each:8.3f}" for each in row))
    return "\n".join(lines) + "\n"


def _is_cut_off(share: FloatArray) -> bool:
    """Whether the sectors fall short of 1000 per mille, by unequal amounts, with wind in the last bin."""
    totals = share.sum(axis=0)
    per_mille = totals.size > 1 and 110 < totals.min() < 970 and totals.max() < 1010
    return bool(per_mille and np.ptp(totals) > 10 and share[-1].max() > 10)


def _numbers(path: Path, number: int, line: str) -> list[float]:
    words = line.replace(";", " ").split()
    if "." in line or len(words) == 1 or any(word.endswith(",") for word in words):
        words = line.replace(";", " ").replace(",", " ").split()
    try:
        values = [float(word.replace(",", ".")) for word in words]
        if values and math.isfinite(sum(values)):
            return values
    except ValueError:
        pass
    raise InputError(
        f'{path}, line {number}: "{line.strip():.40}" is not a row of numbers. A .tab file has one line of title, '
        "and then only numbers."
    )
