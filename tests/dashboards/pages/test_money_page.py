import pytest

from monitor.workflows.risks.money_result import money_result
from monitor.workflows.workspace.reader import reader


@pytest.fixture
def farm(demo):
    """A farm of the demo that has a price, and its last month."""
    with reader(demo) as read:
        results = (money_result(read, name) for name in read.names("farm"))
        return next((each.name, each.months[-1]) for each in results if each.total and each.total.budget_revenue)


@pytest.mark.submits("save-money", "upload:money")
def test_a_price_is_typed_and_costs_are_uploaded(browse, demo, farm, tmp_path):
    (name, month), tab = farm, browse(demo)
    page = tab.open(f"/farm/money?farm={name}")
    save = page.get_by_role("button", name="Save ").inner_text()
    assert "is before" in tab.submit(save, {"Price": 61.5, "The same until": "2001-01"}, refused=True)
    assert tab.submit(save, {"Price": 61.5, "The same until": ""}).endswith("is saved.")
    assert f"{61.5 * month.sold_mwh:,.0f}" in page.locator("main").inner_text()

    (file := tmp_path / "costs.csv").write_text(f"Monat;Betriebskosten\n{month.first};12.345,60\n")
    tab.submit("Preview money", {"Files of prices or costs": file})
    assert "would add 1 figure" in page.locator(".lead").inner_text()
    tab.submit("Confirm and store")
    assert "12,346" in page.locator("main").inner_text()


def test_the_api_stores_clears_and_removes_a_months_money(client, demo, farm):
    (name, month), http = farm, client(demo).http

    def after(**figures):
        posted = http.post(f"/api/v1/farms/{name}/money", json={"months": [{"month": month.first, **figures}]})
        assert posted.status_code == 200, posted.text
        return http.get(f"/api/v1/farms/{name}/money?from={month.first}").json["total"]["revenue"]

    assert after(price_per_mwh=10, revenue=1234.5) == 1234.5
    assert after(revenue=None) == pytest.approx(10 * month.sold_mwh)
    assert http.post(f"/api/v1/remove/money/{name}?from={month.first}&to={month.first}").status_code == 200
    assert after() == month.revenue
    early = http.post(f"/api/v1/farms/{name}/money", json={"months": [{"month": "2190-01", "revenue": 5}]})
    assert "once their month is over" in early.text
