"""Adding a farm by form, or many by workbook."""

import re

from dashboards.ui.components import answer, card, link, link_button, row
from dashboards.ui.definition_forms import fields_for, filled
from dashboards.ui.forms import Derived, Field, Legend, form
from dashboards.ui.wind_choice import chosen_wind, wind_fields
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import FieldRefusedError, Visit, address
from monitor.portfolio.farm import Farm
from monitor.workflows.intake.page_edits import Body, add_farm, name_for, stored

_FIRST = ("latitude", "longitude", "timezone", "commissioned")
_OPEN = ("expected", "turbines")
_SOURCE = re.compile(r"expected\.(station|weather|wind|points)(\.|$)")


def render(visit: Visit) -> Content:
    if visit.text("by") == "workbook":
        return _by_workbook()
    hint = Legend("The wind", "A weather service needs only the place. Files are uploaded in the next step.")
    fields: list[Field | Legend | Derived] = [
        Field("title", "Name", required=True),
        fields_for(visit, Farm, {}, only=_FIRST),
        hint,
        *wind_fields(visit.visible("index")),
        fields_for(visit, Farm, {}, only=_OPEN, unfolded=_OPEN),
        fields_for(visit, Farm, {}, without=("title", "index", *_FIRST, *_OPEN), fold="Everything else"),
    ]
    return [
        answer(
            "Describe the farm; its production comes next.",
            [
                "All of this can be changed later. For many farms, ",
                link("use a workbook", "/add-farm?by=workbook"),
                ".",
            ],
        ),
        card("The farm", form("add-farm", fields, "Add the farm")),
    ]


def _by_workbook() -> Content:
    workbook = Field(
        "files", "Workbook", "file", required=True, help="Leave its columns for files empty: upload those afterwards."
    )
    return [
        answer(
            "A row for each farm.", "To edit one, give its name and the cells to change. Empty cells change nothing."
        ),
        card(
            "1. Fill in the workbook", row(link_button("Download the empty workbook", "/template.xlsx", download=True))
        ),
        card(
            "2. Upload it",
            form("upload", [workbook], "Preview", kind="workbook"),
            note="You see what would change before anything is stored.",
        ),
    ]


def _add(submission: Submission) -> Done:
    visit = submission.visit
    wind, height_m = chosen_wind(visit)
    # Its own index is made later, under a name that is not known yet.
    start: Body = {"title": visit["title"], "index": visit["index"] if wind == "existing" else "own"}
    sent = [*filter(visit.text, visit.values), *(each.field for each in submission.files)]
    if visit.text("expected.model") and not any(_SOURCE.match(name) for name in sent):
        own = stored(visit.workspace, "index", start["index"]).body.get("stations", []) if wind == "existing" else []
        if stations := own if wind in ("existing", "published") else [name_for(visit["title"])]:
            start["expected"] = {"station": stations[0]}
    if wind in ("nasa-power", "open-meteo") and (lacking := [key for key in _FIRST[:2] if not visit.text(key)]):
        raise FieldRefusedError("A weather service needs the farm's place. Fill it in, or press Map.", lacking[0])
    with filled(submission, Farm, start) as body:
        name = add_farm(visit.workspace, body, wind, height_m, ask=not submission.is_sure)
    return Done(f"{visit['title']} is added.", address("/farm/data", farm=name))


PAGE = Page("/add-farm", "Add farms", render, order=41, actions={"add-farm": Action(_add)})
