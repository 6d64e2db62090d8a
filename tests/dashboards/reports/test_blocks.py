"""One description of a document gives the same figures in all three forms."""

import re
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from dashboards.reports import charts, kinds, render
from dashboards.reports.blocks import Chart, Figure, Workings, heading, table
from dashboards.reports.plot import text_width
from dashboards.reports.sections import limits_section, page_one
from monitor.messages import with_remedy
from monitor.workflows.reports.report_content import IssueNotes, Letterhead, Report
from tests.documents import assert_recalculates, pdf_pages, recalculated, row_of, typed_over, values

NAME = "=1+1 <b>[x]{y}'s/"
WARNINGS = ("/srv/a.csv: pass --unit.", with_remedy("limit.short", "The record is short.", "Pass --from."))


@dataclass(frozen=True, kw_only=True)
class Bill(Report):
    pass


def bill_layout(report):
    figures = [("Sum", Figure(2400, 2, "{total}", unit="EUR"), ""), ("Price", Figure(80, name="price", typed=True), "")]
    chart = Chart(charts.bar_chart([NAME, "B"], {"Made": [10, None], NAME: [20, -3]}, "MWh"), "Energy")
    yield from page_one(report, figures, chart, report.actions)
    yield heading(NAME)
    rows = [
        (name, Figure(mwh, name="mwh"), Figure(80 * mwh, 2, "[MWh]*{price}")) for name, mwh in ((NAME, 10), ("B", 20))
    ]
    total = ("Total", Figure(30, 0, "SUM({mwh})"), Figure(2400, 2, "SUM([above])", "total"))
    yield table(("Farm", "MWh", "Money"), [*rows, total], bold=[-1])
    yield Workings(
        (heading(NAME), table(("Step", "Share"), [("Hidden", Figure(0.3, 1, "SUM({mwh})/100", percent=True))]))
    )
    yield from limits_section(WARNINGS)


@pytest.fixture
def bill(monkeypatch):
    monkeypatch.setitem(kinds.KINDS, Bill, kinds.Kind(bill_layout))
    return lambda **more: Bill(title="Bill", subtitle="May", summary="Pay.", letterhead=Letterhead(date.max), **more)


def test_figures_print_as_text_and_stay_live_in_a_workbook(bill, tmp_path):
    first, second = pdf_pages(render(bill(), "pdf"))
    assert "2,400.00 EUR" in first
    assert "1,600.00" in second
    for text in (second, render(bill(), "html").decode()):
        assert "The record is short." in text
        assert not re.search("Hidden|a.csv|--unit|--from", text)
    book = render(bill(), "xlsx")
    price = next(place for place, value in values(book).items() if value == 80)
    done, dearer = recalculated(tmp_path, book, typed_over(book, {price: 100}))
    assert_recalculates(book, done)
    assert (row_of(done, "Hidden"), row_of(dearer, "Sum"), row_of(dearer, "B")) == ([0.3], [3000], [20, 2000])


def test_page_one_never_spills(bill):
    long = bill(
        actions=tuple(f"Action {at}. " + "Do it. " * 90 for at in range(8)), issue=IssueNotes(missing=("Gap. " * 600,))
    )
    first, second = pdf_pages(render(long, "pdf"))[:2]
    assert ("Action 5." in first, "2 more on the next page" in first, "Action 6." in second) == (True, True, True)


@pytest.mark.parametrize("count", [4, 14])
def test_a_waterfalls_labels_keep_their_sign_and_never_overlap(count):
    losses = [charts.Step("Electrical losses", -1_234_567)] * count
    steps = [charts.Step("Gross", 98_765_432, total=True), *losses, charts.Step("Ice", -0.3)]
    texts = [
        each for each in ElementTree.fromstring(str(charts.steps_chart(steps))) if each.get("text-anchor") == "middle"
    ]
    labels = [each for each in texts if each.text[-1].isdigit()]
    assert [each.text for each in labels] == ["98,765,432", *["−1,234,567"] * count, "−0.3"]
    for left, right in pairwise(labels):
        assert float(right.get("x")) - float(left.get("x")) > text_width(left.text, float(left.get("font-size")))
