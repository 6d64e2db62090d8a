"""Statements against hand calculations. tests/fund.py has the figures."""

import shutil
import tomllib

import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

from monitor.errors import InputError
from monitor.workflows.reports.statements import statement_report
from monitor.workflows.statements.accounts import Bridge, rounded, rounded_rows
from monitor.workflows.statements.period import Period, named_period
from monitor.workflows.statements.statement import statement
from monitor.workflows.workspace.workspace import open_workspace
from tests.fund import GROUP
from tests.workflows.site import INDEX

PARTS = "budget", "wind", "downtime", "curtailment", "unexplained"


def energy(account):
    return [account[f"{part}_mwh"] for part in (*PARTS, "not_compared", "metered")]


@pytest.fixture
def home(fund_home, tmp_path):
    return shutil.copytree(fund_home, tmp_path / "home")


@pytest.fixture
def show(home, windmon):
    return lambda period, *more: windmon("show", "statement", *more, "--period", period, "--format", "json").json


def test_a_funds_quarter_equals_the_hand_calculation(show):
    made = show("2022-Q1", "--group", GROUP)
    farms = {each["name"]: energy(each) for each in made["farms"]}
    assert farms == {
        "north": pytest.approx([600 + 400, 60 - 80, -30, -24, -30 - 16, None, 600 + 280]),
        "south": pytest.approx([4000, 200 - 200, -200, None, -150, None, 3650]),
        "jutland": pytest.approx([1500, 50 - 50 - 100, None, None, 10, None, 1410]),
    }
    assert energy(made) == pytest.approx([6500, -120, -230, -24, -186, None, 5940])
    assert made["revenue"] == pytest.approx({"EUR": 880 * 50 + 3650 * 80, "DKK": 1410 * 400})
    euros = [made["money"]["EUR"][part] for part in (*PARTS, "price")]
    assert euros == pytest.approx([370_000, -1000, -1500 - 16_000, -1200, -2300 - 12_000, 0])
    assert made["missing"] == ["North, February 2022: no production figure."]
    assert made["currencies_missing"] == ["EUR"]
    assert made["farms"][1]["months"][1]["left_out_budget_mwh"] == pytest.approx(600)
    assert made["year_before"]["metered_mwh"] == pytest.approx(1800 + 6000 + 1500)
    assert [each["metered_mwh"] for each in made["months"]] == pytest.approx([3310, 1940, 690])
    assert made["answer"] == (
        "The share owned of Coast made 5,940 MWh and earned 564,000 DKK and 336,000 EUR in Q1 2022. Production in the "
        "months that can be compared was 8.6 % under budget: the wind took 1.8 points, downtime took 3.5, "
        "curtailment took 0.4 and unexplained causes took 2.9."
    )


def test_the_year_to_date_keeps_a_farm_that_has_gone_and_follows_the_financial_year(show, home):
    march = show("2022-03", "--group", GROUP)
    assert [each["name"] for each in march["farms"]] == ["jutland", "north"]
    assert (march["metered_mwh"], march["year_to_date"]["metered_mwh"]) == pytest.approx((690, 5940))
    (home / "settings.toml").write_text(
        "[reports]\nfinancial_year_start = 4\n"
        '[reports.statements.board]\ngroup = "fund = Coast"\nfinancial_year_start = 10'
    )
    assert show("2022-03", "--group", GROUP)["year_to_date"]["metered_mwh"] == pytest.approx(9300 + 5940)
    year = show("FY2022", "jutland")
    assert (year["first"], year["last"], year["metered_mwh"]) == ("2021-04", "2022-03", 9 * 500 + 1410)


def test_attention_goes_by_the_period_and_not_by_the_wind_or_the_long_record(show):
    assert show("2021")["attention"] == []
    february = show("2022-02")
    assert february["attention"] == ["south"]  # Jutland is 12 % under budget, and the wind took 10
    assert [each["text"] for each in february["farms"][-1]["concerns"]] == [
        "Made 83.3 % of its budget for the wind it had (100.0 % the year before), 300 MWh short",
        "Downtime cost 200 MWh",
    ]


def test_a_part_month_is_named_and_not_compared_but_its_energy_and_money_show(show, windmon, tmp_path, home):
    days = "".join(f"2022-02-{day:02},30\n" for day in range(1, 15))
    (tmp_path / "days.csv").write_text(f"date,production_mwh\n{days}")
    assert windmon("import", "production", "north", tmp_path / "days.csv").status == 0
    made = show("2022-Q1", "north")
    assert energy(made) == pytest.approx([1000, -20, -30, -24, -46, 0.6 * 420, 880 + 252])
    assert (made["revenue"]["EUR"], made["money"]["EUR"]["not_compared"]) == pytest.approx((1132 * 50, 252 * 50))
    assert made["missing"] == ["North, February 2022: part month: the records cover 50.0 %."]

    farms = tomllib.loads((home / "portfolio.toml").read_text())
    farms["farms"]["north"]["exclude"] = [{"month": "2022-02", "reason": "the logger failed"}]
    (home / "portfolio.toml").write_text(tomli_w.dumps(farms))
    assert windmon("apply", home / "portfolio.toml").status == 0
    excluded = show("2022-Q1", "north")  # half of February is still lacking
    assert (excluded["metered_mwh"], excluded["months_missing"]) == (pytest.approx(1132), 1)
    assert excluded["currencies_missing"] == ["EUR"]


def test_a_price_that_was_paid_is_set_against_the_budgets_and_a_slip_in_it_is_named(show, windmon, tmp_path):
    (tmp_path / "prices.csv").write_text("month,price_per_mwh\n2022-01,55\n2022-03,0.05\n")
    assert windmon("import", "money", "north", tmp_path / "prices.csv").status == 0
    january = show("2022-01", "north")
    assert list(january["money"]["EUR"].values()) == pytest.approx(
        [30_000, 3000, -1500, None, -1500, 600 * 5, None, 600 * 55, "actual"]
    )
    assert january["warnings"] == []
    assert "limit.odd-price" in show("2022-Q1")["warning_codes"]


def test_a_quarters_one_figure_counts_in_its_quarter_and_in_no_month(site):
    site.drop_index("2022-01", "2022-03")
    site.drop("polder/quarter.csv", "period,production_mwh\n2022-Q1,3456\n")
    site.run("2022-06-10")
    with site.open() as workspace:
        half, month = statement(workspace, "2022-H1"), statement(workspace, "2022-02")
        with pytest.raises(InputError, match="Q3 2022 has no month that has ended"):
            statement(workspace, "2022-Q3")
    at_wind = 10 * sum(INDEX[f"2022-0{each}"] for each in "123")
    assert (half.metered_mwh, half.budget_mwh + half.wind_mwh) == pytest.approx((3456, at_wind), rel=0.01)
    assert half.missing == ("polder, April 2022 to May 2022: no production figure.",)  # June is not over
    assert (half.when, half.year_before.last) == ("H1 2022 up to May 2022", "2021-05")
    assert (month.metered_mwh, month.missing) == (None, ("polder, February 2022: known only as part of 2022-Q1.",))


def test_money_without_a_currency_is_added_to_no_other_and_energy_without_a_price_is_named(site):
    site.set_up(("a", "b"), finance={"price_per_mwh": 50}).run()
    with site.open() as workspace:
        made = statement(workspace, "2021-12")
    assert made.revenue == pytest.approx(dict.fromkeys(("currency of a", "currency of b"), 500 * INDEX["2021-12"]))
    assert "Energy without a price earns nothing here, so revenue is incomplete (polder)." in made.warnings


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--period", "2022-Q5"), '"2022-Q5" is not a period. Write a month as'),
        (("--period", "2022", "--group", "Coast"), 'Did you mean "fund=Coast"?'),
        (("--period", "2022", "--group", GROUP, "north"), "Name only one of them"),
        (("--period", "2022-Q2", "south"), "There are figures from January 2021 to February 2022."),
    ],
)
def test_slips_get_one_message(fund_home, windmon, arguments, message):
    outcome = windmon("--home", fund_home, "show", "statement", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in " ".join(outcome.err.split())


def test_the_default_is_the_last_full_quarter(fund_home):
    with open_workspace(fund_home) as workspace:
        assert [statement(workspace, farm=name).period for name in (None, "south")] == ["2022-Q1", "2021-Q4"]


def test_periods_as_people_write_them():
    assert {named_period(each) for each in ("2024-Q2", "2024q2", "Q2 2024")} == {
        Period("2024-Q2", "2024-04", "2024-06")
    }
    assert named_period("fy2024", 7) == Period("FY2024", "2023-07", "2024-06")
    assert named_period("FY2024") == Period("FY2024", "2024-01", "2024-12")
    assert named_period("2024-H1").year_to_date(4).first == "2024-01"  # it lies in two financial years


amounts = st.floats(-5000, 5000)


@given(st.lists(st.tuples(*[amounts] * 6, st.none() | amounts, st.booleans()), min_size=1, max_size=30))
def test_printed_figures_add_up_both_ways_and_stay_near_the_exact_ones(drawn):
    rows = [
        Bridge(*parts, apart, sum(parts) + (apart or 0)) if compared else Bridge(not_compared=apart, total=apart)
        for *parts, apart, compared in drawn
    ]

    def sums(bridges):
        return Bridge(
            *(sum(filter(None, each)) if set(each) != {None} else None for each in zip(*bridges, strict=True))
        )

    printed = rounded_rows(rows, sums(rows))
    assert sums(printed) == rounded(sums(rows))
    for exact, shown in zip(rows, printed, strict=True):
        assert sum(filter(None, shown[:-1])) == (shown.total or 0)
        assert shown._replace(unexplained=0) == pytest.approx(exact._replace(unexplained=0), abs=2)


def test_the_report_that_is_mailed_says_what_needs_doing(home):
    with open_workspace(home) as workspace:
        (action,) = statement_report(workspace, "2022-02").actions
    assert action.startswith("Watch South. Made 83.3 % of its budget")
