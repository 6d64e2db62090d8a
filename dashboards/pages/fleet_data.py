"""A fleet's files and settings."""

from functools import partial

from dashboards.ui.components import answer, card, columns, link_button, row
from dashboards.ui.data_parts import remembered_options
from dashboards.ui.definition_forms import definition_form, save_definition
from dashboards.ui.forms import Field, form
from dashboards.ui.history_parts import history_table, tidying_forms
from dashboards.web.page import Action, Content, Page
from dashboards.web.visit import Visit, address
from monitor.months import month_words
from monitor.wording import counted
from monitor.workflows.workspace.reader import reader

_UPLOADS = {
    "fleet": ("Production of the fleet", "A table of unit, month and production, or with the months across."),
    "units": ("Turbines of the fleet", "A table of unit, latitude, longitude, rated power, rotor and hub height."),
}


def render(visit: Visit) -> Content:
    name = visit["fleet"]
    with reader(visit.workspace) as read:
        made, listed = read.fleet(name)
    holds = "No production is stored yet."
    if len(made.months):
        first, last = (month_words(str(month)) for month in made.months[[0, -1]])
        holds = f"Production of {counted(len(made.units), 'turbine')} is stored, from {first} to {last}."
    uploads = []
    for kind, (label, text) in _UPLOADS.items():
        files = Field("files", label, "files", help=text, required=True)
        noun = label.split()[0].lower()
        uploads.append(card(f"Upload {noun}", form("upload", [files], f"Preview {noun}", kind=kind, fleet=name)))
    return [
        answer(holds, f"The list has {counted(len(listed.units), 'turbine')}." if listed else None),
        row(link_button("Make an index of it", address("/add-wind", kind="index", of=name))),
        columns(*uploads),
        remembered_options(visit, "fleet"),
        card("Settings", definition_form(visit, "fleet", fold="Files that every run reads, and how")),
        history_table(visit, "fleet", name),
        tidying_forms("fleet", name),
    ]


PAGE = Page(
    "/fleet/data",
    "Data and settings",
    render,
    subject="fleet",
    role="operator",
    order=32,
    menu="Fleets",
    icon="M7 10v10M7 10 3 8M7 10l4-2M7 10V5M17 13v7M17 13l-4-2M17 13l4-2M17 13V8",
    actions={"edit-fleet": Action(partial(save_definition, kind="fleet"))},
)
