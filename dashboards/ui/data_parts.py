"""What the pages that take in data share."""

from typing import Any

from dash import html

from dashboards.ui.components import card, columns, empty, notice, progress, row, warnings
from dashboards.ui.forms import Field, button, form
from dashboards.ui.page_words import on_page
from dashboards.web.page import Content
from dashboards.web.visit import Visit
from monitor.errors import InputError
from monitor.portfolio.portfolio import Kind
from monitor.workflows.indices.indices import index_result
from monitor.workflows.intake.page_edits import stored
from monitor.workflows.intake.remembered import in_words, remembered_for
from monitor.workflows.runs.requests import recent_runs, run_log
from monitor.workflows.workspace.reader import reader

PRODUCTION_HELP = "A spreadsheet or CSV file, by month or finer. You see how it was read before anything is stored."
WEATHER_HELP = "Wind records from a mast, a met office or a reanalysis, as they came. Ten years or more are best."
RECORDS_HELP = "SCADA records of 1 to 60 minutes, with power and any wind: one file, one for each turbine, or a zip."
LOG_HELP = "Events with their start and end, or changes of state. It gives the stops their causes."
INDEX_HELP = "A table of months and index values, as published."


def production_upload(farm: str) -> Content:
    files = Field("files", "Production files", "files", help=PRODUCTION_HELP, required=True)
    return form("upload", [files], "Preview production", kind="production", farm=farm)


def turbine_uploads(farm: str) -> list[Content]:
    records = Field("files", "Files of records", "files", help=RECORDS_HELP, required=True)
    logs = Field("files", "Files of events", "files", help=LOG_HELP, required=True)
    return [
        card("Upload turbine records", form("upload", [records], "Preview records", kind="scada", farm=farm)),
        card("Upload a status log", form("upload", [logs], "Preview events", kind="events", farm=farm)),
    ]


def no_turbine_data(visit: Visit) -> Content:
    text = "With the turbines' own records, this page says what was lost, where and why, and which turbine is behind."
    uploads = columns(*turbine_uploads(visit["farm"])) if visit.may("operator") else None
    return [empty("No turbine records yet", text), uploads]


def weather_upload(station: str, back_to_farm: str = "") -> Content:
    files = Field("files", "Weather files", "files", help=WEATHER_HELP, required=True)
    return form("upload", [files], "Preview weather", kind="met", station=station, farm=back_to_farm)


def index_upload(index: str, back_to_farm: str = "") -> Content:
    files = Field("files", "Index files", "files", help=INDEX_HELP, required=True)
    return form("upload", [files], "Preview index", kind="index", index=index, farm=back_to_farm)


def remembered_options(visit: Visit, kind: Kind) -> Content:
    """How the next file will be read, where earlier ones were given options."""
    if not (options := remembered_for(visit.workspace, kind, visit[kind])):
        return None
    subject: dict[str, Any] = {kind: visit[kind]}
    return card(
        "Remembered reading options",
        html.P(on_page(in_words(options))),
        row(button("forget-options", "Forget them", **subject)),
        note="They were given for an earlier file, and apply to the next. A unit that a file states comes first.",
    )


def run_progress(visit: Visit) -> Content:
    """A bar while a run waits or works. Its steps may name any farm, so it is for operators."""
    run = next((each for each in recent_runs(visit.workspace, 2)[::-1] if not each.ended), None)
    if run is None or not visit.may("operator"):
        return None
    return notice(progress(run.step or "Waiting for the run to start", run.done, run.total))


def wind_wanted(visit: Visit, farm: str, index: str) -> Content:
    """What to do while a farm's index has no data; None once it has."""
    try:
        index_result(visit.workspace, index)
    except InputError as refusal:
        problem = str(refusal)
    else:
        return None
    body = stored(visit.workspace, "index", index).body
    title = "Add the wind"
    if body.get("method") == "published":
        return card(
            title, index_upload(index, farm), note="The farm is judged on a published index, which has no values yet."
        )
    if len(body.get("stations", ())) != 1:
        return card(title, notice(problem, "warn"))
    (station,) = body["stations"]
    if not stored(visit.workspace, "station", station).body.get("source"):
        with reader(visit.workspace) as read:
            has_data = bool(read.sources("station", station))
        return card(
            title,
            notice(problem, "warn") if has_data else None,
            weather_upload(station, farm),
            note="Without it, nothing can tell the wind from the farm.",
        )
    if running := run_progress(visit):
        return card(
            "Fetching the wind", running, note="Decades of weather take a few minutes. You can go on meanwhile."
        )
    lines = [line for run in recent_runs(visit.workspace, 1) for line in run_log(visit.workspace, run.id)]
    reasons = [line.message for line in lines if line.level != "info" and station in line.message]
    note = "The weather service has given nothing yet. Try again, or upload weather of your own."
    return card(
        title, warnings(reasons or [problem]), button("update", "Try again"), weather_upload(station, farm), note=note
    )
