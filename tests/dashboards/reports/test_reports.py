import re

import pytest
from PIL import Image

from tests.documents import assert_recalculates, pdf_pages, recalculated, typed_over, values
from tests.made_up import simulated_weather, write_months, write_weather

NAME = "=1+1 <script>x</script> #[*b*] $5 Østerild"
PORTFOLIO = f"""
[stations.coast]
latitude = 56
elevation_m = 40
height_m = 25
files = ["coast.csv"]
terrain = {{ roughness_m = [0, 0, 0.03, 0.1, 0.1, 0.4, 0.4, 0.1, 0.03, 0, 0, 0] }}
[stations.inland]
elevation_m = 300
height_m = 10
files = ["inland.csv"]
[indices.wind]
stations = ["coast", "inland"]
capacity_factor = 0.3
timezone = "Europe/Copenhagen"
[indices.printed]
method = "published"
files = ["index.csv"]
reference = [2000, 2019]
[farms.polder]
title = "{NAME}"
index = "printed"
files = ["production.csv"]
expected = {{ mwh = 12000 }}
exclude = [{{ month = "2020-12", reason = "=HYPERLINK(1)" }}]
guarantee = {{ start = "2020-01", years = 2, basis = "metered", price_per_mwh = 100 }}
"""
# By hand. Screened: 10 months of 900 MWh at index 100 give 10,800 MWh. Metered: 9,450 MWh in 11 give 10,309.
PRODUCTION = {"production_mwh": [450] + [900] * 11, "availability": [0.5] + [1] * 11}


@pytest.fixture
def report(windmon, tmp_path):
    weather = simulated_weather(years=2)[::3]
    coast = weather.drop(weather.loc["2002-03-05":"2002-03-06"].index)
    coast.loc["2002-03-10", ["speed_ms", "direction_deg"]] = [0, None]
    coast.loc["2002-03-12", "direction_deg"] = None
    write_weather(tmp_path / "coast.csv", coast)
    write_weather(tmp_path / "inland.csv", simulated_weather(years=2, seed=1)[::6].drop(columns="temperature_c"))
    write_months(tmp_path / "index.csv", "2019-01", index=[100] * 26)
    write_months(tmp_path / "production.csv", **PRODUCTION)
    (tmp_path / "portfolio.toml").write_text(PORTFOLIO)
    assert windmon("apply", tmp_path / "portfolio.toml").status == windmon("run").status == 0
    Image.new("RGB", (90, 30), "navy").save(tmp_path / "home" / "logo.png")
    (tmp_path / "home" / "settings.toml").write_text('[branding]\nowner = "Fund & <Co>"\nlogo = "logo.png"')

    def written(file, *subject):
        done = windmon("report", *subject, "--out", tmp_path / file)
        assert done.status == 0, done.err
        return tmp_path / file

    return written


def test_libreoffice_recalculates_the_workbooks_to_our_figures(report, windmon, tmp_path):
    assert windmon("settle", "polder", "--year", 1).status == 0
    files = {
        "farm": report("farm.xlsx", "polder"),
        "index": report("index.xlsx", "--index", "wind", "--month", "2002-03"),
        "all": report("all.xlsx", "--portfolio"),
        "settled": report("settled.xlsx", "polder", "--settlement", 1),
    }
    books = {name: file.read_bytes() for name, file in files.items()}
    typed = typed_over(
        books["farm"], {("Months", "B14"): 1710, ("Months", "D14"): 0.95, ("Summary", "B12"): "corrected"}
    )
    done = dict(zip([*books, "typed"], recalculated(tmp_path, *books.values(), typed), strict=True))

    for name, book in books.items():
        # The table of hub speeds is interpolated, which shows only in the lightest winds.
        assert_recalculates(book, done[name], rel=1e-4, abs=0.1 if name == "index" else 1e-9)
    farm = done["farm"]
    assert [farm["Summary", cell] for cell in ("B7", "B9", "B10")] == pytest.approx([10_800, 0.9, 9450 / 11_000])
    assert (farm["Summary", "A1"], farm["Months", "H13"]) == (NAME, "excluded: =HYPERLINK(1)")
    assert done["typed"]["Summary", "B7"] == pytest.approx((11 * 900 + 1800) * 0.97)
    ours = windmon("show", "index", "wind", "--from", "2002-03", "--format", "json").json["months"][0]["index"]
    assert done["index"]["Index", "B8"] == pytest.approx(ours, abs=0.01)


def test_page_one_of_the_pdf_stands_alone_and_names_stay_text(report):
    file = report("farm.pdf", "polder", "--month", "2020-11")
    page = pdf_pages(file.read_bytes())[0]
    for words in (
        NAME,
        "Fund & <Co>",
        "November 2020 was 10 % under budget",
        "10,800",
        "90.0 %",
        "What needs doing",
        "Wind-corrected production (WCP): What",
        "Guarantee",
    ):
        assert words in page
    assert report("again.pdf", "polder", "--month", "2020-11").read_bytes() == file.read_bytes()


def test_html_is_one_file_in_which_names_stay_text(report):
    for subject in (["polder"], ["--portfolio"]):
        page = report("report.html", *subject, "--month", "2020-11").read_text()
        assert "&lt;script&gt;x&lt;/script&gt;" in page
        assert "<script" not in page
        assert page.count("src=") == page.count('src="data:') > 1


@pytest.mark.parametrize("ending", ["pdf", "xlsx"])
def test_months_without_figures_are_said_to_be_missing(report, ending):
    for month in ("2019-06", "2021-02", "2025-01"):
        assert report(f"farm.{ending}", "polder", "--month", month).stat().st_size > 5000
    assert (
        "There is no production figure for February 2021"
        in report("farm.html", "polder", "--month", "2021-02").read_text()
    )
    assert report(f"all.{ending}", "--portfolio", "--month", "2025-01").exists()
    assert report(f"index.{ending}", "--index", "printed").exists()


def test_check_writes_a_report_with_no_workspace(windmon, tmp_path):
    files = (
        "--production",
        write_months(tmp_path / "farm.csv", **PRODUCTION),
        "--index",
        write_months(tmp_path / "i.csv", index=[100] * 12),
    )
    assert windmon("check", *files, "--report", tmp_path / "farm.xlsx", "--format", "json").json["wcp_mwh"] == 10_800
    assert values((tmp_path / "farm.xlsx").read_bytes())["Summary", "B7"] == 10_800
    assert not (tmp_path / "home").exists()
    refused = windmon("check", *files, "--report", tmp_path / "farm.docx")
    assert (refused.status, ".pdf, .html or .xlsx" in refused.err) == (2, True)


@pytest.mark.parametrize("expected", [(), ("--expected-mwh", 12_000)])
def test_page_one_tells_of_a_stop_and_its_recovery_and_has_the_24_month_line(windmon, tmp_path, expected):
    wind = [140, 130, 110, 90, 80, 70, 70, 70, 90, 100, 120, 130] * 3
    mwh = [0 if at in (26, 27) else 10 * each for at, each in enumerate(wind)]  # 2,000 MWh are lost in 2022
    files = write_months(tmp_path / "mill.csv", production_mwh=mwh), write_months(tmp_path / "wind.csv", index=wind)
    done = windmon("check", "--production", files[0], "--index", files[1], *expected, "--report", tmp_path / "a.pdf")
    assert done.status == 0, done.err
    first, *rest = pdf_pages((tmp_path / "a.pdf").read_bytes())
    assert "in March 2022 to April 2022, and it is back up since May 2022" in first.partition("What needs doing")[2]
    assert "12 months 24 months" in first  # the chart's legend
    assert ("the last 12 months are at 83.3 % of expectation, and the last 24 at 91.7 %" in first) == bool(expected)
    assert "so outages count as poor performance" in " ".join(rest)
    assert not re.search(r"\.csv|--[a-z]|downtime_mwh", " ".join((first, *rest)))


def test_page_one_judges_the_guarantee_by_the_years_that_had_begun(report, windmon, tmp_path):
    write_months(tmp_path / "later.csv", "2021-03", index=[100] * 24)  # so that 2021, with no production, is over
    assert windmon("import", "index", "printed", tmp_path / "later.csv").status == 0
    first = pdf_pages(report("farm.pdf", "polder").read_bytes())[0]
    assert "The guarantee was missed by 491 MWh in contract year 1" in first  # 10,800 less 10,309
    assert "Missed" in first
    assert "2021" not in first
