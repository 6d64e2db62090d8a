"""Guarantees, settlements and risk through the command line, on a farm small enough to work by hand."""

import hashlib
import json
import re

import numpy as np
import numpy_financial as npf
import pandas as pd
import pytest

from monitor.errors import InputError
from windmon import risk as api

TERMS = 'start = "2018-01", years = 4, basis = "screened", price_per_mwh = 80, currency = "EUR"'
MONTHS = np.arange(np.datetime64("2001-01"), np.datetime64("2021-01"))
SEASONS = np.tile([140, 130, 120, 100, 80, 70, 60, 70, 80, 100, 120, 130], 20)
INDEX = SEASONS * np.repeat([1.1, 0.9, 1, 1.05, 0.95, 1.08, 0.92, 1, 1, 1] * 2, 12)
FINANCE = """
[farms.hill.finance]
currency = "EUR"
years = 10
price_per_mwh = { 2018 = 80, "2025-07" = 40 }
operating_cost_per_year = 200000
cost_indexation = 0.02
investment = 4000000
debt = { amount = 3000000, rate = 0.05, years = 7, covenant = 1.1 }
"""


class Site:
    """Expected to make 12,000 MWh. Its WCP is 10,200 in 2018, 11,400 in 2019, and 10,800 up to June 2020."""

    def __init__(self, folder, windmon):
        self.folder, self.windmon = folder, windmon
        pd.DataFrame({"month": MONTHS.astype(str), "index": INDEX}).to_csv(folder / "index.csv", index=False)
        self.mwh = INDEX[-36:-6] * np.repeat([8.5, 9.5, 9], [12, 12, 6])

    def write(self, name="production.csv"):
        table = pd.DataFrame({"month": MONTHS[-36:-6].astype(str), "production_mwh": self.mwh, "availability": 0.98})
        table.to_csv(self.folder / name, index=False)
        return self.folder / name

    def run(self, terms=TERMS, expected=12_000, more=""):
        self.write()
        (self.folder / "farms.toml").write_text(
            '[indices.region]\nmethod = "published"\nfiles = ["index.csv"]\nreference = [2001, 2020]\n'
            f'[farms.hill]\nindex = "region"\nfiles = ["production.csv"]\nexpected = {{ mwh = {expected} }}\n'
            f"guarantee = {{ {terms} }}\n{more}"
        )
        for command in (("apply", self.folder / "farms.toml"), ("run",)):
            outcome = self.windmon(*command)
            assert outcome.status == 0, outcome.err
        return self

    def json(self, *command):
        return self.windmon(*command, "--format", "json").json

    def settle(self, year, *more):
        return self.json("settle", "hill", "--year", year, *more)


@pytest.fixture
def site(tmp_path, windmon):
    return Site(tmp_path, windmon)


def flow(result, scenario, source, insured):
    key = (scenario, source, insured)
    return next(f for f in result["cash_flows"] if (f["scenario"], f["source"], f["with_guarantee"]) == key)


def test_each_contract_year_has_its_verdict_and_agrees_with_show_farm(site, windmon):
    years = site.run().json("show", "guarantee", "hill")["years"]
    assert [year["status"] for year in years] == ["short", "met", "running", "upcoming"]
    assert [year["compensation"] for year in years] == [48_000, 0, None, None]
    assert years[0]["wcp_mwh"] == site.json("show", "farm", "hill", "--to", "2018-12")["wcp_mwh"]
    assert years[2]["outlook"]["needed_mwh"] == pytest.approx(9 * 560)
    assert "48,000.00 EUR" in windmon("show", "guarantee", "hill", "--months").out
    assert len(windmon("show", "guarantee", "hill", "--from", "2019-06", "--format", "csv").out.splitlines()) == 4


def test_a_new_expectation_leaves_the_guarantee_alone_until_the_terms_name_it(site):
    result = site.run().run(expected=10_000).json("show", "guarantee", "hill")
    assert result["years"][0]["guaranteed_mwh"] == 10_800
    assert "stays on the expectation of 12,000 MWh" in result["warnings"][0]
    result = site.run(f"{TERMS}, expected_mwh = 10000", 10_000).json("show", "guarantee", "hill")
    assert result["years"][0]["guaranteed_mwh"] == 9000


def test_an_extension_entered_later_raises_the_guarantee_from_its_date(site):
    site.run().run(more='changes = [{ start = "2019-01", expected = { mwh = 20000 } }]')
    years = site.json("show", "guarantee", "hill")["years"]
    assert [year["guaranteed_mwh"] for year in years[:2]] == [10_800, 18_000]


def test_a_rebase_does_not_move_a_verdict(site, windmon, tmp_path):
    times = pd.date_range("2005-01-01", "2020-12-31 18:00", freq="6h")
    speed = np.random.default_rng(1).weibull(2, len(times)) * np.where(times.year < 2010, 9, 7)
    pd.DataFrame({"time": times, "speed_ms": speed.round(2)}).to_csv(tmp_path / "mast.csv", index=False)
    site.write()

    def guarantee(reference, terms=TERMS):
        (tmp_path / "wind.toml").write_text(
            '[stations.mast]\nheight_m = 80\nfiles = ["mast.csv"]\n'
            f'[indices.wind]\nstations = ["mast"]\nreference = {reference}\n'
            '[farms.hill]\nindex = "wind"\nfiles = ["production.csv"]\nexpected = { mwh = 12000 }\n'
            f"guarantee = {{ {terms} }}"
        )
        assert windmon("apply", tmp_path / "wind.toml").status == windmon("run").status == 0
        return site.json("show", "guarantee", "hill")

    first, second = guarantee([2011, 2020]), guarantee([2005, 2014])
    assert (second["index_version"], second["years"][0]["wcp_mwh"]) == (1, first["years"][0]["wcp_mwh"])
    assert "on the index wind, version 2" in [turn["change"] for turn in second["years"][0]["fragile"]]
    assert guarantee([2005, 2014], f"{TERMS}, index_version = 2")["years"][0]["status"] == "met"
    # A new contract, entered together with a new definition, is not on the version that this replaces.
    assert guarantee([2006, 2015], TERMS.replace("2018-01", "2018-02"))["index_version"] == 3


def test_a_settlement_is_redone_with_no_workspace(site, windmon, tmp_path, monkeypatch):
    settled = site.run().settle(1, "--out", tmp_path / "s.json")
    assert settled["digest"] == hashlib.sha256((tmp_path / "s.json").read_bytes()).hexdigest()
    monkeypatch.setenv("WINDMON_HOME", str(tmp_path / "elsewhere"))
    files = ("--production", tmp_path / "production.csv", "--index", tmp_path / "index.csv")
    checked = site.json("verify", tmp_path / "s.json", "--digest", settled["digest"], *files)
    assert (checked["ok"], checked["result"]["compensation"], len(checked["proved"])) == (True, 48_000, 4)
    assert not (tmp_path / "elsewhere").exists()


def leaves(table, place=()):
    for key, value in table.items():
        yield from leaves(value, (*place, key)) if isinstance(value, dict) else [(table, (*place, key))]


def test_verify_names_every_figure_that_does_not_follow(site, tmp_path):
    path = tmp_path / "s.json"
    site.run().settle(1, "--out", path)
    document = json.loads(path.read_text())
    for table, place in list(leaves(document["figures"])):
        true = table[place[-1]]
        table[place[-1]] = true + 0.01 if type(true) in (int, float) else "other"
        path.write_text(json.dumps(document))
        assert [each.figure for each in api.verify_settlement(path).mismatches] == [".".join(place)]
        table[place[-1]] = true
    document["inputs"]["months"][3]["mwh"] += 100
    path.write_text(json.dumps(document))
    outcome = site.windmon("verify", path)
    assert outcome.status == 1
    assert "months.2018-04.counted_mwh" in outcome.out
    assert "result.compensation" in outcome.out


def test_with_the_digest_any_changed_byte_fails(site, tmp_path):
    path = tmp_path / "s.json"
    digest = site.run().settle(1, "--out", path)["digest"]
    data = path.read_bytes()
    edits = [data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :] for at in range(0, len(data), 23)]
    for changed in (data + b"\n", data.replace(b'"hill"', b'"dale"'), data[:-40], *edits):
        path.write_bytes(changed)
        try:
            passed = api.verify_settlement(path, digest=digest).ok
        except InputError:
            passed = False
        assert not passed


@pytest.mark.parametrize("text", ["", "[]", '{"format": "windmon-settlement/1"}', '{"a": 1, "a": 2}', "[" * 9000])
def test_a_file_that_is_no_settlement_is_refused(windmon, tmp_path, text):
    (tmp_path / "s.json").write_text(text)
    outcome = windmon("verify", tmp_path / "s.json")
    assert (outcome.status, "s.json" in outcome.err) == (2, True)


def test_the_other_partys_figures_are_compared_month_by_month(site, tmp_path):
    site.run().settle(1, "--out", tmp_path / "s.json")
    site.mwh[2] += 100
    checked = api.verify_settlement(tmp_path / "s.json", production=site.write("theirs.csv"))
    assert [(each.month, each.settled, each.other) for each in checked.differences] == [("2018-03", 1020, 1120)]
    assert (checked.ok, checked.other_result["compensation"]) == (False, 40_000)


def test_a_revision_leaves_the_settlement_and_the_next_year_deducts_what_was_paid(site, windmon):
    terms = f'{TERMS}, settlement = "cumulative"'
    site.mwh[12:24] = INDEX[-24:-12] * 9
    first = site.run(terms).settle(1)
    site.mwh[0] -= 100
    (shown,) = site.run(terms).json("show", "guarantee", "hill")["settlements"]
    assert (shown["compensation"], shown["compensation_today"]) == (48_000, 56_000)
    assert [(each["month"], each["settled"], each["other"]) for each in shown["revisions"]] == [("2018-01", 1190, 1090)]
    assert "As settled" in windmon("show", "guarantee", "hill").out
    assert site.settle(2018)["digest"] == first["digest"]
    second = site.settle(2)
    assert second["result"]["compensation"] == 8000
    assert windmon("verify", second["file"]).status == 0
    corrected = site.settle(1, "--correct")
    assert (corrected["issue"], corrected["result"]["compensation"]) == (2, 56_000)
    assert windmon("verify", first["file"], "--digest", first["digest"]).status == 0
    assert site.json("show", "guarantee", "hill")["settlements"][1]["compensation_today"] == 0


def test_a_refused_settlement_issues_nothing(site, windmon, tmp_path):
    site.run()
    for more, words in [
        ((3,), "cannot be settled"),
        ((9,), "count from 1 to 4"),
        ((1, "--out", tmp_path / "index.csv"), "exists, with other content"),
        ((1, "--out", tmp_path / "none" / "s.json"), "cannot be written"),
    ]:
        outcome = windmon("settle", "hill", "--year", *more)
        assert (outcome.status, words in outcome.err) == (2, True)
    assert site.json("show", "guarantee", "hill")["settlements"] == []


def test_an_outage_is_valued_at_the_tariff(site, windmon):
    site.mwh = INDEX[-36:-6] * 9.5
    site.mwh[24] = 330
    loss = site.run(more=FINANCE).json("outage", "hill", "--from", "2020-01")
    assert (loss["lost_mwh"], loss["lost_revenue"]) == pytest.approx((1000, 80_000))
    assert "2020-07 has no production figure" in windmon("outage", "hill", "--from", "2020").err  # all the year
    assert "80,000 EUR" in windmon("outage", "hill", "--from", "2020-01").out


def test_risk_rests_on_the_estimate_and_repeats_itself(site, windmon):
    result = site.run(more=FINANCE).json("show", "risk", "hill")
    assert result == site.json("show", "risk", "hill")
    assert [each["years"] for each in result["horizons"]] == [1, 2, 3, 5, 10, 20]
    assert result["steps"][1]["mwh"] == pytest.approx(site.json("show", "farm", "hill")["estimate"]["mwh"])
    assert result["horizons"][0]["worst_index"] == pytest.approx(90)
    assert result["fan"]["metered_mwh"] == pytest.approx(9 * 640)
    assert "Stress year by year" in windmon("show", "risk", "hill", "--scenario", "stress").out
    assert windmon("show", "risk", "hill", "--scenario", "calm").status == 2


def test_the_cash_flow_follows_the_finance_table(site):
    result = site.run(more=FINANCE + "ageing = 0\noutage_loss = 0\n").json("show", "risk", "hill")
    # The tariff ends after the first half of 2025, which has 640 of a year's 1,200 index points.
    revenue = np.array([960_000] * 7 + [6400 * 80 + 5600 * 40] + [480_000] * 2)
    operating = revenue - 200_000 * 1.02 ** np.arange(10)
    planned = flow(result, "P50", "expectation", False)
    assert planned["npv"] == pytest.approx(npf.npv(0.06, [-4e6, *operating]))
    assert planned["years"][0]["debt_service"] == pytest.approx(-npf.pmt(0.05, 7, 3e6))
    operated = flow(result, "P50", "operation", True)["years"]
    assert [(year["mwh"], year["compensation"]) for year in operated[:2]] == [(10_200, 48_000), (11_400, 0)]
    assert [year["past"] for year in operated[:3]] == [True, True, False]


def test_assumptions_can_be_overridden_without_being_stored(site):
    site.run(more=FINANCE)
    changed = api.farm_risk("hill", finance={"ageing": 0.01, "outage_loss": 0.05}, risk={"wind_variability": 0.2})
    assert [year.mwh for year in changed.cash_flows[0].years[:2]] == pytest.approx([11_400, 11_286])
    assert api.as_frame(changed.horizons)["wind_uncertainty"][0] == pytest.approx(0.2)
    assert api.farm_risk("hill").cash_flows[0].years[0].mwh == pytest.approx(12_000 * 0.985)


OTHERS = """
[farms.planned]
index = "region"
commissioned = "2021-01"
ownership = 0.25
expected = { mwh = 40000 }
finance = { price_per_mwh = 500, currency = "DKK", years = 2, discount_rate = 0, ageing = 0, outage_loss = 0 }
[farms.bare]
index = "region"
"""


def test_before_production_risk_starts_from_the_expectation(site, windmon):
    first = site.run(more=OTHERS).json("show", "risk", "planned")["horizons"][0]
    assert first["p50_mwh"] == pytest.approx(40_000)
    assert first["mean_uncertainty"] == pytest.approx(np.hypot(0.16, 0.035), abs=0.006)  # and a year's scatter
    assert site.json("show", "risk", "bare")["horizons"][0]["p90_mwh"] is None
    assert windmon("show", "risk", "bare").status == 0


def test_the_portfolio_counts_owned_shares_and_keeps_currencies_apart(site, windmon):
    result = site.run(more=FINANCE + OTHERS).json("show", "risk")
    hill = site.json("show", "risk", "hill")["horizons"][0]["p50_mwh"]
    assert result["horizons"][0]["p50_mwh"] == pytest.approx(hill + 10_000)
    assert result["gains"][0]["pooled_wind_uncertainty"] == pytest.approx(
        result["gains"][0]["separate_wind_uncertainty"]
    )
    euros, kroner = result["money"]
    assert (euros["farms"], kroner["currency"], kroner["remaining_value"]) == (["hill"], "DKK", pytest.approx(1e7))
    assert "bare is left out" in windmon("show", "risk", "portfolio").out


def test_after_a_fall_in_performance_risk_starts_from_the_new_level(site):
    site.mwh = INDEX[-36:-6] * np.repeat([10, 8.5], [18, 12])
    result = site.run(more="risk = { ageing = 0, outage_loss = 0 }").json("show", "risk", "hill")
    assert "the months since July 2019, which give 10,200 MWh" in result["answer"]
    assert result["horizons"][0]["p50_mwh"] == pytest.approx(10_200, rel=0.01)


def test_a_scenario_is_found_by_its_start_and_leads_with_the_loan(site):
    more = FINANCE + '[farms.hill.risk]\nscenarios = [{ name = "Two calm years", wind_loss = { 2 = 0.5 } }]\n'
    site.run(more=more)
    first_line = site.windmon("show", "risk", "hill", "--scenario", "two").out.splitlines()[0]
    assert first_line.startswith('In the scenario "Two calm years" the covenant of 1.1 is broken in 2 years')
    assert "takes a reserve" in first_line
    assert site.windmon("show", "risk", "hill", "--scenario", "P").status == 2  # P50 or P90


def test_an_expectation_in_kwh_is_doubted_before_it_becomes_money(site):
    site.run(expected=12_000_000)
    for result in (site.json("show", "guarantee", "hill"), site.settle(2018)):
        assert any("Check that both are in MWh" in warning for warning in result["warnings"])
    report = site.windmon("report", "hill", "--settlement", 2018, "--out", site.folder / "year.html")
    assert report.status == 0, report.err  # a year is named as for settle


def test_a_guarantee_on_an_index_that_does_not_fit_says_so(site):
    site.mwh = np.roll(site.mwh, 3)
    assert any("explains only" in warning for warning in site.run().json("show", "guarantee", "hill")["warnings"])


def test_a_report_tells_a_settled_sum_from_todays(site):
    site.run().settle(1)
    site.mwh[0] += 100
    site.run().windmon("report", "hill", "--out", site.folder / "hill.html")
    assert "a shortfall of 600.0 MWh and a compensation of 48,000.00" in (site.folder / "hill.html").read_text()


def test_a_settlement_names_the_months_that_it_lacks(tmp_path, windmon):
    site = Site(tmp_path, windmon)
    site.mwh[[3, 4]] = np.nan
    warnings = site.run().settle(1)["warnings"]
    assert "The year is judged on 10 of its 12 months. Left out: 2018-04 to 2018-05 (no production figure)." in warnings


def test_a_loan_whose_start_is_assumed_says_so(tmp_path, windmon):
    site = Site(tmp_path, windmon).run(more=FINANCE.replace("years = 7", "years = 2"))
    assumed = "The loan is taken to run from 2018-01 to 2019-12, so it counts as repaid"
    assert assumed in " ".join(site.json("show", "risk", "hill")["warnings"])
    site.run(more=FINANCE.replace("years = 10", 'years = 10\nstart = "2019-01"'))
    assert "The loan is taken" not in " ".join(site.json("show", "risk", "hill")["warnings"])


def test_a_covenant_that_holds_only_by_the_guarantee_says_so(tmp_path, windmon):
    # From 2022 the farm makes about 10,800 MWh, or 864,000 EUR, and is promised 13,500. The loan takes 800,000.
    finance = "finance = { price_per_mwh = 80, years = 8, start = 2018, debt = { amount = 1, covenant = 1.2, "
    finance += "schedule = [0, 0, 0, 0, 800000] } }"
    Site(tmp_path, windmon).run(TERMS.replace("years = 4", "years = 8"), 15_000, finance)
    answer = windmon("show", "risk", "hill", "--scenario", "P50").out.splitlines()[0]
    assert "the covenant of 1.2 holds" in answer
    assert (
        "Without it, the covenant is broken in 1 year: debt cover is lowest in the year from 2022-01, at 1.0" in answer
    )


def test_a_report_shows_the_cumulative_wcp_that_decides_a_cumulative_guarantee(tmp_path, windmon):
    Site(tmp_path, windmon).run(f'{TERMS}, settlement = "cumulative"')
    assert windmon("report", "hill", "--out", tmp_path / "hill.html").status == 0
    page = (tmp_path / "hill.html").read_text()
    # 2018 and 2019 both had normal wind, so together they make the mean of 10,200 and 11,400.
    assert re.search(r"2019-01 to 2019-12\D+11,400\.0\D+10,800\.0\D+10,800\.0", page)
