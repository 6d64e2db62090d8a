"""From a station's definition to the masts that it has been."""

from monitor.index.station import MastPeriod
from monitor.workflows.stations.placements import placements
from monitor.workflows.stations.station_data import USUAL_HEIGHT_M, StationData
from monitor.workflows.stations.surveys import SurveyedPeriod, Surveyor, masts_of, surveyed_periods


def surveyed_history(data: StationData, years: tuple[int, int] | None, surveyor: Surveyor) -> list[SurveyedPeriod]:
    """Each period's factors, oldest first. `years` are those that anything derived from its records may use."""
    history = placements(data.station, data.station.height_m or USUAL_HEIGHT_M)
    return surveyed_periods(history, f"station {data.name}", data.weather, years, surveyor)


def mast_periods(surveyed: list[SurveyedPeriod], name: str) -> tuple[MastPeriod, ...]:
    starts = (each.placement.start.isoformat() if each.placement.start else None for each in surveyed)
    return tuple(map(MastPeriod, starts, masts_of(surveyed, f"station {name}")))
