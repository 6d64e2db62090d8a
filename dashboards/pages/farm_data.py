"""A farm's data: upload it, or type, correct, exclude or note a month."""

from dashboards.ui.components import card, columns, link_button, notice, row
from dashboards.ui.data_parts import production_upload, remembered_options, turbine_uploads, wind_wanted
from dashboards.ui.forms import Field, controls, form
from dashboards.ui.history_parts import history_table, tidying_forms
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.months import month_words
from monitor.periods import is_period
from monitor.wording import percent
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.intake.month_edits import (
    SHOWN_DECIMALS,
    MonthEntry,
    Revised,
    mark_of,
    month_entry,
    month_revisions,
    next_month,
    save_month,
)

_FIGURES = {
    "mwh": ("Production", "MWh"),
    "availability": ("Availability", "%"),
    "downtime_mwh": ("Downtime", "MWh"),
    "curtailed_grid_mwh": ("Curtailed for the grid", "MWh"),
    "curtailed_market_mwh": ("Curtailed for the market", "MWh"),
    "curtailed_permit_mwh": ("Curtailed by permit", "MWh"),
}


def render(visit: Visit) -> Content:
    name, chosen = visit["farm"], visit.month("month")
    farm = farm_result(visit.workspace, name)
    revisions = month_revisions(visit.workspace, name)
    result = row(link_button("See the result", address("/farm", farm=name)))
    adding = columns(card("Upload production", production_upload(name)), wind_wanted(visit, name, farm.index))
    typing = _month(visit, name, chosen or next_month(visit.workspace, farm.last_month))
    return [
        notice([farm.answer, result]) if farm.wcp_mwh is not None else None,
        [typing, adding] if chosen else [adding, typing],
        remembered_options(visit, "farm"),
        columns(*turbine_uploads(name)),
        _revisions(name, revisions),
        history_table(visit, "farm", name),
        tidying_forms("farm", name),
    ]


def _month(visit: Visit, name: str, month: str) -> Content:
    entry, meter = month_entry(visit.workspace, name, month)
    fields = []
    for key, (label, unit) in _FIGURES.items():
        value = entry.figures[key]
        shown = None if value is None else round(round(value, SHOWN_DECIMALS) * _scale(key), SHOWN_DECIMALS)
        fields.append(
            Field(
                key,
                label,
                "number",
                shown,
                unit=unit,
                least=None if key == "mwh" else 0,
                most=100 if unit == "%" else None,
            )
        )
    fields += [
        Field(
            "excluded",
            "Reason to exclude it",
            "lines",
            entry.excluded,
            help="With a reason here, the month counts on no basis.",
        ),
        Field("note", "Note", "lines", entry.note, help="Shown beside the month, also to viewers."),
    ]
    return card(
        "Type, correct or exclude a month",
        controls(Field("month", "Month", "month", month)),
        form("save-month", fields, f"Save {month_words(month)}", farm=name, month=month, shown=mark_of(entry, meter)),
        note=f"As measured at the {'grid meter' if meter == 'grid' else 'turbines'}. "
        "Leave empty what you do not know: empty is not zero.",
    )


def _revisions(name: str, revisions: list[Revised]) -> Content:
    def month(each: Revised) -> Cell:
        if is_period(each.revision.month):  # corrected by a file, as the form is for one month
            return Cell(each.revision.month)
        return Cell(each.revision.month, href=address("/farm/data", farm=name, month=each.revision.month))

    def figure(key: str) -> Column:
        label, unit = _FIGURES[key]
        return Column(label, lambda each: each.revision.figures[key], 1, unit)

    given = [
        key for key in _FIGURES if key != "mwh" and any(each.revision.figures[key] is not None for each in revisions)
    ]
    both_meters = len({each.revision.meter for each in revisions}) > 1
    heads = [
        Column("Month", month),
        *([Column("Measured at", lambda each: each.revision.meter)] if both_meters else []),
        figure("mwh"),
        Column("Before", "before_mwh", 1, "MWh"),
        *map(figure, given),
        Column("Who", lambda each: each.revision.who),
        Column("When", lambda each: each.revision.at),
        Column("How", lambda each: each.revision.summary, wrap=True),
    ]
    note = "Every figure that a month has had, newest first."
    return table("Revisions", heads, revisions, note=note, nothing="No production has been stored yet.", page_size=8)


def _save(submission: Submission) -> Done:
    visit = submission.visit
    name, month = visit["farm"], visit.month("month")
    if month is None:
        raise InputError("The month is missing. Choose one.")
    typed = {key: visit.number(key) for key in _FIGURES}
    figures = {key: None if value is None else value / _scale(key) for key, value in typed.items()}
    before = farm_result(visit.workspace, name).goodness
    entry = MonthEntry(month, figures, visit.text("excluded"), visit.text("note"))
    if not save_month(visit.workspace, name, entry, visit.text("shown"), ask=not submission.is_sure):
        return Done("Nothing was changed.")
    after = farm_result(visit.workspace, name).goodness
    moved = (
        f" Goodness goes from {percent(before)} to {percent(after)}."
        if None not in (before, after) and before != after
        else ""
    )
    return Done(f"{month_words(month)} is saved.{moved}", address("/farm/data", farm=name, month=month))


def _scale(key: str) -> int:
    return 100 if _FIGURES[key][1] == "%" else 1


PAGE = Page(
    "/farm/data", "Data", render, subject="farm", role="operator", order=80, actions={"save-month": Action(_save)}
)
