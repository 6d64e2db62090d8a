import pytest

from monitor.workflows.attention.standings import standings
from monitor.workflows.operation.watch import alert_history
from tests.made_up import simulated_weather, write_weather
from tests.workflows.site import OPERATOR, months


def _step(site, first, last, share):
    """Runs month by month. Gives the month of each alert's start or clearing."""
    events = []
    for month in months(first, last):
        site.drop_index(month)
        site.drop_production(month, share=share)
        result = site.run(f"{months(month, '2025-01')[1]}-05")
        events += [(month, each.kind, each.cleared_at is None) for each in result.alerts]
    return events


def test_falling_goodness_starts_past_the_limit_and_clears_at_half_of_it(site, mail_server):
    site.portfolio["farms"]["polder"]["reports"] |= {"alert_recipients": ["site@example.org"]}
    site.apply()
    site.drop_month("2022-01", "2022-03")
    site.drop_production("2021-04", "2022-03", share=0.96)
    assert not site.run("2022-04-05").alerts
    for share, subjects in ((0.94, 1), (0.96, 1), (0.94, 1), (0.98, 2)):
        site.drop_production("2021-04", "2022-03", share=share)
        site.run()
        assert len(mail_server.subjects(OPERATOR)) == subjects
    assert mail_server.subjects("site@example.org") == mail_server.subjects(OPERATOR)
    with site.open() as workspace:
        (alert,) = alert_history(workspace)
    assert alert.kind == "goodness falling"
    assert "made 6.0 % less than before, for the same wind; the margin is" in alert.message


def test_a_guarantee_at_risk_is_told_once(site):
    site.portfolio["farms"]["polder"]["guarantee"] = {"start": "2021-07", "years": 2, "basis": "metered"}
    site.apply()
    assert not site.run().alerts
    # Half the year at 100 %, then months at 40 %: by the second, 90 % is out of reach.
    events = [each for each in _step(site, "2022-01", "2022-04", 0.4) if each[1] == "guarantee at risk"]
    assert [(month <= "2022-02", starts) for month, _, starts in events] == [(True, True)]


def test_an_index_that_stops_is_stale_from_the_set_day(site):
    site.run()
    site.drop_production("2022-01")
    assert not site.run("2022-02-15").alerts
    assert [(each.kind, each.message) for each in site.run("2022-02-16").alerts] == [
        ("weather stale", "Index region ends with December 2021.")
    ]
    site.drop_index("2022-01")
    assert site.run().alerts[0].cleared_at


def test_a_planted_step_and_a_silent_station_are_found(site, tmp_path):
    site.portfolio["stations"] = {}
    shared = simulated_weather(2017, 5).iloc[::3, :1]
    for seed, name in enumerate("abcd", 1):
        frame = 0.9 * shared + 0.1 * simulated_weather(2017, 5, seed).iloc[::3, :1]
        if name == "a":
            frame.loc["2020-01-01":] *= 0.88
        path = write_weather(tmp_path / f"{name}.csv", frame.loc[:"2021-11-20"] if name == "b" else frame)
        site.portfolio["stations"][name] = {"height_m": 10, "files": [str(path)]}
    site.portfolio["indices"]["wind"] = {"stations": list("abcd")}
    site.apply()
    alerts = site.run().alerts
    assert [(each.kind, each.name) for each in alerts] == [("station step", "a"), ("weather stale", "b")]
    assert "from January 2020" in alerts[0].message
    site.portfolio["stations"]["a"]["corrections"] = [{"start": "2020-01-01", "factor": 1 / 0.88, "reason": "moved"}]
    site.apply()
    assert [(each.name, each.cleared_at is not None) for each in site.run().alerts] == [("a", True)]


@pytest.mark.parametrize("first_run", ["2022-01-03", "2022-02-20", "2026-06-20"])
def test_a_late_month_is_waited_for_though_a_later_one_arrives_and_is_then_reported(site, mail_server, first_run):
    def late():
        with site.open() as workspace:
            return [each for each in alert_history(workspace) if each.kind == "production late"]

    today = max(first_run, "2022-03-20")
    site.run(first_run)
    site.run(max(first_run, "2022-02-20"))
    assert "no production figure after December 2021" in late()[0].message
    site.drop_index("2022-01", "2022-02")
    site.drop_production("2022-02")
    site.run(today)
    (alert,) = late()
    assert not alert.cleared_at
    assert "February 2022. It still lacks January 2022." in alert.message
    assert sum("production late" in mail.get_body().get_content() for mail in mail_server.mails) == 1
    with site.open() as workspace:
        concerns = standings(workspace, ["polder"]).farms[0].concerns
    assert "No production figure for January 2022" in [each.text for each in concerns]

    site.drop_production("2022-01")
    assert [(each.month, each.complete) for each in site.run().issued if each.month < "2022-02"] == [("2022-01", True)]
    assert bool(late()[0].cleared_at) == (today < "2026")


def test_a_gap_in_old_history_is_not_late_and_an_excluded_month_is_given_up(site):
    site.drop_production("2019-06")
    assert not site.run().alerts
    site.drop_index("2022-01", "2022-02")
    site.drop_production("2022-02")
    assert [each.kind for each in site.run("2022-03-20").alerts] == ["production late"]
    site.portfolio["farms"]["polder"]["exclude"] = [{"month": "2022-01", "reason": "The meter was away."}]
    site.apply()
    assert site.run().alerts[0].cleared_at
