import multiprocessing
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from jobs.executors import Cluster
from monitor.workflows.runs.execution import WorkersLostError
from tests.made_up import simulated_weather, write_weather
from tests.workflows.site import Site, as_json

FARMS = ("a", "b", "c", "d")


def _site(folder, name, mail_server, url=None, **schedule):
    site = Site(folder / name, mail_server.port, url)
    site.settings["schedule"] |= schedule
    site.portfolio["stations"] = {each: {"height_m": 10, "files": [str(folder / f"{each}.csv")]} for each in "xy"}
    site.portfolio["indices"]["wind"] = {"stations": ["x", "y"]}
    return site.set_up(FARMS, index="wind")


@pytest.fixture
def in_process(tmp_path, mail_server):
    for seed, name in enumerate("xy"):
        write_weather(tmp_path / f"{name}.csv", simulated_weather(2019, 3, seed).iloc[::6])
    site = _site(tmp_path, "alone", mail_server)
    assert len(site.run().issued) == 5
    return site.outcome()


class DyingOnce:
    """A renderer that kills the worker that first renders farm b. The test started that worker."""

    def __init__(self, marker):
        self._marker, self._test = marker, os.getpid()

    def __call__(self, report, ending):
        if report.title == "b" and os.getpid() != self._test and not self._marker.exists():
            self._marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return as_json(report, ending)


def test_local_processes_give_the_same_results_though_one_dies(tmp_path, mail_server, in_process):
    site = _site(tmp_path, "spread", mail_server, processes=2)
    site.render = DyingOnce(tmp_path / "died")
    assert "A worker process died. The run went on in its own process." in site.run().warnings
    assert site.outcome() == in_process
    assert multiprocessing.active_children() == []


def test_dask_gives_the_same_results_though_one_of_two_workers_is_killed(tmp_path, mail_server, postgres, in_process):
    with ExitStack() as stack:
        cluster = stack.enter_context(_scheduler(tmp_path))
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-dashboard", "--local-directory", tmp_path]
        command += ["--dashboard-address", "127.0.0.1:0"]
        workers = []
        for _ in range(2):
            process = subprocess.Popen(command, cwd=Path(__file__).parents[2], stderr=subprocess.DEVNULL)
            workers.append(stack.enter_context(process))
            stack.callback(process.kill)
        with Client(cluster, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        site = _site(tmp_path, "spread", mail_server, postgres.new_url(), cluster=cluster.scheduler_address)
        site.render = DyingOnce(tmp_path / "died")
        result = site.run()
        assert {worker.poll() for worker in workers} == {None, -9}
    assert not [warning for warning in result.warnings if "own process" in warning]
    assert site.outcome() == in_process


def test_a_cluster_that_is_down_or_has_no_worker_is_given_up(site, tmp_path):
    with site.open() as workspace, socket.socket() as unused, _scheduler(tmp_path) as empty:
        unused.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{unused.getsockname()[1]}", empty.scheduler_address):
            with closing(Cluster(address, patience_s=1)) as cluster, pytest.raises(WorkersLostError, match=address):
                list(cluster.map(workspace, print, FARMS))


def _scheduler(folder):
    keys = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=keys, local_directory=folder
    )
