"""The history, a change's effect, and the forms that rename, retire and remove."""

import re
from collections.abc import Sequence

from dash import html

from dashboards.ui.components import card, columns, folded
from dashboards.ui.forms import Field, form
from dashboards.ui.page_words import is_percent, key_words
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Content
from dashboards.web.visit import Visit, address
from monitor.portfolio.portfolio import Kind
from monitor.workflows.changes.cutting import Series
from monitor.workflows.changes.differences import Difference, in_brief
from monitor.workflows.changes.history import Entry, history

_FOLDERS = re.compile(r'(?:^|(?<="))(?:/|[A-Za-z]:[/\\]|attachments/)(?:[^"]*[/\\])?(?=[^"/\\]*\.[\w*]+(?:"|$))')
_NEWEST = 40  # beside other things on a page
FARM_SERIES: dict[Series, str] = {"production": "Production", "scada": "Turbine records", "events": "Status log"}
FARM_SERIES["money"] = "Prices, revenue and costs"


def history_table(
    visit: Visit, kind: Kind | None = None, name: str | None = None, most: int = _NEWEST, choices: Sequence[Field] = ()
) -> Content:
    found = history(visit.workspace, name, kind, limit=most, with_users=visit.may("admin"))

    def what(entry: Entry) -> Cell:
        figures = [in_page_words(each) for changed in entry.changes for each in changed.differences or ()]
        one = len({(each.kind, each.name) for each in entry.changes}) == 1
        brief = in_brief(figures, 2) if figures and one else None
        return Cell(entry.summary, href=address("/change", change=entry.id), note=brief)

    def way_back(entry: Entry) -> Cell:
        if entry.undone:
            return Cell(f"undone by {entry.undone_by}", tone="muted")
        if not entry.can_be_undone:
            return Cell(None)
        return Cell(None, "Undo…", address("/confirm", do="undo", change=entry.id), label=f"Undo change {entry.id}")

    heads = [
        Column("No.", lambda entry: Cell(entry.id, str(entry.id))),
        Column("When", "when"),
        Column("Who", "who"),
        Column("What", what, wrap=True),
        Column("Undo", way_back),
    ]
    note = "Choose a change to see every figure before and after."
    if found.total > most:
        note += f" These are the newest {most:,} of {found.total:,}."
    size = 8 if most == _NEWEST else 24
    nothing = "Nothing has been changed yet."
    return table("History", heads, found.entries, note=note, nothing=nothing, page_size=size, choices=choices)


def in_page_words(found: Difference) -> Difference:
    """Under its field's label and in its unit, and with a file's name in place of its path."""

    def typed(value: float | str | None) -> float | str | None:
        if isinstance(value, str):
            return _FOLDERS.sub("", value)
        return f"{100 * value:g} %" if value is not None and is_percent(found.what) else value

    return Difference(key_words(found.what), typed(found.before), typed(found.after))


def effects_card(sentences: Sequence[str]) -> Content:
    return card("Effect on the farms", html.Ul([html.Li(each) for each in sentences])) if sentences else None


def tidying_forms(kind: Kind, name: str) -> Content:
    """Each leads to a preview."""
    hidden = {kind: name}
    new = Field("new", "New name", value=name, required=True, help="As links and the inbox have it.")
    cards = [card("Rename", form("preview-change", [new], "Preview the new name", do="rename", **hidden))]
    if kind == "farm":
        month = Field("from", "First month that is no longer yours", "month", required=True)
        note = "For a farm that is sold or shut. It counts until then, and is due nothing after."
        cards.append(
            card("Retire", form("preview-change", [month], "Preview retiring", do="retire", **hidden), note=note)
        )
    if kind in ("farm", "station"):
        months = [
            Field("from", "First month", "month", required=True),
            Field("to", "Last month", "month", required=True),
        ]
        if kind == "farm":
            months.insert(
                0, Field("series", "Of what", "select", options={str(key): text for key, text in FARM_SERIES.items()})
            )
        cutting = form("preview-change", months, "Preview removing months", do="cut", **hidden)
        cards.append(card("Remove months" if kind == "farm" else "Remove months of weather", cutting))
    removing = form("preview-change", [], f"Preview removing the {kind}", do="remove", **hidden)
    cards.append(card(f"Remove the {kind}", removing, note="With its data. It can be brought back from the history."))
    return folded("Rename, retire or remove" if kind == "farm" else "Rename or remove", columns(*cards))
