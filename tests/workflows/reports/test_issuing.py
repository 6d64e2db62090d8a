import pytest

from monitor.errors import InputError
from monitor.workflows.reports.approval import approve, draft
from monitor.workflows.reports.corrections import compared
from tests.workflows.site import INDEX, OPERATOR, OWNER, Site, as_json


def test_old_data_give_the_latest_month_only(site):
    site.run("2026-06-20")
    site.run("2026-06-21")
    assert site.issued() == [("2021-12", 1)]
    site.drop_month("2022-01", "2024-06")  # more history is no reason for years of mail either
    site.run("2026-06-22")
    assert site.issued() == [("2021-12", 1), ("2024-06", 1)]


def test_as_of_catches_up_and_does_not_flood_the_next_ordinary_run(site):
    site.run("2026-06-20", as_of="2020-03")
    site.run(as_of="2020-05")
    site.run()
    assert [month for month, _ in site.issued()] == ["2020-03", "2020-04", "2020-05", "2021-12"]
    with pytest.raises(InputError, match="--as-of 2026-07 is in the future"):
        site.run(as_of="2026-07")


def test_a_report_waits_then_says_what_is_missing_and_is_completed_by_a_correction(site):
    site.run()
    site.drop_index("2022-01")
    (waiting,) = site.run("2022-02-15T23:59").waiting
    assert waiting.reason == "Production for January 2022 has not come in. It goes out regardless on 2022-02-16."
    assert not site.run("2022-02-16").waiting
    first = site.report("polder-2022-01.pdf")
    assert "Production for January 2022 has not come in." in first["notes"]["missing"]
    site.drop_production("2022-01")
    site.run("2022-02-20")
    second = site.report("polder-2022-01-correction-1.pdf")
    assert f"Production of the month, MWh: was missing, now {10 * INDEX['2022-01']:,.0f}." in second["notes"]["changes"]
    assert site.report("polder-2022-01.pdf") == first


def test_small_moves_add_up_to_a_correction(site):
    site.run()
    for share, issues in ((1.006, 1), (1.012, 2), (1.018, 2)):
        site.drop_production("2021-12", share=share)
        site.run()
        assert len(site.issued()) == issues


def test_a_new_expectation_corrects_the_latest_report_alone(site):
    site.run()
    site.drop_month("2022-01", "2022-02")
    site.run("2022-03-05")
    site.portfolio["farms"]["polder"]["expected"] = {"mwh": 15_000}
    site.apply()
    assert [(each.month, each.issue) for each in site.run().issued] == [("2022-02", 2)]
    changes = site.report("polder-2022-02-correction-1.pdf")["notes"]["changes"]
    assert "Goodness, %: was 100.0, now 80.0 (-20.00 %)." in changes


def test_the_threshold_is_a_share_of_the_issued_figure():
    assert compared({"A": 2000}, {"A": 2020}, 0.01) == (("A: was 2,000, now 2,020 (+1.00 %).",), False)
    assert compared({"A": 2000}, {"A": 1979}, 0.01)[1]
    assert compared({"A": 0}, {"A": 5}, 0.01) == (("A: was 0.000, now 5.000.",), True)
    assert compared({"A": 2000, "B": None}, {"A": 2000.001, "B": None}, 0) == ((), False)


def test_an_approval_holds_for_the_figures_that_were_read(site, mail_server):
    site.portfolio["farms"]["polder"]["reports"]["approval"] = True
    site.apply()
    (waiting,) = site.run().waiting
    assert (site.issued(), mail_server.subjects(OPERATOR)) == ([], ["Alert: approval needed, polder"])
    with site.open() as workspace:
        assert draft(workspace, "polder", "2021-12", "Icing.").issue.commentary == "Icing."
        approve(workspace, "polder", "2021-12", "Icing.", waiting.mark)
    site.drop_production("2021-12", share=0.9)
    assert "changed after" in site.run().waiting[0].reason
    with site.open() as workspace:
        with pytest.raises(InputError, match="have changed"):
            approve(workspace, "polder", "2021-12", mark=waiting.mark)
        with pytest.raises(InputError, match="Those for 2021-12 do"):
            approve(workspace, "polder", "2021-11")
        approve(workspace, "polder", "2021-12")
    assert not site.run().waiting
    assert site.report("polder-2021-12.pdf")["notes"]["commentary"] == "Icing."
    assert len(mail_server.subjects(OWNER)) == 1


def test_a_farm_that_cannot_be_rendered_holds_up_no_other(tmp_path, mail_server):
    def render(report, ending):
        if report.title == "a":
            raise ZeroDivisionError("planted")
        return as_json(report, ending)

    site = Site(tmp_path / "home", mail_server.port, render=render).set_up(("a", "b"))
    assert site.run().failed == ("Report a failed: planted (ZeroDivisionError)",)
    assert (site.issued("a"), site.issued("b"), site.issued("portfolio")) == ([], [("2021-12", 1)], [("2021-12", 1)])
    site.run()
    site.render = as_json
    site.run()
    assert site.issued("a") == [("2021-12", 1)]
    assert mail_server.subjects(OPERATOR) == ["Alert: job failed, a", "Cleared: job failed, a"]


def test_a_copy_that_was_saved_over_is_kept_and_the_original_put_back(site):
    site.run()
    path = site.home / "reports/farms/polder/polder-2021-12.pdf"
    original = path.read_bytes()
    path.write_text("mine")
    site.run()
    assert (path.read_bytes(), path.with_name("polder-2021-12 (2).pdf").read_text()) == (original, "mine")


def test_a_farm_that_is_switched_off_gets_nothing(site, mail_server):
    site.portfolio["farms"]["polder"]["reports"]["issue"] = False
    site.apply()
    site.drop_index("2022-01", "2022-05")
    site.run("2022-06-20")
    assert mail_server.mails == []


def test_the_commands_show_what_would_go_then_send_it(site, mail_server, windmon):
    site.portfolio["farms"]["polder"]["reports"] |= {"formats": ["pdf", "xlsx"]}
    site.apply()
    before = site.outcome()
    dry = windmon("run", "--as-of", "2021-12", "--dry-run")
    assert "issue 1 report and send 1 message" in dry.out
    assert OWNER in dry.out
    assert (site.outcome(), mail_server.mails) == (before, [])
    assert windmon("status", "--check").status == 1

    done = windmon("run", "--as-of", "2021-12", "--format", "json").json
    assert done["issued"][0]["files"] == ["polder-2021-12.pdf", "polder-2021-12.xlsx"]
    assert [part.get_content()[:2] for part in mail_server.mails[0].iter_attachments()] == [b"%P", b"PK"]
    status = windmon("status", "--check")
    assert (status.status, status.out[:18]) == (0, "Nothing needs you.")
    assert "\nwindmon_reports_issued_total 1\n" in windmon("metrics").out


def test_a_correction_says_which_earlier_month_was_revised(site):
    site.run("2022-01-03")
    site.drop_production("2021-03", share=0.5)
    site.run("2022-01-04")
    changes = site.report("polder-2021-12-correction-1.pdf")["notes"]["changes"]
    assert changes[-1] == "Production figures were added or revised for 2021-03."


def test_commentary_outlasts_a_refused_approval_and_the_end_of_approvals(site):
    site.portfolio["farms"]["polder"]["reports"]["approval"] = True
    site.apply()
    site.run()
    with site.open() as workspace, pytest.raises(InputError, match="Your commentary is kept"):
        approve(workspace, "polder", "2021-12", "Icing.", "an older draft")
    site.drop_production("2021-12", share=0.9)
    assert site.run().waiting[0].commentary == "Icing."
    site.portfolio["farms"]["polder"]["reports"]["approval"] = False
    site.apply()
    site.run()
    assert site.report("polder-2021-12.pdf")["notes"]["commentary"] == "Icing."


@pytest.mark.parametrize(
    ("recipients", "said"),
    [
        ([], "Nobody will be sent it"),
        ([OWNER], f"It goes to {OWNER}."),
        ([OWNER, "webhook:erp"], f"It goes to {OWNER}. It cannot reach webhook:erp yet"),
    ],
)
def test_approving_says_who_will_get_the_report(site, windmon, recipients, said):
    site.portfolio["farms"]["polder"]["reports"] = {"approval": True, "recipients": recipients}
    site.apply()
    site.run()
    assert said in " ".join(windmon("approve", "polder", "--month", "2021-12").out.split())


def test_a_run_whose_mail_failed_did_not_go_well(site, mail_server, windmon):
    mail_server.refusal = "451 Try again later"
    failed = windmon("run", "--as-of", "2021-12")
    assert (failed.status, "could not be sent" in failed.err) == (1, True)
    assert "met problems" in " ".join(windmon("status").out.split())
    assert site.run(scheduled=True).failed  # also between two attempts
    assert "\nwindmon_last_run_success 0\n" in windmon("metrics").out
    mail_server.refusal = None
    assert not site.run().failed
    assert "\nwindmon_last_run_success 1\n" in windmon("metrics").out
