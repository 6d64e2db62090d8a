"""What a farm's report and statement must not keep from a board."""

import pytest

from monitor.workflows.reports.report_content import farm_report
from monitor.workflows.statements.statement import statement
from tests.workflows.site import Site


@pytest.fixture
def site(tmp_path):
    made = Site(tmp_path, None)
    del made.settings["mail"], made.settings["alerts"]
    return made


def test_a_missed_year_still_needs_settling_after_a_year_that_was_met(site):
    site.set_up(guarantee={"start": "2020-01", "years": 2, "basis": "metered"}, reports={})
    site.drop_production("2020-01", "2020-12", share=0.8)
    site.drop_production("2021-01", "2021-12")
    site.run()
    with site.open() as workspace:
        assert "missed in contract year 1, and no settlement" in farm_report(workspace, "polder").actions[0]


def test_a_statement_says_when_its_budget_is_a_models(site):
    model = {"model": "sam-weibull", "wind": {"mean_ms": 7, "height_m": 80}}
    site.set_up(expected=model, turbines=[{"type": "V90/2000", "count": 2, "hub_height_m": 80}], reports={})
    site.set_up(["dune"], reports={}).run()
    with site.open() as workspace:
        (said,) = (each for each in statement(workspace, "2021").warnings if "energy model" in each)
    assert said.endswith("(polder).")
