"""Lost energy on La Haute Borne and Kelmarsh: as published, and with faults of known cost planted in the records."""

import numpy as np
import pytest

from benchmarks._turbine_farms import HAUTE_BORNE_WEATHER, haute_borne, kelmarsh
from monitor.portfolio.farm import Farm
from monitor.portfolio.index import Index
from monitor.portfolio.station import Station
from monitor.portfolio.table_options import TableOptions
from monitor.readers.farm_hints import FarmHints
from monitor.readers.scada.events import read_events
from monitor.readers.scada.records import read_scada
from monitor.series import Production
from monitor.workflows import check
from monitor.workflows.scada.availability import availability
from monitor.workflows.scada.curves import curves
from monitor.workflows.scada.monthly import monthly_sums

pytestmark = pytest.mark.usefixtures("data")

ALL, YEAR = ("R80711", "R80721", "R80736", "R80790"), [("2015", "2016")]


@pytest.fixture(scope="module")
def published():
    return haute_borne().analysed()


@pytest.fixture(scope="module")
def verdict():
    station = Station(height_m=100, read={"timezone": "UTC"})
    index = check.index_from_weather_files([HAUTE_BORNE_WEATHER], station, Index(stations=["era5"]))

    def judged(data):
        months = monthly_sums(data)
        made = Production(months.months, {"mwh": months.columns["mwh"]}, "turbines")
        figures = check.LooseProduction((made,), turbine_months=months)
        return check.check(check.loose_farm("farm", Farm(index=""), figures, index)).last_year

    return judged


def test_la_haute_borne_as_published(published, verdict):
    # A plain rule (no power at 4 m/s or more, on 2014's median curve) gives 107 and 166 MWh. It misses the stops in
    # which the anemometer is dead, and the intervals in which a stop begins or ends.
    for year, plain_mwh, made_mwh in (("2014", 107, 11_229.9), ("2015", 166, 13_394.8)):
        result = availability(published, f"{year}-01", f"{year}-12")
        assert plain_mwh < result.lost_mwh < 1.2 * plain_mwh
        assert result.mwh == pytest.approx(made_mwh, abs=0.1)
        assert result.time_availability == pytest.approx(0.99, abs=0.003)
        assert max(result.turbines, key=lambda each: each.lost_mwh).name == "R80790"
    assert all(each.finding == "same" for each in curves(published).turbines)
    year = verdict(published)
    assert -0.01 < year.difference < 0.04
    assert [each.name for each in year.witnesses] == ["index", "site"]


@pytest.mark.parametrize(
    ("turbines", "span", "change", "within"),
    [
        (ALL[2:3], ("2015-09-05", "2015-09-17"), lambda _: 0, 0.05),
        (ALL, ("2015-11-05", "2015-11-17"), lambda _: 0, 0.08),
        (ALL[1:2], ("2015-12", "2016-01"), lambda kw: np.minimum(kw, 900), 0.15),
    ],
)
def test_a_planted_stop_or_cap_is_costed(published, turbines, span, change, within):
    farm = haute_borne().planted(turbines, [span], change)
    found = availability(farm.analysed()).lost_mwh - availability(published).lost_mwh
    assert found == pytest.approx(haute_borne().mwh() - farm.mwh(), rel=within)


@pytest.mark.parametrize("name", ALL)
def test_a_loss_on_one_turbine_is_named_and_its_anemometer_is_not_blamed_on_it(name, verdict):
    weaker = curves(haute_borne().planted([name], YEAR, lambda kw: 0.95 * kw).analysed())
    assert [each.name for each in weaker.turbines if each.finding == "worse"] == [name]
    misread = haute_borne().planted([name], YEAR, lambda ms: 1.04 * ms, "speed_ms").analysed()
    assert {each.name: each.finding for each in curves(misread).turbines if each.finding != "same"} == {
        name: "anemometer"
    }
    assert -0.01 < verdict(misread).difference < 0.04


def test_a_loss_on_all_turbines_is_called_worse(verdict):
    data = haute_borne().planted(ALL, YEAR, lambda kw: 0.93 * kw).analysed()
    assert verdict(data).verdict == "worse"
    assert {each.finding for each in curves(data).turbines} == {"worse"}


def test_kelmarsh_has_the_hours_of_its_log_and_a_cost_for_the_outage_without_records():
    result = availability(kelmarsh().analysed())
    hours = {each.cause: each.hours for each in result.causes}
    assert (hours["fault"], hours["service"], hours["grid"]) == pytest.approx((88, 229, 1627), rel=0.03)
    outage = [each for each in result.events if f"{each.start:%F}" == "2018-10-23"]
    assert {each.method for each in outage} == {"weather"}
    assert sum(each.lost_mwh for each in outage) == pytest.approx(1129, rel=0.08)  # ERA5 through a curve by bins


def test_the_other_real_files(data):
    with read_scada(
        [data / "samples/kelmarsh/Turbine_Data_Kelmarsh_2021.xlsx"], TableOptions(), FarmHints()
    ) as reading:
        power = [each.columns["power_kw"] for _, each in reading.turbines()]
    assert (len(power), np.nansum(power) / 6000) == (6, pytest.approx(36.5616, abs=1e-3))
    (states,) = read_events([data / "intake/real/enercon-status.csv"], TableOptions()).logs.values()
    states = states.closed()
    assert (states.end - states.start)[states.cause == "service"].sum() / 3600 == pytest.approx(682, abs=1)
    events = read_events([data / "intake/real/turbine-events.csv"], TableOptions())
    assert (events.rows, list(events.logs)) == (1199, ["21", "22"])
