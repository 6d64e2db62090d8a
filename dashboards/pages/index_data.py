"""An index's settings, and the files of a published one."""

from dashboards.ui.components import card
from dashboards.ui.data_parts import index_upload, remembered_options
from dashboards.ui.definition_forms import definition_form, save_definition
from dashboards.ui.history_parts import history_table, tidying_forms
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit
from monitor.workflows.intake.page_edits import stored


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
        card("Settings", definition_form(visit, "index", unfolded=["stations"]), note=note),
        history_table(visit, "index", name),
        tidying_forms("index", name),
    ]


def _save(submission: Submission) -> Done:
    return save_definition(submission, "index")


PAGE = Page(
    "/index/data",
    "Data and settings",
    render,
    subject="index",
    role="operator",
    order=80,
    actions={"edit-index": Action(_save)},
)
