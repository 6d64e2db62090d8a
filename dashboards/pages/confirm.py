"""The preview of an undo, a new name, a retirement or a removal. Nothing is stored until it is confirmed."""

from dash import html

from dashboards.ui.components import answer, card, empty, link_button, notice, row, warnings
from dashboards.ui.forms import button
from dashboards.ui.history_parts import FARM_SERIES, effects_card
from dashboards.ui.page_words import on_page
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.portfolio.portfolio import SECTIONS
from monitor.workflows.changes.change_set import ChangeSet
from monitor.workflows.changes.cutting import plan_cut
from monitor.workflows.changes.names import plan_removal, plan_rename
from monitor.workflows.changes.retiring import plan_retirement
from monitor.workflows.changes.undo import plan_undo
from monitor.workflows.intake.tidying import tidy

_KEYS = ("do", "change", "series", "new", "from", "to", *SECTIONS)
_BUTTONS = {
    "undo": "Undo it",
    "rename": "Rename it",
    "retire": "Retire it",
    "cut": "Remove them",
    "remove": "Remove it",
}


def render(visit: Visit) -> Content:
    back = link_button("Go to the history", "/history")
    if visit.text("do") not in _BUTTONS:
        return empty("Nothing waits to be confirmed", "A change is undone from the history.", back)
    planned = _planned(visit)
    try:
        found = tidy(visit.workspace, planned, preview=True)
    except InputError as refusal:
        return [answer("That cannot be done. Nothing was stored."), notice(str(refusal), "bad"), row(back)]
    return [
        answer(f"{planned.summary}?", "Nothing is stored until you confirm, and it can be undone afterwards."),
        row(
            button("confirm-change", _BUTTONS[visit["do"]], primary=True, **_values(visit)),
            link_button("Cancel", "/history"),
        ),
        warnings(found.warnings, most=10),
        effects_card(found.effects.sentences() if found.effects else ()),
        card("What goes with it", html.Ul([html.Li(on_page(each)) for each in found.notes])) if found.notes else None,
    ]


def _planned(visit: Visit) -> ChangeSet:
    if visit["do"] == "undo":
        return plan_undo(visit.workspace, int(visit.number("change", 1) or 0))
    kind = next((each for each in SECTIONS if visit.text(each)), None)
    match visit["do"], kind:
        case "rename", str() if kind:
            return plan_rename(kind, visit[kind], visit["new"])
        case "remove", str() if kind:
            return plan_removal(kind, visit[kind])
        case "retire", "farm":
            return plan_retirement(visit["farm"], visit.month("from") or visit["from"])
        case "cut", "farm":
            for series in FARM_SERIES:
                if series == (visit.text("series") or "production"):
                    return plan_cut(series, visit["farm"], visit["from"], visit["to"])
        case "cut", "station":
            return plan_cut("met", visit["station"], visit["from"], visit["to"])
    raise InputError("This address names nothing to do. Start again from the history.")


def _values(visit: Visit) -> dict[str, str]:
    return {key: visit[key] for key in _KEYS if visit.text(key)}


def _preview(submission: Submission) -> Done:
    _planned(submission.visit)  # a slip is shown beside its form
    return Done("", address("/confirm", **_values(submission.visit)))


def _confirm(submission: Submission) -> Done:
    return Done(tidy(submission.visit.workspace, _planned(submission.visit)).answer, "/history")


PAGE = Page(
    "/confirm",
    "Preview",
    render,
    order=46,
    actions={"preview-change": Action(_preview), "confirm-change": Action(_confirm)},
)
