import pytest

from tests.made_up import simulated_weather, write_weather

PORTFOLIO = """
[stations.mast]
height_m = 10
elevation_m = 0
latitude = 55
terrain = { roughness_m = 0.1 }
[indices.region]
stations = ["mast"]
capacity_factor = 0.3
"""
WEATHER = simulated_weather(years=13)[::6]


@pytest.fixture
def region(windmon, tmp_path):
    """Imports periods of the weather, runs, and gives the index."""
    (tmp_path / "portfolio.toml").write_text(PORTFOLIO)

    def after(*periods, home=tmp_path / "home", factor=1):
        assert windmon("apply", tmp_path / "portfolio.toml", "--home", home).status == 0
        for first, last in periods:
            part = WEATHER.loc[first:last]
            file = write_weather(tmp_path / f"{first}-{last}.csv", part.assign(speed_ms=part.speed_ms * factor))
            assert windmon("import", "met", "mast", file, "--home", home).status == 0
        assert windmon("run", "--home", home).status == 0
        return windmon("show", "index", "region", "--format", "json", "--home", home).json

    return after


def test_once_frozen_a_new_month_moves_no_old_one(region):
    before = region(("2001", "2010"))
    after = region(("2011-01", "2012-03"))
    assert (after["version"], after["reference"], after["provisional"]) == (1, [2001, 2010], False)
    assert after["months"][:120] == before["months"]
    assert len(after["months"]) == 135
    assert not any("rebase" in warning for warning in after["warnings"])


def test_a_provisional_reference_follows_the_data(region):
    assert region(("2001", "2003"))["reference"] == [2001, 2003]
    later = region(("2004", "2005"))
    assert (later["reference"], later["provisional"], later["version"]) == ([2001, 2005], True, None)


def test_the_order_of_imports_makes_no_difference(region, tmp_path):
    parts = [("2001", "2004-06"), ("2004-03", "2011-08"), ("2011-09", "2013")]
    one, other = region(*parts, home=tmp_path / "a"), region(*reversed(parts), home=tmp_path / "b")
    assert (one["months"], one["reference"]) == (other["months"], other["reference"])


def test_looking_at_an_index_before_a_run_freezes_nothing(region, windmon, tmp_path):
    windmon("apply", tmp_path / "portfolio.toml")
    windmon("import", "met", "mast", write_weather(tmp_path / "early.csv", WEATHER.loc[:"2010"]))
    assert windmon("show", "index", "region", "--format", "json").json["version"] is None
    assert region(("2011", "2013"))["reference"] == [2001, 2013]


def test_revised_history_moves_only_its_own_months_and_calls_for_a_rebase(region, windmon):
    before = region(("2001", "2010"))
    after = region(("2005-02", "2005-02"), factor=1.2)
    moved = [
        new["month"] for old, new in zip(before["months"], after["months"], strict=True) if old["index"] != new["index"]
    ]
    assert moved == ["2005-02"]
    assert any("2005-02" in warning and "windmon rebase region" in warning for warning in after["warnings"])

    assert windmon("rebase", "region", "--format", "json").json["version"] == 2
    renewed = region()
    assert sum(month["index"] for month in renewed["months"]) / 120 == pytest.approx(100)
    assert not any("rebase" in warning for warning in renewed["warnings"])
    assert windmon("show", "index", "region", "--version", 1, "--format", "json").json["months"] == after["months"]


def test_older_history_calls_for_a_rebase(region):
    region(("2003", "2012"))
    after = region(("2001", "2002"))
    assert after["reference"] == [2003, 2012]
    assert any("2001-2012" in warning for warning in after["warnings"])


def test_a_changed_method_makes_a_new_version_and_a_new_title_does_not(region, tmp_path):
    region(("2001", "2010"))
    (tmp_path / "portfolio.toml").write_text(PORTFOLIO + 'title = "Jutland"')
    assert region()["version"] == 1
    (tmp_path / "portfolio.toml").write_text(PORTFOLIO.replace("roughness_m = 0.1", "roughness_m = 0.2"))
    assert region()["version"] == 2


def test_a_users_own_power_curve_is_used(region, tmp_path):
    generic = region(("2001", "2002"))
    (tmp_path / "curve.csv").write_text("speed_ms,power_kw\n3,0\n5,150\n7,600\n9,950\n10,1000\n25,1000\n")
    (tmp_path / "portfolio.toml").write_text(PORTFOLIO + 'power_curve = "curve.csv"')
    own = region()
    assert own["settings"]["power_curve"] == "curve.csv"
    # This curve reaches rated power sooner, so less wind gives the same capacity factor.
    assert own["settings"]["stations"][0]["scale"] < 0.9 * generic["settings"]["stations"][0]["scale"]
