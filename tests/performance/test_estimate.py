import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.months import calendar_month, month_range
from monitor.performance.estimate import long_term_estimate
from monitor.performance.record import FarmRecord, metered_record
from monitor.series import Monthly

REFERENCE = (2001, 2020)
MONTHS = month_range("2001-01", "2020-12")
WIND = (1 + 0.35 * np.cos(calendar_month(MONTHS) * np.pi / 6)) * np.random.default_rng(1).lognormal(0, 0.2, 240)
INDEX = Monthly(MONTHS, 100 * WIND / WIND.mean())
EXACT_MWH = 10 * INDEX.values  # 12,000 MWh in a normal year
UNKNOWN = np.full(12, np.nan)


def estimate(mwh, start=0):
    return long_term_estimate(metered_record(MONTHS[start : start + len(mwh)], mwh), INDEX, REFERENCE)


def test_a_farm_that_follows_the_index_gets_its_wind_corrected_production():
    found = estimate(EXACT_MWH[:12])
    assert found.mwh == pytest.approx(12_000)
    assert found.climate_low_mwh < found.low_mwh < found.mwh < found.high_mwh < found.climate_high_mwh
    assert found.outages == found.warnings == ()


def test_outages_are_noticed_and_named_without_availability():
    mwh = EXACT_MWH[:12].copy()
    mwh[[2, 3, 7]] *= [0.6, 0, 0.7]
    found = estimate(mwh)
    assert found.mwh == pytest.approx(12_000)
    assert [(each.month, each.kind) for each in found.outages] == [
        (month, "detected") for month in ("2001-03", "2001-04", "2001-08")
    ]
    assert found.outages[1].predicted_mwh == pytest.approx(EXACT_MWH[3])
    assert "2001-03, 2001-04, 2001-08" in found.warnings[0]


def test_half_a_year_at_half_power_is_an_outage_and_not_the_farms_level():
    assert estimate(EXACT_MWH[:12] * np.repeat([0.5, 1], 6)).mwh == pytest.approx(12_000)


def test_a_misplaced_decimal_point_is_left_out():
    mwh = EXACT_MWH[:12].copy()
    mwh[5] *= 10
    found = estimate(mwh)
    assert found.mwh == pytest.approx(12_000)
    assert [each.kind for each in found.outages] == ["excess"]


def test_ordinary_downtime_stays_in_and_a_reported_outage_goes_out():
    availability = np.array([0.97] * 11 + [0.88])
    full = EXACT_MWH[:12]
    record = FarmRecord(MONTHS[:12], full * availability, full * (1 - availability), UNKNOWN, availability)
    found = long_term_estimate(record, INDEX, REFERENCE)
    assert found.mwh == pytest.approx(0.97 * 12_000)
    assert [each.kind for each in found.outages] == ["reported"]


def test_curtailment_that_comes_every_month_is_part_of_the_normal_year():
    record = FarmRecord(MONTHS[:12], 0.8 * EXACT_MWH[:12], UNKNOWN, 0.2 * EXACT_MWH[:12], UNKNOWN)
    assert long_term_estimate(record, INDEX, REFERENCE).mwh == pytest.approx(9600)


def test_months_of_heavier_curtailment_stay_in_but_a_month_off_the_grid_goes_out():
    curtailed = EXACT_MWH[:12] * np.array([0.25, 0, 0, 0.2, 0, 0, 0, 0, 0, 0, 0, 0.9])
    found = long_term_estimate(
        FarmRecord(MONTHS[:12], EXACT_MWH[:12] - curtailed, UNKNOWN, curtailed, UNKNOWN), INDEX, REFERENCE
    )
    assert [each.month for each in found.outages] == ["2001-12"]
    assert found.mwh == pytest.approx(12_000 * (1 - curtailed[:11].sum() / EXACT_MWH[:11].sum()))


def test_a_farm_that_swings_less_than_its_index_is_not_overcorrected():
    mwh = 1000 * (INDEX.values / 100) ** 0.7
    calmest = int(np.argmin(INDEX.values.reshape(-1, 24).sum(axis=1))) * 24
    window = slice(calmest, calmest + 24)
    truth, plain = 12 * mwh.mean(), 1200 * mwh[window].sum() / INDEX.values[window].sum()
    # The ridge leaves 0.16 / (0.16 + 24 x 0.2²) = 14 % of the tilt, and somewhat more as the season takes its share.
    assert abs(estimate(mwh[window], calmest).mwh - truth) < abs(plain - truth) / 3


def test_a_short_record_warns_and_has_a_wider_interval():
    short, year, long = (estimate(EXACT_MWH[:count]) for count in (3, 12, 60))
    assert "3 months" in short.warnings[0]
    assert short.uncertainty.season > 5 * year.uncertainty.season
    assert short.uncertainty.total > year.uncertainty.total > long.uncertainty.total


def test_the_parts_add_in_squares():
    parts = estimate(EXACT_MWH[:7]).uncertainty
    assert math.hypot(parts.fit, parts.persistence, parts.season, parts.outages) == pytest.approx(parts.total)
    assert math.hypot(parts.total, parts.climate) == pytest.approx(parts.total_with_climate)


def test_the_interval_holds_on_simulated_farms_with_heavy_tailed_persistent_errors():
    rng = np.random.default_rng(2)
    held = []
    for start in rng.integers(0, 228, 200):
        noise = np.convolve(rng.standard_t(4, 32) / 2**0.5, 0.3 ** np.arange(21), "valid") * 0.06
        noise += rng.normal(0, 0.02)  # real turbines also differ by about this much from one whole year to the next
        found = estimate(EXACT_MWH[start : start + 12] * (1 + noise), start)
        held.append(found.low_mwh <= 12_000 <= found.high_mwh)
    assert 0.85 <= np.mean(held) <= 0.98


@pytest.mark.parametrize("mwh", [[], [0.0, 0.0], [np.nan], [-3.0]])
def test_no_output_gives_no_estimate(mwh):
    assert estimate(np.array(mwh)) is None


@given(st.lists(st.sampled_from([0.0, np.nan, -1.0]) | st.floats(0.001, 1e6), min_size=1, max_size=30))
def test_any_record_with_output_gives_an_ordered_interval(mwh):
    found = estimate(np.array([*mwh, 500.0]))
    assert 0 < found.climate_low_mwh <= found.low_mwh < found.mwh < found.high_mwh <= found.climate_high_mwh < np.inf
