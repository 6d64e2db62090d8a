"""What a first-time user does by accident, and what they read."""

import openpyxl
import pytest

from tests.made_up import write_months

SEASONS = [140, 130, 110, 90, 80, 70, 70, 70, 90, 100, 120, 130]
INDEX = SEASONS * 2 + [0.9 * each for each in SEASONS]
MWH = SEASONS * 2 + [0.9 * 0.8 * each for each in SEASONS]


@pytest.fixture
def check(tmp_path, windmon):
    index = write_months(tmp_path / "index.csv", index=INDEX)
    mill = write_months(tmp_path / "mill.csv", production_mwh=MWH)
    return lambda *more, production=mill: windmon("check", "--production", production, "--index", index, *more)


def workbook(path):
    book = openpyxl.Workbook()
    for row in [("month", "production_mwh"), *((f"2020-{month + 1:02}", mwh) for month, mwh in enumerate(SEASONS))]:
        book.active.append(row)
    book.save(path)
    return path


def test_check_says_whether_last_year_was_the_wind_or_the_farm(check):
    said = "The wind was poor; for that wind, the farm did worse than before, by 20.0 %. 2022 gave 864 MWh from 90 %"
    assert said in check().out
    result = check("--format", "json").json
    assert [year["metered_wcp_mwh"] for year in result["years"]] == pytest.approx([1200, 1200, 960])
    assert result["last_year"]["difference"] == pytest.approx(-0.2)


def test_a_report_without_an_expectation_does_not_contradict_itself(check, tmp_path):
    assert check("--report", tmp_path / "mill.html").status == 0
    page = (tmp_path / "mill.html").read_text()
    assert "the farm did worse than before" in page
    assert "no budget" not in page  # its lead and its chart use one
    assert "solid line" not in page


def test_a_report_never_overwrites_a_users_spreadsheet(check, windmon, tmp_path):
    own = workbook(tmp_path / "own.xlsx")
    before = own.read_bytes()
    for outcome in (
        check("--report", own, production=own),
        check("--report", own),
        windmon("report", "--portfolio", "--out", own),
    ):
        assert (outcome.status, "would overwrite" in outcome.err) == (2, True)
    assert own.read_bytes() == before


def test_a_report_replaces_an_earlier_report(check, tmp_path):
    assert [check("--report", tmp_path / "report.xlsx").status for _ in range(2)] == [0, 0]


def test_flags_that_do_nothing_are_named(check):
    out = check("--capacity-factor", 0.3, "--rated-kw", 600).out
    assert "no effect: --capacity-factor" in out
    assert "a wrong unit would pass. Add --turbines" in out
    assert "Add --turbines" not in check("--rated-kw", 600, "--turbines", 1).out


def test_the_portfolio_shows_a_recent_fall_and_says_what_to_do_before_the_first_run(check, windmon, tmp_path):
    (tmp_path / "farms.toml").write_text(
        '[indices.region]\nmethod = "published"\nfiles = ["index.csv"]\n'
        '[farms.mill]\nindex = "region"\nfiles = ["mill.csv"]\nexpected = { mwh = 1200 }\nreports = { issue = false }'
    )
    windmon("apply", tmp_path / "farms.toml")
    assert "windmon run" in windmon("show", "portfolio").out
    windmon("run")
    assert "mill 93.8 % 93.8 % 80.0 %" in " ".join(windmon("show", "portfolio").out.split())  # 3,264 / 3,480


def test_a_year_stands_for_its_months(check):
    result = check("--from", 2021, "--to", 2021, "--format", "json").json
    assert (result["first_month"], result["last_month"]) == ("2021-01", "2021-12")
