"""Factors from maps, kept in the workspace so that the monthly job needs no map."""

from monitor.plain import from_plain, to_plain
from monitor.portfolio.stored_form import stored_form
from monitor.workflows.stations.placements import Placement, PlaceSurvey, survey_placement
from monitor.workflows.workspace.provenance import file_stamps, fingerprint
from monitor.workflows.workspace.reader import Reader


def stored_survey(read: Reader, placement: Placement) -> PlaceSurvey:
    """The survey of a placement. It is made again when a map is changed or added, but not when one is gone."""
    terrain = placement.terrain
    if not terrain.files:
        return survey_placement(placement)
    read.files(terrain.files)
    name = fingerprint(placement.height_m, placement.latitude, placement.longitude, stored_form(terrain))
    stamps, stored = file_stamps(terrain.files), read.fact("terrain", name)
    if stored and stamps.items() <= stored.body["files"].items():
        return from_plain(PlaceSurvey, stored.body["survey"])
    found = survey_placement(placement)
    read.note("terrain", name, {"files": stamps, "survey": to_plain(found)})
    return found
