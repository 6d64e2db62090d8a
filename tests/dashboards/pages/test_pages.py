"""The pages, on the demo's planted stories and on an empty workspace."""

import numpy as np
import pytest

from dashboards.shell import all_pages
from dashboards.ui import total_parts
from dashboards.web.visit import address
from monitor.performance.scatter import ratio_interval
from monitor.workflows.attention.standings import standings
from monitor.workflows.farms.farms import farm_result, portfolio_result
from monitor.workflows.intake import page_edits


def test_every_page_draws_when_there_is_nothing_and_when_there_is_no_data(blank, client):
    operator = client(blank)
    assert "Add a farm" in operator.page("/")
    for path in all_pages():
        operator.page(path)
    operator.act("add-farm", title="Bare", wind="files")
    for path in all_pages():
        operator.page(path)
    operator.act("save-month", farm="bare", month="2024-01", mwh="0")
    for path in all_pages():
        operator.page(path)
    assert "Add the wind" in operator.page("/farm")


def test_odd_addresses_are_explained(demo, client):
    operator = client(demo)
    assert "is not a month" in operator.page("/farm?from=2024-13")
    for href in (
        "/farm?from=2199-01",
        "/index?to=1900-01",
        "/?month=1900-01",
        "/data?to=2199-12",
        "/index?from=2020-01&to=2020-01",
        "/nowhere",
    ):
        operator.page(href)
    assert operator.http.get("/nowhere").status_code == 404


@pytest.mark.parametrize("path", ["/farm?farm=ageing&", "/farm/availability?farm=ageing&", "/index?", "/station?"])
def test_months_that_cannot_be_used_leave_the_page_standing_and_are_named(demo, client, path):
    operator, last = client(demo), farm_result(demo, "ageing").last_month
    first = str(np.datetime64(last) - 2)
    assert "From is after To" in operator.page(f"{path}from={last}&to={first}")
    assert len(operator.table(f"{path}from={last}&to={first}", "months")) == 3
    for query, remark in ("from=2199-01", "From and To are not used"), ("to=20245-01", "is not a month"):
        page = operator.page(path + query)
        assert remark in page
        assert '"name": "months"' in page


def test_the_farms_with_planted_faults_come_first_and_say_why(demo, client):
    rows = client(demo).table("/", "farms-by-need-of-attention")
    why = {row["Farm"].removesuffix(" (simulated)"): row["Why"] for row in rows}
    assert set(list(why)[:2]) == {"Ageing", "Over-estimated"}
    assert "Guarantee missed" in why["Over-estimated"]
    assert "Downtime" in why["Long outage"]
    assert "Curtailment" in why["Curtailed"]
    assert why["Healthy"] == ""
    shown = {row["Farm"]: float(row["Goodness (%)"]) for row in rows}
    assert shown == {farm.title: pytest.approx(100 * farm.goodness) for farm in portfolio_result(demo).farms}


def test_every_farm_of_the_demo_draws(demo, client):
    operator = client(demo)
    for farm in portfolio_result(demo).farms:
        page = operator.page(address("/farm", farm=farm.name))
        assert farm.answer in page
        for concern in standings(demo, [farm.name]).farms[0].concerns:
            assert page.index(concern.text) < page.index('"lead"')


def test_farms_that_are_not_reached_in_time_are_counted_as_waiting(demo):
    assert standings(demo, ["healthy", "new"], patience_s=0).waiting == 2
    assert standings(demo, ["healthy", "new"]).waiting == 0
    assert standings(demo, ["healthy", "new"], patience_s=0).waiting == 0


def test_a_download_waits_for_the_farms_that_a_page_would_not_wait_for(demo, client, monkeypatch):
    monkeypatch.setattr(total_parts, "_PATIENCE_S", 0)
    operator = client(demo)
    page_edits.store(demo, {("farm", "new"): {"index": "simulated-region"}}, "test")
    assert "Bringing the farms up to date" in operator.page("/")
    assert "new" in [row["Farm"] for row in operator.table("/", "farms-by-need-of-attention")]


def test_with_equal_months_the_interval_is_that_of_a_mean():
    # 90, 100, 110: a standard error of 10 / sqrt(3), and t = 2.920 at two degrees of freedom
    low, high = ratio_interval(np.array([90.0, 100, 110, np.nan]), np.full(4, 100.0))
    assert (low, high) == pytest.approx((1 - 0.2920 / 3**0.5, 1 + 0.2920 / 3**0.5), abs=1e-4)


def test_nine_intervals_in_ten_hold_the_planted_goodness():
    random = np.random.default_rng(1)
    due = 1000 + 350 * np.cos(np.arange(12) * np.pi / 6)
    intervals = [ratio_interval(0.95 * due * random.normal(1, 0.05, 12), due) for _ in range(1000)]
    assert np.mean([low < 0.95 < high for low, high in intervals]) == pytest.approx(0.9, abs=0.03)
