"""Adding a farm by form, or many by workbook."""

from typing import cast

from dashboards.ui.components import answer, card, link, link_button, row
from dashboards.ui.definition_forms import filled, in_form_words
from dashboards.ui.farm_fields import EXPECTED, TURBINES, basics
from dashboards.ui.forms import Field, Legend, form
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.workflows.intake.page_edits import Wind, add_farm

_WINDS = {
    "nasa-power": "NASA POWER, fetched",
    "open-meteo": "Open-Meteo, fetched",
    "files": "Weather files of my own",
    "published": "A published index",
    "existing": "An index that is here",
}


def render(visit: Visit) -> Content:
    if visit.text("by") == "workbook":
        return _by_workbook()
    indices = visit.visible("index")
    winds = {key: label for key, label in _WINDS.items() if indices or key != "existing"}
    wind: list[Field | Legend] = [
        Legend("The wind", "A weather service needs only the place. Files are uploaded in the next step."),
        Field("wind", "Wind from", "select", options=winds),
        Field("index", "Index", "select", options=indices, only_if=("wind", "existing")),
        Field(
            "wind_height",
            "Height of the wind",
            "number",
            unit="m",
            least=1,
            help="If the files do not say.",
            only_if=("wind", "files"),
        ),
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
        card("The farm", form("add-farm", [*_fields(), *wind], "Add the farm")),
    ]


def _fields() -> list[Field | Legend]:
    return [Field("title", "Name", required=True), *basics(), EXPECTED, *TURBINES]


def _by_workbook() -> Content:
    workbook = Field(
        "files", "Workbook", "file", required=True, help="Leave its columns for files empty: upload those afterwards."
    )
    return [
        answer("A row for each farm. To edit one, give its name and its index; other empty cells change nothing."),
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
    visit, fields = submission.visit, _fields()
    if visit["wind"] not in _WINDS:
        raise InputError("Choose where the wind comes from.")
    body = filled({}, visit, fields) | {"title": visit["title"]}
    if visit["wind"] == "existing":
        body["index"] = visit["index"]
    with in_form_words(fields):
        name = add_farm(visit.workspace, body, cast(Wind, visit["wind"]), visit.number("wind_height", 1, 400))
    return Done(f"{visit['title']} is added.", address("/farm/data", farm=name))


PAGE = Page("/add-farm", "Add farms", render, order=41, actions={"add-farm": Action(_add)})
