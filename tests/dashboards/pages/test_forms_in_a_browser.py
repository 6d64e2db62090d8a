"""The forms of definitions, filled in as a person does, from an empty workspace. All data are simulated."""

import re

import pytest
from playwright.sync_api import expect

from monitor.workflows.farms.farms import farm_result
from monitor.workflows.indices.indices import index_result
from monitor.workflows.intake.page_edits import edit, stored
from tests.dashboards.ui.test_attachments import CURVE
from tests.made_up import simulated_weather, write_weather

expect.set_options(timeout=60_000)

SAVE = "Save changes"


def file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text if isinstance(text, bytes) else text.encode()}


def press(within, *names):
    """Unfolds the way to each button, and presses it."""
    for name in names:
        button = within.get_by_role("button", name=name, exact=True, include_hidden=True).last
        button.evaluate("at => { while (at = at.parentElement.closest('details')) at.open = true; }")
        button.click()


def fill(page, values):
    """By the fields' names, where labels repeat."""
    for name, value in values.items():
        page.locator(f'[name="{name}"]').fill(value)


def upload(tab, what, label, sent):
    tab.submit(f"Preview {what}", {label: sent})
    tab.submit("Confirm and store")


@pytest.fixture
def weather(tmp_path):
    return write_weather(tmp_path / "mast.csv", simulated_weather(2020, 2, mean_ms=7).iloc[::3])


@pytest.mark.submits("add-farm", "upload:met", "confirm-upload", "edit-farm", "adopt-model", "change-wind")
def test_a_farm_with_no_consultants_figure_gets_a_modelled_expectation_and_its_terms(office, weather):
    tab = office()
    page = tab.open("/add-farm")
    farm = {"Name": "High Ridge", "Latitude": "48°27'00\"N 5°35'24\"W", "Wind from": "Weather files of my own"}
    tab.submit("Add the farm", farm | {"Height of the wind": 80})
    upload(tab, "weather", "Weather files", weather)

    tab.open("/farm/yield?farm=high-ridge")
    turbines = {"Number of turbines": 2, "Rotor diameter": "80 m", "Hub height": 80}
    layout = file("layout.csv", "x_m,y_m\n0,0\n500,0\n")
    tab.submit(SAVE, turbines | {"Power curve": file("curve.csv", CURVE), "Layout": layout})
    adopt = page.get_by_role("button", name=re.compile("^Adopt")).inner_text()
    tab.submit(adopt)
    expect(page.get_by_text("by an energy model")).to_be_visible()
    expect(page.get_by_text("Cross-check")).to_have_count(0)
    mwh = farm_result(tab.restart(), "high-ridge").expected_mwh
    assert adopt == f"Adopt {mwh:,.0f} MWh"
    assert 0.25 < mwh / (4 * 8766) < 0.4  # 400 W/m² in a Rayleigh wind of 7 m/s

    tab.open("/farm/edit?farm=high-ridge")
    assert tab.submit(SAVE) == "Nothing was changed."
    tab.submit(SAVE, {"Energy model": "None: a stated figure", "Expected production": f"{mwh:,.0f}"})
    tab.open("/farm/yield?farm=high-ridge")
    expect(page.get_by_text("the model is no check of it")).to_be_visible()
    expect(page.get_by_text("against the expectation")).to_have_count(0)

    tab.open("/farm/edit?farm=high-ridge")
    press(page, "Add guarantee", "Add finance", "Add loan", "Add changes at a date", "Add recipients", "Add recipient")
    page.get_by_label("Price of energy, given as").select_option("Prices from a date")
    press(page, "Add price")
    prices = "finance.price_per_mwh.as1"
    fill(page, {f"{prices}.0.key": "2020-01", f"{prices}.0.value": "82.5", f"{prices}.1.key": "2029-07"})
    fill(page, {"guarantee.start": "2021-01", "guarantee.years": "5", "finance.start": "2020-04"})
    fill(page, {"changes.0.start": "2021-07", "changes.0.ownership": "33.3"})
    fill(page, {"reports.recipients.0": "gone@example.org", "reports.recipients.1": "anna@example.org"})
    press(page, "Remove recipient 1")
    page.locator("summary", has_text="Finance").click()
    terms = {"Basis of the guarantee": "Metered", "Amount of the loan": "5 000 000", "Interest": "4.5 %"}
    terms |= {"Term of the loan": 12, "Covenant": 1.2}
    assert tab.submit(SAVE, terms, refused=True).startswith("Price is empty")
    page.locator("summary", has_text="Finance").click()
    tab.submit(SAVE, refused=True)
    expect(page.locator("[aria-invalid]")).to_be_focused()
    page.keyboard.type("50")
    tab.submit(SAVE)
    tab.submit("Change the source", {"Wind from": "A published index"})

    body = stored(tab.restart(), "farm", "high-ridge").body
    assert (body["latitude"], body["longitude"], body["index"]) == (48.45, -5.59, "high-ridge-2")
    assert body["guarantee"] == {"start": "2021-01", "years": 5, "basis": "metered"}
    assert body["finance"] == {
        "price_per_mwh": {"2020-01": 82.5, "2029-07": 50},
        "start": "2020-04",
        "debt": {"amount": 5e6, "rate": 0.045, "years": 12, "covenant": 1.2},
    }
    assert body["changes"] == [{"start": "2021-07", "ownership": 0.333}]
    assert body["reports"] == {"recipients": ["anna@example.org"]}


@pytest.mark.submits("add-wind:fleet", "add-wind:index", "add-wind:station", "upload:fleet", "upload:units")
@pytest.mark.submits("edit-fleet", "edit-index", "edit-station")
def test_in_german_a_farm_on_a_fleets_index_finds_its_way_to_an_expectation(office, weather):
    tab = office(locale="de-DE")
    page = tab.open("/add-wind?kind=fleet")
    tab.submit("Add the fleet", {"Name": "Jütland"})
    months = [(f"{2020 + at // 12}-{at % 12 + 1:02}", 300_000 + 20_000 * (at * 5 % 12)) for at in range(24)]
    rows = "".join(f"T{unit},{month},{kwh + 900 * unit}\n" for unit in range(8) for month, kwh in months)
    upload(tab, "production", "Production of the fleet", file("fleet.csv", f"unit,month,production_kwh\n{rows}"))
    units = "unit,latitude,longitude,rated_kw\n" + "".join(f"T{unit},56.{unit},9,2000\n" for unit in range(8))
    upload(tab, "turbines", "Turbines of the fleet", file("units.csv", units))
    tab.submit(SAVE, {"Unit": "kWh"})
    page.get_by_role("link", name="Make an index of it").click()
    tab.submit("Add the index", {"Name": "West"})
    tab.submit(SAVE, {"Smallest turbine": "1.500"})

    tab.open("/add-farm")
    page.get_by_label("Latitude").first.fill("56,2; 8,9")
    page.get_by_role("button", name="Map").first.click()
    chart = page.get_by_role("img", name="Outlines of the countries")
    expect(chart.locator("path").first).to_have_attribute("d", re.compile("^M"))
    size = chart.bounding_box()
    chart.click(position={"x": size["width"] / 2 + size["height"] / 8, "y": size["height"] / 2})  # a degree east
    page.get_by_role("button", name="Use this place").click()
    farm = {"Name": "Heide", "Wind from": "An index that is here", "Number of turbines": 3, "Hub height": "80,5"}
    page.get_by_label("Rated power").fill("2,050")
    page.get_by_role("button", name="Add the farm").click()
    expect(page.get_by_role("alert")).to_contain_text("2,050 has two readings. Type 2050, or 2,0500")
    tab.submit("Add the farm", farm | {"Rated power": "2.050", "Rotor diameter": 82})

    tab.open("/farm/yield?farm=heide")
    page.get_by_role("link", name="Add a station at the farm").click()
    tab.submit("Add the station", {"Weather service": "None", "Height of the wind": 80})
    upload(tab, "weather", "Weather files", weather)
    tab.open("/station/data?station=heide")
    press(page, "Add terrain")
    page.get_by_label("Obstacles, given as").select_option("From a file")
    barn = file("barn.csv", "direction_deg,distance_m,height_m,width_m\n270,200,10,40\n")
    tab.submit(SAVE, {"Roughness length": "0,05", "Obstacles": barn})
    expect(page.get_by_text("barn.csv").first).to_be_attached()
    tab.open("/farm/yield?farm=heide")
    tab.submit(page.get_by_role("button", name=re.compile("^Adopt")).inner_text())

    workspace = tab.restart()
    body = stored(workspace, "farm", "heide").body
    assert (body["latitude"], body["longitude"]) == pytest.approx((56.2, 9.9), abs=0.03)
    assert body["turbines"] == [{"count": 3, "rated_kw": 2050, "rotor_m": 82, "hub_height_m": 80.5}]
    assert stored(workspace, "index", "west").body["min_rated_kw"] == 1500
    assert stored(workspace, "fleet", "jütland").body == {"read": {"unit": "kWh"}}
    assert stored(workspace, "station", "heide").body["terrain"]["roughness_m"] == [0.05] * 12
    assert len(index_result(workspace, "west").months) == 24
    assert farm_result(workspace, "heide").expectations[0].source == "sam-hourly"


MWH, METRES = {"kind": "number", "least": 0, "unit": "MWh"}, {"kind": "number", "unit": "m"}
NORTH, EAST = {"kind": "latitude", "least": -90, "most": 90}, {"kind": "longitude", "least": -180, "most": 180}
ANYWHERE = [
    (MWH, {"1,5": 1.5, "1.5": 1.5, "1 500": 1500, "1\u202f500,25": 1500.25, "1'500": 1500, "1.500,5": 1500.5}),
    (MWH, {"1,500.5": 1500.5, "1.500.000": 1.5e6, "12,34,567": 1234567, "0,125": 0.125, "5e6": 5e6, "9 MWh": 9}),
    (MWH, dict.fromkeys(["1.5.0", "1 50", "1,50,0", "-3", "9 kWh", "1,500 000", "0x10", "1e999", ","])),
    ({"kind": "number", "most": 100, "unit": "%"}, {"97.125": 97.125, "97,125": 97.125, "−2,5 %": -2.5}),
    ({"kind": "number", "step": 1}, {"1.500": 1500, "1,500": 1500, "2,5": None}),
    (NORTH, {"52,318": 52.318, "52° 24,6\u2032 N": 52.41, "S 33 52 12": -33.87, "-0°30'": -0.5, "52:24": 52.4}),
    (NORTH, dict.fromkeys(["91", "52°61'", "52.5 30", "4.9 E", "-52 S", "5224"])),
    (EAST, {"4°54'W": -4.9, "4.9 east": 4.9, "4,9 O": None}),
]
PAIRS = {
    "52.4, -4.9": ["52.4", "-4.9"], "52,4 4,9": ["52,4", "4,9"], "52.4,4.9": ["52.4", "4.9"],
    "(52,4, 4,9)": ["52,4", "4,9"], "4.9°E 52.4°N": ["52.4°N", "4.9°E"], "N 52 24 E 4 54": ["N 52 24", "E 4 54"],
    "52°24\u2032N 4°54\u2032E": ["52°24\u2032N", "4°54\u2032E"], "52,4": None, "52 24": None, "52,4,9": None,
}  # fmt: skip


@pytest.mark.parametrize(
    ("locale", "own"),
    [
        ("en-GB", [(MWH, {"1,500": 1500, "1.500": None}), (METRES, {"1.500": 1.5, "1,500": None})]),
        ("de-DE", [(MWH, {"1.500": 1500, "1,500": None}), (METRES, {"1,500": 1.5, "1.500": None})]),
        ("fr-FR", [(MWH, {"1.500": None, "1,500": None})]),
    ],
)
def test_what_is_typed_has_one_reading_or_is_refused(browse, blank, locale, own):
    page = browse(blank, locale=locale).open("/add-farm")
    for field, cases in ANYWHERE + own:
        read = "([field, texts]) => texts.map(text => windmon.entry.read(text, field).value ?? null)"
        assert dict(zip(cases, page.evaluate(read, [field, list(cases)]), strict=True)) == cases
    assert (
        dict(zip(PAIRS, page.evaluate("texts => texts.map(windmon.entry.splitPair)", list(PAIRS)), strict=True))
        == PAIRS
    )


def test_a_control_says_why_it_cannot_take_what_was_typed(browse, demo):
    edit(demo, "farm", "healthy", lambda body: body | {"finance": None})
    page = browse(demo, locale="de-DE").open("/farm/risk?farm=healthy")
    price = page.get_by_label("Price per MWh")
    price.fill("7o")
    expect(page.get_by_role("alert")).to_contain_text('"7o" is not a number. Write it as 1234,5.')
    price.fill("70,5")
    expect(page).to_have_url(re.compile(r"price=70\.5"))
    expect(price).to_have_value("70,5")


@pytest.mark.submits("rebase")
def test_an_index_gets_a_new_normal_year_on_its_page(browse, demo):
    tab = browse(demo)
    tab.open("/index/data?index=simulated-region")
    assert "is now version 2" in tab.submit("Renew it")
    assert index_result(tab.restart(), "simulated-region").version == 2
