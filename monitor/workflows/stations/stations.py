"""A workspace's stations."""

from collections.abc import Iterable, Mapping
from typing import Any

from monitor.portfolio.station import Station
from monitor.store.sources import Source
from monitor.workflows.stations.station_data import StationData, described_station, prepared
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.provenance import SourceFile, file_digest, file_name, files_named
from monitor.workflows.workspace.reader import Reader, with_reader


@with_reader
def station_data(
    read: Reader, name: str, station: Station | None = None, years: tuple[int, int] | None = None
) -> StationData:
    """A workspace's station, with all its weather or that of some years. `station` stands in for its definition."""
    station = station or read.definition(Station, name)
    return prepared(name, station, read.weather(name, years), *_imported(read, name))


def station_without_weather(read: Reader, name: str, station: Station) -> StationData:
    return described_station(name, station, *_imported(read, name))


def _imported(read: Reader, name: str) -> tuple[list[Mapping[str, Any]], tuple[SourceFile, ...]]:
    imports = read.sources("station", name)
    return [each.details for each in imports], tuple(sorted(source_files(imports), key=str))


def source_files(imports: Iterable[Source]) -> tuple[SourceFile, ...]:
    return tuple(SourceFile(file_name(each.place), each.sha256) for each in imports)


@kept(stored=True)
def digest_of(read: Reader, pattern: str) -> tuple[str, ...]:
    """Of each file that a path or pattern names. Maps are large, so it is taken once for each time they are saved."""
    read.files([pattern])
    return tuple(map(file_digest, files_named(pattern)))
