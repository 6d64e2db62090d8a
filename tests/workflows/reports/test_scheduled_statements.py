"""A group's statements go out, wait, are approved and are corrected as monthly reports are."""

import json

import pytest

from tests.workflows.site import INDEX

BOARD = "board@example.org"


@pytest.fixture
def fund(site):
    schedule = {"group": "fund=Coast", "every": "quarter", "recipients": [BOARD]}
    site.settings["reports"] = {"statements": {"board": schedule}}
    site.set_up(("ridge",), groups={"fund": "Coast"}, ownership=0.5, finance={"price_per_mwh": 80, "currency": "EUR"})
    site.schedule = schedule
    site.statement = lambda name: json.loads((site.home / "reports/statements/board" / f"{name}.pdf").read_text())
    return site


def test_a_quarter_waits_for_its_months_goes_out_incomplete_and_is_corrected(fund, mail_server):
    fund.run()
    assert mail_server.subjects(BOARD) == ["Coast. Statement for Q4 2021"]
    fund.drop_month("2022-01")
    fund.drop_index("2022-02")
    fund.drop_month("2022-03")
    waiting = [each for each in fund.run("2022-04-03").waiting if each.name == "board"]
    assert [each.reason for each in waiting] == [
        "ridge, February 2022: no production figure. It goes out regardless on 2022-04-16."
    ]
    fund.run("2022-04-16")
    metered = fund.statement("board-2022-Q1")["figures"]["Metered in 2022-Q1, MWh"]
    assert metered == pytest.approx(5 * (INDEX["2022-01"] + INDEX["2022-03"]))
    fund.drop_production("2022-02", farm="ridge")
    fund.run("2022-05-20")
    assert (
        "Months left out of 2022-Q1: was 1, now 0." in fund.statement("board-2022-Q1-correction-1")["notes"]["changes"]
    )

    fund.portfolio["farms"]["ridge"]["changes"] = [{"start": "2021-11", "ownership": 0.25}]  # booked late
    fund.apply()
    fund.run()
    assert fund.issued("board") == [("2021-12", 1), ("2022-03", 1), ("2022-03", 2), ("2021-12", 2), ("2022-03", 3)]
    assert not fund.run().issued


def test_an_approval_holds_for_the_figures_that_were_read(fund, windmon, mail_server):
    fund.schedule |= {"approval": True, "every": "financial-year", "financial_year_start": 10}
    fund.apply()
    assert [(each.name, each.month) for each in fund.run().waiting] == [("board", "2021-09")]
    approve = "approve", "board", "--period", "FY2021", "--commentary", "A calm spring."
    assert f"It goes to {BOARD}." in windmon(*approve).out
    fund.drop_production("2021-02", share=0.5, farm="ridge")
    assert "changed after" in next(each.reason for each in fund.run().waiting if each.name == "board")
    assert mail_server.subjects(BOARD) == []
    assert windmon("approve", "board", "--month", "2021-09").status == 0
    fund.run()
    assert mail_server.subjects(BOARD) == ["Coast. Statement for FY2021 (October 2020 to September 2021)"]
    assert fund.statement("board-FY2021")["notes"]["commentary"] == "A calm spring."


def test_a_misspelt_group_is_reported_and_a_dropped_schedule_waits_for_nothing(fund):
    fund.schedule["approval"] = True
    fund.settings["reports"]["statements"]["bank"] = {"group": "fund=coast"}
    fund.apply()
    outcome = fund.run()
    assert 'Did you mean "fund=Coast"?' in " ".join(outcome.refused)
    assert [each.name for each in outcome.waiting] == ["board"]
    fund.settings["reports"] = {}
    fund.apply()
    assert not fund.run().waiting
