import re

import numpy as np
import pandas as pd
import pytest

from monitor.risk.earnings import Earned, added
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


def test_a_whole_quarter_that_lacks_a_months_price_has_no_revenue_and_the_answer_says_so(hill, windmon):
    hill("period,production_mwh\n2020-Q1,3300\n2020-Q2,2700\n", finance=FINANCE.replace("2020 = 80, ", ""))
    result = shown(windmon)
    assert [each["revenue"] for each in result["months"]] == [None, pytest.approx(135_000)]
    assert "(assumed; not known for 3 months)" in result["answer"]


@pytest.fixture
def give(windmon, tmp_path):
    def run(text, *options, kind="money"):
        (file := tmp_path / f"{kind}-{len(list(tmp_path.iterdir()))}.csv").write_text(text)
        return windmon("import", kind, "hill", file, *options, "--format", "json")

    return run


def shown(windmon, *options):
    return windmon("show", "money", "hill", *options, "--format", "json").json


def test_what_was_paid_comes_before_the_plan_and_the_gap_splits_into_volume_and_price(hill, give, windmon):
    hill(MONTHS)
    stored = give("month,price_per_mwh,revenue,operating_cost\n2020-01,70,,20000\n2020-02,70,81000,\n").json
    result = shown(windmon)
    keys = (
        "price_per_mwh",
        "revenue",
        "volume_effect",
        "price_effect",
        "operating_cost",
        "revenue_source",
        "cost_source",
    )
    assert [[month[key] for key in keys] for month in result["months"]] == [
        [70, 77_000, pytest.approx(8000), -11_000, 20_000, "actual", "actual"],
        [90, 81_000, pytest.approx(-8000), 9000, 14_500, "actual", "assumed"],
        [50, 60_000, pytest.approx(10_000), 0, 16_000, "assumed", "assumed"],
    ]
    assert result["answer"] == (
        "hill earned 218,000 EUR from January 2020 to March 2020 (partly assumed), 8,000 EUR over budget (+3.8 %). "
        "Volume accounts for +10,000 and price for −2,000."
    )
    assert re.search("2020-02 revenue +– +81,000", windmon("history", "--id", stored["change"]).out)
    assert windmon("rename", "farm", "hill", "dale").status == windmon("rename", "farm", "dale", "hill").status == 0
    assert shown(windmon)["total"]["revenue"] == 218_000
    assert windmon("undo", stored["change"]).status == 0
    assert shown(windmon)["total"]["revenue"] == 220_000


def test_a_loan_year_is_held_against_the_covenant_and_the_cash_flow_agrees(hill, give, windmon):
    year = "".join(f"2020-{month:02},1000\n" for month in range(1, 13))
    hill(f"month,production_mwh\n{year}")
    give("year,price_per_mwh,operating_cost\n2020,65,240000\n")
    result = shown(windmon)
    (cover,) = result["cover"]
    assert cover["debt_cover"] == pytest.approx((780_000 - 240_000) / 480_000)
    assert (cover["loan_year"], cover["met"], cover["source"]) == (1, False, "actual")
    assert result["cover_answer"].endswith("was 1.12 (actual), under the covenant of 1.2.")
    flow = windmon("show", "risk", "hill", "--format", "json").json["cash_flows"][-1]["years"][0]
    assert (flow["revenue"], flow["debt_cover"]) == pytest.approx((780_000, 1.125))


def test_a_statement_gives_costs_at_the_share_owned_and_the_whole_farms_debt_cover(hill, give, windmon):
    year = "".join(f"2020-{month:02},1000\n" for month in range(1, 13))
    hill(f"month,production_mwh\n{year}", "ownership = 0.5")
    give("year,price_per_mwh,operating_cost\n2020,65,240000\n")
    made = windmon("show", "statement", "--period", "2020-Q4", "--format", "json").json
    (farm,) = made["farms"]
    assert (farm["sales"]["revenue"], farm["sales"]["operating_cost"]) == (97_500, 30_000)
    assert (farm["cover"]["debt_cover"], made["attention"]) == (pytest.approx(1.125), ["hill"])
    assert re.search(r"97,500 +30,000 +67,500 +actual", windmon("show", "statement", "--period", "2020-Q4").out)


def test_money_in_another_currency_is_refused_or_left_out(hill, give, windmon, tmp_path):
    hill(MONTHS)
    assert "is in DKK, and the farm's money is in EUR" in give("month,price DKK/MWh\n2020-01,500\n").err
    give("month,price_per_mwh\n2020-01,70\n")
    (portfolio := tmp_path / "all.toml").write_text(portfolio.read_text().replace("EUR", "GBP"))
    windmon("apply", portfolio)
    result = shown(windmon)
    assert (result["months"][0]["revenue"], result["warning_codes"]) == (88_000, ["money.currency"])


# October 2020 in Berlin has 745 hours. The farm makes 3 MW before noon and 1 MW after.
HOURS = pd.date_range("2020-10-01", "2020-11-01", freq="h", inclusive="left", tz="Europe/Berlin")
MWH = 3 * 373 + 372


def output(minutes, heading="power_mw", times=1, name=""):
    stamps = pd.date_range(HOURS[0], periods=745 * 60 // minutes, freq=f"{minutes}min")
    rows = (f"{t.isoformat()},{name}{times * (3 if t.hour < 12 else 1)}\n" for t in stamps)
    return f"time,{heading}\n{''.join(rows)}"


def quarter_hours():
    """40 before noon and 100 after, but -20 from 03:00 to 03:15."""
    stamps = pd.date_range(HOURS[0], periods=745 * 4, freq="15min")
    prices = np.where((stamps.hour == 3) & (stamps.minute == 0), -20, np.where(stamps.hour < 12, 40, 100))
    return "time (UTC),price EUR/MWh\n" + "".join(
        f"{t.tz_convert('UTC'):%Y-%m-%d %H:%M},{price}\n" for t, price in zip(stamps, prices, strict=True)
    )


VALUE = 3 * (373 * 40 - 7.75 * 60) + 372 * 100
MEAN = (373 * 40 - 7.75 * 60 + 372 * 100) / 745


@pytest.mark.parametrize("source", ["hours", "ten minutes", "turbine records"])
def test_each_hours_energy_meets_that_hours_price(hill, give, windmon, source):
    by_month = f"month,production_mwh\n2020-10,{MWH}\n"
    hill({"hours": output(60), "ten minutes": output(10)}.get(source, by_month), 'timezone = "Europe/Berlin"')
    if source == "turbine records":
        assert give(output(10, "turbine,power_kw", 1000, "T1,"), kind="scada").status == 0
    assert give(quarter_hours()).json["files"][0]["new"] == 2980
    (month,) = shown(windmon)["months"]
    keys = "revenue", "captured_price_per_mwh", "market_price_per_mwh", "capture_rate", "negative_hours", "negative_mwh"
    assert [month[key] for key in keys] == pytest.approx([VALUE, VALUE / MWH, MEAN, VALUE / MWH / MEAN, 7.75, 23.25])
    assert month["revenue_source"] == "actual"


def test_the_markets_mean_is_only_assumed_where_the_hours_are_not_of_the_months_energy(hill, give, windmon):
    hill(output(60), 'timezone = "Europe/Berlin"')
    give(quarter_hours())
    give("month,production_mwh\n2020-10,900\n", kind="production")
    result = shown(windmon)
    assert (result["total"]["revenue"], result["total"]["revenue_source"]) == (pytest.approx(900 * MEAN), "assumed")
    assert (result["total"]["captured_price_per_mwh"], result["warning_codes"]) == (None, ["money.flat"])


def test_prices_for_half_a_month_value_none_of_it_and_can_be_exported_and_removed(hill, give, windmon, tmp_path):
    hill(output(60), 'timezone = "Europe/Berlin"')
    give("\n".join(quarter_hours().splitlines()[:1500]))
    result = shown(windmon)
    assert (result["total"]["revenue"], result["warning_codes"]) == (50 * MWH, ["money.gaps"])
    assert windmon("export", tmp_path / "out").status == 0
    again = give((tmp_path / "out" / "money" / "hill.prices.csv").read_text()).json["files"][0]
    assert (again["new"], again["revised"], again["unchanged"]) == (0, 0, 1499)
    assert "1,499 figures" in windmon("remove", "money", "hill", "--from", "2020-10", "--to", "2020-10").out
    assert shown(windmon)["total"]["priced_hours"] is None


def test_the_invoice_of_a_part_month_gives_no_price(hill, windmon, tmp_path):
    workspace = hill("month,production_mwh\n2020-01,1000\n")
    (tmp_path / "days.csv").write_text("date,production_mwh\n" + "".join(f"2020-02-{n:02},30\n" for n in range(1, 11)))
    (tmp_path / "paid.csv").write_text("month,revenue\n2020-01,70000\n2020-02,63000\n")
    for kind, file in (("production", "days.csv"), ("money", "paid.csv")):
        assert windmon("import", kind, "hill", tmp_path / file).status == 0
    rows = earnings(workspace, "hill").rows
    assert [each.price_per_mwh for each in rows] == [70, None]  # not the plan's 80, called actual
    assert (added(rows).revenue, added(rows).price_per_mwh) == (133_000, 70)  # not 133,000 over 1,300 MWh


def test_the_printed_effects_lead_from_the_printed_budget_to_the_printed_revenue():
    year = Earned(
        first="2015-01", last="2015-12", revenue=110.6, budget_revenue=100.4, volume_effect=10.2, price_effect=0
    )
    assert year.printed_effects() == [111 - 100, 0]
