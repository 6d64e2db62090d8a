"""A farm's settings."""

from functools import partial

from dashboards.ui.components import card, notice
from dashboards.ui.definition_forms import definition_form, revision_of, save_definition
from dashboards.ui.forms import form
from dashboards.ui.wind_choice import chosen_wind, wind_fields
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.workflows.intake.page_edits import change_wind, stored


def render(visit: Visit) -> Content:
    current = stored(visit.workspace, "farm", visit["farm"])
    opened = [visit["open"]] if visit.text("open") else ["expected", "turbines"]
    starts = ", ".join(change["start"] for change in current.body.get("changes", ()))
    changed = f"The farm changed in {starts}. The turbines, expectation and budget here are those from before."
    return [
        notice(changed) if starts else None,
        card(
            "Settings",
            definition_form(visit, "farm", unfolded=opened),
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


def _change_wind(submission: Submission) -> Done:
    visit = submission.visit
    wind, height_m = chosen_wind(visit)
    if wind == "existing":
        raise InputError('To use an index that is here, choose it in the field "Index".')
    change_wind(visit.workspace, visit["farm"], wind, height_m, revision_of(visit))
    return Done("The farm has its new source of wind.", address("/farm/data", farm=visit["farm"]))


PAGE = Page(
    "/farm/edit",
    "Settings",
    render,
    subject="farm",
    role="operator",
    order=85,
    actions={"edit-farm": Action(partial(save_definition, kind="farm")), "change-wind": Action(_change_wind)},
)
