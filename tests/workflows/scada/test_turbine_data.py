"""Turbine data through the commands, on a simulated farm with planted stops."""

import subprocess
import sys

import numpy as np
import pytest

from monitor.scada import analysis
from monitor.workflows.workspace.workspace import open_workspace
from tests.turbine_farm import simulated

FAULT, OUTAGE = ("2020-03-02", "2020-03-22"), ("2020-10-05", "2020-10-12")
PORTFOLIO = """
[stations.mast]
height_m = 80
files = ["weather.csv"]
[indices.wind]
stations = ["mast"]
reference = [2020, 2020]
[farms.polder]
index = "wind"
turbines = [{ count = 3, rated_kw = 2000, rotor_m = 82 }]
expected = { mwh = 17000 }
finance = { price_per_mwh = 100, electrical_loss = 0 }
"""


@pytest.fixture
def farm(tmp_path, windmon):
    farm = simulated("2020-01", "2021-03", 3600, 3)
    farm.blow(*FAULT, 9)
    times = farm.time.astype("datetime64[s]").astype(str)
    rows = (f"{time}Z,{wind:.2f}\n" for time, wind in zip(times, farm.wind, strict=True))
    (tmp_path / "weather.csv").write_text("time,wind_speed_ms\n" + "".join(rows))
    farm.fault_mwh, farm.outage_mwh = farm.change([1], *FAULT, 0), farm.change([0, 1, 2], *OUTAGE, np.nan)
    farm.speed[:, farm.during(*OUTAGE)] = np.nan
    farm.write(tmp_path / "records.csv", end="2021-02")
    events = [f"WTG {number},{OUTAGE[0]}T00:00Z,{OUTAGE[1]}T00:00Z,3590,Grid loss" for number in (1, 2, 3)]
    events.append(f"WTG 2,{FAULT[0]}T00:00Z,{FAULT[1]}T00:00Z,77,Gearbox failure")
    (tmp_path / "log.csv").write_text("\n".join(["turbine,start,end,code,message", *events, ""]))

    def define(more=""):
        (tmp_path / "portfolio.toml").write_text(PORTFOLIO + more)
        assert windmon("apply", tmp_path / "portfolio.toml").status == 0

    def load():
        for kind, file in (("scada", "records.csv"), ("events", "log.csv")):
            assert windmon("import", kind, "polder", tmp_path / file).status == 0

    farm.define, farm.load = define, load
    farm.show = lambda what, *more: windmon("show", what, "polder", *more, "--format", "json").json
    define()
    assert windmon("import", "met", "mast", tmp_path / "weather.csv").status == 0
    return farm


def by(key, rows):
    return {each[key]: each for each in rows}


def test_losses_by_cause_reach_the_bases_the_waterfall_and_the_outage(farm, windmon):
    farm.load()
    result = farm.show("availability", "--to", "2020-12")
    causes = by("cause", result["causes"])
    assert (causes["fault"]["hours"], causes["grid"]["hours"]) == (20 * 24, 3 * 7 * 24)
    assert causes["fault"]["lost_mwh"] == pytest.approx(farm.fault_mwh, rel=0.02)
    assert causes["grid"]["lost_mwh"] == pytest.approx(farm.outage_mwh, rel=0.04)
    assert result["time_availability"] == pytest.approx(1 - 20 / 366 / 3, abs=3e-4)
    assert result["events"][0]["lost_revenue"] == pytest.approx(100 * farm.fault_mwh, rel=0.02)
    assert result["answer"].startswith(f"2020 lost {result['lost_mwh']:,.0f} MWh") and "T02" in result["answer"]  # noqa: PT018

    months = by("month", farm.show("farm")["months"])
    assert months["2020-05"]["mwh"] == pytest.approx(farm.mwh("2020-05", "2020-06"), abs=0.01)
    assert [month for month, each in months.items() if each["reason_code"]] == ["2020-03", "2020-10"]
    assert months["2020-10"]["reason_code"] == "screened"  # and no part month, as the log accounts for the gap
    total = farm.show("waterfall")["total"]
    assert total["downtime_mwh"] == pytest.approx(-farm.fault_mwh, rel=0.03)
    assert total["curtailment_mwh"] == pytest.approx(-farm.outage_mwh, rel=0.04)
    outage = windmon("outage", "polder", "--from", "2020-10", "--format", "json").json
    assert (outage["source"], outage["lost_mwh"]) == ("scada", pytest.approx(farm.outage_mwh, rel=0.04))
    for command in (
        ("outage", "polder", "--from", "2020-10"),
        ("show", "availability", "polder"),
        ("show", "curves", "polder"),
    ):
        assert "MWh" in windmon(*command).out


def test_a_stated_figure_wins_is_shown_beside_the_measured_and_is_not_counted_twice(farm, windmon, tmp_path):
    (tmp_path / "stated.csv").write_text(
        "month,production_mwh,availability,curtailed_market_mwh\n2020-03,1000,,200\n2020-04,900,0.95,\n"
    )
    windmon("import", "production", "polder", tmp_path / "stated.csv", "--meter", "turbines")
    windmon("import", "scada", "polder", tmp_path / "records.csv")
    result = farm.show("farm")
    months = by("month", result["months"])
    assert (months["2020-04"]["mwh"], months["2020-04"]["availability"]) == (900, 0.95)
    assert months["2020-03"]["downtime_mwh"] == pytest.approx(farm.fault_mwh - 200, abs=8)
    assert "scada.differs" in result["warning_codes"]
    april = by("month", farm.show("availability")["months"])["2020-04"]
    assert (april["stated_availability"], april["time_availability"]) == (0.95, pytest.approx(1, abs=0.002))


def test_a_guarantee_keeps_its_source_until_its_terms_name_another(farm, windmon, tmp_path):
    rows = (f"{month},{farm.mwh(month, month + 1):.1f}\n" for month in np.arange("2020-01", "2021-02", dtype="M8[M]"))
    (tmp_path / "meter.csv").write_text("month,production_mwh\n" + "".join(rows))
    windmon("import", "production", "polder", tmp_path / "meter.csv")
    terms = 'guarantee = {{ start = "2020-01", years = 1, basis = "screened", price_per_mwh = 80{} }}'
    farm.define(terms.format(""))
    before = farm.show("guarantee")["years"]
    farm.load()
    after = farm.show("guarantee")
    assert [year["wcp_mwh"] for year in after["years"]] == [year["wcp_mwh"] for year in before]
    assert "guarantee.losses" in after["warning_codes"]
    farm.define(terms.format(', losses = "scada"'))
    assert farm.show("guarantee")["years"][0]["months_used"] == before[0]["months_used"] - 2


def test_causes_in_the_definition_overrule_the_log(farm):
    farm.load()
    ruling = f'{{ turbine = "T02", start = "{FAULT[0]}T00:00:00Z", end = "2020-03-07T00:00:00Z", '
    ruling += 'cause = "service", reason = "Planned" }'
    farm.define(f'scada = {{ causes = {{ "3590" = "market" }}, events = [{ruling}] }}')
    result = farm.show("availability")
    hours = {cause: each["hours"] for cause, each in by("cause", result["causes"]).items()}
    assert (hours["market"], hours["grid"], hours["service"], hours["fault"]) == (504, 0, 5 * 24, 15 * 24)
    assert by("cause", result["events"])["service"]["reason"] == "Planned"


def test_a_new_month_is_all_that_is_analysed_and_the_cache_changes_nothing(farm, windmon, tmp_path, monkeypatch):
    farm.load()
    farm.show("availability")
    done, analyse = [], analysis.month_losses
    monkeypatch.setattr(
        analysis, "month_losses", lambda block, *rest: done.append(block.start) or analyse(block, *rest)
    )
    windmon("import", "scada", "polder", farm.write(tmp_path / "february.csv", "2021-01-25"))
    result = farm.show("availability")
    assert np.array(done, "datetime64[s]").astype(str).tolist() == ["2021-02-01T00:00:00"]
    with open_workspace(tmp_path / "home") as workspace, workspace.writing() as connection:
        connection.exec_driver_sql("delete from derived")
    assert farm.show("availability") == result


def test_turbines_imported_one_by_one_add_up_in_the_farms_own_months(farm, windmon, tmp_path):
    farm.define('timezone = "America/Chicago"')
    for row in range(3):
        outcome = windmon("import", "scada", "polder", farm.write(tmp_path / f"{row}.csv", "2020-04", "2020-07", [row]))
        assert ("has records of" in outcome.out) == (row < 2)
    may = by("month", farm.show("farm")["months"])["2020-05"]
    assert (may["mwh"], may["used"]) == (pytest.approx(farm.mwh("2020-05-01T05", "2020-06-01T05"), abs=0.01), True)


def test_a_dry_run_and_a_refused_import_store_nothing(farm, windmon, tmp_path):
    (tmp_path / "bad.csv").write_text("time,turbine,power_kw\n2021-02-01T00:00Z,T01,100\n2021-02-01T01:00Z,T01,off\n")
    assert "Nothing was stored" in windmon("import", "scada", "polder", tmp_path / "records.csv", "--dry-run").out
    assert windmon("import", "scada", "polder", tmp_path / "records.csv", tmp_path / "bad.csv").status == 2
    outcome = windmon("show", "availability", "polder")
    assert (outcome.status, "windmon import scada polder" in outcome.err) == (2, True)


def test_a_production_file_with_records_gets_a_hint_and_can_be_imported_as_both(farm, windmon, tmp_path):
    assert "windmon import scada" in windmon("import", "production", "polder", tmp_path / "records.csv").out
    file = windmon("import", "scada", "polder", tmp_path / "records.csv", "--format", "json").json["files"][0]
    assert {month["state"] for month in file["months"]} == {"unchanged"}
    assert "in already" in windmon("import", "scada", "polder", tmp_path / "records.csv").out


def test_imports_are_undone_months_removed_and_a_farm_renamed_with_its_turbine_data(farm, windmon, tmp_path):
    farm.load()
    before = farm.show("availability")
    farm.change([0], "2020-06-01", "2020-06-20", 0)
    wrong = windmon("import", "scada", "polder", farm.write(tmp_path / "b.csv", "2020-06"), "--format", "json").json
    assert farm.show("availability")["lost_mwh"] > before["lost_mwh"] + 100
    assert windmon("undo", wrong["change"]).status == 0
    assert farm.show("availability") == before
    for what in ("scada", "events"):
        assert windmon("remove", what, "polder", "--from", "2020-03", "--to", "2020-03").status == 0
    assert by("cause", farm.show("availability")["causes"])["fault"]["hours"] == 0
    assert by("month", farm.show("farm")["months"])["2020-03"]["mwh"] is None
    windmon("rename", "farm", "polder", "dyke")
    causes = windmon("show", "availability", "dyke", "--format", "json").json["causes"]
    assert by("cause", causes)["grid"]["hours"] == 504


def test_a_logged_outage_makes_no_part_month_at_either_meter(farm, windmon, tmp_path):
    farm.load()
    october = farm.show("statement", "--period", "2020-10")
    assert (october["missing"], october["curtailment_mwh"]) == ([], pytest.approx(-farm.outage_mwh, rel=0.04))

    # The grid meter records nothing in the outage. In November it fails for a week while the turbines run.
    kwh, recorded = 0.98 * farm.power.sum(axis=0), ~farm.during("2020-11-05", "2020-11-12")
    rows = zip(farm.time[recorded].astype("datetime64[s]"), kwh[recorded], strict=True)
    (tmp_path / "grid.csv").write_text("time,energy_kwh\n" + "".join(f"{t}Z,{e:.1f}\n" for t, e in rows if e == e))
    farm.define('meter = "grid"')
    assert windmon("import", "production", "polder", tmp_path / "grid.csv", "--meter", "grid").status == 0
    months = farm.show("statement", "--period", "2020-Q4")["farms"][0]["months"]
    assert [each["reason_code"] for each in months] == [None, "part-month", None]


def test_a_log_alone_gives_hours_and_no_energy(farm, windmon, tmp_path):
    windmon("import", "events", "polder", tmp_path / "log.csv")
    result = farm.show("availability")
    assert (result["lost_mwh"], by("cause", result["causes"])["fault"]["hours"]) == (None, 480)


def test_a_run_takes_the_inbox_raises_an_alert_and_the_export_reads_back(farm, windmon, tmp_path):
    (tmp_path / "home" / "settings.toml").write_text("[schedule]\ninbox_settle_s = 0\n")
    for kind, file in (("scada", "records.csv"), ("events", "log.csv")):
        (folder := tmp_path / "home" / "inbox" / kind / "polder").mkdir(parents=True)
        (tmp_path / file).rename(folder / file)
    told = " ".join(windmon("run", "--as-of", "2020-03").out.split())
    assert "turbine behind, polder" in told
    assert "T02 lost" in told
    assert windmon("export", tmp_path / "out").status == 0
    again = windmon("import", "scada", "polder", tmp_path / "out/turbines/polder/records.*", "--format", "json").json
    assert (again["files"][0]["new"], again["files"][0]["revised"]) == (0, 0)


def test_check_gives_the_same_with_no_workspace_and_loads_no_database(farm, windmon, tmp_path):
    files = "--scada", tmp_path / "records.csv", "--events", tmp_path / "log.csv", "--met", tmp_path / "weather.csv"
    result = windmon("check", *files, "--met-height-m", 80, "--report", tmp_path / "a.html", "--format", "json").json
    farm.load()
    assert result["availability"]["lost_mwh"] == pytest.approx(farm.show("availability")["lost_mwh"])
    assert [each["used"] for each in result["months"]] == [each["used"] for each in farm.show("farm")["months"]]
    assert "What the turbines lost" in (tmp_path / "a.html").read_text()
    script = "import sys, monitor.workflows.scada.loose; sys.exit('sqlalchemy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
