"""Marks that change whenever a page's results may have, and cost little to take."""

from collections.abc import Collection, Mapping

from sqlalchemy import Connection

from monitor.portfolio.base import paths_in
from monitor.portfolio.farm import Farm
from monitor.store import changes, definitions, issued
from monitor.store.issued import SETTLEMENT
from monitor.workflows.workspace.provenance import file_stamps, fingerprint
from monitor.workflows.workspace.workspace import Workspace

_SHARED_KINDS = ("station", "index", "fleet")


def stations_mark(workspace: Workspace) -> str:
    """Changes with any station's definition or weather."""
    with workspace.reading() as connection:
        latest = changes.all_latest_ids(connection)
    return fingerprint(sorted(number for (kind, _), number in latest.items() if kind == "station"))


def farms_mark(workspace: Workspace, names: Collection[str]) -> str:
    """Changes with these farms, their files and settlements, and with any index: a guarantee is tried on them all."""
    with workspace.reading() as connection:
        latest = changes.all_latest_ids(connection)
        files = [path for name in sorted(names) for path in _files_of(workspace, connection, name, latest)]
        settled = issued.find(connection, SETTLEMENT, next(iter(names)) if len(names) == 1 else None)
    bearing = [
        number for (kind, name), number in latest.items() if kind in _SHARED_KINDS or (kind == "farm" and name in names)
    ]
    return fingerprint(sorted(bearing), [each.id for each in settled], file_stamps(files))


def _files_of(
    workspace: Workspace, connection: Connection, name: str, latest: Mapping[tuple[str, str], int]
) -> list[str]:
    def find() -> list[str]:
        return paths_in([(each.expected, each.turbines) for each in definitions.load(connection, Farm, name).periods()])

    return workspace.memory.get(("files", name), str(latest.get(("farm", name))), find)
