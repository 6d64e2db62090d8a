"""Twenty readers on pages and the API of `windmon serve`, while it takes in a new month and assesses its farms.

The workspace is the simulated demo, with its farms repeated to make fifty, or the number given as an argument.
The month revises the weather and every farm's production, so no stored result survives it.
Every view has been opened once before.
"""

import csv
import http.client
import json
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from benchmarks.measuring import WINDMON, Figure, print_figures

READERS, FARMS = 20, 50
MEAN_PAUSE_S = 1.0  # between a reader's requests: far less than a person takes
QUIET_S = 8
AFTER_S = 3  # counted with a run, or the wait for its new results could hide behind its end
FARM_VIEWS = (
    "/farm?farm={}",
    "/farm/guarantee?farm={}",
    "/farm/risk?farm={}",
    "/farm/yield?farm={}",
    "/api/v1/farms/{}",
)
SHARED_VIEWS = ("/", "/index", "/station", "/risk", "/api/v1/portfolio")


@dataclass(frozen=True)
class Answer:
    seconds: float
    sound: bool
    waiting: bool  # the page showed progress in place of some result
    old: bool  # it was the last whole result, and said so


def measure(farm_count: int = FARMS) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        farms = _build(home, farm_count)
        with _served(home) as port:
            views = [*SHARED_VIEWS, *(view.format(farm) for view in FARM_VIEWS for farm in farms)]
            with closing(_connection(port)) as connection:
                _wait_for(_started_run(port))
                for view in views:
                    while _ask(connection, view).waiting:
                        time.sleep(0.1)
            figures = []
            for number, pause_s in enumerate((MEAN_PAUSE_S, 0.0), 1):
                pace = f"{pause_s:g} s apart" if pause_s else "without a pause"
                until = time.monotonic() + QUIET_S
                answers = _read(port, farms, pause_s, lambda until=until: time.monotonic() > until)
                figures.append(_figure(f"{READERS} readers, {pace}, no run", answers))
                _revise(home, number)
                started = time.monotonic()
                answers = _read(port, farms, pause_s, _started_run(port), AFTER_S)
                took_s = time.monotonic() - started - AFTER_S
                work = f"{READERS} readers, {pace}, during a run of {len(farms)} farms in {took_s:.0f} s"
                figures.append(_figure(work, answers, "no errors, 95 % within about 300 ms"))
    return figures


def _build(home: Path, farm_count: int) -> list[str]:
    def windmon(*arguments: str) -> None:
        subprocess.run([*WINDMON, "--home", str(home), *arguments], check=True, stdout=subprocess.DEVNULL)

    windmon("demo", "--no-serve")
    path = home / "simulated" / "portfolio.toml"
    portfolio = tomllib.loads(path.read_text())
    models = list(portfolio["farms"].values())
    portfolio["farms"] |= {f"copy-{at}": models[at % len(models)] for at in range(farm_count - len(models))}
    path.write_text(tomli_w.dumps(portfolio))
    windmon("apply", str(path))
    windmon("run")
    return list(portfolio["farms"])


def _revise(home: Path, number: int) -> None:
    """Changes the last figure of every station's and farm's file."""
    portfolio = tomllib.loads((home / "simulated" / "portfolio.toml").read_text())
    owners = (*portfolio["stations"].values(), *portfolio["farms"].values())
    for path in {home / "simulated" / name for owner in owners for name in owner.get("files", ())}:
        rows = list(csv.reader(path.read_text().splitlines()))
        rows[-1][1] = f"{float(rows[-1][1] or 0) + 0.1 * number:.2f}"
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)


@contextmanager
def _served(home: Path) -> Iterator[int]:
    log = home / "serve.log"
    command = [*WINDMON, "--home", str(home), "serve", "--port", "0"]
    with log.open("w") as file, subprocess.Popen(command, stdout=file, stderr=file) as server:
        try:
            while not (found := re.search(r"http://127\.0\.0\.1:(\d+)", log.read_text())):
                if server.poll() is not None:
                    raise RuntimeError(log.read_text())
                time.sleep(0.1)
            yield int(found[1])
        finally:
            server.terminate()


def _connection(port: int) -> http.client.HTTPConnection:
    return http.client.HTTPConnection("127.0.0.1", port, timeout=120)


def _started_run(port: int) -> Callable[[], bool]:
    """Starts a run, and gives a function that says whether it has ended."""

    def call(method: str, path: str) -> Any:
        with closing(_connection(port)) as connection:
            connection.request(method, f"/api/v1{path}")
            return json.load(connection.getresponse())

    number = call("POST", "/runs")["id"]

    def has_ended() -> bool:
        run = call("GET", f"/runs/{number}")
        if run["ended_at"] and run["state"] != "done":
            raise RuntimeError(call("GET", f"/runs/{number}/log"))
        return bool(run["ended_at"])

    return has_ended


def _wait_for(is_over: Callable[[], bool]) -> None:
    while not is_over():
        time.sleep(0.5)


def _read(port: int, farms: list[str], pause_s: float, is_over: Callable[[], bool], more_s: float = 0) -> list[Answer]:
    """Each reader opens any view of any farm, or one of the shared views, each kind as often as the others."""
    reading = True

    def reader(seed: int) -> list[Answer]:
        chance, answers = random.Random(seed), []
        with closing(_connection(port)) as connection:
            while reading:
                time.sleep(chance.uniform(0, 2 * pause_s))
                answers.append(_ask(connection, chance.choice(FARM_VIEWS + SHARED_VIEWS).format(chance.choice(farms))))
        return answers

    with ThreadPoolExecutor(READERS) as pool:
        readers = [pool.submit(reader, seed) for seed in range(READERS)]
        try:
            _wait_for(is_over)
            time.sleep(more_s)
        finally:
            reading = False
    return [answer for each in readers for answer in each.result()]


def page_call(href: str) -> dict[str, Any]:
    """What the browser posts to have a page drawn."""
    return {
        "output": "shell.children",
        "outputs": {"id": "shell", "property": "children"},
        "inputs": [{"id": "address", "property": "shown", "value": {"href": href}}],
        "changedPropIds": ["address.shown"],
    }


def _ask(connection: http.client.HTTPConnection, view: str) -> Answer:
    start = time.perf_counter()
    if view.startswith("/api/"):
        connection.request("GET", view)
    else:
        connection.request(
            "POST", "/_dash-update-component", json.dumps(page_call(view)), {"Content-Type": "application/json"}
        )
    response = connection.getresponse()
    body = response.read()
    failed = b"This page failed" in body or b"This cannot be shown" in body
    old = b'"as_at"' in body or b"These are the figures of" in body
    return Answer(time.perf_counter() - start, response.status == 200 and not failed, b'"Progress"' in body, old)


def _figure(work: str, answers: list[Answer], target: str = "") -> Figure:
    cuts = statistics.quantiles((1000 * each.seconds for each in answers), n=20, method="inclusive")
    errors, waiting = sum(not each.sound for each in answers), sum(each.waiting for each in answers)
    old = sum(each.old for each in answers)
    measured = (
        f"{len(answers):,} answers, {errors} errors, {waiting} showing progress, {old:,} marked as earlier; "
        f"half within {cuts[9]:,.0f} ms, 95 % within {cuts[18]:,.0f} ms"
    )
    return Figure(work, measured, target)


if __name__ == "__main__":
    print_figures(measure(*map(int, sys.argv[1:2])))
