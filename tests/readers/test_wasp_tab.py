import numpy as np
import pytest

from monitor.errors import InputError
from monitor.readers.wasp_tab import read_tab, tab_text

TAB = """Mast 1
55.7 12.1 30.0
 2 1.00 0.00
      25.0  75.0
 4.0  500   200
 8.0  500   800
"""


def read(tmp_path, text):
    (tmp_path / "mast.tab").write_bytes(text.encode())
    return read_tab(tmp_path / "mast.tab")


@pytest.mark.parametrize(
    "text",
    [
        TAB,
        TAB.replace("\n", "\r\n").replace(" ", "\t") + "\r\n",
        TAB.replace(".", ","),
        TAB.replace("Mast 1", ""),
        TAB.replace("1.00", "2.00").replace(" 4.0", " 2.0").replace(" 8.0", " 4.0"),
        "Counts\n55.7 12.1 30\n2 1 0 1\n4 125 150\n8 125 600\n",
    ],
)
def test_sector_and_speed_frequencies_multiply(tmp_path, text):
    histogram = read(tmp_path, text)
    assert histogram.share == pytest.approx(np.array([[0.125, 0.15], [0.125, 0.6]]))
    assert histogram.mean_ms == pytest.approx(0.275 * 2 + 0.725 * 6)
    assert (histogram.latitude, histogram.longitude, histogram.height_m) == (55.7, 12.1, 30)


def test_the_offset_turns_the_sectors(tmp_path):
    _, direction, weight = read(tmp_path, TAB.replace("0.00", "90")).records()
    assert weight[direction < 180].sum() == pytest.approx(0.25)


def test_grid_coordinates_are_not_taken_for_degrees(tmp_path):
    assert read(tmp_path, TAB.replace("55.7 12.1", "262221 6513336")).latitude is None


def test_what_is_written_reads_back(tmp_path):
    histogram = read(tmp_path, TAB)
    assert read(tmp_path, tab_text(histogram, "two\nlines")).share == pytest.approx(histogram.share)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (" 30.0", "", "line 2"),
        (" 2 1.00", " 3 1.00", "line 4"),
        ("500   200", "500", "line 5"),
        ("500   200", "500 -200", "line 5: holds a negative"),
        ("500   800", "500 n/a", "line 6"),
        (" 8.0", " 3.0", "line 6: its speed is not above"),
        ("500   800", "200   300", "cut off"),
    ],
)
def test_a_broken_file_is_refused_with_its_line(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, TAB.replace(old, new))
