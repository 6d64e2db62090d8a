"""A simulated farm whose gross year is 12,000 MWh in the wind of 2001-2020. The second ten years are calmer."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from dashboards.reports import render
from dashboards.reports.assessment_layout import HELD
from jobs.cli.main import main
from monitor.workflows.operation.run import run
from monitor.workflows.reports.assessments import assessment_report
from monitor.workflows.risks.assessment import assessment
from monitor.workflows.workspace.workspace import open_workspace
from tests.documents import assert_recalculates, pdf_pages, recalculated, row_of, typed_over, values
from tests.made_up import write_months

SEASONS = 100 + 30 * np.cos(np.arange(240) * np.pi / 6)
INDEX = SEASONS * np.repeat([1.04, 0.96], 120)
PORTFOLIO = """
[indices.ours]
method = "published"
reference = [2001, 2020]
files = ["ours.csv"]
[indices.theirs-in-secret]
method = "published"
reference = [2001, 2020]
files = ["theirs.csv"]
[farms.hill]
index = "ours"
files = ["hill.csv"]
expected = { mwh = 12500 }
read = { meter = "turbines" }
exclude = [{ month = "2018-03", reason = "meter swapped" }]
[farms.unbuilt]
index = "ours"
expected = { mwh = 9000 }
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Downtime takes 3 % of gross and curtailment 2 %. In June 2019 a fault takes 60 %."""
    folder = tmp_path_factory.mktemp("assessed")
    gross, down = 10 * INDEX[-36:], np.where(np.arange(36) == 17, 0.6, 0.03)
    write_months(folder / "ours.csv", "2001-01", index=INDEX)
    write_months(folder / "theirs.csv", "2001-01", index=SEASONS)
    losses = {"downtime_mwh": gross * down, "curtailed_mwh": gross * 0.02}
    write_months(folder / "hill.csv", "2018-01", production_mwh=gross * (0.98 - down), **losses)
    (folder / "all.toml").write_text(PORTFOLIO)
    for command in (["apply", str(folder / "all.toml")], ["run", "--as-of", "2018-01"]):
        with pytest.raises(SystemExit) as stop:
            main([*command, "--home", str(folder / "home")])
        assert not stop.value.code
    return folder / "home"


@pytest.fixture
def shown(windmon, home):
    return lambda what: windmon("show", what, "hill", "--home", home, "--format", "json").json


def test_the_steps_find_the_planted_gross_and_end_at_the_levels_of_risk(shown):
    made, risk = shown("assessment"), shown("risk")
    steps = {each["step"]: each["mwh"] for each in made["steps"]}
    planted = {"gross": 12_000, "availability": 11_640, "curtailment": 11_400, "estimate": 11_400}
    assert {key: steps[key] for key in planted} == pytest.approx(planted, rel=1e-3)
    assert made["horizons"] == [each for each in risk["horizons"] if each["years"] in (1, 10, 20)]
    assert (made["p50_mwh"], made["p90_mwh"]) == (risk["horizons"][0]["p50_mwh"], risk["horizons"][0]["p90_mwh"])
    assert (steps["p50"], steps["sold"]) == pytest.approx((made["p50_mwh"], 0.98 * made["p50_mwh"]))
    left_out = {each["month"]: each["left_out"] for each in made["months"] if each["left_out"]}
    assert left_out == {"2018-03": "excluded: meter swapped", "2019-06": "a major outage, as reported"}

    *parts, total = made["uncertainty"]
    for span in ("one_year", "ten_years", "twenty_years"):
        assert math.hypot(*(each[span] for each in parts)) == pytest.approx(total[span], rel=0.02)


def test_other_years_and_indices_move_it_by_what_was_planted(shown):
    made = shown("assessment")
    moves = {tuple(each["reference"]): each["change"] for each in made["other_years"]}
    assert moves == pytest.approx({(2001, 2010): 0.04, (2011, 2020): -0.04}, abs=1e-3)
    # The other index does not know that the farm's years were calm.
    assert [(each["index"], each["change"]) for each in made["indices"]] == [
        ("ours", None),
        ("theirs-in-secret", pytest.approx(-0.04)),
    ]


def test_its_documents_name_no_other_index_claim_no_standing_and_recalculate(home, tmp_path):
    with open_workspace(home) as workspace:
        report = assessment_report(workspace, "hill")
        assert "secret" not in repr(assessment(workspace, "hill", ["ours"]))
    pages, book, p50 = pdf_pages(render(report, "pdf")), render(report, "xlsx"), report.assessment.p50_mwh
    assert report.summary in pages[0]
    for text in (" ".join(pages), render(report, "html").decode(), str(values(book))):
        assert "Other index A" in text
        assert not re.search(r"(?i)secret|unbuilt|independent|certified|\.csv|windmon ", text)

    cell = next(at for at, value in values(book).items() if value == "Lost to ageing each year")
    same, ageless = recalculated(tmp_path, book, typed_over(book, {(cell[0], f"B{cell[1][1:]}"): 0}))
    assert_recalculates(book, same, rel=1e-9, abs=1e-9)
    assert row_of(ageless, "P50, ten years")[0] == pytest.approx(p50)


def test_a_farm_that_has_not_operated_is_refused(windmon, home):
    refused = windmon("show", "assessment", "unbuilt", "--home", home)
    assert (refused.status, "windmon show risk unbuilt" in refused.err) == (2, True)


def test_the_track_record_is_that_of_the_validation_page():
    held = " and ".join(f"{share} % of {cases}" for share, cases in HELD.values())
    assert held in (Path(__file__).parents[3] / "docs" / "validation.md").read_text(encoding="utf-8")


def test_a_stated_variability_does_not_rest_on_a_short_index(windmon, tmp_path):
    write_months(tmp_path / "short.csv", "2018-01", index=INDEX[-36:])
    write_months(tmp_path / "made.csv", "2018-01", production_mwh=10 * INDEX[-36:])
    farm = 'index = "short"\nfiles = ["made.csv"]\n'
    (tmp_path / "all.toml").write_text(
        '[indices.short]\nmethod = "published"\nfiles = ["short.csv"]\n'
        f"[farms.bare]\n{farm}[farms.stated]\n{farm}risk = {{ wind_variability = 0.06 }}"
    )
    assert windmon("apply", tmp_path / "all.toml").status == 0
    with open_workspace(tmp_path / "home") as workspace:
        run(workspace)
        told = [" ".join(assessment(workspace, name).warnings) for name in ("bare", "stated")]
    assert ["rests on only 3 whole years" in each for each in told] == [True, False]
