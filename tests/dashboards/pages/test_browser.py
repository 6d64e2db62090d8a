"""The pages in Chromium. Every test also fails on a console error or a request to another host."""

import csv
import re
from pathlib import Path

import openpyxl
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboards.shell import all_pages
from dashboards.web.visit import address
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.intake import page_edits
from monitor.workflows.operation import accounts

expect.set_options(timeout=60_000)

PASSWORD = "four calm winter nights"
AWKWARD = ["<script>window.hit=1</script>", "=1+1", "[a](b)", "../x", '<a href="/b">%{y}</a><img src=x>']


def upload(page, label, file, button):
    page.get_by_label(label).set_input_files(file)
    page.get_by_role("button", name=button).click()


def serious_findings(page):
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [(each["id"], each["nodes"][0]["html"][:200]) for each in found if each["impact"] in ("serious", "critical")]


def test_a_bad_upload_is_explained_and_a_risk_control_recomputes(browse, demo):
    tab, before = browse(demo), farm_result(demo, "healthy")
    page = tab.open("/farm/data?farm=healthy")
    rows = b"month,production_mwh\n2024-01,2500\n2024-02,1830500\n2024-03,2400\n"
    upload(
        page, "Production files", {"name": "meter.csv", "mimeType": "text/csv", "buffer": rows}, "Preview production"
    )
    expect(page.locator(".notice.bad")).to_contain_text(re.compile(r"meter\.csv.*row 3.*1,830,500"))
    expect(page.get_by_role("button", name="Confirm and store")).to_have_count(0)
    assert not serious_findings(page)
    assert farm_result(demo, "healthy") == before

    tab.open("/farm/risk?farm=healthy")
    figures = page.locator("#content :is(.stat, table)")
    texts, slider = figures.all_inner_texts(), page.get_by_role("slider").first
    slider.press("End")
    expect(page).to_have_url(re.compile("farm=healthy&"))
    tab.settled()
    expect(figures).not_to_have_text(texts, use_inner_text=True)
    expect(slider).to_be_focused()


def test_a_viewer_signs_in_and_sees_only_their_farm(browse, demo):
    accounts.add_user(demo, "vera", "viewer", PASSWORD, ["curtailed"])
    tab = browse(demo)
    page = tab.page
    page.goto(f"{tab.origin}/farm?farm=curtailed&from=2025-01")
    assert not serious_findings(page)
    page.get_by_label("Name").fill("vera")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("Curtailed (simulated)")
    expect(page.get_by_label("From", exact=True)).to_have_value("2025-01")
    page.get_by_role("button", name="Goodness", exact=True).focus()
    expect(page.get_by_role("tooltip")).to_contain_text("over expected production")
    expect(page.get_by_role("link", name="Data", exact=True)).to_have_count(0)
    page.get_by_role("link", name="Portfolio", exact=True).click()
    expect(page.get_by_role("group", name="Farms by need of attention").get_by_role("link")).to_have_text(
        ["Curtailed (simulated)"]
    )
    page.go_back()
    expect(page.get_by_role("heading", level=1)).to_have_text("Curtailed (simulated)")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")


def test_names_and_notes_stay_text_in_pages_charts_downloads_and_file_names(browse, demo):
    name = "../x<script>"
    healthy = page_edits.stored(demo, "farm", "healthy").body
    month = farm_result(demo, "healthy").last_month
    bodies = {
        ("farm", f"{name}{number}"): {
            "title": text,
            "index": healthy["index"],
            "latitude": 56,
            "longitude": 8 + number,
            "groups": {"fund": text},
        }
        for number, text in enumerate(AWKWARD)
    }
    published = {"title": AWKWARD[-1], "stations": ["airfield"]}
    page_edits.store(demo, {**bodies, ("index", name): published}, "test")
    tab = browse(demo)
    page = tab.open("/")
    ranking = page.get_by_role("group", name="Farms by need of attention")
    for text in AWKWARD:
        expect(ranking.get_by_role("link", name=text, exact=True)).to_be_visible()
    page.get_by_label("Search Farms by need of attention").fill("=1+1")
    expect(ranking.get_by_role("link")).to_have_count(1)

    with page.expect_download() as sheet:
        page.get_by_role("link", name="Farms by need of attention as Excel").click()
    with Path(sheet.value.path()).open("rb") as file:
        cells = {cell.value: cell for cell in openpyxl.load_workbook(file).active["A"]}
    assert all(cells[text].data_type == "s" and cells[text].hyperlink is None for text in AWKWARD)

    tab.open(address("/farm/data", farm=f"{name}0", month=month))
    page.get_by_label("Production (MWh)").fill("10")
    page.get_by_label("Note").fill(" ".join(AWKWARD[1:] + AWKWARD[:1]))
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#toast")).to_contain_text("is saved")
    tab.open(address("/farm", farm=f"{name}0"))
    expect(page.get_by_role("heading", level=1)).to_have_text(AWKWARD[0])
    expect(page.get_by_role("cell", name=AWKWARD[0])).to_contain_text("=1+1 [a](b) ../x <a href")
    with page.expect_download() as table:
        page.get_by_role("link", name="Months as CSV").click()
    assert table.value.suggested_filename == "x-script-0-months.csv"
    (row,) = csv.DictReader(Path(table.value.path()).read_text("utf-8-sig").splitlines())
    assert row["Note"].startswith("'=1+1")

    tab.open(address("/index", index=healthy["index"]))
    expect(page.locator(".legendtext").last).to_have_text(AWKWARD[-1])
    assert page.locator("#content :is(script, img, a[href='/b'], a[href='b'], svg a)").count() == 0
    assert page.evaluate("window.hit") is None


def test_axe_finds_nothing_serious_and_nothing_overflows_on_any_page(browse, demo):
    """Each page wide and light, and narrow and dark."""
    accounts.add_user(demo, "ada", "admin", PASSWORD)
    accounts.issue_token(demo, "ada", "fund model")
    tab = browse(demo)
    tab.page.context.add_cookies([{"name": "windmon", "value": accounts.start_session(demo, "ada"), "url": tab.origin}])
    findings = {}
    for number, (path, page) in enumerate(all_pages().items()):
        tab.open(address(path, farm="ageing" if page.subject == "farm" else None))
        for width, scheme in [(1360, "light"), (390, "dark")][:: -1 if number % 2 else 1]:
            tab.page.set_viewport_size({"width": width, "height": 900})
            tab.page.emulate_media(color_scheme=scheme)
            tab.settled()
            findings[path, scheme] = serious_findings(tab.page)
            if tab.page.locator(".fault").count() or tab.page.evaluate("document.documentElement.scrollWidth") > width:
                findings[path, scheme].append("failed, or wider than the window")
    assert not {where: found for where, found in findings.items() if found}
