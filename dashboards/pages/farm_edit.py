"""A farm's settings."""

from dashboards.ui.components import card, notice
from dashboards.ui.definition_forms import definition_form, save_definition
from dashboards.ui.farm_fields import all_fields
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit
from monitor.workflows.intake.page_edits import stored


def render(visit: Visit) -> Content:
    current = stored(visit.workspace, "farm", visit["farm"])
    fields = all_fields(current.body, dict(visit.visible("index")))
    starts = ", ".join(change["start"] for change in current.body.get("changes", ()))
    changed = f"The farm changed in {starts}. The turbines, expectation and budget here are those from before."
    return [
        notice(changed) if starts else None,
        card(
            "Settings",
            definition_form("edit-farm", "farm", visit["farm"], current, fields),
            note="Each save is a revision; the old one stays.",
        ),
    ]


def _save(submission: Submission) -> Done:
    visit = submission.visit
    return save_definition(submission, "farm", all_fields(stored(visit.workspace, "farm", visit["farm"]).body, {}))


PAGE = Page(
    "/farm/edit", "Settings", render, subject="farm", role="operator", order=85, actions={"edit-farm": Action(_save)}
)
