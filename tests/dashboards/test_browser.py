"""The pages in Chromium. Every test also fails on a console error or a request to another host."""

from playwright.sync_api import expect

expect.set_options(timeout=60_000)


def test_from_the_portfolio_to_a_farm_and_its_download(browse, demo):
    tab = browse(demo)
    page = tab.open("/")
    page.get_by_role("link", name="Over-estimated (simulated)").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Over-estimated (simulated)")
    assert page.url.endswith("/farm?farm=over-estimated")
    with page.expect_download() as download:
        page.get_by_role("link", name="Months as CSV").click()
    assert download.value.suggested_filename == "over-estimated-months.csv"
