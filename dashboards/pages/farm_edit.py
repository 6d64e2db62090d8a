"""A farm's settings."""

from dashboards.ui.components import card, notice
from dashboards.ui.definition_forms import definition_form, save_definition
from dashboards.ui.farm_fields import all_fields, chosen_wind, wind_fields
from dashboards.ui.forms import form
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.workflows.intake.page_edits import change_wind, stored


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
        card(
            "Another source of wind",
            form(
                "change-wind", wind_fields({}), "Change the source", farm=visit["farm"], revision=str(current.revision)
            ),
            note="The farm gets a new index of its own. The present one keeps its data, and a guarantee stays on it.",
        ),
    ]


def _save(submission: Submission) -> Done:
    visit = submission.visit
    return save_definition(submission, "farm", all_fields(stored(visit.workspace, "farm", visit["farm"]).body, {}))


def _change_wind(submission: Submission) -> Done:
    visit = submission.visit
    (wind, height_m), revision = chosen_wind(visit), visit.number("revision")
    if wind == "existing":
        raise InputError('To use an index that is here, choose it in the field "Index".')
    change_wind(visit.workspace, visit["farm"], wind, height_m, None if revision is None else int(revision))
    return Done("The farm has its new source of wind.", address("/farm/data", farm=visit["farm"]))


PAGE = Page(
    "/farm/edit",
    "Settings",
    render,
    subject="farm",
    role="operator",
    order=85,
    actions={"edit-farm": Action(_save), "change-wind": Action(_change_wind)},
)
