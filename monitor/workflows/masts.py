"""From a station's definition to the masts that it has been."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from monitor.index.station import MastPeriod
from monitor.portfolio.terrain import Terrain
from monitor.terrain.drag_law import MIN_LATITUDE_DEG
from monitor.terrain.neutralise import Mast
from monitor.terrain.sectors import STANDARD_ROUGHNESS_M, SectorFactors, flat_ground
from monitor.workflows.station_data import USUAL_HEIGHT_M, StationData

if TYPE_CHECKING:  # check has no workspace, and need not load SQLAlchemy
    from monitor.workflows.workspace import Workspace


@dataclass(frozen=True)
class MastHistory:
    periods: tuple[MastPeriod, ...]
    warnings: tuple[str, ...]


def mast_history(workspace: "Workspace | None", data: StationData, years: tuple[int, int]) -> MastHistory:  # noqa: ARG001
    """The station's masts, oldest first. `years` are those that anything derived from its records may use."""
    station, periods, warnings = data.station, [], []
    for change in (None, *station.changes):
        if change:
            station = station.model_copy(update={key: value for key, value in change if value is not None})
        terrain = station.terrain or Terrain()
        mast = Mast(station.height_m or USUAL_HEIGHT_M, station.latitude, _factors(terrain), terrain.displacement_m)
        periods.append(MastPeriod(change.start.isoformat() if change else None, mast))
        if not mast.on_standard_roughness and abs(mast.latitude_deg or 0) < MIN_LATITUDE_DEG:
            warnings.append(f"The drag law fails near the equator, so it is applied as at {MIN_LATITUDE_DEG:g}°.")
    return MastHistory(tuple(periods), tuple(dict.fromkeys(warnings)))


def _factors(terrain: Terrain) -> SectorFactors:
    given = {key: np.array(values) for key, values in terrain.factors or () if values is not None}
    roughness = given.pop("mesoscale_roughness_m", np.array(terrain.roughness_m or STANDARD_ROUGHNESS_M))
    return replace(flat_ground(roughness), **given)
