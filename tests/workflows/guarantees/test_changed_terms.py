"""Terms that are changed after they were entered, or settled."""

from datetime import UTC, datetime

import pytest

from monitor.errors import InputError
from monitor.workflows.guarantees.settle import settle
from monitor.workflows.workspace.workspace import open_workspace
from tests.workflows.guarantees.test_guarantees_and_risk import TERMS, Site


def test_a_changed_start_lets_no_month_be_settled_twice(tmp_path, windmon):
    site = Site(tmp_path, windmon).run()
    first = site.settle(1)
    site.run(TERMS.replace("2018-01", "2018-03"))
    for more in ((), ("--correct",)):
        refused = windmon("settle", "hill", "--year", 1, *more)
        assert refused.status == 2
        assert "2018-03 to 2018-12 were settled while the guarantee started in 2018-01" in " ".join(refused.err.split())
    assert "guarantee.settled-before" in site.json("show", "guarantee", "hill")["warning_codes"]
    with open_workspace() as workspace:
        assert len(list(workspace.reports.glob("settlement-*"))) == 1

    assert site.run(TERMS.replace("2018-01", "2019-01")).settle(1)["new"]
    assert site.run().settle(1)["digest"] == first["digest"]
    assert windmon("settle", "hill", "--year", 2).status == 2  # 2019, which the other contract has settled


def test_a_stored_month_in_the_future_lets_no_running_year_be_settled(tmp_path, windmon):
    Site(tmp_path, windmon).run()  # its data run to 2020, which this clock has not reached
    with (
        open_workspace(clock=lambda: datetime(2019, 11, 5, tzinfo=UTC)) as workspace,
        pytest.raises(InputError, match="runs until 2019-12"),
    ):
        settle(workspace, "hill", 2)
