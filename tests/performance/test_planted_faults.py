from benchmarks._planted_faults import planted_rates


def test_planted_faults_are_found_and_clean_series_seldom_raise_an_alarm():
    rates = planted_rates(100)
    assert min(rates.station_step_dated, rates.ageing_found, rates.drop_found) >= 0.9
    assert max(rates.station_false_alarms, rates.farm_false_alarms) <= 0.05
