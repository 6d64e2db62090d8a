"""One change set, with every figure before and after."""

from dashboards.ui.components import answer, empty, link_button, moment, row
from dashboards.ui.history_parts import in_page_words
from dashboards.ui.tables import Column, table
from dashboards.web.page import Content, Page
from dashboards.web.visit import Visit, address
from monitor.workflows.changes.differences import shown
from monitor.workflows.changes.history import entry
from monitor.workflows.workspace.provenance import file_name

_MOST_ROWS = 5000


def render(visit: Visit) -> Content:
    back = link_button("Go to the history", "/history")
    if (number := visit.number("change", 1)) is None:
        return empty("No change is chosen", "Choose one in the history.", back)
    found = entry(visit.workspace, int(number), visit.may("admin"))
    said = f"Change {found.id}, by {found.who}, {moment(found.when)}."
    if found.undone:
        said += f" Change {found.undone_by} undid it."
    undo = link_button("Undo…", address("/confirm", do="undo", change=found.id), primary=True)
    again = link_button("Bring it back…", address("/confirm", do="undo", change=found.undone_by))
    figures = [
        (f"{each.kind} {each.name}", in_page_words(one)) for each in found.changes for one in each.differences or ()
    ]
    done = [
        Column("Of", lambda each: f"{each.kind} {each.name}", wrap=True),
        Column("What", "summary", wrap=True),
        Column("File", lambda each: each.file and file_name(each.file), wrap=True),
    ]
    heads = [
        Column("Of", lambda pair: pair[0], wrap=True),
        Column("Figure or field", lambda pair: pair[1].what, wrap=True),
        Column("Before", lambda pair: shown(pair[1].before), wrap=True),
        Column("After", lambda pair: shown(pair[1].after), wrap=True),
    ]
    more = f"The first {_MOST_ROWS:,} of {len(figures):,}." if len(figures) > _MOST_ROWS else None
    return [
        answer(f"{found.summary}.", said),
        row(undo if found.can_be_undone else again if found.undone else None, back),
        table("What was done", done, found.changes, page_size=8),
        table("Before and after", heads, figures[:_MOST_ROWS], note=more) if figures else None,
    ]


PAGE = Page("/change", "A change", render, order=45)
