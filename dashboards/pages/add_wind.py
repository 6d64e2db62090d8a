"""Adding a station, an index or a fleet by itself."""

from collections.abc import Mapping

from dashboards.ui.components import answer, card, link_button, row
from dashboards.ui.definition_forms import fields_for, filled
from dashboards.ui.forms import Field, form
from dashboards.web.choices import choice
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.portfolio.portfolio import MODELS, Kind
from monitor.workflows.intake.page_edits import Body, add, name_for, stored

_KINDS: Mapping[Kind, tuple[str, str]] = {
    "station": ("A station", "Wind records from a mast, a met office or a weather service."),
    "index": ("An index", "How windy each month was: from stations, from a fleet, or as published."),
    "fleet": ("A fleet", "Many turbines, whose monthly production makes an index."),
}


def render(visit: Visit) -> Content:
    kind = _kind(visit)
    title, what = _KINDS[kind]
    name = Field("title", "Name", value=visit.text("farm"), required=True)
    fields = fields_for(visit, MODELS[kind], _start(visit), without=("title", "units", "files"), unfolded=["stations"])
    others = (
        link_button(text, address("/add-wind", kind=each), primary=each == kind) for each, (text, _) in _KINDS.items()
    )
    hidden = {"kind": kind, "farm": visit.text("farm") or "", "of": visit.text("of") or ""}
    return [
        answer("A new farm gets a station and an index of its own. Here you add others."),
        row(*others),
        card(title, form("add-wind", [name, fields], f"Add the {kind}", **hidden), note=f"{what} Files come next."),
    ]


def _kind(visit: Visit) -> Kind:
    return next(kind for kind in _KINDS if kind == choice(visit, "kind", _KINDS))


def _start(visit: Visit) -> Body:
    """A station for a farm's energy model stands at the farm. An index may be `of` a fleet."""
    if _kind(visit) == "index" and visit.text("of"):
        return {"method": "production", "fleet": visit["of"]}
    if not visit.text("farm") or _kind(visit) != "station":
        return {}
    farm = stored(visit.workspace, "farm", visit["farm"]).body
    return {key: farm[key] for key in ("latitude", "longitude") if key in farm} | {"source": "nasa-power"}


def _add(submission: Submission) -> Done:
    visit = submission.visit
    kind, title = _kind(visit), visit["title"]
    name = name_for(title, kind)
    with filled(submission, MODELS[kind], _start(visit) | ({"title": title} if kind == "index" else {})) as body:
        add(visit.workspace, {(kind, name): body})
    if visit.text("farm") and "source" in body:
        return Done("The station is added, and its wind is being fetched.", address("/farm/yield", farm=visit["farm"]))
    return Done(f"The {kind} is added.", address(f"/{kind}/data", **{kind: name}))


PAGE = Page("/add-wind", "Add a station, index or fleet", render, order=42, actions={"add-wind": Action(_add)})
