"""A workspace's stations."""

from monitor.portfolio.station import Station
from monitor.store import definitions, sources, weather
from monitor.workflows.stations.station_data import StationData, prepared
from monitor.workflows.workspace.provenance import SourceFile, file_name
from monitor.workflows.workspace.workspace import Workspace


def station_data(workspace: Workspace, name: str, station: Station | None = None) -> StationData:
    """A workspace's station. `station` stands in for its current definition."""
    with workspace.reading() as connection:
        station = station or definitions.load(connection, Station, name)
        raw = weather.load(connection, name)
        imports = [each.source for each in sources.latest(connection, "station", name).values()]
    files = tuple(sorted((SourceFile(file_name(each.place), each.sha256) for each in imports), key=str))
    return prepared(name, station, raw, [each.details for each in imports], files)
