"""Every kind of document: its content's class, and what draws it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from dashboards.reports.assessment_layout import assessment_layout
from dashboards.reports.blocks import Block
from dashboards.reports.farm_layout import farm_layout
from dashboards.reports.index_layout import index_layout
from dashboards.reports.portfolio_layout import portfolio_layout
from dashboards.reports.settlement_layout import settlement_layout
from dashboards.reports.statement_layout import statement_layout
from dashboards.reports.workbooks import own_sheets
from monitor.workflows.reports.assessments import AssessmentReport
from monitor.workflows.reports.claim_content import SettlementReport
from monitor.workflows.reports.report_content import FarmReport, IndexReport, PortfolioReport, Report
from monitor.workflows.reports.statements import StatementReport


class Kind(NamedTuple):
    layout: Callable[[Any], Iterable[Block]]
    sheets: Callable[[Workbook, Any], None] | None = None  # without it, the workbook is drawn from the layout


KINDS: dict[type[Report], Kind] = {
    FarmReport: Kind(farm_layout, own_sheets),
    IndexReport: Kind(index_layout, own_sheets),
    PortfolioReport: Kind(portfolio_layout, own_sheets),
    SettlementReport: Kind(settlement_layout),
    AssessmentReport: Kind(assessment_layout),
    StatementReport: Kind(statement_layout),
}
