import pytest

from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.documents import unpack
from monitor.readers.weather import read_weather_documents


@pytest.fixture(scope="session")
def read():
    """Reads text or bytes as a weather file."""

    def run(content, height_m=None, **options):
        data = content.encode() if isinstance(content, str) else content
        return read_weather_documents("met.csv", unpack("met.csv", data), WeatherOptions(**options), height_m)

    return run
