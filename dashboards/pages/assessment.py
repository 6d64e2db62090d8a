"""The lender's assessment, drawn from the blocks of its document."""

from dashboards.charts.farm_figures import month_chart
from dashboards.reports.assessment_layout import (
    LEAST_YEARS,
    TERMS,
    evidence,
    key_figures,
    record_chart,
    to_do,
    years_chart,
)
from dashboards.reports.on_pages import cards
from dashboards.ui.components import answer, card, downloads, empty, stat, stats
from dashboards.web.page import Content, Page
from dashboards.web.visit import Visit
from monitor.errors import InputError
from monitor.messages import words
from monitor.wording import SIMULATED
from monitor.workflows.reports.assessments import assessment_report


def render(visit: Visit) -> Content:
    try:
        report = assessment_report(visit.workspace, visit["farm"], visit.visible("index"))
    except InputError as refusal:
        return empty("There is no assessment yet", words(str(refusal), "page"))
    made = report.assessment
    tiles = list(key_figures(made))  # five fit a row, and P99 is in the table
    years, has_years = years_chart(made), len(made.past_years) >= LEAST_YEARS
    return [
        answer(made.answer, TERMS[0], SIMULATED if made.simulated else None),
        stats(*(stat(label, str(figure), remark) for label, figure, remark in tiles[:2] + tiles[3:])),
        downloads("Assessment", f"/farms/{made.name}/assessment-report"),
        card("In each past year's wind", month_chart(years), note=years.description) if has_years else None,
        *cards((*to_do(made), *evidence(report)), month_chart(record_chart(made))),
    ]


PAGE = Page("/farm/assessment", "Assessment", render, subject="farm", order=45)
