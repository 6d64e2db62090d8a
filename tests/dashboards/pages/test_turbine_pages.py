"""The demo's ageing farm has simulated turbine data: T03 is worn, and T02's anemometer reads high."""

import io

import pytest
from playwright.sync_api import expect

from tests.turbine_farm import simulated

PAGE = "/farm/availability?farm=ageing"
NASTY = '<b>"%{x}"</b>'


def test_the_pages_and_the_api_find_what_was_planted(demo, client):
    asker = client(demo)
    findings = {
        row["Turbine"]: row["Finding"] for row in asker.table("/farm/curves?farm=ageing", "turbines-against-each-other")
    }
    assert findings == {"T01": "As before", "T02": "Anemometer", "T03": "Worse", "T04": "As before"}
    result = asker.http.get("/api/v1/farms/ageing/availability").json
    for month in result["months"]:  # the simulated stops add up to the stated availability
        assert abs(month["time_availability"] - month["stated_availability"]) < 0.01
    assert asker.http.get("/api/v1/farms/ageing/curves").json["answer"].startswith("T03 runs worse")
    assert asker.http.get("/api/v1/farms/healthy/availability").status_code == 404
    assert "From and To are not used" in asker.page(f"{PAGE}&from=1999-01&to=1999-02")


def test_records_and_a_log_are_uploaded_or_posted(demo, client, tmp_path):
    asker, farm = client(demo), simulated("2021-01", "2021-02", 3600)
    assert "No turbine records yet" in asker.page("/farm/availability?farm=healthy")
    records = farm.write(tmp_path / "a.csv").read_bytes().replace(b",T01,", b",<b>1</b>,")
    preview = asker.act("upload", kind="scada", farm="healthy", files=(io.BytesIO(records), "a.csv"))["done"]["go"]
    assert "would add 2,976 records" in asker.page(preview)
    ticket = preview.split("upload=")[1].split("&")[0]
    page = asker.act("confirm-upload", upload=ticket, farm="healthy")["done"]["go"]
    assert "&lt;b&gt;1" in asker.page(page)  # in the chart, where plotly would read the tag
    log = b"turbine,start,end,code,message\nT02,2021-01-03T10:00Z,2021-01-03T12:00Z,9,Pitch fault\n"
    posted = asker.http.post("/api/v1/farms/healthy/events", data={"file": (io.BytesIO(log), "log.csv")})
    assert posted.json["files"][0]["new"] == 1
    assert asker.http.post("/api/v1/farms/healthy/scada", json={}).status_code == 415

    span = {"from": "2021-01", "to": "2021-01"}
    for series, said in (("events", "1 event"), ("scada", "2,976 records")):
        tried = asker.http.post(f"/api/v1/remove/{series}/healthy", query_string=span | {"dry_run": "true"})
        assert "Nothing was stored" in tried.json["answer"]
        assert said in asker.act("confirm-change", do="cut", series=series, farm="healthy", **span)["done"]["message"]
    assert "No turbine records yet" in asker.page("/farm/availability?farm=healthy")


@pytest.mark.submits("confirm-causes", "give-cause")
def test_causes_are_confirmed_and_an_event_is_given_another_in_a_browser(demo, browse):
    tab = browse(demo)
    page = tab.open(PAGE)
    page.get_by_label("700: Stopped by remote command").select_option("market")
    page.get_by_role("button", name="Confirm these causes").click()
    expect(page.get_by_role("row").filter(has_text="Stopped by remote command").last).to_contain_text("Confirmed")
    page.locator("section", has_text="Costliest events").locator("tbody a").first.click()
    expect(page.get_by_label("The turbine's power against its potential")).to_be_visible()
    page.get_by_label("Cause", exact=True).select_option("weather")
    page.get_by_label("Reason").fill(NASTY)
    page.get_by_role("button", name="Give it this cause").click()
    expect(page.get_by_text(f"The cause was given by hand: {NASTY}")).to_be_visible()
    page.set_viewport_size({"width": 375, "height": 700})
    for href in (PAGE, "/farm/curves?farm=ageing"):
        assert tab.open(href).evaluate("() => document.documentElement.scrollWidth <= innerWidth")
