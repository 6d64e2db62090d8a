import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path

from jobs.scheduler import running_scheduler
from monitor.workflows.runs.requests import recent_runs, request_run, run_log, run_state
from tests.workflows.site import OWNER, Site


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


def test_the_scheduler_takes_a_new_file_without_waiting_for_its_interval(site):
    site.run()
    with site.open() as workspace, running_scheduler(workspace):
        wait_for(lambda: recent_runs(workspace)[0].quiet)
        site.drop("polder.csv.part", "month,production_mwh\n2022-01,1000\n").rename(site.home / "inbox/polder.csv")
        wait_for(lambda: (run := recent_runs(workspace)[0]).ended and not run.quiet)
        latest = recent_runs(workspace)[0]
        assert run_log(workspace, latest.id)[0].message == "Took in polder.csv for polder: 1 new, 0 revised."


def test_only_the_last_run_that_found_nothing_is_kept(site):
    for _ in range(4):
        site.run(scheduled=True)
    with site.open() as workspace:
        assert [(each.id, each.quiet) for each in recent_runs(workspace)] == [(4, True), (1, False)]
