import pandas as pd
import pytest

import windmon
from tests.made_up import simulated_weather, write_months, write_weather

MONTHS = pd.period_range("2020-01", periods=12, freq="M")


@pytest.mark.parametrize("labels", [MONTHS, MONTHS.astype(str), MONTHS.to_timestamp(), MONTHS.to_timestamp(how="end")])
def test_months_may_be_periods_texts_or_dates(labels):
    result = windmon.check(pd.Series(1000.0, labels), pd.Series(80.0, MONTHS), expected_mwh=20_000)
    assert (result.wcp_mwh, result.goodness) == pytest.approx((15_000, 0.75))
    assert result.months.index.equals(MONTHS)
    assert result.to_dict()["months_used"] == 12


def test_from_files_to_goodness(tmp_path):
    weather = windmon.read_weather(write_weather(tmp_path / "met.csv", simulated_weather(2019, 2)[::3]))
    index = windmon.wind_index(weather, height_m=10)
    file = write_months(tmp_path / "farm.csv", production_mwh=(5 * index.months.loc["2020", "index"]).round(4).tolist())
    assert windmon.check(windmon.read_production(file), index).wcp_mwh == pytest.approx(6000)


@pytest.mark.parametrize(
    ("production", "keys", "words"),
    [
        (pd.Series(1.0, range(12)), {}, "must be months"),
        (pd.Series(1.0, pd.date_range("2020", periods=40)), {}, "occurs twice"),
        (pd.DataFrame({"production_mwh": 1.0, "availability": 97.0}, MONTHS), {}, "fraction"),
        (pd.DataFrame({"production_kwh": 1.0}, MONTHS), {}, "unknown column"),
        (pd.Series(1.0, MONTHS), {"bases": "metered"}, "Did you mean basis"),
        (pd.Series(1.0, MONTHS + 24), {}, "share no month"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(production, keys, words):
    with pytest.raises(windmon.InputError, match=words):
        windmon.check(production, pd.Series(100.0, MONTHS), **keys)
