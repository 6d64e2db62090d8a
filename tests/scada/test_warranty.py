"""A warranty's arithmetic on months of 720 hours, worked out by hand."""

from dataclasses import replace

import pytest

from monitor.performance.compensation import Terms
from monitor.scada.losses import Event
from monitor.scada.warranty import Rules, TurbineMonth, WarrantyMonth, judge_years
from monitor.scada.warranty_outlook import making_up, with_outlooks

TERMS = Terms("2020-01", 1, prices_per_mwh=(100,))
MONTHS = [f"2020-{month:02}" for month in range(1, 13)]


def turbine(name, mwh=100, hours=720, unvalued=None, **stops):
    """Each stop is (hours, MWh)."""
    stopped, lost = ({cause: each[at] for cause, each in stops.items()} for at in (0, 1))
    return TurbineMonth(name, hours, mwh, stopped, lost, unvalued or {})


def measured(*turbines, **more):
    return [WarrantyMonth(month, 720, len(turbines), 190, turbines=turbines, **more) for month in MONTHS]


def stated(mwh=1000, **figures):
    return [WarrantyMonth(month, 720, 1, mwh, **figures) for month in MONTHS]


def judged(months, kind="energy", level=0.97, terms=TERMS, **rules):
    return judge_years(terms, Rules(kind, (level,), **rules), months, "2020-12")[0]


FARM = measured(turbine("A", fault=(36, 10), grid=(72, 30)), turbine("B", service=(10, 2)))


@pytest.mark.parametrize(
    ("kind", "rules", "availability"),
    [
        ("energy", {}, 200 / 212),
        ("time", {}, 1 - 46 / 1440),
        ("energy", {"excused": ()}, 200 / 242),
        ("time", {"excused": ("service",)}, 1 - 108 / 1440),
        ("energy", {"service_hours": 30}, 200 / 211.5),  # a quarter of B's 120 hours; A's allowance is not B's
        ("time", {"service_hours": 30}, 1 - (46 - 2.5) / 1440),
        ("time", {"service_hours": 500}, 1 - 36 / 1440),
    ],
)
def test_excused_causes_and_the_allowance_do_not_count(kind, rules, availability):
    year = judged(FARM, kind, 0.98, **rules)
    assert year.availability == pytest.approx(availability)
    assert year.compensation == pytest.approx(12 * 190 * (0.98 / availability - 1) * 100, abs=0.005)


def test_a_good_turbine_makes_up_for_no_other_where_each_is_judged():
    assert judged(FARM, level=0.94).status == "met"
    year = judged(FARM, level=0.94, each_turbine=True)
    assert [each.status for each in year.turbines] == ["short", "met"]
    assert year.compensation == pytest.approx(12 * (0.94 * 110 - 100) * 100)


@pytest.mark.parametrize("kind", ["time", "energy"])
def test_at_no_availability_the_level_of_the_lost_energy_is_paid_up_to_the_cap(kind):
    still = [replace(each, mwh=0) for each in measured(turbine("A", mwh=-1, fault=(719.999, 500)))]
    assert judged(still, kind).availability == pytest.approx(0, abs=1e-5)
    assert judged(still, kind).compensation == 0.97 * 6000 * 100
    assert judged(still, kind, terms=replace(TERMS, cap_per_year=1234)).compensation == 1234


def test_a_year_is_a_ratio_of_sums_and_exactly_the_level_meets_it():
    months = stated(100, downtime_mwh=0)
    months[0] = replace(months[0], mwh=800, downtime_mwh=100, curtailed_grid_mwh=500)
    assert judged(months).availability == pytest.approx(1900 / 2000)
    assert (judged(months, level=0.95).status, judged(months, level=0.95).compensation) == ("met", 0)
    assert judged(months, excused=()).availability == pytest.approx(1900 / 2500)
    assert judged(stated(availability=0.96, curtailed_grid_mwh=300)).availability == pytest.approx(0.96)


def test_time_without_data_is_neither_available_nor_lost():
    assert judged(measured(turbine("A", hours=600, fault=(60, 1))), "time").availability == pytest.approx(0.9)
    assert judged(measured(turbine("A", hours=500)), "time").status == "undecidable"
    gaps = [replace(each, availability=None) if at < 3 else each for at, each in enumerate(stated(availability=0.9))]
    year = judged(gaps, "time", 0.99)
    assert (year.months_used, year.availability, year.compensation) == (9, pytest.approx(0.9), 9000 * 0.1 * 100)
    gaps[3] = replace(gaps[3], mwh=None)
    assert (judged(gaps).status, judged(gaps).availability, judged(gaps).compensation) == ("undecidable", None, None)


def test_a_stop_of_unknown_cost_is_not_taken_as_free():
    months = stated(availability=1)
    months[4] = replace(months[4], mwh=0, availability=0)
    assert (judged(months).status, judged(months).reason) == ("undecidable", "the energy lost in 2020-05 is not known")
    assert judged(months, "time").availability == pytest.approx(11 / 12)
    assert judged(measured(turbine("A", fault=(50, 0), unvalued={"fault": 50}))).status == "undecidable"
    assert judged(measured(turbine("A", grid=(50, 0), unvalued={"grid": 50}))).status == "met"


def test_a_silent_turbine_is_named_and_never_called_sound():
    silent = turbine("B", mwh=0, hours=0)
    assert judged(measured(turbine("A"), silent), each_turbine=True).status == "undecidable"
    unheard = [replace(each, turbine_count=2) for each in measured(turbine("A"))]
    assert judged(unheard, each_turbine=True).reason == "1 turbine cannot be judged: no records"
    year = judged(measured(turbine("A", fault=(70, 10)), silent), each_turbine=True)
    assert (year.status, year.reason[:18]) == ("short", "B cannot be judged")


def test_turbine_data_count_where_they_exist_unless_the_terms_name_the_source():
    months = measured(turbine("A", fault=(72, 1)), availability=0.98)
    months[:3] = [replace(each, turbines=()) for each in months[:3]]
    found = [judged(months, "time", source=each).availability for each in (None, "scada", "stated")]
    assert found == pytest.approx([0.75 * 0.9 + 0.25 * 0.98, 0.9, 0.98])


def test_a_running_year_is_at_risk_if_it_would_end_short_at_its_recent_form():
    months, rules = stated(availability=0.96), Rules("time", (0.97,))
    months[8:] = [replace(each, mwh=None, availability=None) for each in months[8:]]
    (year,) = with_outlooks(TERMS, rules, months, judge_years(TERMS, rules, months, "2020-08"), "2020-08")
    assert (year.status, year.availability, year.outlook.months_left, year.outlook.at_risk) == (
        "running",
        None,
        4,
        True,
    )
    assert year.outlook.needed_availability == pytest.approx((12 * 0.97 - 8 * 0.96) / 4)


def test_a_gap_is_put_down_to_the_events_that_come_nearest_to_it():
    causes, sizes = ["fault", "service", "service", "grid"], [50, 7, 5, -30]
    events = [Event(f"T{at}", 0, 1, True, cause, str(at), 1, 1, 0, None) for at, cause in enumerate(causes)]
    assert [making_up(gap, events, sizes) for gap in (12, 49, 62, -28, 1, -99)] == [[1, 2], [0], [0, 1, 2], [3], [], []]
