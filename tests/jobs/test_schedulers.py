import json
import multiprocessing
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
import tomli_w

from jobs.scheduler import running_scheduler
from monitor.workflows.farms.farms import farm_result, whole_result
from monitor.workflows.operation.status import status
from monitor.workflows.runs.requests import recent_runs, request_run, run_log, run_state
from monitor.workflows.workspace.reader import reader
from monitor.workflows.workspace.served import ServedWorkspace
from tests.workflows.site import OPERATOR, OWNER, Site


def wait_for(condition):
    give_up = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.05)


def test_two_workers_on_one_database_issue_nothing_twice(tmp_path, mail_server, new_url):
    site = Site(tmp_path / "home", mail_server.port, new_url())
    site.settings |= {"schedule": {"every_minutes": 0.001, "inbox_settle_s": 0}, "reports": {"formats": ["xlsx"]}}
    site.set_up(("polder", "dune")).now = datetime.now(UTC)
    environment = os.environ | {"WINDMON_DATABASE_URL": site.url}
    with ExitStack() as stack:
        workers = []
        for _ in range(2):
            command, root = [sys.executable, "-m", "jobs.cli", "worker"], Path(__file__).parents[2]
            workers.append(
                stack.enter_context(subprocess.Popen(command, env=environment, cwd=root, stderr=subprocess.PIPE))
            )
            stack.callback(workers[-1].kill)
        first_lines = [worker.stderr.readline() for worker in workers]
        wait_for(lambda: len(mail_server.subjects(OWNER)) >= 2)
        with site.open() as workspace:
            asked = request_run(workspace)
            wait_for(lambda: run_state(workspace, asked).ended)
        for worker in workers:
            worker.terminate()
        logs = [json.loads(line) for line in first_lines + [each for worker in workers for each in worker.stderr]]
        assert [worker.wait() for worker in workers] == [0, 0]
    assert [line for line in logs if line["level"] == "error"] == []
    assert sum(line["message"].startswith("Issued") for line in logs) == 3
    assert site.issued("polder") == site.issued("dune") == site.issued("portfolio") == [("2021-12", 1)]
    assert len(mail_server.subjects(OWNER)) == 2
    assert len({mail["Message-ID"] for mail in mail_server.mails}) == len(mail_server.mails)


def test_the_scheduler_takes_a_new_file_at_once_after_the_clock_is_set_back(site, monkeypatch):
    site.run()
    with site.open() as workspace, running_scheduler(ServedWorkspace(workspace)):
        wait_for(lambda: recent_runs(workspace)[0].quiet)
        assert farm_result(workspace, "polder").last_month == "2021-12"
        site.now -= timedelta(hours=1)
        monkeypatch.setattr(time, "time", lambda real=time.time: real() - 3600)
        site.drop("polder.csv.part", "month,production_mwh\n2022-01,1000\n").rename(site.home / "inbox/polder.csv")
        wait_for(lambda: (run := recent_runs(workspace)[0]).ended and not run.quiet)
        latest = recent_runs(workspace)[0]
        assert run_log(workspace, latest.id)[0].message == "Took in polder.csv for polder: 1 new, 0 revised."
        assert latest.ended_at < recent_runs(workspace)[-1].started_at
        with reader(workspace) as read:
            assert whole_result.at_hand(read, "polder")  # what readers had asked for, the run has handed over
        assert farm_result(workspace, "polder").last_month == "2022-01"


@pytest.fixture
def hanging(site):
    """A mail server that never answers, which keeps a run waiting. Gives a function that awaits the run's call."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(120)
        mail = site.settings["mail"] | {"port": server.getsockname()[1]}
        settings = site.settings | {"mail": mail, "reports": {"formats": ["xlsx"]}}
        (site.home / "settings.toml").write_text(tomli_w.dumps(settings))
        yield lambda: server.accept()[0]


def test_a_run_has_a_process_of_low_priority_whose_death_is_told_with_the_newest_settings(site, hanging, mail_server):
    with site.open() as workspace, running_scheduler(ServedWorkspace(workspace)), hanging():
        (process,) = (each for each in multiprocessing.active_children() if each.name == "windmon run")
        assert os.getpriority(os.PRIO_PROCESS, process.pid) == min(19, os.getpriority(os.PRIO_PROCESS, 0) + 5)
        site.apply()  # the mail server that answers
        process.kill()
        wait_for(lambda: recent_runs(workspace)[0].state == "failed")
        assert [each.state for each in recent_runs(workspace)] == ["failed", "interrupted"]
        assert "killed by signal 9" in status(workspace).alerts[0].message
        assert mail_server.subjects(OPERATOR) == ["Alert: job failed, run"]


def test_a_run_ends_with_a_service_that_is_killed(site, hanging):
    command, root = [sys.executable, "-m", "jobs.cli", "worker"], Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, stderr=subprocess.DEVNULL) as worker:
        try:
            call = hanging()
        finally:
            worker.kill()
    with call:
        call.settimeout(20)  # a run that lived on would wait longer for the server
        assert call.recv(1) == b""


def test_only_the_last_run_that_found_nothing_is_kept(site):
    for _ in range(4):
        site.run(scheduled=True)
    with site.open() as workspace:
        assert [(each.id, each.quiet) for each in recent_runs(workspace)] == [(4, True), (1, False)]
