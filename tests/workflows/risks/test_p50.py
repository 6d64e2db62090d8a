"""P50 and the cash flow through the command line, on simulated farms that make 12,000 MWh in a normal year."""

import numpy as np
import pandas as pd
import pytest

from windmon import risk as api

MONTHS = np.arange(np.datetime64("2001-01"), np.datetime64("2021-01"))
INDEX = (100 + 30 * np.cos(np.arange(240) * np.pi / 6)) * np.random.default_rng(5).lognormal(0, 0.2, 240)
INDEX *= 100 / INDEX.mean()
PUBLISHED = '[indices.region]\nmethod = "published"\nfiles = ["index.csv"]\nreference = [2001, 2020]\n'
NO_WEAR = "risk = { ageing = 0, outage_loss = 0 }\n"


@pytest.fixture
def risk_of(tmp_path, windmon):
    def risk_of(health, keys="", index=PUBLISHED, noise=0.01):
        count = len(health)
        mwh = 10 * INDEX[-count:] * health * np.random.default_rng(1).lognormal(0, noise, count)
        pd.DataFrame({"month": MONTHS.astype(str), "index": INDEX}).to_csv(tmp_path / "index.csv", index=False)
        made = pd.DataFrame({"month": MONTHS[-count:].astype(str), "production_mwh": mwh.round(3)})
        made.to_csv(tmp_path / "made.csv", index=False)
        (tmp_path / "p.toml").write_text(f'{index}[farms.hill]\nindex = "region"\nfiles = ["made.csv"]\n{keys}')
        for command in (("apply", tmp_path / "p.toml"), ("run",)):
            outcome = windmon(*command)
            assert outcome.status == 0, outcome.err
        return windmon("show", "risk", "hill", "--format", "json").json

    return risk_of


def p50(result, years=1):
    return next(each["p50_mwh"] for each in result["horizons"] if each["years"] == years)


def test_the_steps_lead_from_wcp_to_both_p50s(risk_of, windmon):
    result = risk_of(0.99 ** (np.arange(-48, 48) / 12))
    steps = {each["step"]: each for each in result["steps"]}
    assert list(steps) == ["wcp", "estimate", "coming_year", "outages", "p50", "ageing"]
    assert steps["wcp"]["mwh"] == windmon("show", "farm", "hill", "--format", "json").json["wcp_mwh"]
    assert steps["coming_year"]["mwh"] == pytest.approx(12_000 * 0.99**4.5, rel=0.005)
    assert steps["outages"]["change"] == pytest.approx(-0.015 * 15 / 23)  # eight years without any
    assert (steps["p50"]["mwh"], steps["ageing"]["mwh"]) == pytest.approx((p50(result), p50(result, 10)))
    assert "The way to P50" in windmon("show", "risk", "hill").out


@pytest.mark.parametrize(("level", "months"), [(0.6, 12), (0.85, 9), (0.94, 30), (1.2, 18)])
def test_after_a_step_the_old_level_is_gone(risk_of, level, months):
    result = risk_of(np.repeat([1, level], [72 - months, months]), NO_WEAR)
    (new,) = (each["mwh"] for each in result["steps"] if each["step"] == "new_level")
    assert (new, p50(result)) == pytest.approx((12_000 * level,) * 2, rel=0.01)
    assert f"which give {new:,.0f} MWh" in result["answer"]
    assert f"give {new:,.0f} MWh" in " ".join(api.portfolio_risk().warnings)


def test_an_outage_that_has_not_ended_is_told_and_leaves_the_level(risk_of):
    result = risk_of(np.repeat([1, 0.0], [57, 3]), NO_WEAR)
    assert p50(result) == pytest.approx(12_000, rel=0.01)
    assert any(each.startswith("The latest 3 months count as an outage") for each in result["warnings"])
    assert result["answer"].endswith("if not, they are too high.")


def test_the_cash_flow_counts_ageing_and_outages_once(risk_of):
    for keys in ("", ", ageing = 0.02, outage_loss = 0.05, curtailment_loss = 0.03"):
        result = risk_of(np.ones(60), f"finance = {{ price_per_mwh = 50, years = 15{keys} }}\n")
        coming = [year["mwh"] for year in result["cash_flows"][0]["years"] if not year["past"]]
        assert (coming[0], np.mean(coming)) == pytest.approx((p50(result), p50(result, 10)))
    assert p50(result, 10) / p50(result) == pytest.approx((1 - 0.98**10) / 0.2)
    assert result["steps"][-2]["mwh"] == pytest.approx(result["level"]["mwh"] * 0.95 * 0.97)


def test_two_figures_for_ageing_are_told(risk_of):
    result = risk_of(np.ones(12), "finance = { price_per_mwh = 50, ageing = 0 }\nrisk = { ageing = 0.01 }\n")
    assert p50(result, 10) == pytest.approx(p50(result))
    assert any("risk.ageing and finance.ageing differ" in each for each in result["warnings"])


@pytest.mark.parametrize(
    ("meter", "stated", "loss"),
    [("grid", "", 0), ("turbines", "", 0.02), ("turbines", ", electrical_loss = 0.01", 0.01)],
)
def test_production_at_the_turbines_is_priced_after_electrical_loss(risk_of, windmon, meter, stated, loss):
    keys = f'meter = "{meter}"\nread = {{ meter = "{meter}" }}\nfinance = {{ price_per_mwh = 50{stated} }}\n'
    result = risk_of(np.repeat([1, 0.5, 1], [30, 1, 5]), keys)
    for year in result["cash_flows"][0]["years"]:
        assert (year["sold_mwh"], year["revenue"] / 50) == pytest.approx((year["mwh"] * (1 - loss),) * 2)
    assert any("electrical loss of 2 %" in each for each in result["warnings"]) == (loss == 0.02)
    outage = windmon("outage", "hill", "--from", "2020-07", "--format", "json").json
    assert outage["lost_revenue"] == pytest.approx(50 * outage["lost_mwh"] * (1 - loss))


def test_an_untied_fleets_ageing_does_not_raise_p50(risk_of, tmp_path):
    age = 0.992 ** (np.arange(-119.5, 120) / 12)
    noise = np.random.default_rng(2).lognormal(0, 0.01, (12, 240))
    fleet = pd.DataFrame(INDEX * age * noise, pd.Index([f"T{n}" for n in range(12)], name="unit"), MONTHS.astype(str))
    fleet.rename_axis(columns="month").stack().rename("production_mwh").to_csv(tmp_path / "fleet.csv")
    index = '[fleets.all]\nfiles = ["fleet.csv"]\n[indices.region]\nmethod = "production"\nfleet = "all"\n'
    result = risk_of(age[-60:] / age[-1], "risk = { outage_loss = 0 }\n", index)
    assert result["steps"][0]["mwh"] == pytest.approx(12_000 / 0.992**10, rel=0.01)
    assert p50(result) == pytest.approx(12_000 * 0.992**0.5, rel=0.01)
    assert any("allow 0.8 % a year" in each for each in result["warnings"])
