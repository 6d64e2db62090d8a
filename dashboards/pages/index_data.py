"""An index's settings, and the files of a published one."""

from functools import partial

from dashboards.ui.components import card
from dashboards.ui.data_parts import index_upload, remembered_options
from dashboards.ui.definition_forms import definition_form, save_definition
from dashboards.ui.forms import button
from dashboards.ui.history_parts import history_table, tidying_forms
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit
from monitor.workflows.indices.indices import rebase
from monitor.workflows.intake.page_edits import stored

_RENEW = "With ten years of data it is frozen. Renew it to take in newer years, revised history or a changed map."
_SURE = "This moves the goodness of every farm on the index. It can be undone. Renew it?"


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
        None
        if published
        else card("The normal year", button("rebase", "Renew it", confirm=_SURE, index=name), note=_RENEW),
        history_table(visit, "index", name),
        tidying_forms("index", name),
    ]


def _rebase(submission: Submission) -> Done:
    return Done(rebase(submission.visit.workspace, submission.visit["index"]).answer)


PAGE = Page(
    "/index/data",
    "Data and settings",
    render,
    subject="index",
    role="operator",
    order=80,
    actions={"edit-index": Action(partial(save_definition, kind="index")), "rebase": Action(_rebase)},
)
