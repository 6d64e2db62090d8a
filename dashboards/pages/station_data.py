"""A station's files and settings."""

from dashboards.ui.components import card
from dashboards.ui.data_parts import remembered_options, weather_upload
from dashboards.ui.definition_forms import definition_form, save_definition
from dashboards.ui.farm_fields import PLACE
from dashboards.ui.forms import Field
from dashboards.ui.history_parts import history_table, tidying_forms
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit
from monitor.workflows.intake.page_edits import stored

_SOURCES = {"": "None", "nasa-power": "NASA POWER", "open-meteo": "Open-Meteo", "dwd": "DWD", "ghcnh": "GHCNh"}
_FIELDS = (
    *PLACE,
    Field("elevation_m", "Elevation", "number", unit="m"),
    Field("height_m", "Height of the wind", "number", unit="m", help="Empty: as the files say."),
    Field("source", "Weather service", "select", options=_SOURCES),
)


def render(visit: Visit) -> Content:
    name = visit["station"]
    current = stored(visit.workspace, "station", name)
    note = "A change makes a new version of each index that rests on this station."
    return [
        card("Upload weather", weather_upload(name)),
        remembered_options(visit, "station"),
        card("Settings", definition_form("edit-station", "station", name, current, _FIELDS), note=note),
        history_table(visit, "station", name),
        tidying_forms("station", name),
    ]


def _save(submission: Submission) -> Done:
    return save_definition(submission, "station", _FIELDS)


PAGE = Page(
    "/station/data",
    "Data and settings",
    render,
    subject="station",
    role="operator",
    order=80,
    actions={"edit-station": Action(_save)},
)
