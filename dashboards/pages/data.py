"""The data: which figures are in, and the ways to add more."""

from collections.abc import Callable
from functools import partial

from dash import html

from dashboards.ui.components import Tone, answer, card, empty, link_button, notice, row
from dashboards.ui.data_parts import run_progress
from dashboards.ui.forms import Field, button, form
from dashboards.ui.history_parts import history_table
from dashboards.ui.page_words import on_page
from dashboards.ui.tables import Cell, Column, table
from dashboards.ui.total_parts import visible_standings
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.messages import words
from monitor.months import month_words
from monitor.portfolio.portfolio import SECTIONS
from monitor.wording import counted
from monitor.workflows.attention.data_board import BoardRow, State, board, board_end
from monitor.workflows.intake.inbox import HELD, REFUSED, discard_held, refused_files
from monitor.workflows.intake.remembered import forget_options
from monitor.workflows.intake.uploads import stage_held
from monitor.workflows.runs.requests import request_run

_SIGNS: dict[State, tuple[str, Tone | None]] = {
    "final": ("✓", "good"),
    "preliminary": ("≈", "info"),
    "excluded": ("×", "muted"),
    "missing": ("!", "bad"),
    "not due": ("·", None),
}


def render(visit: Visit) -> Content:
    adding = [
        link_button("Add a farm", "/add-farm", primary=True),
        link_button("Add or edit many by workbook", "/add-farm?by=workbook"),
        link_button("Add a station, index or fleet", "/add-wind"),
    ]
    if not visit.visible("farm"):
        return empty("No farms yet", "Add a farm first, and then its production and its wind.", *adding)
    farms, waiting = visible_standings(visit)
    if waiting:
        return waiting
    last = visit.month("to") or board_end(farms)
    rows = board(farms, last)
    return [
        answer(_answer(rows, last)),
        row(*adding, button("update", "Look for new data")),
        run_progress(visit),
        _held(visit),
        _refused(visit),
        _board(rows, last),
        card(
            "Upload",
            _upload(visit),
            note="You see how a file was read and what it would change, before anything is stored.",
        ),
        history_table(visit),
    ]


def _answer(rows: list[BoardRow], last: str) -> str:
    lacking = {each.title: sum(month.state == "missing" for month in each.months.values()) for each in rows}
    titles, period = [title for title, count in lacking.items() if count], f"the twelve months to {month_words(last)}"
    if not titles:
        return f"Every figure that is due for {period} is in."
    named = ", ".join(titles) if len(titles) <= 3 else counted(len(titles), "farm")
    return f"Of {period}, production is missing for {counted(sum(lacking.values()), 'month')} at {named}."


def _board(rows: list[BoardRow], last: str) -> Content:
    def cell(month: str) -> Callable[[BoardRow], Cell]:
        def of(farm: BoardRow) -> Cell:
            entry = farm.months[month]
            sign, tone = _SIGNS[entry.state]
            label = f"{farm.title}, {month_words(month)}: {entry.state}" + (f", {entry.why}" if entry.why else "")
            return Cell(entry.state, sign, address("/farm/data", farm=farm.name, month=month), tone=tone, label=label)

        return of

    heads = [Column("Farm", lambda farm: Cell(farm.title, href=address("/farm/data", farm=farm.name)))]
    heads += [Column(f"{month_words(month)[:3]} {month[:4]}", cell(month)) for month in rows[0].months]
    key = ", ".join(f"{sign}\u00a0{state}" for state, (sign, _) in _SIGNS.items())
    return table(
        "Farms by months",
        heads,
        rows,
        note=f"{key}. Choose a month to type, correct or exclude it.",
        choices=[Field("to", "Twelve months to", "month", last)],
        look="grid",
    )


def _held(visit: Visit) -> Content:
    files = [
        notice(
            [
                html.P(on_page(words(reason, "report"))),
                row(button("review-held", "Look at it", file=name), button("discard-held", "Discard it", file=name)),
            ],
            "warn",
        )
        for name, reason in sorted(refused_files(visit.workspace, HELD).items())
    ]
    note = "These came through the inbox with the signs of a slip. Nothing of them is stored."
    return card("Held files", *files, note=note) if files else None


def _refused(visit: Visit) -> Content:
    files = [
        notice(
            [html.P(on_page(words(reason, "report"))), row(button("discard-refused", "Discard it", file=name))], "bad"
        )
        for name, reason in sorted(refused_files(visit.workspace).items())
    ]
    note = "These came through the inbox, and could not be read. Upload one below to choose how it is read."
    return card("Refused files", *files, note=note) if files else None


def _review_held(submission: Submission) -> Done:
    upload = stage_held(submission.visit.workspace, submission.visit["file"], submission.progress)
    return Done("", address("/upload", upload=upload.ticket))


def _discard(folder: str, submission: Submission) -> Done:
    discard_held(submission.visit.workspace, submission.visit["file"], folder)
    return Done("The file is discarded. Its alert clears with the next run.")


def _forget_options(submission: Submission) -> Done:
    visit = submission.visit
    for kind in SECTIONS:
        if name := visit.text(kind):
            forget_options(visit.workspace, kind, name)
    return Done("The reading options are forgotten.")


def _upload(visit: Visit) -> Content:
    kinds = {"production": "One farm's production", "many": "Many farms' production"}
    fields = [Field("farm", "Farm", "select", options=visit.visible("farm"), only_if=("kind", "production"))]
    if stations := visit.visible("station"):
        kinds["met"] = "Weather"
        fields.append(Field("station", "Station", "select", options=stations, only_if=("kind", "met")))
    kinds["index"] = "A published index"
    fields.append(Field("index", "Index", "select", options=visit.visible("index"), only_if=("kind", "index")))
    files = Field("files", "Files", "files", required=True)
    return form("upload", [Field("kind", "What it holds", "select", options=kinds), *fields, files], "Preview")


def _update(submission: Submission) -> Done:
    request_run(submission.visit.workspace)
    return Done("A run will take in new files and fetch new weather.")


PAGE = Page(
    "/data",
    "Data",
    render,
    order=40,
    menu="Data",
    icon="M4 5h16v14H4zM4 10h16M4 14.5h16M10 5v14",
    actions={
        "update": Action(_update),
        "review-held": Action(_review_held),
        "discard-held": Action(partial(_discard, HELD)),
        "discard-refused": Action(partial(_discard, REFUSED)),
        "forget-options": Action(_forget_options),
    },
)
