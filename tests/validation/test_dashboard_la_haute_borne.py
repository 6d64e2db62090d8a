"""In Chromium, by form and upload alone."""

# ruff: noqa: F401, F811

from playwright.sync_api import expect

from tests.dashboards.conftest import blank, browse, browser, chromium
from tests.dashboards.pages.test_browser import upload


def key_figure(page, label):
    return page.locator(".stat").filter(has=page.get_by_text(label, exact=True)).locator(".value")


def test_from_an_empty_workspace_to_la_haute_bornes_goodness_and_a_correction(browse, blank, data, windmon):
    folder = data / "la-haute-borne"
    production, weather = folder / "monthly-production.csv", folder / "era5_wind_la_haute_borne.csv.gz"
    tab = browse(blank)
    page = tab.open("/")
    page.get_by_role("link", name="Add a farm").click()
    typed = {
        "Name": "La Haute Borne", "Latitude": "48.45", "Longitude": "5.59", "Expected production": "14000",
        "Number of turbines": "4", "Rated power": "2050", "Rotor diameter": "82", "Hub height": "80",
    }  # fmt: skip
    for label, text in typed.items():
        page.get_by_label(label).first.fill(text)
    page.get_by_label("Wind from").select_option("files")
    page.get_by_role("button", name="Add the farm").click()
    upload(page, "Production files", production, "Preview production")
    expect(page.locator(".lead")).to_contain_text("would add 24 months")
    page.get_by_role("button", name="Confirm and store").click()
    upload(page, "Weather files", weather, "Preview weather")
    expect(page.get_by_text("m/s at 100 m")).to_be_visible()
    page.get_by_role("button", name="Confirm and store").click()

    turbines = "--turbines", 4, "--rated-kw", 2050, "--rotor-m", 82, "--hub-height-m", 80
    checked = windmon(
        "check", "--production", production, "--met", weather, "--expected-mwh", 14000, *turbines, "--format", "json"
    ).json
    assert 12_200 < checked["wcp_mwh"] < 13_600  # between its windy and its calm decade
    expect(key_figure(page, "Goodness")).to_have_text(f"{100 * checked['goodness']:.1f} %")

    page.get_by_role("link", name="2015-12").click()
    page.get_by_role("link", name="Correct, exclude or note it").click()
    box = page.get_by_label("Production (MWh)")
    box.fill(f"{float(box.input_value()) - 500:.4f}")
    page.get_by_role("button", name="Save December 2015").click()
    expect(page.locator("#toast")).to_contain_text("Goodness goes from")
    page.get_by_role("link", name="Overview").click()
    total_mwh = 11_229.9 + 13_394.8
    expect(key_figure(page, "Goodness")).to_have_text(f"{100 * checked['goodness'] * (1 - 500 / total_mwh):.1f} %")
