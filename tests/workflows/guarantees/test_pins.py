"""A guarantee stays on what it was entered with, while the farm follows its files."""

import pytest

from monitor.messages import about
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.guarantees.guarantees import guarantee_result
from monitor.workflows.indices.indices import index_result
from tests.workflows.small_office import WEATHER, WIND, SmallOffice


def figures(office):
    with office.open() as workspace:
        year = guarantee_result(workspace, "polder").years[0]
        return farm_result(workspace, "polder").expected_mwh, year.guaranteed_mwh, year.compensation


@pytest.mark.parametrize("known_by", ["run", "look", "apply"])
def test_a_new_power_curve_moves_the_farm_and_not_its_guarantee(tmp_path, known_by):
    expected, guaranteed, compensation = figures(SmallOffice(tmp_path / "undisturbed").fill())
    assert guaranteed == pytest.approx(0.9 * expected)
    assert compensation > 0
    office = SmallOffice(tmp_path / "office")
    terms = office.portfolio["farms"]["polder"].pop("guarantee") if known_by == "apply" else None
    office.fill()
    if terms:
        office.portfolio["farms"]["polder"]["guarantee"] = terms
    {"run": office.run, "look": lambda: figures(office), "apply": office.apply}[known_by]()
    office.save_curve(1.1)
    for _before_and_after_the_index_is_frozen in range(2):
        assert figures(office) == pytest.approx((1.1 * expected, guaranteed, compensation))
        office.run()
    with office.open() as workspace:
        assert len(about(guarantee_result(workspace, "polder").warnings, "guarantee.expectation")) == 1


def test_a_look_halfway_through_loading_the_weather_pins_nothing_for_good(tmp_path):
    office = SmallOffice(tmp_path / "office")
    office.apply()
    office.take_weather(WEATHER.loc["2019":])
    office.take_months("polder", "2019-01", 250 * WIND[-36:])
    early = figures(office)
    office.take_weather(WEATHER)
    office.run()
    assert early != figures(office) == pytest.approx(figures(SmallOffice(tmp_path / "at once").fill()))


def test_changed_obstacles_move_the_expectation_as_in_a_new_workspace(tmp_path):
    office, new = SmallOffice(tmp_path / "office").fill(), SmallOffice(tmp_path / "new")
    office.run()
    before = figures(office)
    for each in (office, new):
        each.save_obstacles(12)
    office.run()
    sheltered = figures(new.fill())[0]
    assert sheltered > 1.1 * before[0]  # the same readings behind higher barns mean more wind
    assert figures(office) == pytest.approx((sheltered, *before[1:]))
    with office.open() as workspace:
        (advice,) = about(index_result(workspace, "wind").warnings, "index.rebase")
    assert "obstacles.csv" in advice


def test_a_file_that_is_gone_moves_nothing(tmp_path):
    office = SmallOffice(tmp_path).fill()
    office.run()
    before = figures(office)
    for name in ("obstacles.csv", "curve.csv"):
        (tmp_path / name).unlink()
        assert figures(office) == before
