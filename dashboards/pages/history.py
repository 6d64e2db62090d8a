"""Who changed what and when, in the workspace or for one thing."""

from dashboards.ui.forms import Field
from dashboards.ui.history_parts import history_table, tidying_forms
from dashboards.web.page import Content, Page
from dashboards.web.visit import Visit
from monitor.portfolio.portfolio import SECTIONS

_MOST = 300


def render(visit: Visit) -> Content:
    things = {f"{kind} {name}": (kind, name) for kind in list(SECTIONS)[::-1] for name in visit.visible(kind)}
    chosen = visit.text("of") or ""
    kind, name = things.get(chosen, (None, None))
    options = {"": "Everything"} | {key: f"{kind.capitalize()} {name}" for key, (kind, name) in things.items()}
    return [
        history_table(visit, kind, name, _MOST, [Field("of", "Of", "select", chosen if kind else "", options)]),
        tidying_forms(kind, name) if kind and name else None,
    ]


PAGE = Page(
    "/history", "History", render, order=44, menu="History", icon="M4 12a8 8 0 1 0 3-6.2L4 9M4 4v5h5M12 8v4l3 2"
)
