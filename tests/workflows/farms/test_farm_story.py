"""A waterfall in words."""

from monitor.performance.waterfall import Waterfall
from monitor.wording import rounded_parts
from monitor.workflows.farms.farm_story import against_budget


def test_a_month_is_told_in_points_of_its_budget():
    fall = Waterfall("2024-03", "2024-03", 1, 1000, -90, -20, None, -10, 880)
    assert against_budget(fall) == (
        "March 2024 was 12 % under budget: the wind took 9 points, downtime took 2 and unexplained causes took 1."
    )


def test_rounding_goes_to_the_parts_that_are_nearest_and_turns_no_sign():
    # -7.4, -2.3, -1.2 and +0.3 make -10.6. Each rounded alone, they would leave -1 to a rest that is positive.
    fall = Waterfall("2024-03", "2024-03", 1, 2000, -148, -46, -24, 6, 1788)
    assert against_budget(fall).endswith(
        "11 % under budget: the wind took 8 points, downtime took 2 and curtailment took 1."
    )


def test_rounded_parts_keep_what_is_missing_and_what_is_nothing():
    assert rounded_parts([33.34, None, 33.33, 0, 33.33], 1) == [33.4, None, 33.3, 0, 33.3]


def test_a_waterfall_adds_up_even_if_its_ends_are_rounded_apart():
    shown = Waterfall("2024-03", "2024-03", 1, 100.5, 11, None, None, 0, 111.5).rounded()
    assert (shown.budget_mwh, *shown.causes, shown.metered_mwh) == (100, 12, None, None, 0, 112)


def test_seven_months_are_not_called_a_year():
    fall = Waterfall("2024-01", "2024-12", 7, 1000, 0, None, None, 0, 1000)
    assert against_budget(fall) == "Production in 7 of the 12 months from January 2024 to December 2024 was on budget."


def test_a_farm_with_no_budget_is_not_under_budget():
    fall = Waterfall("2024-03", "2024-03", 1, 1000, -90, None, None, 0, 910, budgeted=False)
    assert against_budget(fall) == "March 2024 was 9 % under normal output: the wind took 9 points."
