"""The station, yield, guarantee and risk pages."""

import hashlib
import io
import json
import re
import time

import numpy as np
import pytest
from playwright.sync_api import expect

from dashboards.web.visit import address
from monitor.workflows.intake import page_edits
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.intake.importing import import_files
from monitor.workflows.operation import accounts
from monitor.workflows.risks.portfolio_risk import portfolio_risk
from tests.made_up import simulated_weather, write_months, write_weather

TITLE, TURBINE, LOSS, SCENARIO = "<script>alert(1)</script>", "=1+1", "<b>ice</b>", "[a](b) <i>%{y}</i>"
MODELLED = f"""
[farms."../x"]
title = "{TITLE}"
index = "simulated-region"
turbines = [{{ type = "V90/2000", hub_height_m = 80, layout = "layout.csv" }}]
risk = {{ scenarios = [{{ name = "{SCENARIO}", performance_loss = 0.1 }}] }}
[farms."../x".expected]
model = "sam-weibull"
wind = {{ mean_ms = 7, height_m = 80, rose = [0, 0, 0, 1] }}
losses = {{ "{LOSS}" = 0.1 }}
"""
GUARANTEE = "/farm/guarantee?farm=over-estimated&year=1"


def define(workspace, text):
    (workspace.home / "more.toml").write_text(text)
    apply_file(workspace, workspace.home / "more.toml")


def finished(reader, href):
    """The page once its work in the background is done."""
    deadline = time.monotonic() + 120
    while '"Progress"' in (page := reader.page(href)):
        assert time.monotonic() < deadline
    return page


def by(rows, key):
    return {row[key]: row for row in rows}


@pytest.fixture
def modelled(demo):
    (demo.home / "layout.csv").write_text(f"name,x_m,y_m\n{TURBINE},0,0\n<b>lee</b>,400,0\n")
    define(demo, MODELLED)
    return demo


def test_a_station_shows_its_planted_step_and_flags_and_hides_its_neighbours_from_a_viewer(blank, client, tmp_path):
    define(blank, "".join(f"[stations.{name}]\nheight_m = 10\n" for name in ("mast", "secret")))
    define(blank, '[indices.own]\nmethod = "wind"\nstations = ["mast"]\n[farms.own]\nindex = "own"')
    weather = simulated_weather(years=6).iloc[::3]
    import_files(blank, "met", "secret", [write_weather(tmp_path / "secret.csv", weather)])
    weather["speed_ms"] *= np.random.default_rng(1).normal(1, 0.05, len(weather))
    weather.loc["2004":, "speed_ms"] *= 0.9
    weather.iloc[[100, 200], 0] = 80.0
    import_files(blank, "met", "mast", [write_weather(tmp_path / "mast.csv", weather)])
    reader, href = client(blank), "/station?station=mast"
    (step,) = reader.table(href, "steps-found")
    assert (step["From"], float(step["Change in speed (%)"])) == ("2004-01", pytest.approx(-10, abs=0.5))
    assert by(reader.table(href, "quality-flags"), "Reason")["Impossible wind speed"]["Values left out"] == "2"
    assert "Against secret" in finished(reader, href)

    accounts.add_user(blank, "boss", "admin", "a long password")
    accounts.add_user(blank, "investor", "viewer", "a long password", ["own"])
    page = finished(client(blank, accounts.issue_token(blank, "investor")), href)
    assert "Against 1 other station" in page
    assert "secret" not in page


def test_pages_without_data_say_what_is_missing(blank, client):
    assert "No farms yet" in client(blank).page("/risk")
    define(blank, '[stations.s]\n[indices.i]\nmethod = "wind"\nstations = ["s"]\n[farms.f]\nindex = "i"')
    for href, words in {
        "/station": "has no wind yet",
        "/farm/yield": "needs the farm's turbines",
        "/farm/guarantee": "has no guarantee",
        "/farm/risk": "This cannot be shown yet",
        "/risk": "f is left out",
    }.items():
        assert words in finished(client(blank), href)


def test_a_modelled_yield_goes_from_gross_to_net_with_the_wake_downwind(modelled, client):
    reader, href = client(modelled), address("/farm/yield", farm="../x")
    upwind, lee = reader.table(href, "turbines")
    assert upwind["Turbine"] == f"'{TURBINE}"
    assert float(upwind["Wake loss (%)"]) == pytest.approx(0, abs=1e-9)
    assert float(lee["Wake loss (%)"]) > 1
    _, wakes, ice = reader.table(href, "losses")
    assert (ice["Step"], float(ice["Left (MWh)"])) == (LOSS, pytest.approx(0.9 * float(wakes["Left (MWh)"])))
    assert by(reader.table(href, "models"), "Model")["SAM, Weibull"]["Net (MWh)"] == ice["Left (MWh)"]
    assert reader.http.get("/api/v1/farms/..%2Fx/yield").json["net_mwh"] == float(ice["Left (MWh)"])
    (modelled.home / "layout.csv").unlink()
    assert "layout.csv: there is no such file" in finished(reader, href)


def test_a_stated_yield_is_cross_checked_with_the_chosen_losses(demo, client):
    losses = by(client(demo).table("/farm/yield?farm=healthy&losses=high&wind=harbour", "losses"), "Step")
    assert float(losses["Availability"]["Loss (%)"]) == 10  # Gudmundsson, table 12


@pytest.mark.parametrize("control", ["wind", "losses", "model"])
def test_a_link_to_a_cross_check_that_is_no_longer_on_offer_shows_the_usual_one(demo, client, control):
    page = finished(client(demo), f"/farm/yield?farm=healthy&{control}=gone")
    assert "is not on offer. The page is shown without it." in page
    assert "The model gives" in page


def test_the_losses_add_up_as_they_are_printed(demo, client):
    page = finished(client(demo), "/farm/yield?farm=healthy&losses=high&wind=harbour")
    rows, _ = json.JSONDecoder().raw_decode(page, page.index('[[{"text": "Gross"'))
    texts = [cell["text"].replace(",", "") for row in rows for cell in row]
    lost, left = [int(each) for each in texts[6::4]], [int(each) for each in texts[3::4]]
    assert lost
    assert lost == list(-np.diff(left))


def test_the_risk_page_names_the_year_after_the_last_production(demo, client):
    reader = client(demo)
    last = max(row["Month"] for row in reader.table("/farm/money?farm=healthy", "by-month"))
    first = (np.datetime64(last) + 1).item()
    for href in ("/farm/risk?farm=healthy", "/farm/risk?farm=healthy&wind_loss=10"):
        assert f"MWh in the year from {first:%B %Y}," in reader.page(href)


def test_an_adopted_model_takes_the_place_of_the_expectation_in_force(demo, client):
    operator, later = client(demo), {"changes.0.start": "2024-01", "changes.0.expected.mwh": "49000"}
    operator.act("edit-farm", farm="healthy", **later)
    page = finished(operator, "/farm/yield?farm=healthy&model=sam-weibull&losses=low")
    assert "Give “Power curve”" in page
    operator.act("adopt-model", farm="healthy", model="sam-weibull", station="airfield", losses="low")
    before, after = operator.table("/farm/yield?farm=healthy", "expectations")
    assert (before["Source"], after["From"], after["Source"]) == ("Stated", "2024-01", "SAM, Weibull")
    assert f"Adopt {float(after['Expected (MWh)']):,.0f} MWh" in page


def test_a_years_arithmetic_can_be_redone_from_the_page(demo, client):
    reader = client(demo)
    for href in ("/farm/guarantee?farm=ageing&year=3", GUARANTEE):
        page = reader.page(href).replace(",", "")
        ((mwh, index, wcp),) = re.findall(r"1200 × ([\d.]+) / ([\d.]+) = ([\d.]+)", page)
        assert 1200 * float(mwh) / float(index) == pytest.approx(float(wcp), abs=5e-4)
    ((short, deductible, price, due),) = re.findall(r"\(([\d.]+) − ([\d.]+)\) × ([\d.]+) = ([\d.]+)", page)
    assert f"{(float(short) - float(deductible)) * float(price):.2f}" == due
    assert f"/farm/month?farm=over-estimated&month={reader.table(GUARANTEE, 'months-of-year-1')[0]['Month']}" in page


def test_a_year_is_settled_downloaded_and_corrected(demo, client, windmon, tmp_path):
    reader, year = client(demo), {"farm": "over-estimated", "year": "1"}
    assert "Settle year 1" in reader.page(GUARANTEE)
    assert "have changed" in reader.act("settle", **year, shown="met 0.000 0.0")["refused"]
    assert "cannot be settled" in reader.act("settle", farm="over-estimated", year="10")["refused"]
    assert reader.act("settle", **year)["done"]["message"] == "Year 1 is settled."
    assert "Settle year 1" not in reader.page(GUARANTEE)
    file = reader.http.get("/settlement?farm=over-estimated&id=1").data
    (issue,) = reader.table(GUARANTEE, "settlements")
    assert hashlib.sha256(file).hexdigest() == issue["SHA-256"]
    (tmp_path / "settlement.json").write_bytes(file)
    assert windmon("verify", tmp_path / "settlement.json").status == 0

    month = reader.table(GUARANTEE, "months-of-year-1")[0]["Month"]
    revised = io.BytesIO(write_months(tmp_path / "revised.csv", month, production_mwh=[9000.0]).read_bytes())
    reader.http.post("/api/v1/farms/over-estimated/production", data={"file": (revised, "revised.csv")})
    assert "Issue a correction" in reader.page(GUARANTEE)
    reader.act("settle", **year, correct="yes")
    assert len(reader.table(GUARANTEE, "settlements")) == 2
    assert reader.http.get("/settlement?farm=over-estimated&id=1").data == file


def test_a_what_if_takes_its_losses_from_p50(demo, client):
    for href in ("/farm/risk?farm=healthy&", "/risk?"):
        rows = by(
            client(demo).table(f"{href}wind_loss=20&wind_years=2&performance_loss=5", "energy-by-scenario"), "Scenario"
        )
        two, ten = (float(rows["P50"][f"{years} years (MWh)"]) for years in (2, 10))
        assert float(rows["What if"]["2 years (MWh)"]) == pytest.approx(two * 0.8 * 0.95)
        assert float(rows["What if"]["10 years (MWh)"]) == pytest.approx((ten - 0.2 * two * 2 / 10) * 0.95)
        assert "out of range" in client(demo).page(f"{href}wind_loss=500")


@pytest.fixture
def unpriced(demo):
    """The demo, with no finance table for the farm "curtailed"."""
    body = page_edits.stored(demo, "farm", "curtailed").body
    page_edits.store(demo, {("farm", "curtailed"): body | {"finance": None}}, "test")
    return demo


def test_a_farm_without_finance_gets_a_cash_flow_from_a_typed_price(unpriced, client):
    year = client(unpriced).table("/farm/risk?farm=curtailed&price=50&costs=1000&debt_service=2000", "cash-by-year")[0]
    assert float(year["Debt cover"]) == pytest.approx((50 * float(year["Energy (MWh)"]) - 1000) / 2000)


@pytest.mark.parametrize(
    ("query", "remark"),
    [
        ("farm=curtailed&costs=1000", "only once Price per MWh is filled in"),
        ("farm=curtailed&price=50&debt_years=9", "only once Debt service a year is filled in"),
        ("farm=curtailed&price=50&debt_service=9&debt_years=1", "paid off already"),
        ("farm=curtailed&debt_years=2.5", "2.5 is not a whole number"),
        ("farm=curtailed&wind_years=3&price_change=5", "counts only once Less wind energy.*there is no cash flow"),
        ("farm=healthy&price=50&scenario=Calm", "Calm.* is not on offer.*own prices, costs and debt are used"),
    ],
)
def test_a_value_that_moves_nothing_is_named(unpriced, client, query, remark):
    page = client(unpriced).page(f"/farm/risk?{query}")
    assert re.search(remark, page)
    assert "should make" in page


def test_the_portfolios_cash_is_that_of_show_risk(demo, client):
    rows = client(demo).table("/risk", "cash-by-year")
    shown = {(row["Money"], int(row["Year"]), row["Scenario"]): float(row["Cash"]) for row in rows}
    printed = {
        (money.currency, year.year, scenario): cash
        for money in portfolio_risk(demo).money
        for year in money.years
        for scenario, cash in (("P50", year.cash), ("Stress", year.stress_cash))
    }
    assert printed
    assert shown == pytest.approx(printed)


def test_a_viewer_sees_no_other_farm_nor_its_index(demo, client):
    # The farm meets its guarantee, and would not on a hidden index that is a fifth higher.
    files = (demo.home / "simulated" / "simulated-over-estimated.csv").as_posix()
    terms = client(demo).http.get("/api/v1/farms/over-estimated/guarantee").json
    start, mwh = (terms["years"][0][key] for key in ("start", "wcp_mwh"))
    months = [each for each in terms["months"] if each["index"]]
    index = write_months(demo.home / "i.csv", months[0]["month"], index=[1.2 * each["index"] for each in months])
    define(
        demo,
        f"""[indices.secret]
        method = "published"
        files = ["{index.name}"]
        [farms.mine]
        index = "simulated-region"
        files = ["{files}"]
        guarantee = {{ start = "{start}", years = 1, basis = "metered", expected_mwh = {mwh} }}""",
    )
    import_files(demo, "index", "secret", [index])
    import_files(demo, "production", "mine", [demo.home / "simulated" / "simulated-over-estimated.csv"])
    assert "on the index secret" in client(demo).page("/farm/guarantee?farm=mine")
    accounts.add_user(demo, "boss", "admin", "a long password")
    accounts.add_user(demo, "investor", "viewer", "a long password", ["mine"])
    viewer = client(demo, accounts.issue_token(demo, "investor"))
    page = viewer.page("/farm/guarantee?farm=mine")
    assert "on another index" in page
    seen = page + finished(viewer, "/risk") + viewer.http.get("/api/v1/farms/mine/guarantee").text
    assert not re.search("secret|healthy|Settle year", seen, re.IGNORECASE)


def test_in_chromium_a_risk_control_moves_the_figures_and_names_stay_text(browse, modelled):
    tab = browse(modelled)
    page = tab.open("/farm/risk?farm=healthy")
    cover = page.locator(".stat", has_text="Lowest debt cover").locator(".value")
    before, lead = float(cover.inner_text()), page.locator(".lead")
    p50, p90 = (int(each.replace(",", "")) for each in re.findall(r"([\d,]+) MWh", lead.inner_text()))
    assert p90 < p50
    assert lead.inner_text().count(". ") == 0
    page.get_by_label("Less wind energy").press("End")
    expect(page.locator(".stat", has_text="Lowest debt cover")).to_contain_text("What if", timeout=60_000)
    assert float(cover.inner_text()) < before
    said = re.fullmatch(
        r"With 50\xa0% less wind .* makes ([\d,]+) MWh .* cover is ([-\d.]+), under .*", lead.inner_text()
    )
    assert (int(said[1].replace(",", "")), said[2]) == (pytest.approx(p50 / 2, abs=1), cover.inner_text())
    assert page.url.endswith("wind_loss=50")
    expect(page.get_by_label("Less wind energy")).to_be_focused()

    tab.open(address("/farm/risk", farm="../x"))
    expect(page.get_by_role("heading", level=1)).to_have_text(TITLE)
    assert SCENARIO in page.locator(".legendtext").all_text_contents()
    tab.open(address("/farm/yield", farm="../x"))
    expect(page.locator(".chart .textpoint", has_text="lee")).to_have_text("<b>lee</b>", timeout=60_000)
    expect(page.locator(".chart .ytick", has_text="ice")).to_contain_text(LOSS)

    tab.open(GUARANTEE)
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Settle year 1").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the settlement").click()
    assert download.value.suggested_filename == "settlement-over-estimated-year-1-issue-1.json"
