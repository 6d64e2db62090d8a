import io
import os
import shutil
import subprocess

import openpyxl
import pytest
from PIL import Image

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


def program(name):
    found = shutil.which(name)
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not installed")
    return found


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


def values(file):
    book = openpyxl.load_workbook(file, data_only=True)
    return {(sheet.title, cell.coordinate): cell.value for sheet in book for row in sheet.iter_rows() for cell in row}


def test_libreoffice_recalculates_the_workbooks_to_our_figures(report, windmon, tmp_path):
    soffice = program("soffice")
    assert windmon("settle", "polder", "--year", 1).status == 0
    files = {
        "farm": report("farm.xlsx", "polder"),
        "index": report("index.xlsx", "--index", "wind", "--month", "2002-03"),
        "all": report("all.xlsx", "--portfolio"),
        "settled": report("settled.xlsx", "polder", "--settlement", 1),
    }
    (tmp_path / "bare").mkdir()
    for name, file in files.items():
        openpyxl.load_workbook(file).save(tmp_path / "bare" / f"{name}.xlsx")  # drops every stored value
    typed = openpyxl.load_workbook(files["farm"])
    typed["Months"]["B14"], typed["Months"]["D14"], typed["Summary"]["B12"] = 1710, 0.95, "corrected"
    typed.save(tmp_path / "bare" / "typed.xlsx")
    command = [
        soffice,
        f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}",
        "--headless",
        "--convert-to",
        "xlsx",
    ]
    subprocess.run(
        [*command, "--outdir", tmp_path / "done", *(tmp_path / "bare").iterdir()], check=True, capture_output=True
    )

    for name, file in files.items():
        stored, done = values(file), values(tmp_path / "done" / f"{name}.xlsx")
        numbers = {place: value for place, value in stored.items() if isinstance(value, int | float)}
        # The table of hub speeds is interpolated, which shows only in the lightest winds.
        assert {place: done[place] for place in numbers} == pytest.approx(
            numbers, rel=1e-4, abs=0.1 if name == "index" else 1e-9
        )
        assert not [value for value in done.values() if isinstance(value, str) and value.startswith("#")]
    farm = values(tmp_path / "done" / "farm.xlsx")
    assert [farm["Summary", cell] for cell in ("B7", "B9", "B10")] == pytest.approx([10_800, 0.9, 9450 / 11_000])
    assert (farm["Summary", "A1"], farm["Months", "H13"]) == (NAME, "excluded: =HYPERLINK(1)")
    assert values(tmp_path / "done" / "typed.xlsx")["Summary", "B7"] == pytest.approx((11 * 900 + 1800) * 0.97)
    ours = windmon("show", "index", "wind", "--from", "2002-03", "--format", "json").json["months"][0]["index"]
    assert values(tmp_path / "done" / "index.xlsx")["Index", "B8"] == pytest.approx(ours, abs=0.01)


def test_page_one_of_the_pdf_stands_alone_and_names_stay_text(report):
    file = report("farm.pdf", "polder", "--month", "2020-11")
    page = subprocess.run(
        [program("pdftotext"), "-l", "1", file, "-"], check=True, capture_output=True, text=True
    ).stdout
    page = " ".join(page.split())
    for words in (
        NAME,
        "Fund & <Co>",
        "November 2020 was 10 % under budget",
        "10,800",
        "90.0 %",
        "Unexplained",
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
    assert values(io.BytesIO((tmp_path / "farm.xlsx").read_bytes()))["Summary", "B7"] == 10_800
    assert not (tmp_path / "home").exists()
    refused = windmon("check", *files, "--report", tmp_path / "farm.docx")
    assert (refused.status, ".pdf, .html or .xlsx" in refused.err) == (2, True)
