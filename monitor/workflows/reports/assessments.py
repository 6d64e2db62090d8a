"""The lender's assessment as a document."""

from collections.abc import Collection
from dataclasses import dataclass

from monitor.months import month_words
from monitor.workflows.farms.assessed_farm import assessed_farm
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.reports.report_content import Report, letterhead_of
from monitor.workflows.risks.assessment import Assessment, assessment
from monitor.workflows.workspace.provenance import Provenance
from monitor.workflows.workspace.reader import Reader, with_reader


@dataclass(frozen=True, kw_only=True)
class AssessmentReport(Report):
    assessment: Assessment
    index: IndexResult
    provenance: Provenance


@with_reader
def assessment_report(read: Reader, name: str, named: Collection[str] | None = ()) -> AssessmentReport:
    """A document travels, so by default it names no index but the farm's own."""
    made, facts = assessment(read, name, named), assessed_farm(read, name)
    return AssessmentReport(
        title=made.title,
        subtitle=f"Energy assessment, from {month_words(made.first_month)}",
        summary=made.answer,
        letterhead=letterhead_of(read),
        simulated=made.simulated,
        assessment=made,
        index=facts.index,
        provenance=facts.provenance,
    )
