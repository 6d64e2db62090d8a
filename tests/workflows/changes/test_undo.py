"""Slips, and the way back from them. The farm makes 10 MWh per point of a published index that stands at 100."""

import gzip
from pathlib import Path

import pytest

from monitor.workflows.intake.remembered import forget_options, remembered_for
from monitor.workflows.workspace.workspace import DATABASE_FILE, open_workspace
from tests.made_up import simulated_weather, write_months, write_weather

PORTFOLIO = """
[stations.mast]
height_m = 10
files = ["mast-*.csv"]
[indices.wind]
stations = ["mast"]
capacity_factor = 0.3
[indices.printed]
method = "published"
[farms.polder]
index = "printed"
files = ["own*.csv"]
expected = { mwh = 12000 }
guarantee = { start = "2020-01", years = 2, basis = "metered", price_per_mwh = 100 }
"""
WEATHER = simulated_weather(2001, 11)[::6].round(1)
JSON = ("--format", "json")


class Desk:
    def __init__(self, windmon, folder):
        self.windmon, self.folder, self.file = windmon, folder, folder / "portfolio.toml"
        self.apply(PORTFOLIO)
        self("import", "index", "printed", write_months(folder / "index.csv", index=[100] * 24))
        self.weather("2001.csv", WEATHER.loc["2001"])
        self.first = self.months("2020.csv", "2020-01", [850] * 12)

    def __call__(self, *arguments):
        return self.windmon(*arguments, *JSON).json

    def refusal(self, *arguments):
        outcome = self.windmon(*arguments)
        assert outcome.status == 2, outcome.out
        return outcome.err

    def apply(self, text, *flags):
        self.file.write_text(text)
        return self("apply", self.file, *flags)

    def months(self, file, first, mwh, *flags, farm="polder"):
        path = write_months(self.folder / file, first, production_mwh=mwh)
        return self("import", "production", farm, path, *flags)["change"]

    def weather(self, file, frame):
        return self("import", "met", "mast", write_weather(self.folder / file, frame))["change"]

    def stored(self, farm="polder"):
        return {each["month"]: each["mwh"] for each in self("show", "farm", farm)["months"] if each["mwh"] is not None}


@pytest.fixture
def desk(windmon, tmp_path):
    return Desk(windmon, tmp_path)


def test_another_farms_file_is_previewed_listed_and_undone(desk):
    before = desk("show", "farm", "polder"), desk("show", "guarantee", "polder")
    file = write_months(desk.folder / "other.csv", "2020-12", production_mwh=[1785] * 2)
    said = desk.windmon("import", "production", "polder", file, "--dry-run").out
    # 12 x (11 x 850 + 2 x 1785) / 13 is 11,926; the year's 11,135 is above the guaranteed 10,800.
    assert "goodness goes from 85.0 % to 99.4 %; WCP goes from 10,200 MWh to 11,926 MWh" in said
    assert "guarantee year 1 goes from 600 MWh short (60,000 owed) to met" in said

    slip = desk("import", "production", "polder", file)["change"]
    newest = desk("history", "polder")["entries"][0]
    assert (newest["id"], newest["undone"], newest["changes"][0]["file"]) == (slip, False, str(file))
    assert newest["when"].endswith("Z")
    assert newest["changes"][0]["differences"] == [
        {"what": "2020-12 mwh", "before": 850, "after": 1785},
        {"what": "2021-01 mwh", "before": None, "after": 1785},
    ]
    undo = desk("undo", slip)["change"]
    assert (desk("show", "farm", "polder"), desk("show", "guarantee", "polder")) == before
    entries = desk("history")["entries"]
    assert [(each["id"], each["undone"]) for each in entries[:2]] == [(undo, False), (slip, True)]
    assert entries[0]["changes"][0]["differences"][0] == {"what": "2020-12 mwh", "before": 1785, "after": 850}
    assert "undone already" in desk.refusal("undo", slip)
    assert "no change 99" in desk.refusal("undo", 99)
    assert desk("import", "production", "polder", file)["files"][0]["new"] == 1  # it is no longer "in already"


def test_only_a_later_change_of_the_same_figures_stands_in_the_way(desk):
    slip = desk.months("a.csv", "2020-11", [900, 900])
    desk.months("b.csv", "2021-01", [800])
    later = desk.months("c.csv", "2020-12", [870])
    assert f"windmon undo {later}" in desk.refusal("undo", slip)
    undo = desk("undo", later)["change"]
    second = desk("undo", slip)["change"]
    assert list(desk.stored().values())[-3:] == [850, 850, 800]
    assert f"change {second} came later" in desk.refusal("undo", undo)
    assert "came later" in desk.refusal("undo", 1)  # the definitions, on which all rests


def test_wrong_weather_is_undone_with_the_version_frozen_on_it_and_later_hours_stay(desk):
    desk.weather("a.csv", WEATHER.loc[:"2010-03"])
    desk.weather("c.csv", WEATHER.loc["2010-10":"2010-11"])
    before = desk("show", "index", "wind")
    wrong = simulated_weather(2010, 2, seed=9, mean_ms=8)[::6].round(1)
    slip = desk.weather("b.csv", wrong.loc["2010-03":"2010-09"])
    later = desk.weather("d.csv", WEATHER.loc["2010-12":"2010-12"])
    desk("run")
    assert desk("show", "index", "wind")["version"] == 1
    (figures,) = desk("history", "--id", slip)["entries"][0]["changes"][0]["differences"]
    assert figures["what"].endswith("2010-03 to 2010-09")

    assert "version 1 frozen" in desk("undo", slip)["notes"][0]
    months = {each["month"]: each["index"] for each in desk("show", "index", "wind")["months"]}
    assert (months["2010-06"], months["2010-12"] is not None) == (None, True)
    desk("undo", later)
    assert desk("show", "index", "wind") == before


def test_a_rebase_stands_in_the_way_and_weather_after_the_reference_leaves_the_version(desk):
    desk.weather("a.csv", WEATHER.loc[:"2010"])
    after = desk.weather("b.csv", WEATHER.loc["2011-01":"2011-02"])
    desk("run")
    desk("undo", after)
    assert desk("show", "index", "wind")["version"] == 1
    slip = desk.weather("c.csv", WEATHER.loc["2005"] * [1.2, 1, 1])
    desk("rebase", "wind")
    assert "rebased" in desk.refusal("undo", slip)
    desk("undo", desk("history", "wind")["entries"][0]["id"])
    desk("undo", slip)
    index = desk("show", "index", "wind")
    assert (index["version"], [each for each in index["warnings"] if "rebase" in each]) == (1, [])


def test_a_settlement_is_never_undone_and_shows_what_moved_under_it(desk):
    slip = desk.months("a.csv", "2020-12", [250])
    desk("settle", "polder", "--year", 1)
    assert "--correct" in desk.refusal("undo", desk("history", "polder")["entries"][0]["id"])
    assert "stand as they were issued" in desk("undo", slip)["warnings"][0]
    (settled,) = desk("show", "guarantee", "polder")["settlements"]
    assert (settled["compensation"], settled["compensation_today"]) == (120_000, 60_000)


def test_a_portfolio_file_can_be_previewed(desk):
    (effect,) = desk.apply(PORTFOLIO.replace("12000", "10200"), "--dry-run")["effects"]["farms"]
    assert [effect[each]["goodness"] for each in ("before", "after")] == pytest.approx([0.85, 1])
    assert desk("show", "farm", "polder")["expected_mwh"] == 12_000


def test_an_exclusion_says_which_month_and_why(desk):
    desk.apply(PORTFOLIO + 'exclude = [{ month = "2020-03", reason = "cable fault" }]')
    assert "excluded 2020-03 (cable fault)" in desk("history", "polder")["entries"][0]["summary"]


def test_what_was_removed_or_undone_does_not_return_with_a_run_and_vanished_rows_are_told(desk):
    own = desk.folder / "own.csv"
    write_months(own, "2021-01", production_mwh=[801, 802, 803])
    desk("run")
    desk("remove", "production", "polder", "--from", "2021-02", "--to", "2021-03")
    desk("run")
    assert list(desk.stored().values())[12:] == [801]

    write_months(own, "2021-02", production_mwh=[802, 833, 804])
    warnings = " ".join(desk("run")["warnings"])
    assert "2021-02 were removed, and stay out" in warnings
    assert "no longer has 2021-01" in warnings
    assert list(desk.stored().values())[12:] == [801, 833, 804]

    assert "Runs leave that file alone" in desk("undo", desk("history", "polder")["entries"][0]["id"])["warnings"][0]
    desk("run")
    assert list(desk.stored().values())[12:] == [801]
    desk("import", "production", "polder", own, "--again")
    assert list(desk.stored().values())[12:] == [801, 802, 833, 804]
    assert "no production figure" in desk.refusal(
        "remove", "production", "polder", "--from", "2062-10", "--to", "2062-10"
    )
    assert "--from" in desk.refusal("remove", "production", "polder")


def test_removed_weather_stays_out_when_its_file_grows(desk):
    weather = WEATHER.loc[:"2002"]
    write_weather(desk.folder / "mast-1.csv", weather.loc[:"2002-06"])
    desk("run")
    desk("remove", "met", "mast", "--from", "2002-02", "--to", "2002-03")
    write_weather(desk.folder / "mast-1.csv", weather)
    desk("run")
    lacking = [each["month"] for each in desk("show", "index", "wind")["months"] if each["index"] is None]
    assert lacking == ["2002-02", "2002-03"]


def test_a_removed_farm_is_gone_until_it_is_brought_back_or_defined_anew(desk):
    before = desk("show", "portfolio")
    assert "farm polder depends on it" in desk.refusal("remove", "index", "printed")
    removal = desk("remove", "farm", "polder")
    assert "Nothing else uses index printed" in " ".join(removal["notes"])
    assert "stays so" in desk.apply(PORTFOLIO)["warnings"][0]
    desk("run")
    assert desk("show", "portfolio")["farms"] == []
    assert f"windmon undo {removal['change']}" in desk.refusal("show", "farm", "polder")

    index = desk("remove", "index", "printed")["change"]
    assert f"change {index} came later" in desk.refusal("undo", removal["change"])
    desk("undo", index)
    desk("undo", removal["change"])
    assert desk("show", "portfolio") == before

    desk("remove", "farm", "polder")
    desk.apply(PORTFOLIO.replace("12000", "9000"))
    assert desk.stored() == {}


def test_a_rename_keeps_history_guarantee_settlements_and_the_old_portfolio_file(desk):
    desk.weather("a.csv", WEATHER)
    desk("run", "--as-of", "2020-12")
    desk("settle", "polder", "--year", 1)
    desk.apply(PORTFOLIO.replace("12000", "15000"))
    index = desk("show", "index", "wind")
    for kind, old in (("farm", "polder"), ("index", "printed"), ("station", "mast")):
        desk("rename", kind, old, f"new {old}")
    guarantee = desk("show", "guarantee", "new polder")
    assert (guarantee["years"][0]["guaranteed_mwh"], len(guarantee["settlements"])) == (10_800, 1)
    assert desk.first in [each["id"] for each in desk("history", "new polder")["entries"]]
    assert 'now called "new polder"' in desk.refusal("show", "farm", "polder")
    assert [desk("show", "index", "wind")[key] for key in ("version", "months")] == [1, index["months"]]

    applied = desk.apply(PORTFOLIO.replace("12000", "15000"))
    assert ({each["action"] for each in applied["definitions"]}, len(applied["warnings"])) == ({"unchanged"}, 3)
    (desk.folder / "named.csv").write_text("farm,month,production_mwh\npolder,2021-01,800\nother,2021-01,5\n")
    assert desk("import", "production", "new polder", desk.folder / "named.csv")["files"][0]["new"] == 1
    assert "belongs to another" in desk.refusal("rename", "index", "wind", "new printed")


def test_a_farm_can_take_the_name_of_a_removed_one(desk):
    desk.apply(PORTFOLIO + '[farms.second]\nindex = "printed"')
    desk.months("second.csv", "2020-01", [400], farm="second")
    removal = desk("remove", "farm", "polder")["change"]
    rename = desk("rename", "farm", "second", "polder")["change"]
    assert desk.stored() == {"2020-01": 400}
    desk("undo", rename)
    desk("undo", removal)
    assert (len(desk.stored()), desk.stored("second")) == (12, {"2020-01": 400})


def test_an_older_workspaces_changes_are_listed_and_can_be_undone(windmon, tmp_path):
    stored = Path(__file__).parents[2] / "promises" / "workspaces" / "0003.sqlite.gz"
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / DATABASE_FILE).write_bytes(gzip.decompress(stored.read_bytes()))
    newest, *_ = windmon("history", "polder", *JSON).json["entries"]
    assert (newest["who"], newest["changes"][0]["differences"][0]["before"]) == ("test", 850)
    windmon("undo", newest["id"])
    assert windmon("show", "farm", "polder", *JSON).json["wcp_mwh"] == pytest.approx(10_200)
    assert "version 1" in windmon("undo", windmon("history", "mast", *JSON).json["entries"][0]["id"]).out
    assert "there is no wind" in windmon("show", "index", "wind").err


def test_the_options_for_money_follow_a_rename_and_can_be_forgotten(desk):
    def remembered(name):
        with open_workspace() as workspace:
            return remembered_for(workspace, "farm", name)

    file, comma = write_months(desk.folder / "money.csv", "2020-01", revenue=[70_000] * 3), ("--decimal", "comma")
    desk("import", "money", "polder", file, *comma)
    desk("rename", "farm", "polder", "dyke")
    assert (remembered("polder"), remembered("dyke")) == ({}, {"money": {"decimal": "comma"}})
    assert not desk("import", "money", "dyke", file, "--forget")["files"][0]["skipped"]
    desk("import", "money", "dyke", file, *comma)
    with open_workspace() as workspace:
        forget_options(workspace, "farm", "dyke")
    assert remembered("dyke") == {}
    desk("import", "money", "dyke", file, *comma)
    desk("remove", "farm", "dyke")
    assert remembered("dyke") == {}
