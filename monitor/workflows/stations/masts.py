"""From a station's definition to the masts that it has been."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from monitor.index.station import MastPeriod
from monitor.workflows.stations.placements import placements, survey_placement
from monitor.workflows.stations.station_data import USUAL_HEIGHT_M, StationData
from monitor.workflows.stations.surveys import SurveyedPeriod, Surveyor, masts_of, period_warnings, surveyed_periods

if TYPE_CHECKING:  # check has no workspace, and need not load SQLAlchemy
    from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True)
class MastHistory:
    periods: tuple[MastPeriod, ...]
    warnings: tuple[str, ...]


def mast_history(workspace: "Workspace | None", data: StationData, years: tuple[int, int]) -> MastHistory:
    """The station's masts, oldest first. `years` are those that anything derived from its records may use."""
    surveyed = surveyed_history(workspace, data, years)
    starts = (each.placement.start.isoformat() if each.placement.start else None for each in surveyed)
    periods = map(MastPeriod, starts, masts_of(surveyed, f"station {data.name}"))
    return MastHistory(tuple(periods), tuple(period_warnings(surveyed)))


def surveyed_history(
    workspace: "Workspace | None", data: StationData, years: tuple[int, int] | None
) -> list[SurveyedPeriod]:
    """Each period's factors. A workspace keeps those from maps, so that it reads each map once."""
    surveyor: Surveyor = survey_placement
    if workspace:
        from monitor.workflows.stations.stored_surveys import stored_survey

        surveyor = partial(stored_survey, workspace)
    history = placements(data.station, data.station.height_m or USUAL_HEIGHT_M)
    return surveyed_periods(history, f"station {data.name}", data.weather, years, surveyor)
