import pytest

from monitor.workflows.operation import accounts
from monitor.workflows.reports.archive import issued_reports, pending_reports
from tests.servers import mail_server  # noqa: F401
from tests.workflows.site import OWNER, Site


@pytest.fixture
def site(tmp_path, mail_server):  # noqa: F811
    """Two farms with late production, of which dune's reports wait for approval."""
    site = Site(tmp_path / "site", mail_server.port).set_up(("polder", "dune"))
    site.portfolio["farms"]["dune"]["reports"]["approval"] = True
    site.apply()
    site.drop("stray.csv", "a,b\n")
    site.run("2022-02-20")
    return site


def test_a_report_is_read_approved_and_downloaded(site, client, mail_server):  # noqa: F811
    with site.open() as workspace:
        user, (waiting,) = client(workspace), pending_reports(workspace)
        assert "1 report waits for approval." in user.page("/reports")
        assert user.http.get("/reports/draft.pdf?farm=dune&month=2021-12").data[:4] == b"%PDF"
        fields = {"farm": "dune", "month": "2021-12", "commentary": "Icing."}
        assert "have changed" in user.act("approve-report", **fields, mark="old")["refused"]
        assert "done" in user.act("approve-report", **fields, mark=waiting.mark)
        site.run()
        download = user.http.get(f"/reports/issued?report={issued_reports(workspace)[0].id}&ending=pdf")
        assert b'"commentary": "Icing."' in download.data
        assert "Issued: dune. Monthly report, December 2021" in [
            row["Message"] for row in user.table("/runs?run=2", "log")
        ]
        assert [row["State"] for row in user.table("/runs", "runs")] == ["Done", "Problems"]
        assert 'windmon_alerts_open{kind="production late"} 2\n' in user.http.get("/metrics").text
    assert len(mail_server.subjects(OWNER)) == 2


def test_a_viewer_sees_only_their_own_farms_reports_and_alerts(site, client):
    with site.open() as workspace:
        accounts.add_user(workspace, "bank", "viewer", "a long password", farms=("polder",))
        viewer = client(workspace, accounts.issue_token(workspace, "bank"))
        assert [row["For"] for row in viewer.table("/reports", "issued-reports")] == ["polder"]
        assert [(row["Alert"], row["About"]) for row in viewer.table("/alerts", "open-alerts")] == [
            ("Production late", "polder")
        ]
        assert "By" not in viewer.table("/reports", "issued-reports")[0]
        assert "dune" not in viewer.page("/reports") + viewer.page("/alerts")
        statuses = {
            each.name: viewer.http.get(f"/reports/issued?report={each.id}&ending=pdf").status_code
            for each in issued_reports(workspace)
        }
        assert statuses == {"polder": 200, "portfolio": 404}
        assert viewer.http.get("/metrics").status_code == 403
        assert viewer.http.get("/reports/draft.pdf?farm=polder&month=2021-12").status_code == 403
