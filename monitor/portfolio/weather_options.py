"""Settings that override what is detected in a weather file."""

from monitor.portfolio.base import Definition, Timezone


class WeatherOptions(Definition):
    """The `read` table of a station."""

    timezone: Timezone | None = None
