import re
from types import SimpleNamespace

import pytest

from dashboards.charts import farm_figures
from dashboards.charts.descriptions import production
from dashboards.reports import charts


@pytest.mark.parametrize(
    ("figures", "legend"),
    [
        ([(900, True), (None, False)], ["Metered", "Budget"]),
        ([(900, True), (0, False)], ["Metered", "Metered, not used", "Stood still", "Budget"]),
        ([(300, False)], ["Metered, not used", "Budget"]),
    ],
)
def test_page_and_report_tell_a_month_that_stood_still_from_one_that_is_missing(figures, legend):
    months = [
        SimpleNamespace(month=f"2024-{number:02}", label="", mwh=mwh, used=used, expected_mwh=None, budget_mwh=1000)
        for number, (mwh, used) in enumerate(figures, 1)
    ]
    on_page = farm_figures.month_chart(production(months)).children.figure["data"]
    in_report = str(charts.month_chart(production(months))).partition('id="legend"')[2]
    assert [trace["name"] for trace in on_page] == re.findall(r">([^<>]+)</text>", in_report) == legend
