"""What readers get while a run is under way. The tests stand in for the run, so nothing here depends on timing."""

from contextlib import contextmanager
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from dashboards import shell
from monitor.workflows.intake.importing import import_files
from monitor.workflows.operation import accounts
from monitor.workflows.operation.run import run
from monitor.workflows.workspace.served import SCHEDULE, ServedWorkspace
from tests.dashboards.conftest import PASSWORD
from tests.workflows.conftest import mail_server, new_url, postgres  # noqa: F401
from tests.workflows.site import Site
from tests.workflows.workspace.test_cache_changes_nothing import lasting_rows

FARM, MARK = "/api/v1/farms/polder", "These are the figures of 2022-01-03 00:00 UTC"
TERMS = {"start": "2020-01", "years": 2, "basis": "metered", "price_per_mwh": 100}


@contextmanager
def opened(tmp_path, url=None):
    site = Site(tmp_path / "home", 1, url).set_up(("polder", "dune"), guarantee=TERMS)
    with site.open() as workspace:
        run(workspace)
        site.workspace, site.served = workspace, ServedWorkspace(workspace)
        yield site


@pytest.fixture
def site(tmp_path):
    with opened(tmp_path) as site:
        yield site


@pytest.fixture
def ask(site, client):
    """Clients of an admin, an operator and a viewer of both farms."""
    for name, role, farms in (("ada", "admin", ()), ("olga", "operator", ()), ("vera", "viewer", ("polder", "dune"))):
        accounts.add_user(site.workspace, name, role, PASSWORD, farms)
    return {name: client(site.served, accounts.issue_token(site.workspace, name)) for name in ("ada", "olga", "vera")}


def halve(site):
    """As a run would: both farms made 12,000 MWh in a normal year, and now make 6,000."""
    workspace = replace(site.workspace, who=SCHEDULE)
    for farm in ("polder", "dune"):
        import_files(workspace, "production", farm, [file := site.drop_production("2020-01", "2021-12", 0.5, farm)])
        file.unlink()
    run(workspace)


def seen(asker, **headers):
    farm = asker.http.get(FARM, headers=headers).json
    return round(farm["wcp_mwh"]), farm.get("as_at")


OLD, NEW = (12_000, "2022-01-03T00:00:00Z"), (6_000, None)


def test_readers_get_the_last_whole_result_with_its_time_until_the_new_one_is_whole(tmp_path, client, new_url):  # noqa: F811
    with opened(tmp_path, new_url()) as site, site.served.holding():
        reader = client(site.served)
        assert seen(reader) == (12_000, None)  # the run has changed nothing yet
        assert MARK not in reader.page("/farm?farm=polder")
        halve(site)
        rows = lasting_rows(site.workspace)
        assert seen(reader) == OLD
        assert [round(each["wcp_mwh"]) for each in reader.http.get("/api/v1/portfolio").json["farms"]] == [12_000] * 2
        page = reader.page("/farm?farm=dune")  # nobody had opened it
        assert (MARK in page, "12,000 MWh" in page, "6,000" in page) == (True, True, False)
        assert all(MARK in reader.page(href) for href in ("/", "/farm/guarantee", "/index"))
        assert not any(MARK in reader.page(href) for href in ("/reports", "/runs", "/farm/data"))
        assert seen(reader, **{"Cache-Control": "no-cache"}) == NEW
        assert lasting_rows(site.workspace) == rows
        assert run(site.workspace).farms == ()  # no old result has taken a new one's place
        site.served.release()
        assert seen(reader) == NEW
        assert MARK not in reader.page("/farm?farm=dune")


def test_an_edit_shows_at_once_to_its_author(site, ask):
    with site.served.holding():
        halve(site)
        month = {"months": [{"month": "2021-12", "mwh": 600}]}
        assert ask["olga"].http.post(f"{FARM}/production", json=month).status_code == 200
        own = ask["olga"].http.get(FARM).json
        assert (own["latest"]["mwh"], "as_at" in own) == (600, False)
        assert seen(ask["ada"]) == OLD


def test_rights_and_definitions_hold_at_once_for_all(site, ask):
    with site.served.holding():
        halve(site)
        assert seen(ask["vera"]) == OLD
        accounts.change_user(replace(site.workspace, who="ada"), "vera", farms=["dune"])
        assert ask["vera"].http.get(FARM).status_code == 404
        assert "polder" not in ask["vera"].page("/") + ask["vera"].http.get("/api/v1/portfolio").text
        accounts.remove_user(replace(site.workspace, who="ada"), "vera")
        assert ask["vera"].http.get("/api/v1/portfolio").status_code == 401
        site.portfolio["farms"]["dune"]["title"] = "Dune"
        site.apply()
        assert seen(ask["olga"]) == NEW


def test_a_download_and_a_settlement_are_never_made_from_an_old_result(site, ask):
    with site.served.holding():
        halve(site)
        farms = ask["vera"].table("/", "farms-by-need-of-attention")
        assert [round(float(row["Goodness (%)"])) for row in farms] == [50, 50]
        assert "done" in ask["olga"].act("settle", farm="polder", year="1")
        assert MARK not in ask["olga"].page("/farm/guarantee?farm=polder")
        during = ask["olga"].http.get(f"{FARM}/guarantee").json
    assert during == ask["ada"].http.get(f"{FARM}/guarantee").json
    assert [each["outdated"] for each in during["settlements"]] == [False]


def test_a_page_that_data_overtook_says_so(site, client, monkeypatch):
    page = shell.all_pages()["/farm"]

    def overtaken(visit):
        import_files(site.workspace, "production", "polder", [site.drop_production("2021-12", share=0.9)])
        return page.render(visit)

    monkeypatch.setattr(shell, "all_pages", lambda: {"/farm": replace(page, render=overtaken)})
    assert "Data came in while this page was drawn" in client(site.workspace).page("/farm?farm=polder")


def test_a_form_on_a_page_of_old_figures_does_nothing_but_show_the_new(site, browse):
    tab = browse(site.workspace)
    with tab.served.shared.holding():
        halve(site)
        page = tab.open("/farm/guarantee?farm=polder&year=1")
        expect(page.get_by_text(MARK)).to_be_visible()
        page.once("dialog", lambda dialog: dialog.accept())
        page.get_by_role("button", name="Settle year 1").click()
        expect(page.locator("#toast")).to_contain_text("Nothing was done: the page showed earlier figures")
        expect(page.get_by_text(MARK)).to_have_count(0)
        assert lasting_rows(site.workspace)["issued"] == []


def test_changed_settings_are_taken_up_and_refused_ones_are_not(site, caplog):
    site.settings["schedule"]["every_minutes"] = 7
    site.apply()
    assert site.served.workspace.settings.schedule.every_minutes == 7
    (site.home / "settings.toml").write_text("[schedule]\nevery_minutes = 'often'\n")
    assert [site.served.workspace.settings.schedule.every_minutes for _ in range(2)] == [7, 7]
    assert caplog.text.count("every_minutes") == 1
