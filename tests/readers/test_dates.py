import pyarrow as pa
import pytest

from monitor.readers.dates import parse_stamps


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("31.12.49", "2049-12-31T00:00"),
        ("31.12.50", "1950-12-31T00:00"),
        ("Mar-69", "1969-03-01T00:00"),
        ("31.12.0001", "NaT"),
        ("0001-01-01", "NaT"),
        ("2024-03-15:14:30", "2024-03-15T14:30"),
        ("15.03.2024 14.30", "2024-03-15T14:30"),
        ("20240315 1430", "2024-03-15T14:30"),
        ("vendredi 15 mars 2024 14h30", "2024-03-15T14:30"),
        ("2024年3月15日 14:30", "2024-03-15T14:30"),
    ],
)
def test_a_written_date(written, meant):
    assert str(parse_stamps(pa.array([written]), None, str).time[0])[:16] == meant
