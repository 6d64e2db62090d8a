"""A simulated office: a workspace in daily use, its files, and what its release answered about it.

A release that adds a migration stores its own, made in a folder that does not exist yet:
python -m tests.promises.office /srv/office
"""

import io
import json
import os
import shlex
import sqlite3
import sys
import tarfile
from contextlib import closing, redirect_stdout, suppress
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from dashboards.app import create_app
from jobs.cli.main import main
from monitor.store.database import known_revisions
from monitor.workflows.workspace.workspace import DATABASE_FILE, open_workspace
from tests.made_up import simulated_weather, write_months, write_weather
from tests.servers import MailServer

STORED = Path(__file__).with_name("workspaces")
PASSWORD = "a simulated password"
# Paths start at the user's folder, so that the office works wherever it is unpacked.
PORTFOLIO = """
[stations.mast]
latitude = 55
longitude = 8
elevation_m = 10
height_m = 10
terrain = {{ roughness_m = 0.05, obstacles = "~/obstacles.csv" }}
[fleets.coast]
[indices.wind]
stations = ["mast"]
capacity_factor = 0.3
simulated = true
[indices.printed]
method = "published"
reference = [{first}, {before}]
[indices.neighbours]
method = "production"
fleet = "coast"
[farms.polder]
index = "wind"
latitude = 55.1
longitude = 8.1
turbines = [{{ count = 3, power_curve = "~/curve.csv", rotor_m = 80, hub_height_m = 80 }}]
expected = {{ model = "sam-hourly", station = "mast", losses = "typical" }}
guarantee = {{ start = "{before}-01", years = 4, basis = "screened", price_per_mwh = 80, currency = "EUR" }}
finance = {{ price_per_mwh = 70, operating_cost_per_year = 200000 }}
reports = {{ approval = true, recipients = ["owner@example.org"] }}
[farms.ridge]
index = "printed"
expected = {{ mwh = 12000 }}
exclude = [{{ month = "{year}-02", reason = "meter swap" }}]
guarantee = {{ start = "{before}-01", years = 3, basis = "metered", settlement = "cumulative", price_per_mwh = 100 }}
groups = {{ fund = "Coast" }}
ownership = 0.6
finance = {{ price_per_mwh = 60, currency = "EUR" }}
reports = {{ formats = ["html"], recipients = ["bank@example.org"] }}
[farms.dune]
index = "neighbours"
groups = {{ fund = "Coast" }}
warranty = {{ start = "{before}-01", years = 3, kind = "time", level = 0.97, price_per_mwh = 80, owner = "Dune Ltd" }}
reports = {{ approval = true, formats = ["xlsx"] }}
"""
SETTINGS = """
[mail]
host = "127.0.0.1"
port = {port}
security = "none"
sender = "windmon@example.org"
[alerts]
recipients = ["operator@example.org"]
[reports.statements.coast]
group = "fund=Coast"
every = "year"
formats = ["html"]
"""
COMMANDS = """
show index wind
show index wind --version 1 --from {before}-01 --to {before}-12
show index printed
show index neighbours
show farm polder
show farm ridge --from {before}-01 --to {before}-12
show farm dune
show portfolio
show guarantee polder --months
show guarantee ridge
show risk polder
show risk
show waterfall ridge --from {before}-01 --to {before}-06
show change polder
show warranty dune
show money ridge --from {before}-01 --to {before}-12
show statement --period {before}-Q1 --group fund=Coast
show assessment polder
compare ridge
outage ridge --from {year}-03 --price-per-mwh 50
status
outbox
users list
users tokens
"""
ROUTES = """
farms farms/polder farms/polder/guarantee farms/polder/risk farms/polder/yield farms/polder/settlements/{settlement}
farms/ridge?from={before}-01&to={before}-12 indices indices/wind?version=1 portfolio portfolio/risk runs runs/1
runs/1/log stations stations/mast
"""


def command(line):
    with redirect_stdout(io.StringIO()) as out, suppress(SystemExit):
        main(shlex.split(line))
    return out.getvalue()


def answer(line):
    return json.loads(command(f"{line} --format json"))


def route(workspace, path, token):
    reply = create_app(workspace).test_client().get(f"/api/v1/{path}", headers={"Authorization": f"Bearer {token}"})
    assert reply.status_code == 200, reply.text
    return reply.json


def _write_files(year, last):
    weather = simulated_weather(year - 12, 13)[::6].round(1).loc[:last]
    write_weather(Path("mast.csv"), weather)
    Path("obstacles.csv").write_text("direction_deg,distance_m,width_m,height_m\n250,120,60,8\n")
    rows = (f"{speed},{min(2000, max(0, 1.2 * (speed**3 - 27))):.0f}\n" for speed in range(26))
    Path("curve.csv").write_text("speed_ms,power_kw\n" + "".join(rows))
    energy = (weather.speed_ms**2).resample("MS").mean()
    wind = (100 * energy / energy.mean()).round(1).to_numpy()
    write_months(Path("printed.csv"), f"{year - 12}-01", index=wind)
    random = np.random.default_rng(1)
    months = pd.period_range(end=last, periods=len(wind), freq="M")
    fleet = {f"unit{number}": 3 * wind * random.normal(1, 0.03, len(wind)) for number in range(5)}
    rows = pd.DataFrame(fleet, pd.Index(months, name="month")).round(1).reset_index()
    rows.melt("month", var_name="unit", value_name="production_mwh").to_csv("fleet.csv", index=False)
    recent = wind[-len(months[months.year >= year - 3]) :]
    made = recent * random.normal(1, 0.02, len(recent))
    availability = np.where(np.arange(len(made)) == 28, 0.6, 0.98)
    start = f"{year - 3}-01"
    write_months(Path("polder.csv"), start, production_mwh=(9 * made * availability).round(), availability=availability)
    write_months(Path("dune.csv"), start, production_mwh=(4 * made).round(), availability=availability)
    write_months(
        Path("prices.csv"), f"{year - 1}-01", price_per_mwh=np.arange(55, 67), operating_cost=np.full(12, 9000)
    )
    fallen = np.where(np.arange(len(made)) < 24, 10, 8.5) * made
    write_months(Path("ridge.csv"), start, production=(1000 * fallen[:-3]).round())


def _work(year, month_before, last):
    command("apply portfolio.toml")
    for what in ("met mast mast.csv", "index printed printed.csv", "fleet coast fleet.csv", "money ridge prices.csv"):
        command(f"import {what}")
    for what in ("polder polder.csv", "dune dune.csv", "ridge ridge.csv --unit kWh"):
        command(f"import production {what}")
    command(f"run --as-of {month_before}")
    command(f"approve polder --month {month_before} --commentary 'A gearbox was changed.'")
    command(f"run --as-of {month_before}")
    command("settle polder --year 1")
    command("settle ridge --year 1")
    command("settle dune --warranty --year 1")
    write_months(Path("revised.csv"), f"{year - 1}-03", production=[1_500_000])
    command("import production ridge revised.csv")
    command("settle ridge --year 1 --correct")
    command("rebase wind")
    command("run")
    command(f"approve polder --month {last} --commentary 'Approved, and not yet sent.'")
    for user in ("anna", "bank --farm ridge"):
        sys.stdin = io.StringIO(PASSWORD)
        command(f"users add {user}")


def store(folder):
    folder.mkdir(parents=True)
    os.chdir(folder)
    os.environ |= {"HOME": str(folder), "WINDMON_HOME": str(folder / "home"), "LOGNAME": "office"}
    last = pd.Period(f"{datetime.now(UTC):%Y-%m}") - 1
    years = {"year": last.year, "before": last.year - 1, "first": last.year - 12}
    _write_files(last.year, str(last))
    Path("portfolio.toml").write_text(PORTFOLIO.format(**years))
    Path("home").mkdir()
    with closing(MailServer()) as server:
        Path("home/settings.toml").write_text(SETTINGS.format(port=server.port))
        _work(last.year, str(last - 1), str(last))
    tokens = {user: command(f"users token {user}").strip() for user in ("anna", "bank")}
    commands = {line: answer(line) for line in COMMANDS.format(**years).strip().splitlines()}
    paths = ROUTES.format(**years, settlement=commands["show guarantee polder --months"]["settlements"][0]["id"])
    with open_workspace() as workspace:
        routes = {path: route(workspace, path, tokens["anna"]) for path in paths.split()}
    known = {"at": datetime.now(UTC).isoformat(), "tokens": tokens, "commands": commands, "routes": routes}
    Path("answers.json").write_text(json.dumps(known))
    with closing(sqlite3.connect(Path("home", DATABASE_FILE))) as database:
        database.execute("VACUUM INTO 'copy'")
    with tarfile.open(STORED / f"{known_revisions()[-1]}-office.tar.xz", "x:xz") as archive:
        archive.add("copy", f"home/{DATABASE_FILE}")
        for name in ("answers.json", "portfolio.toml", "curve.csv", "obstacles.csv", "home/settings.toml"):
            archive.add(name)
        archive.add("home/reports")


if __name__ == "__main__":
    store(Path(sys.argv[1]).resolve())
