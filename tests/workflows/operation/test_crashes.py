"""Whatever cuts a run short, the next one ends as if nothing had happened.

WINDMON_LONG_TESTS=1 makes 30 kills on each database in place of 3, with real PDFs.
"""

import random
import time
from collections import Counter
from contextlib import suppress
from itertools import count
from subprocess import CalledProcessError

import pytest

from monitor.store.errors import StoreError
from monitor.workflows.operation import computing
from monitor.workflows.operation.status import status
from monitor.workflows.runs.requests import recent_runs
from tests.made_up import simulated_weather, write_weather
from tests.workflows.operation.victim import victim
from tests.workflows.site import LONG, Site, as_json

KILLS_PER_PHASE = 10 if LONG else 1


class Trials:
    """Fresh copies of one site: a wind index to freeze, a refused file, prices, reports, a statement, an alert."""

    def __init__(self, folder, mail_server, new_url):
        self._folder, self._server, self._new_url, self._numbers = folder, mail_server, new_url, count()
        write_weather(folder / "mast.csv", simulated_weather(2012, 10).iloc[::6])
        site = self.site()
        site.run()
        self._expected, self._mails = site.outcome(), self._received()
        assert (len(self._expected["reports"]), len(self._mails)) == (4, 3)

    def site(self):
        self._server.mails.clear()
        home = self._folder / f"home-{next(self._numbers)}"
        site = Site(home, self._server.port, self._new_url(), render=None if LONG else as_json)
        site.portfolio["stations"] = {"mast": {"height_m": 10, "files": [str(self._folder / "mast.csv")]}}
        site.portfolio["indices"]["wind"] = {"stations": ["mast"]}
        site.set_up(("polder", "dune")).drop("stray.csv", "a,b\n")
        site.portfolio["farms"]["dune"]["index"] = "wind"
        site.portfolio["farms"]["polder"]["finance"] = {"price_per_mwh": 60, "currency": "EUR"}
        site.portfolio["farms"]["polder"]["warranty"] = {"start": "2020-01", "years": 3, "kind": "time", "level": 0.97}
        site.settings["reports"] = {"statements": {"board": {"every": "quarter"}}}
        site.drop("money/polder/prices.csv", "month,price_per_mwh\n2021-11,70\n2021-12,80\n")
        site.apply()
        return site

    def recover(self, site):
        """Runs again, compares with the undisturbed site, and gives the number of mails that came twice."""
        assert site.run().failed == ()
        assert site.outcome() == self._expected
        assert sorted(self._received().values()) == sorted(self._mails.values())  # one per Message-ID
        return len(self._server.mails) - len(self._mails)

    def _received(self):
        return {mail["Message-ID"]: (mail["To"], mail["Subject"]) for mail in self._server.mails}


def test_a_kill_at_any_moment_changes_nothing(tmp_path, mail_server, new_url):
    trials, chance, seen = Trials(tmp_path, mail_server, new_url), random.Random(1), Counter()
    for job in ("import", "run"):
        span_s = 0.1 if job == "import" else 0.5
        if LONG:
            with victim(trials.site(), job) as (_, pipe):
                start = time.monotonic()
                pipe.recv()
                span_s = time.monotonic() - start
        while seen[job] < KILLS_PER_PHASE:
            site = trials.site()
            with victim(site, job) as (process, pipe):
                time.sleep(chance.uniform(0, span_s))
                at_work = not pipe.poll()
            seen[job] += at_work and process.exitcode == -9
            seen["repeats"] += trials.recover(site)

    for _ in range(KILLS_PER_PHASE):  # the worst moment: the server has the mail, and has not yet said so
        site, fatal = trials.site(), chance.randint(1, 3)
        with victim(site) as (process, _):
            mail_server.on_mail = lambda n=fatal, p=process: len(mail_server.mails) == n and p.kill()
            process.join(120)
            assert process.exitcode == -9
        mail_server.on_mail = lambda: None
        assert trials.recover(site) == 1
        seen["delivery"] += 1
        with site.open() as workspace:
            assert [each.state for each in recent_runs(workspace)] == ["done", "interrupted"]
    print(dict(seen))


def test_a_full_disk_is_one_message_and_loses_nothing(tmp_path, mail_server):
    numbers = count()
    trials = Trials(tmp_path, mail_server, lambda: f"sqlite:///{tmp_path}/{next(numbers)}.sqlite")
    for kilobytes in (1, 40, 100, 200, 400, 600) if LONG else (300,):
        site = trials.site()
        with victim(site, largest_file=1000 * kilobytes) as (_, pipe):
            assert "disk" in pipe.recv()
        trials.recover(site)


def test_a_full_disk_under_postgresql_ends_the_run_and_the_next_completes_it(tmp_path, mail_server, postgres):
    trials = Trials(tmp_path, mail_server, postgres.new_url)
    site = trials.site()
    try:
        postgres.leave_room(300_000)
        with pytest.raises(StoreError, match="The database failed"):
            site.run()
    finally:
        with suppress(CalledProcessError):  # it may have given up by itself
            postgres.stop()
        postgres.start()
    trials.recover(site)


def test_a_database_restart_ends_the_run_and_the_next_completes_it(tmp_path, mail_server, postgres, monkeypatch):
    monkeypatch.setattr(computing, "_FARMS_WITH_INDEX", 0)  # so that the farms are left for the step "Assessing"
    trials = Trials(tmp_path, mail_server, postgres.new_url)
    for step in ("Reading", "Computing", "Assessing", "Reporting", "Checking", "Sending") if LONG else ("Reporting",):
        site, restarted = trials.site(), []

        def restart(what, done, total, step=step, restarted=restarted):
            if what.startswith(step) and not restarted:
                postgres.stop()
                postgres.start()
                restarted.append(True)

        with pytest.raises(StoreError, match="The database failed"):  # it lost its lock, so it must not go on
            site.run(progress=restart)
        with site.open() as workspace:
            assert status(workspace).running is None
        assert trials.recover(site) == 0
