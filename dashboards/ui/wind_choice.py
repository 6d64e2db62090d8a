"""The choice of where a farm's wind comes from."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from dashboards.ui.forms import Field
from dashboards.web.visit import Visit
from monitor.errors import InputError
from monitor.workflows.intake.page_edits import Wind

_WINDS = {
    "nasa-power": "NASA POWER, fetched",
    "open-meteo": "Open-Meteo, fetched",
    "files": "Weather files of my own",
    "published": "A published index",
    "existing": "An index that is here",
}


def wind_fields(indices: Mapping[str, str]) -> list[Field]:
    """Where a farm's wind comes from: an index of its own, or one of these."""
    winds = {key: label for key, label in _WINDS.items() if indices or key != "existing"}
    height = Field("wind_height", "Height of the wind", "number", unit="m", least=1, help="If the files do not say.")
    return [
        Field("wind", "Wind from", "select", options=winds),
        Field("index", "Index", "select", options=indices, only_if=("wind", "existing")),
        replace(height, only_if=("wind", "files")),
    ]


def chosen_wind(visit: Visit) -> tuple[Wind, float | None]:
    """The source that `wind_fields` sent, and the height of its wind."""
    if visit["wind"] not in _WINDS:
        raise InputError("Choose where the wind comes from.")
    return cast(Wind, visit["wind"]), visit.number("wind_height", 1, 400)
