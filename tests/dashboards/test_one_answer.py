"""The page, the command, the API, the report and the alert give one answer, on planted outages, steps and gaps."""

import re
from datetime import UTC, datetime

import numpy as np
import pytest

from monitor.workflows.operation.watch import alert_history
from monitor.workflows.reports import stored_keys
from monitor.workflows.reports.report_content import farm_report
from tests.made_up import write_months
from tests.workflows.site import INDEX, Site, months

WIND = np.array([INDEX[month] for month in months("2020-01", "2021-12")])
TERMS = {"start": "2020-01", "years": 3, "basis": "metered", "price_per_mwh": 100}


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path / "home", 1)
    del site.settings["mail"], site.settings["alerts"]
    return site


def plant(site, shares, availability=None, **keys):
    """A farm that makes these shares of 10 MWh for each point of the index, from 2020."""
    site.portfolio["farms"]["polder"] = {"index": "region", **keys}
    site.apply()
    site.drop_index("2005-01", min("2021-12", str(np.datetime64(f"{site.now:%Y-%m}") - 1)))
    more = {} if availability is None else {"availability": availability}
    mwh = 10 * WIND[: len(shares)] * shares
    site.drop("polder/months.csv", write_months(site.home / "months.csv", production_mwh=mwh, **more).read_text())
    site.run()


def open_alerts(workspace):
    return {each.kind for each in alert_history(workspace) if not each.cleared_at}


def plain(page):
    return page.replace("\u00a0", " ")


OUTAGES = np.array([1.0] * 19 + [0.5] * 5)
CASES = {
    # Shares, availability, and the goodness of the last 12 months: screened, then as metered.
    "five outages": (0.95 * OUTAGES, OUTAGES, None, 0.95 * (WIND * OUTAGES)[12:].sum() / WIND[12:].sum()),
    "a step": (np.repeat([1, 0.88], 12), None, 0.88, 0.88),
    "three gaps": (np.array([1.0] * 12 + [0.97] * 4 + [np.nan] * 3 + [0.97] * 5), None, 0.97, 0.97),
    "four gaps": (np.array([1.0] * 16 + [np.nan] * 4 + [1.0] * 4), None, None, None),
}


@pytest.mark.parametrize("case", CASES)
def test_goodness_over_12_months(site, windmon, client, case):
    shares, availability, *planted = CASES[case]
    plant(site, shares, availability, expected={"mwh": 12_000})
    goodness = pytest.approx(planted)
    rolling = windmon("show", "change", "polder", "--format", "json").json["rolling"][-1]
    assert [rolling["goodness_12"], rolling["metered_goodness_12"]] == goodness
    with site.open() as workspace:
        browser, report, alerts = client(workspace), farm_report(workspace, "polder"), open_alerts(workspace)
        for farm in (
            windmon("show", "portfolio", "--format", "json").json["farms"][0],
            windmon("show", "farm", "polder", "--from", "2021-11", "--format", "json").json,
            browser.http.get("/api/v1/farms/polder").json,
            vars(report.farm),
        ):
            assert [farm["recent_goodness"], farm["recent_metered_goodness"]] == goodness
        (row,) = browser.table("/", "farms-by-need-of-attention")
        said = re.search(r"the farm is at (\d+) % of expectation", browser.page("/farm?farm=polder"))
    in_percent = planted[0] and pytest.approx(100 * planted[0])
    issued = site.report("polder-2021-12.pdf")["figures"][stored_keys.RECENT_GOODNESS]
    assert [issued, float(row["Last year (%)"] or 0) or None, said and float(said[1])] == [in_percent] * 3
    is_worse = case in ("a step", "five outages")  # the verdict counts every stop
    verdict = report.farm.last_year
    assert ["goodness falling" in alerts, bool(verdict and verdict.verdict == "worse")] == [is_worse] * 2


@pytest.mark.parametrize(("wait_days", "late"), [(None, True), (40, False)])
def test_lateness_goes_by_the_farms_own_waiting_days(site, client, wait_days, late):
    site.now = datetime(2022, 1, 25, tzinfo=UTC)
    plant(site, np.ones(23), expected={"mwh": 12_000}, reports={"wait_days": wait_days} if wait_days else {})
    with site.open() as workspace:
        browser = client(workspace)
        assert ("production late" in open_alerts(workspace)) == late
        assert ("No production figure since November 2021" in browser.page("/")) == late
        assert ("December 2021: missing" in browser.page("/data?to=2021-12")) == late


@pytest.mark.parametrize(("limit", "at_risk"), [(0.5, False), (0.3, True)])
def test_a_guarantee_is_at_risk_from_the_chance_in_the_settings(site, windmon, client, limit, at_risk):
    site.settings["alerts"], site.now = {"guarantee_chance": limit}, datetime(2021, 7, 3, tzinfo=UTC)
    plant(
        site, 0.903 + 0.03 * (-1.0) ** np.arange(18), expected={"mwh": 12_000}, guarantee=TERMS | {"start": "2021-01"}
    )
    year = windmon("show", "guarantee", "polder", "--format", "json").json["years"][0]
    assert 0.3 < year["outlook"]["chance_short"] < 0.5
    with site.open() as workspace:
        assert ("guarantee at risk" in open_alerts(workspace)) == at_risk
        for href in ("/", "/farm?farm=polder"):
            assert ("Guarantee at risk" in client(workspace).page(href)) == at_risk


def test_a_corrected_settlement_reaches_the_portfolio_page(site, windmon, client):
    plant(site, np.full(24, 0.85), expected={"mwh": 12_000}, guarantee=TERMS | {"settlement": "cumulative"})
    assert windmon("settle", "polder", "--year", 1, "--format", "json").json["result"]["shortfall_mwh"] == 600
    site.drop_production("2020-01", "2020-12", share=0.8)
    site.run()
    both_years = 2 * (10_800 - 12_000 * (0.8 * WIND[:12].sum() + 0.85 * WIND[12:].sum()) / WIND.sum())
    with site.open() as workspace:
        browser = client(workspace)
        for paid, correct in ((600, ()), (1200, ("--correct",))):
            assert windmon("settle", "polder", "--year", 1, *correct, "--out", site.home / f"{paid}.json").status == 0
            year = windmon("show", "guarantee", "polder", "--format", "json").json["years"][1]
            assert year["shortfall_mwh"] == pytest.approx(both_years - paid)
            assert f"Guarantee missed by {both_years - paid:,.0f} MWh" in browser.page("/")


def test_from_and_to_move_wcp_but_neither_a_budget_nor_the_estimate_on_the_page(site, windmon, client):
    plant(site, np.array([1.0] * 14 + [0.4] * 2 + [1.0] * 8))
    period = ("--from", "2021-03", "--to", "2021-03", "--format", "json")
    whole, part = (windmon("show", "farm", "polder", *flags).json for flags in (period[-2:], period))
    assert (whole["estimate"]["mwh"], part["wcp_mwh"]) == pytest.approx((12_000, 4_800), rel=0.01)
    assert (whole["estimate"]["period"], part["estimate"]["period"]) == (None, ["2021-03", "2021-03"])
    assert part["estimate"]["mwh"] < 6_000
    assert "Long-term estimate from 2021-03 to 2021-03 alone" in windmon("show", "farm", "polder", *period[:4]).out

    normal_march = np.mean([INDEX[f"{year}-03"] for year in range(2005, 2021)])
    waterfall = windmon("show", "waterfall", "polder", *period).json
    assert waterfall["total"]["budget_mwh"] == pytest.approx(10 * normal_march, rel=0.01)
    with site.open() as workspace:
        browser, report = client(workspace), farm_report(workspace, "polder", "2021-03")
        page = plain(browser.page("/farm?farm=polder&from=2021-03&to=2021-03"))
        api = browser.http.get("/api/v1/farms/polder?from=2021-03&to=2021-03").json
    budgets = [part["waterfall"], api["waterfall"], part["months"][0], vars(report.waterfall)]
    assert {each["budget_mwh"] for each in budgets} == {waterfall["total"]["budget_mwh"]}
    assert waterfall["answer"] in page
    assert f'"{whole["estimate"]["mwh"]:,.0f} MWh"' in page
    assert f'"{part["wcp_mwh"]:,.0f} MWh"' in page


def test_the_interval_of_a_rolling_year_does_not_depend_on_from_and_to(site, client):
    plant(site, 0.95 + 0.05 * (-1.0) ** np.arange(24), expected={"mwh": 12_000})
    with site.open() as workspace:
        pages = [client(workspace).page(f"/farm?farm=polder{period}") for period in ("", "&from=2021-10")]
    whole, part = (re.search(r"normal wind year \((\d+) to (\d+) %\)", page).groups() for page in pages)
    assert whole == part
