"""An upload's preview: how the file was read and what it would change. Nothing is stored until it is confirmed."""

from dataclasses import replace
from typing import Any, cast

from dash import html

from dashboards.ui.components import Tone, answer, card, empty, folded, link_button, notice, row, warnings
from dashboards.ui.forms import Field, button, form
from dashboards.ui.history_parts import effects_card
from dashboards.ui.page_words import key_words, on_page
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.periods import is_period
from monitor.portfolio.table_options import TableOptions
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.remedies import OPTIONS
from monitor.wording import counted
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.intake import uploads
from monitor.workflows.intake.uploads import Preview, Staged, UploadKind

_SUBJECTS = {"production": "farm", "met": "station", "index": "index", "many": None, "workbook": None}
_SUBJECTS |= {"scada": "farm", "events": "farm", "money": "farm", "fleet": "fleet", "units": "fleet"}
_TONES: dict[str, Tone] = {"new": "good", "created": "good", "revised": "warn", "updated": "warn", "unchanged": "muted"}
_CHOICES = {
    "unit": {unit: unit for unit in ("kWh", "MWh", "GWh", "Wh", "kW", "MW", "W")},
    "decimal": {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    "meter": {"grid": "The grid meter", "turbines": "The turbines"},
    "cumulative": {"yes": "Yes: meter readings", "no": "No"},
    "date_order": {"dmy": "dmy: day first", "mdy": "mdy: month first", "ymd": "ymd: year first"},
    "stamps": {"start": "Start of the interval", "end": "End of the interval"},
}
_PLACE: dict[str, Any] = {"latitude": "latitude", "longitude": "longitude"}
_HELP = {
    "column": "The heading of the figures. A pattern such as WTG* sums turbines.",
    "year": "If the file names none.",
    "farm": "Its name in the file.",
    "timezone": "Of stamps that name none, such as Europe/Paris.",
    "station": "Which one, in a file of several.",
    "latitude": "Of the point in a grid.",
    "columns.speed": "Its heading. For any column, none leaves it out.",
    "units.speed": "Such as m/s, km/h or knots.",
}


def render(visit: Visit) -> Content:
    if not visit.text("upload"):
        return empty("No upload is waiting", "Uploads start from the data.", link_button("Go to the data", "/data"))
    upload = uploads.staged(visit.workspace, visit["upload"])
    preview, files = upload.preview, ", ".join(name for name, _ in upload.files)
    hidden: dict[str, Any] = {"upload": upload.ticket, "farm": visit.text("farm") or ""}
    discard = button("discard-upload", "Discard", **hidden)
    fields = [replace(each, name=f"read.{each.name}", value=_option(upload, each.name)) for each in _options(upload)]
    options = (
        folded("Reading options", form("read-upload", fields, "Read it again", **hidden), is_open=bool(preview.refusal))
        if fields
        else None
    )
    if preview.refusal:
        discard_refused = button("discard-upload", "Discard it and send another", **hidden)
        return [
            answer(f"{files} cannot be taken in as it is. Nothing was stored."),
            notice(preview.refusal, "bad"),
            options,
            row(discard_refused),
        ]
    go_on = "It is right: store it anyway" if preview.flags else "Confirm and store"
    confirm = button("confirm-upload", go_on, primary=not preview.flags, **hidden) if preview.changes_anything else None
    notes = dict.fromkeys([*preview.readings, *(note for each in preview.imports for note in each.notes)])
    return [
        answer(f"{files} {_effect(upload)}.", "Nothing is stored until you confirm." if confirm else None),
        notice([html.Strong("Is this right?"), html.Ul([html.Li(each) for each in preview.flags])], "warn")
        if preview.flags
        else None,
        row(confirm, discard),
        warnings(preview.warnings, most=10),
        effects_card(preview.effects),
        card("How it was read", html.Ul([html.Li(on_page(note)) for note in notes])) if notes else None,
        options,
        _details(visit, preview),
    ]


def _effect(upload: Staged) -> str:
    preview = upload.preview
    if not preview.changes_anything:
        return "holds nothing that is not stored already"
    if upload.kind == "workbook":
        actions = [each.action for each in preview.definitions if each.kind == "farm"]
        return f"would add {counted(actions.count('created'), 'farm')} and edit {actions.count('updated')}"
    new, revised, same = (
        sum(getattr(each, key) for each in preview.imports) for key in ("new", "revised", "unchanged")
    )
    has_periods = any(is_period(month.month) for each in preview.imports for month in each.months)
    noun = "record" if upload.kind == "met" else "figure" if has_periods or upload.kind == "index" else "month"
    nouns = {"scada": "record", "events": "event", "money": "figure", "fleet": "figure", "units": "turbine"}
    noun = nouns.get(upload.kind, noun)
    parts = [f"{verb} {counted(count, noun)}" for verb, count in (("add", new), ("revise", revised)) if count]
    target = upload.name or counted(len({each.name for each in preview.imports}), "farm")
    return f"would {' and '.join(parts)} of {target}" + (f", and leave {same:,} unchanged" if same else "")


def _details(visit: Visit, preview: Preview) -> Content:
    if preview.definitions:
        heads = [
            Column("Name", "name", wrap=True),
            Column("Kind", "kind"),
            Column("Would be", lambda each: Cell(each.action, tone=_TONES[each.action])),
            Column("Fields", lambda each: [key_words(key) for key in each.keys], wrap=True),
        ]
        return table("What would change", heads, preview.definitions)
    if preview.first_rows:
        return table(
            "The first records",
            [Column(key, key, None if key == "time" else 2) for key in preview.first_rows[0]],
            preview.first_rows,
        )
    months = [
        {"farm": visit.visible("farm").get(each.name), **vars(month)}
        for each in preview.imports
        for month in each.months
    ]
    heads = [
        Column("Month", "month"),
        Column("Farm", "farm"),
        Column("Would be", lambda month: Cell(month["state"], tone=_TONES[month["state"]])),
        Column("Stored now", "before_mwh", 1, "MWh"),
        Column("After", "mwh", 1, "MWh"),
        Column("Measured at", "meter"),
    ]
    months.sort(key=lambda month: ("revised", "new", "unchanged").index(str(month["state"])))
    return table("What would change", heads, months) if months else None


def _options(upload: Staged) -> tuple[Field, ...]:
    known = (WeatherOptions if upload.kind == "met" else TableOptions).model_fields
    return tuple(
        Field(key, option.label, "select", options={"": "As detected"} | _CHOICES[key])
        if key in _CHOICES
        else Field(key, option.label, _PLACE.get(key, "text"), help=_HELP.get(key, ""))
        for key, option in OPTIONS.items()
        if key.partition(".")[0] in known and upload.kind != "workbook"
    )


def _option(upload: Staged, name: str) -> Any:
    key, _, inner = name.partition(".")
    return upload.options.get(key, {}).get(inner) if inner else upload.options.get(key)


def _stage(submission: Submission) -> Done:
    visit = submission.visit
    if visit["kind"] not in _SUBJECTS:
        raise InputError("Choose what the file holds.")
    subject = _SUBJECTS[visit["kind"]]
    files = [(each.name, each.path) for each in submission.files]
    upload = uploads.stage(
        visit.workspace, cast(UploadKind, visit["kind"]), visit[subject] if subject else "", files, submission.progress
    )
    return Done("", address("/upload", upload=upload.ticket, farm=visit.text("farm")))


def _read_again(submission: Submission) -> Done:
    visit = submission.visit
    options: dict[str, Any] = {}
    for field in _options(uploads.staged(visit.workspace, visit["upload"])):
        key, _, inner = field.name.partition(".")
        if value := visit.text(f"read.{field.name}"):
            options[key] = options.get(key, {}) | {inner: value} if inner else value
    uploads.read_again(visit.workspace, visit["upload"], options, submission.progress)
    return Done("The file was read again.")


def _confirm(submission: Submission) -> Done:
    visit = submission.visit
    upload = uploads.confirm(visit.workspace, visit["upload"], submission.progress)
    if upload.kind == "money":
        return Done("Stored.", address("/farm/money", farm=upload.name))
    if upload.kind in ("scada", "events"):
        return Done("Stored.", address("/farm/availability", farm=upload.name))
    if farm := visit.text("farm"):
        submission.progress("Assessing the farm", 0, 1)
        complete = farm_result(visit.workspace, farm).wcp_mwh is not None
        return Done("Stored.", address("/farm" if complete else "/farm/data", farm=farm))
    subject = _SUBJECTS[upload.kind]
    path = "/fleet/data" if subject == "fleet" else f"/{subject}"
    return Done("Stored.", address(path, **{subject: upload.name}) if subject else "/data")


def _discard(submission: Submission) -> Done:
    visit = submission.visit
    uploads.discard(visit.workspace, visit["upload"])
    return Done(
        "The upload is discarded.", address("/farm/data", farm=visit["farm"]) if visit.text("farm") else "/data"
    )


PAGE = Page(
    "/upload",
    "Preview",
    render,
    order=42,
    actions={
        "upload": Action(_stage),
        "read-upload": Action(_read_again),
        "confirm-upload": Action(_confirm),
        "discard-upload": Action(_discard),
    },
)
