"""A statement as a document, on its page and in the API. tests/fund.py has the figures."""

import shutil

import pytest

from dashboards.reports import render
from jobs.outlets import outlets_for
from monitor.workflows.operation import accounts
from monitor.workflows.operation.run import run
from monitor.workflows.reports.archive import pending_reports
from monitor.workflows.reports.statements import statement_report
from monitor.workflows.workspace.workspace import open_workspace
from tests.documents import assert_recalculates, pdf_pages, recalculated, row_of, typed_over, values
from tests.fund import GROUP


@pytest.fixture
def fund(fund_home, tmp_path):
    with open_workspace(shutil.copytree(fund_home, tmp_path / "home")) as workspace:
        yield workspace


def test_page_one_names_the_missing_month_before_the_answer(fund, windmon, tmp_path):
    assert windmon("report", "--period", "2022-Q1", "--group", GROUP, "--out", tmp_path / "q1.pdf").status == 0
    first, *rest = pdf_pages((tmp_path / "q1.pdf").read_bytes())
    assert first.index("North, February 2022: no production figure.") < first.index("made 5,940 MWh and earned")
    assert "100 %, until February 2022" in " ".join(rest)  # South was retired


def test_a_workbook_can_be_written_again(fund, windmon, tmp_path):
    assert [windmon("report", "--period", "2022", "--out", tmp_path / "a.xlsx").status for _ in range(2)] == [0, 0]


def test_the_workbook_recalculates_and_follows_a_new_share_and_a_new_figure(fund, windmon, tmp_path):
    data = render(statement_report(fund, "2022-Q1", group=GROUP), "xlsx")
    (tmp_path / "paid.csv").write_text("month,price_per_mwh,revenue\n2022-01,55,\n2022-02,,41000\n2022-03,,33000\n")
    assert windmon("import", "money", "north", tmp_path / "paid.csv").status == 0
    single = render(statement_report(fund, "2022-H1", "north"), "xlsx")
    cells = values(data)
    sheet = "Each farm and month"
    north, south = (
        next(at[1:] for (name, at), each in cells.items() if (name, each) == (sheet, farm))
        for farm in ("North", "South")
    )
    edited = typed_over(data, {(sheet, f"C{north}"): 1, (sheet, f"H{south}"): 2250})  # January's share, and metered
    same, changed, one = recalculated(tmp_path, data, edited, single)
    assert_recalculates(data, same)
    assert_recalculates(single, one)
    assert row_of(one, "Revenue, EUR")[0] == pytest.approx(0.6 * (55_000 + 41_000) + 0.4 * 33_000)
    labels = "Metered", "Revenue, EUR", "Revenue, DKK", "Against budget"
    assert [row_of(same, each)[0] for each in labels] == pytest.approx([5940, 336_000, 564_000, 5940 / 6500 - 1])
    by_hand = [5940 + 400 + 100, 336_000 + 400 * 50 + 100 * 80, 564_000, 6440 / 6900 - 1]
    assert [row_of(changed, each)[0] for each in labels] == pytest.approx(by_hand)


def test_a_viewer_of_one_farm_sees_no_other_in_any_statement_total_or_list_of_groups(fund, client):
    accounts.add_user(fund, "ada", "admin", "correct horse battery")
    accounts.add_user(fund, "vic", "viewer", "correct horse battery", ["jutland"])
    viewer = client(fund, accounts.issue_token(fund, "vic", "test"))

    def get(path, **query):
        return viewer.http.get(f"/api/v1/statement{path}", query_string={"period": "2022-Q1", **query})

    for asked in (get(""), get("", group=GROUP), get("", farm="jutland")):
        assert (asked.json["metered_mwh"], asked.json["year_before"]["metered_mwh"]) == (1410, 1500)
    assert get("").json["answer"].startswith("Jutland made 1,410 MWh")
    assert get("", farm="north").status_code == 404
    hidden, absent = (get("", group=f"fund={each}").text.replace(each, "") for each in ("Inland", "Nowhere"))
    assert hidden == absent
    texts = [
        get("", group=GROUP).text,
        get("/report", format="html").text,
        " ".join(pdf_pages(get("/report", group=GROUP).data)),
        str(values(get("/report", format="xlsx").data)),
        viewer.page("/statements?of=farm:north"),
    ]
    for text in texts:
        assert "only the farms that were shared" in text
        assert not [each for each in ("North", "South", "Heath", "Inland", "EUR", "GBP") if each in text]


@pytest.mark.submits("approve-report")
def test_choosing_a_statement_and_approving_a_scheduled_one_in_a_browser(fund_home, tmp_path, browse):
    home = shutil.copytree(fund_home, tmp_path / "home")
    (home / "settings.toml").write_text(f'[reports.statements.board]\ngroup = "{GROUP}"\napproval = true\n')
    with open_workspace(home) as workspace:
        with outlets_for(workspace.settings) as outlets:
            run(workspace, outlets=outlets)
        tab = browse(workspace)
        page = tab.open("/statements")
        page.get_by_label("Statement of").select_option(label="Coast (fund)")
        page.get_by_text("The share owned of Coast made 5,940 MWh").wait_for()
        page.get_by_label("Period", exact=True).select_option(label="February 2022")
        page.get_by_text("made 1,940 MWh").wait_for()
        with page.expect_download() as download:
            page.get_by_role("link", name="Statement as PDF").click()
        assert download.value.suggested_filename == "Coast-Statement-for-February-2022.pdf"

        tab.open("/reports")
        card = page.locator(".card", has_text="Statement board, to March 2022")
        with page.expect_download() as download:
            card.get_by_text("Read the draft").click()
        assert "DRAFT. Statement for Q1 2022" in pdf_pages(download.value.path().read_bytes())[0]
        card.get_by_label("Commentary").fill("A calm March.")
        card.get_by_role("button", name="Approve").click()
        page.get_by_text("Approved.").first.wait_for()
        assert [each.commentary for each in pending_reports(workspace) if each.approved_by] == ["A calm March."]
