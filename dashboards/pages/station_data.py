"""A station's files and settings."""

from functools import partial

from dashboards.ui.components import card
from dashboards.ui.data_parts import remembered_options, weather_upload
from dashboards.ui.definition_forms import definition_form, save_definition
from dashboards.ui.history_parts import history_table, tidying_forms
from dashboards.web.page import Action, Content, Page
from dashboards.web.visit import Visit


def render(visit: Visit) -> Content:
    name = visit["station"]
    note = "A change makes a new version of each index that rests on this station."
    return [
        card("Upload weather", weather_upload(name)),
        remembered_options(visit, "station"),
        card("Settings", definition_form(visit, "station"), note=note),
        history_table(visit, "station", name),
        tidying_forms("station", name),
    ]


PAGE = Page(
    "/station/data",
    "Data and settings",
    render,
    subject="station",
    role="operator",
    order=80,
    actions={"edit-station": Action(partial(save_definition, kind="station"))},
)
