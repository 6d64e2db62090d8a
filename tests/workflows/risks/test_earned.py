import pytest

from monitor.risk.earnings import added
from monitor.workflows.risks.earned import earnings
from monitor.workflows.workspace.workspace import open_workspace
from tests.made_up import write_months

FINANCE = """
[farms.hill.finance]
price_per_mwh = { 2020 = 80, "2020-03" = 50 }
currency = "EUR"
operating_cost_per_year = 120000
operating_cost_per_mwh = 5
debt = { amount = 1e6, schedule = [480000], covenant = 1.2 }
"""


@pytest.fixture
def hill(windmon, tmp_path):
    """A budget of 1,000 MWh a month. Gives a function that sets the farm up and opens its workspace."""

    def set_up(production, keys="", finance=FINANCE):
        write_months(tmp_path / "index.csv", "2019-01", index=[100.0] * 36)
        (tmp_path / "hill.csv").write_text(production)
        (tmp_path / "all.toml").write_text(
            '[indices.wind]\nmethod = "published"\nfiles = ["index.csv"]\n'
            f'[farms.hill]\nindex = "wind"\nexpected = {{ mwh = 12000 }}\n{keys}\n{finance}'
        )
        for command in (
            ("apply", tmp_path / "all.toml"),
            ("import", "index", "wind", tmp_path / "index.csv"),
            ("import", "production", "hill", tmp_path / "hill.csv"),
        ):
            assert (done := windmon(*command)).status == 0, done.err
        return open_workspace(tmp_path / "home")

    return set_up


MONTHS = "month,production_mwh\n2020-01,1100\n2020-02,900\n2020-03,1200\n"


def test_a_quarter_at_the_planned_prices_is_the_hand_calculation(hill):
    found = earnings(hill(MONTHS), "hill")
    assert [each.revenue for each in found.rows] == [88_000, 72_000, 60_000]
    quarter = added(found.rows)
    assert (quarter.budget_revenue, quarter.volume_effect, quarter.price_effect) == pytest.approx((210_000, 10_000, 0))
    # Costs are 3 x 10,000 + 5 x 3,200, and the lender is owed 3 x 40,000.
    assert quarter.debt_cover == pytest.approx((220_000 - 46_000) / 120_000)
    assert (found.currency, quarter.energy_source, quarter.revenue_source) == ("EUR", "actual", "assumed")
    assert quarter.at_share(0.25).revenue == 55_000


def test_a_missing_month_is_not_compared_and_leaves_no_debt_cover(hill):
    rows = earnings(hill(MONTHS, 'retired = "2020-05"'), "hill", "2020-03", "2020-06").rows
    assert [(each.label, each.revenue, each.reason) for each in rows] == [
        ("2020-03", 60_000, None),
        ("2020-04", None, "no production figure"),
    ]
    assert (added(rows).budget_revenue, added(rows).debt_cover) == (pytest.approx(50_000), None)


def test_energy_at_the_turbines_is_sold_less_an_assumed_loss(hill):
    found = earnings(hill(MONTHS, 'read = { meter = "turbines" }'), "hill", "2020-01", "2020-01")
    (month,) = found.rows
    assert (month.sold_mwh, month.volume_effect) == pytest.approx((1078, 78 * 80))
    assert month.energy_source == "assumed"
    assert "electrical loss of 2 %" in found.warnings[0]


def test_a_quarter_that_is_known_only_as_a_whole_shows_no_month(hill):
    workspace = hill("period,production_mwh\n2020-Q1,3300\n2020-Q2,2700\n")
    first, second = earnings(workspace, "hill").rows
    assert (first.label, first.revenue, second.revenue) == (
        "2020-Q1",
        pytest.approx(1100 * 210),
        pytest.approx(135_000),
    )
    assert [each.revenue for each in earnings(workspace, "hill", "2020-02", "2020-03").rows] == [None, None]
