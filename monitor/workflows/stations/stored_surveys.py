"""Factors from maps, kept in the workspace so that the monthly job needs no map."""

from contextlib import suppress
from pathlib import Path

from monitor.errors import InputError
from monitor.plain import from_plain, to_plain
from monitor.readers.documents import expand
from monitor.store import derived
from monitor.store.derived import Derived
from monitor.workflows.stations.placements import Placement, PlaceSurvey, survey_placement
from monitor.workflows.workspace.provenance import fingerprint
from monitor.workflows.workspace.workspace import Workspace

_KIND = "terrain"


def stored_survey(workspace: Workspace, placement: Placement) -> PlaceSurvey:
    """The survey of a placement. It is made again when a map is changed or added, but not when one is gone."""
    terrain = placement.terrain
    if not terrain.files:
        return survey_placement(placement)
    # Defaults are left out, so that a key that a later release adds does not orphan what is stored.
    keys = terrain.model_dump(mode="json", exclude_defaults=True)
    name = fingerprint(placement.height_m, placement.latitude, placement.longitude, keys)
    stamps = _stamps(terrain.files)
    with workspace.reading() as connection:
        stored = derived.load(connection, _KIND, name)
    if stored and stamps.items() <= stored.body["files"].items():
        return from_plain(PlaceSurvey, stored.body["survey"])
    found = survey_placement(placement)
    body = {"files": stamps, "survey": to_plain(found)}
    with workspace.writing() as connection:
        derived.save(connection, _KIND, name, Derived(fingerprint(stamps), body, workspace.clock()))
    return found


def _stamps(patterns: tuple[str, ...]) -> dict[str, str]:
    """The size and time of each of the files that is there."""
    paths: list[Path] = []
    for pattern in patterns:
        with suppress(InputError, OSError):
            paths += expand([pattern])
    stamps = {}
    for path in (*paths, *(each.with_suffix(".prj") for each in paths)):
        with suppress(OSError):
            stamps[str(path)] = f"{path.stat().st_size} {path.stat().st_mtime_ns}"
    return stamps
