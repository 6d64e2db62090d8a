import json
import logging
import time
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from monitor.errors import InputError
from monitor.portfolio.services import Services
from monitor.sources.catalogue import SERVICES
from monitor.sources.client import Client, Endpoint
from monitor.store import weather as stored_weather
from monitor.workflows.intake.fetch import fetch_all
from monitor.workflows.intake.fetch_ledger import Ledger, save_ledger
from monitor.workflows.stations.services import weather_at

CLOSED_PORT = "http://127.0.0.1:0"


def stored(workspace, name="site"):
    with workspace.reading() as connection:
        return stored_weather.load(connection, name)


def fetch_station(workspace, name):
    return next(each for each in fetch_all(workspace) if each.name == name)


def status(code, reason="", **headers):
    return lambda _body: (code, json.dumps({"error": True, "reason": reason, "messages": [reason]}), headers)


def edited(change):
    def fault(body):
        reply = json.loads(body)
        change(reply)
        return 200, json.dumps(reply), {}

    return fault


def first_preliminary(weather):
    return str(weather.time[weather.preliminary][0])[:10]


@pytest.mark.parametrize(
    ("source", "first", "newest", "preliminary"),
    [
        ("nasa-power", "2022-01-01T00", "2024-05-07", "2024-01-11"),
        ("open-meteo", "2022-01-01T00", "2024-05-04", "2024-01-31"),
        ("dwd", "2023-01-01T00", "2024-05-09", "2024-01-01"),
        ("ghcnh", "2023-01-01T00", "2024-05-08", "2024-03-11"),
    ],
)
def test_a_place_alone_gives_the_planted_wind(world, workspace, define, source, first, newest, preliminary):
    define(source)
    fetched = fetch_station(workspace, "site")
    weather = stored(workspace)
    assert (fetched.refused, fetched.newest, fetched.warnings) == (None, newest, ())
    assert (str(weather.time[0])[:13], str(weather.time[-1])[:10]) == (first, newest)
    assert first_preliminary(weather) == preliminary
    final = ~weather.preliminary
    assert_allclose(weather.columns["speed_ms"][final], world.speed(weather.time[final]))
    assert not np.isnan(weather.columns["temperature_c"]).any()
    assert fetch_station(workspace, "site").requests == 0


def test_requests_override_the_defaults_that_do_harm(world, workspace, define):
    define("nasa-power", "a")
    define("open-meteo", "b")
    fetch_all(workspace)
    nasa, open_meteo = world.asked[0], world.asked[-1]
    assert (nasa["time-standard"], nasa["latitude"], nasa["longitude"]) == ("UTC", "52", "10")
    assert (open_meteo["models"], open_meteo["timezone"], open_meteo["cell_selection"]) == ("era5", "GMT", "nearest")
    assert 100_000 < stored(workspace, "a").columns["pressure_pa"].mean() < 102_000


def test_later_only_what_is_preliminary_or_missing_is_fetched_and_it_becomes_final(world, workspace, define):
    define("nasa-power")
    fetch_station(workspace, "site")
    april = np.array(["2024-04-20T00"], "datetime64[s]")
    assert stored(workspace).columns["speed_ms"][stored(workspace).time == april] == pytest.approx(
        world.speed(april) + 1
    )
    world.now += timedelta(days=150)
    world.asked.clear()
    fetched = fetch_station(workspace, "site")
    weather = stored(workspace)
    assert [(each["start"], each["end"]) for each in world.asked] == [("20240111", "20241007")]
    assert (fetched.new, first_preliminary(weather)) == (150 * 24, "2024-06-09")
    assert weather.columns["speed_ms"][weather.time == april] == pytest.approx(world.speed(april))


def test_values_stay_preliminary_while_the_reply_names_geos(world, workspace, define):
    world.geos_days = 200
    define("nasa-power")
    fetch_station(workspace, "site")
    assert first_preliminary(stored(workspace)) == "2023-09-02"


def test_an_old_null_day_is_not_final_and_is_asked_for_again(world, workspace, define):
    def blank(reply):
        reply["hourly"]["wind_speed_100m"][-48:-24] = [None] * 24

    define("open-meteo")
    world.faults = [edited(blank)]
    fetch_station(workspace, "site")
    assert "2022-12-30" not in stored(workspace).time.astype("datetime64[D]").astype(str)
    world.now += timedelta(days=1)
    assert fetch_station(workspace, "site").new == 24 + 24
    assert world.asked[3]["start_date"] == "2022-12-30"


def test_a_wait_that_a_wrong_clock_stored_does_not_stall_fetching(world, workspace, define):
    define("nasa-power")
    world.now += timedelta(days=60)
    fetch_all(workspace)
    world.now -= timedelta(days=60)
    world.asked.clear()
    fetch_all(workspace)
    assert world.asked


def test_a_broken_run_keeps_its_years_and_resumes(world, workspace, define):
    define("nasa-power")
    world.faults = [None, *[status(500)] * 4]
    assert "HTTP 500" in fetch_station(workspace, "site").refused
    assert (len(stored(workspace).time), world.slept) == (8760, [2, 8, 30])
    world.asked.clear()
    assert fetch_station(workspace, "site").refused is None
    assert [each["start"] for each in world.asked] == ["20230101", "20240101"]


def cut(body):
    return 200, body[: len(body) // 2], {}


PASSING = {
    "overloaded": ("open-meteo", status(503, "The service is overloaded"), 2),
    "minutely": ("open-meteo", status(429, "Minutely API request limit exceeded. Please try again in one minute."), 60),
    "concurrent": ("open-meteo", status(429, "Too many concurrent requests"), 5),
    "late failure": ("open-meteo", lambda body: (200, body[:5000] + "Unexpected error while streaming data: x", {}), 2),
    "dropped": ("open-meteo", lambda body: (200, body[:5000], {"Content-Length": 9999}), 2),
    "429": ("nasa-power", status(429), 60),
    "Retry-After": ("nasa-power", status(429, **{"Retry-After": 17}), 17),
    "no wind": ("nasa-power", edited(lambda reply: reply["properties"]["parameter"].pop("WS50M")), 2),
    "a portal's page": ("nasa-power", lambda _body: (200, "<html>Please sign in</html>", {}), 2),
    "cut file": ("ghcnh", lambda body: (200, body[: body.index("|200|", 5000)], {}), 2),
    "burst of 502": ("ghcnh", status(502), 2),
    "cut zip": ("dwd", cut, 2),
}


@pytest.mark.parametrize("name", PASSING)
def test_a_passing_fault_is_waited_out(world, name):
    source, fault, wait_s = PASSING[name]
    world.faults = [None] * {"dwd": 3, "ghcnh": 2}.get(source, 0) + [fault]
    reading = weather_at(52.01, 10.01, source=source, today=world.now.date(), settings=Services(years=1))
    final = ~reading.weather.preliminary
    assert (world.slept, str(reading.weather.time[0])) == ([wait_s], "2023-01-01T00:00:00")
    assert_allclose(reading.weather.columns["speed_ms"][final], world.speed(reading.weather.time[final]))


@pytest.mark.parametrize(
    ("source", "code", "reason"),
    [
        ("open-meteo", 400, "Parameter 'end_date' is out of allowed range from 1940-01-01 to 2024-05-09"),
        ("open-meteo", 400, "End-date must be larger or equals than start-date"),
        ("open-meteo", 400, "Latitude must be in range of -90 to 90°. Given: 91.0"),
        ("open-meteo", 400, "No data is available for this location"),
        ("open-meteo", 400, "The supplied API key is invalid"),
        ("open-meteo", 401, "API key required. Please add &apikey= to the URL"),
        ("open-meteo", 403, "This API endpoint requires the API Professional or Enterprise plan"),
        ("open-meteo", 429, "Daily API request limit exceeded. Please try again tomorrow"),
        ("nasa-power", 422, "A maximum of 20 parameters are can currently be requested in one submission"),
    ],
)
def test_a_lasting_refusal_is_passed_on_and_not_retried(world, source, code, reason):
    world.faults = [status(code, reason)]
    with pytest.raises(InputError, match="--met FILE") as refusal:
        weather_at(52, 10, source=source, today=date(2022, 1, 2), settings=Services(years=1))
    assert reason in str(refusal.value)
    assert (len(world.asked), world.slept) == (1, [])


def test_a_service_whose_limit_is_spent_is_left_alone_for_every_station(world, workspace, define):
    define("open-meteo", "a")
    define("open-meteo", "b", latitude=40)
    world.faults = [status(429, "Hourly API request limit exceeded. Please try again in the next hour.")]
    assert all("not asked again before 2024-05-10 07:00" in each.refused for each in fetch_all(workspace))
    world.now += timedelta(minutes=15)
    fetch_all(workspace)
    assert len(world.asked) == 1
    world.now += timedelta(hours=1)
    assert [each.refused for each in fetch_all(workspace)] == [None, None]


def test_a_span_that_is_too_long_is_halved(world):
    world.longest_days = 200
    weather = weather_at(52, 10, today=world.now.date(), settings=Services(years=1)).weather
    assert (np.diff(weather.time) == np.timedelta64(1, "h")).all()
    assert [each["start"] for each in world.asked] == ["20230101", "20230101", "20230703", "20240101"]


def test_a_reply_without_pressure_is_used_but_is_not_final(world, workspace, define):
    define("nasa-power")
    world.faults = [edited(lambda reply: reply["properties"]["parameter"].pop("PS"))]
    assert "left out the pressure of 2022" in fetch_station(workspace, "site").warnings[0]
    world.now += timedelta(days=1)
    fetch_station(workspace, "site")
    assert first_preliminary(stored(workspace)) == "2024-01-12"


def test_another_model_than_era5_is_refused(world):
    world.faults = [edited(lambda reply: reply.update(latitude=52.04))]
    with pytest.raises(InputError, match="off ERA5's grid"):
        weather_at(52, 10, source="open-meteo", today=world.now.date())


def test_a_silent_server_times_out(world):
    world.faults = [lambda body: time.sleep(0.5) or (200, body, {})] * 4
    with pytest.raises(InputError, match=r"no answer within 0\.05 s"):
        weather_at(52, 10, source="dwd", settings=Services(timeout_s=0.05))


def test_requests_keep_to_the_limit_of_a_minute(world):
    endpoint = replace(SERVICES["dwd"].endpoint(Services()), per_minute=30)
    with Client(5) as client:
        for _ in range(4):
            client.get(endpoint, "/wind/historical/", lambda reply: reply, weight=10)
    assert world.slept == [pytest.approx(60, abs=10)]


def test_neighbours_in_one_cell_share_their_requests(world, workspace, define):
    define("nasa-power", "a")
    define("nasa-power", "b", latitude=52.1)
    assert sorted(each.requests for each in fetch_all(workspace)) == [0, 3]
    assert len(stored(workspace, "a").time) == len(stored(workspace, "b").time) > 0


def test_history_reaches_back_to_the_reference_years(world, workspace, define):
    define("nasa-power", more='[indices.long]\nstations = ["site"]\nreference = [2021, 2023]')
    fetch_station(workspace, "site")
    assert world.asked[0]["start"] == "20210101"


def test_the_renewed_history_of_dwd_replaces_recent_values(world, workspace, define):
    define("dwd", more='source_id = "3"')
    fetch_station(workspace, "site")
    world.now = datetime(2025, 3, 1, tzinfo=UTC)
    fetch_station(workspace, "site")
    weather = stored(workspace)
    assert first_preliminary(weather) == "2025-01-01"
    assert_allclose(weather.columns["speed_ms"][:17_000], world.speed(weather.time[:17_000]))


def test_a_source_that_has_stopped_is_warned_of_though_requests_succeed(world, workspace, define):
    world.stopped = date(2024, 2, 1)
    define("ghcnh")
    fetched = fetch_station(workspace, "site")
    assert fetched.refused is None
    assert "is of 2024-02-01, 99 days ago" in fetched.warnings[0]


def test_two_sources_are_never_blended(world, workspace, define):
    define("ghcnh")
    fetch_station(workspace, "site")
    before = len(stored(workspace).time)
    define("dwd")
    assert "must not be mixed" in fetch_station(workspace, "site").refused
    assert len(stored(workspace).time) == before


@pytest.mark.parametrize(
    ("source", "more", "refusal"),
    [
        ("nasa-power", "height_m = 80", "at 10 or 50 m, not at 80 m"),
        ("ghcnh", 'source_id = "../../secret"', "is not a GHCNh station"),
        ("ghcnh", 'source_id = "USW00000000"', "gave no wind for USW00000000"),
        ("dwd", 'source_id = "Aachen"', "is not a DWD station"),
    ],
)
def test_a_definition_that_the_service_cannot_serve_is_refused(workspace, define, source, more, refusal):
    define(source, more=more)
    assert refusal in fetch_station(workspace, "site").refused


def test_the_key_is_sent_but_reaches_no_log_message_or_database(world, workspace, define, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    world.key = "right-secret"
    define("open-meteo")
    monkeypatch.setenv("WINDMON_OPEN_METEO_KEY", "wrong-secret")
    refused = fetch_station(workspace, "site").refused
    monkeypatch.setenv("WINDMON_OPEN_METEO_KEY", "right-secret")
    assert fetch_station(workspace, "site").refused is None
    assert "API key is invalid" in refused
    assert "apikey=***" in caplog.text
    assert "-secret" not in refused + caplog.text + repr(SERVICES["open-meteo"].endpoint(Services()))
    assert not any(b"-secret" in path.read_bytes() for path in workspace.home.glob("windmon.*"))


def test_a_key_selects_the_paid_address(monkeypatch):
    monkeypatch.delenv("WINDMON_OPEN_METEO_URL")
    monkeypatch.setenv("WINDMON_OPEN_METEO_KEY", "k")
    paid = Endpoint("Open-Meteo", "https://customer-archive-api.open-meteo.com", "k", 500)
    assert SERVICES["open-meteo"].endpoint(Services()) == paid  # nothing is sent


def test_final_years_at_a_place_are_not_fetched_twice(world):
    first, second = (weather_at(52, 10, today=world.now.date()) for _ in range(2))
    assert [each["start"][:4] for each in world.asked] == ["2022", "2023", "2024", "2024"]
    assert_allclose(second.weather.columns["speed_ms"], first.weather.columns["speed_ms"])
    assert (second.weather.height_m, second.elevation_m) == (50, 12.5)
    assert "NASA" in second.credit


def test_without_a_network_the_refusal_names_the_other_way(world, monkeypatch):
    monkeypatch.setenv("WINDMON_NASA_POWER_URL", CLOSED_PORT)
    with pytest.raises(InputError, match=r"NASA POWER cannot be reached.*--met FILE"):
        weather_at(52, 10)
    assert world.slept == []


def test_a_failing_open_year_costs_check_only_that_year(world):
    world.faults = [None, None, *[lambda _body: (500, "{}", {})] * 4]
    reading = weather_at(52.01, 10.01, today=world.now.date())
    assert str(reading.weather.time[-1])[:10] == "2023-12-31"
    assert reading.warnings == (
        "The weather since 2024-01-01 is missing. NASA POWER: it is busy or down (HTTP 500). Try again later.",
    )


def test_a_failing_open_year_keeps_no_station_from_its_past(world, workspace, define):
    define("nasa-power", "north", 54)
    define("nasa-power", "south", 50)
    world.faults = [None, None, *[status(500)] * 4]
    assert [(each.newest, bool(each.refused)) for each in fetch_all(workspace)] == [("2023-12-31", True)] * 2
    assert len(world.asked) == 2 + 4 + 2


def test_open_meteo_is_told_the_elevation_and_asked_anew_for_another(world, workspace, define):
    for more, sent in (("", "nan"), ("elevation_m = 820", "820")):
        world.asked.clear()
        define("open-meteo", more=more)
        world.now += timedelta(days=1)
        fetch_station(workspace, "site")
        assert [each["elevation"] for each in world.asked] == [sent] * 3


def test_a_record_begun_without_an_elevation_goes_on_without_one(world, workspace, define):
    define("open-meteo", more="elevation_m = 820")
    asked = "('open-meteo', Site(latitude=52.01, longitude=10.01, source_id=None, height_m=None))"  # as 0.1 wrote it
    with workspace.writing() as connection:
        save_ledger(connection, "site", Ledger(asked=asked, source="open-meteo", origin="52,10,100"), world.now)
    assert fetch_station(workspace, "site").refused is None
    assert ["elevation" in each for each in world.asked] == [False] * 3
