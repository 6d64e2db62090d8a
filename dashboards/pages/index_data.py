"""An index's settings, and the files of a published one."""

from dashboards.ui.components import card
from dashboards.ui.data_parts import index_upload, remembered_options
from dashboards.ui.definition_forms import definition_form, save_definition
from dashboards.ui.farm_fields import timezone_field
from dashboards.ui.forms import Field
from dashboards.ui.history_parts import history_table, tidying_forms
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit
from monitor.workflows.intake.page_edits import Body, stored


def render(visit: Visit) -> Content:
    name = visit["index"]
    current = stored(visit.workspace, "index", name)
    published = current.body.get("method") == "published"
    note = (
        "It is used as printed."
        if published
        else "A change makes a new version. Guarantees keep the version that they pin."
    )
    return [
        card("Upload values", index_upload(name)) if published else None,
        remembered_options(visit, "index"),
        card("Settings", definition_form("edit-index", "index", name, current, _fields(current.body)), note=note),
        history_table(visit, "index", name),
        tidying_forms("index", name),
    ]


def _fields(body: Body) -> list[Field]:
    method = body.get("method", "wind")
    usual = None if method == "published" else "Empty: the last 20 whole years."
    fields = [
        Field("title", "Name"),
        Field("reference.0", "First reference year", "number", least=1900, step=1, help=usual),
        Field("reference.1", "Last reference year", "number", least=1900, step=1),
        timezone_field(),
    ]
    if method == "published":
        fields.append(Field("edition", "Edition"))
    if method == "wind":
        fields += [
            Field("hub_height_m", "Hub height", "number", unit="m", help="Of the generic turbine. Empty: 80."),
            Field("specific_power_w_m2", "Specific power", "number", unit="W/m²", help="Empty: 400."),
            Field(
                "capacity_factor",
                "Capacity factor",
                "number",
                unit="%",
                least=5,
                most=70,
                help="Gross; scales the wind. Optional.",
            ),
        ]
    return fields


def _save(submission: Submission) -> Done:
    visit = submission.visit
    return save_definition(submission, "index", _fields(stored(visit.workspace, "index", visit["index"]).body))


PAGE = Page(
    "/index/data",
    "Data and settings",
    render,
    subject="index",
    role="operator",
    order=80,
    actions={"edit-index": Action(_save)},
)
