"""The warranty's page and endpoints, on the demo."""

import pytest
from playwright.sync_api import expect

from monitor.workflows.guarantees.warranties import warranty_result
from tests.documents import pdf_pages


@pytest.mark.submits("settle-warranty")
def test_a_year_is_settled_and_its_claim_fetched_in_a_browser(demo, browse):
    tab, owed = browse(demo), warranty_result(demo, "ageing").years[0].compensation
    page = tab.open("/farm/warranty?farm=ageing&year=1")
    expect(page.get_by_text("The contractor states")).to_be_visible()
    assert tab.submit("Settle year 1") == "Year 1 is settled."
    with page.expect_download() as download:
        page.get_by_role("link", name="Claim as PDF").click()
    first = pdf_pages(download.value.path().read_bytes())[0]
    assert f"claims {owed:,.2f} DKK from Service company (simulated)" in first
    page.set_viewport_size({"width": 375, "height": 700})
    assert tab.open("/farm/warranty?farm=ageing").evaluate("() => document.documentElement.scrollWidth <= innerWidth")


def test_a_warranty_is_entered_on_the_settings_page(demo, browse):
    tab = browse(demo)
    page = tab.open("/farm/edit?farm=long-outage")
    page.get_by_role("button", name="Availability warranty").click()
    terms = {"First month": "2024-01", "Years": 2, "Availability by": "time", "Warranted availability": "97.5"}
    tab.submit("Save changes", terms | {"Price of a shortfall": 80, "Owner": "<b>Polder</b>", "Service": True})
    found = warranty_result(demo, "long-outage").terms
    assert (found["level"], found["owner"], found["source"]) == (0.975, "<b>Polder</b>", None)
    assert set(found["excused"]) == {"service", "grid", "market", "permit", "weather"}


def test_the_api_settles_and_gives_a_claim_only_under_its_own_farm(demo, client):
    http = client(demo).http
    assert http.get("/api/v1/farms/healthy/warranty").status_code == 404
    assert "year is missing" in http.post("/api/v1/farms/ageing/settlements").text
    done = http.post("/api/v1/farms/ageing/settlements?year=1&warranty=true").json
    assert "/" not in done["file"]
    assert http.get("/api/v1/farms/ageing/warranty").json["settlements"][0]["id"] == done["id"]
    assert done["digest"] in http.get(f"/api/v1/farms/ageing/settlements/{done['id']}/claim?format=html").text
    assert http.get(f"/api/v1/farms/healthy/settlements/{done['id']}/claim").status_code == 404
