"""What the unattended service does after an undo, a rename, a retirement and a removal."""

import pytest

from monitor.workflows.attention.standings import standings
from monitor.workflows.attention.totals import total
from monitor.workflows.changes.change_set import commit
from monitor.workflows.changes.history import history
from monitor.workflows.changes.names import plan_removal, plan_rename
from monitor.workflows.changes.retiring import plan_retirement
from monitor.workflows.changes.undo import plan_undo
from monitor.workflows.reports.report_content import portfolio_report
from monitor.workflows.risks.portfolio_risk import portfolio_risk
from tests.servers import mail_server  # noqa: F401
from tests.workflows.site import INDEX, Site


@pytest.fixture
def site(tmp_path, mail_server):  # noqa: F811
    site = Site(tmp_path / "home", mail_server.port).set_up(("polder", "ridge"))
    site.run()
    return site


def change(site, planned):
    with site.open() as workspace:
        commit(workspace, planned)


def test_a_report_issued_on_a_slip_is_corrected_after_the_undo(site):
    site.drop_production("2021-12", share=0.8)
    site.run()
    with site.open() as workspace:
        commit(workspace, plan_undo(workspace, history(workspace, "polder").entries[0].id))
    site.run()
    assert site.issued() == [("2021-12", 1), ("2021-12", 2), ("2021-12", 3)]
    first, last = (site.report(f"polder-2021-12{end}.pdf")["figures"] for end in ("", "-correction-2"))
    assert first == last


def test_a_rename_sends_nothing_again_and_misses_no_correction(site):
    change(site, plan_rename("farm", "polder", "north"))
    change(site, plan_rename("index", "region", "land"))
    assert site.run().issued == ()
    site.drop_month("2022-01")  # into the folders of the old names
    assert site.run("2022-02-03").refused == ()
    site.drop_production("2021-12", share=0.8)
    site.run()
    assert site.issued("north")[:3] == [("2021-12", 1), ("2022-01", 1), ("2021-12", 2)]


def test_a_retired_farm_counts_up_to_its_last_month_and_is_then_due_nothing(site):
    change(site, plan_retirement("polder", "2022-02"))
    site.drop_month("2022-01", "2022-02")  # the buyer's first month comes in too
    site.drop_index("2022-03", "2022-05")
    site.drop_production("2022-03", "2022-05", farm="ridge")
    assert site.run("2022-06-20").alerts == ()
    assert site.issued() == [("2021-12", 1), ("2022-01", 1)]
    with site.open() as workspace:
        farms = standings(workspace, ["polder", "ridge"]).farms
        sums = [total(farms, month, month) for month in ("2022-01", "2022-02", "2022-03")]
        assert [(each.farms, each.missing) for each in sums] == [(2, ()), (1, ()), (1, ())]
        assert [each.metered_mwh for each in sums[:2]] == pytest.approx([20 * INDEX["2022-01"], 10 * INDEX["2022-02"]])
        assert [each.months_late for each in farms] == [0, 0]
        assert [list(portfolio_report(workspace, month).waterfalls) for month in ("2022-01", "2022-02")] == [
            ["polder", "ridge"],
            ["ridge"],
        ]
        assert [each.name for each in portfolio_risk(workspace).farms] == ["ridge"]


def test_a_removed_farms_alert_clears_and_its_reports_stay(site):
    site.drop_index("2022-01")
    site.drop_production("2022-01", farm="ridge")
    assert [each.name for each in site.run("2022-02-20").alerts] == ["polder"]
    change(site, plan_removal("farm", "polder"))
    assert [(each.name, each.cleared_at is not None) for each in site.run().alerts] == [("polder", True)]
    assert site.issued()[0] == ("2021-12", 1)
