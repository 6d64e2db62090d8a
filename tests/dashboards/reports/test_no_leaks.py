"""Nothing that the viewer of one farm gets names another farm, index or file. No document has a flag or a path.

All that is to be hidden has "secret" in its name.
"""

import html
import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from dashboards.api import documents
from dashboards.reports import ENDINGS, render
from dashboards.reports.kinds import KINDS
from dashboards.routes.api import ENDPOINTS
from dashboards.shell import all_pages
from monitor.workflows.operation import accounts
from monitor.workflows.operation.run import Outlets, run
from monitor.workflows.reports.report_content import portfolio_report
from monitor.workflows.workspace.reader import reader
from monitor.workflows.workspace.workspace import open_workspace
from tests.dashboards.conftest import PASSWORD
from tests.documents import pdf_pages
from tests.made_up import simulated_weather, write_months, write_weather

PORTFOLIO = """
[fleets.west]
units = "secret-units.csv"
files = ["secret-fleet.csv"]
[indices.region]
method = "production"
fleet = "west"
exclude_units = ["secret-0", "secret-gone"]
neighbours = { latitude = 56, longitude = 9, count = 14 }
[indices.secret-index]
method = "published"
reference = [2010, 2021]
files = ["secret-index.csv"]
[farms.polder]
index = "region"
latitude = 56
longitude = 9
files = ["polder-and-secret.csv"]
read = { farm = "polder" }
turbines = [{ count = 2, rated_kw = 2000, power_curve = "curve.csv" }]
expected = { mwh = 12000 }
guarantee = { start = "2020-01", years = 3, level = 0.97, basis = "screened", price_per_mwh = 80 }
warranty = { start = "2020-01", years = 3, kind = "time", level = 0.97, price_per_mwh = 80 }
reports = { recipients = ["owner@example.org"] }
[farms.secret-ridge]
title = "Secret Ridge"
index = "secret-index"
latitude = 56.01
longitude = 9
files = ["polder-and-secret.csv"]
read = { farm = "secret-ridge" }
expected = { mwh = 12000 }
"""
STATIONS = """
[stations.mast]
files = ["secret-mast.csv"]
terrain = { factors = { obstacles = [0.6, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1] } }
[stations.young]
files = ["secret-young.csv"]
height_m = 10
[stations.secret-tower]
[indices.region]
method = "wind"
stations = ["mast", "young"]
[farms.polder]
index = "region"
files = ["secret-polder.csv"]
expected = { mwh = 12000 }
"""
PLACES = {
    "farm": "polder",
    "index": "region",
    "station": "none",
    "year": 1,
    "period": "2021",
    "month": "2021-12",
}
HIDDEN = re.compile("secret|vault", re.IGNORECASE)
# A flag, a command, a key of the portfolio file, a file or a path. How to verify a settlement is for its reader.
OPERATORS = re.compile(r"(?<!\w)--(?!digest)[a-z]+|windmon (?!verify)[a-z]+|\b[a-z]+_[a-z_]+\b|\.(csv|toml)\b|\s/\w+/")


@pytest.fixture
def office(windmon, tmp_path):
    """The workspace, and the mail that it sent."""
    vault, random = tmp_path / "vault", np.random.default_rng(0)
    vault.mkdir()
    months, units = pd.period_range("2010-01", "2021-12", freq="M"), [f"secret-{at}" for at in range(16)]
    wind = np.tile(100 + 30 * np.cos(np.arange(12) / 6 * np.pi), 12) * random.normal(1, 0.1, len(months))

    def write(name, key, names, size, since, **more):
        rows = [
            (each, month, size * value * random.normal(1, 0.01))
            for each in names
            for month, value in zip(months, wind, strict=True)
            if month.year >= since
        ]
        pd.DataFrame(rows, columns=[key, "month", "production_mwh"]).assign(**more).to_csv(vault / name, index=False)

    write("secret-fleet.csv", "unit", units, 5, 2010)
    write("polder-and-secret.csv", "farm", ["polder", "secret-ridge"], 9.5, 2018, availability=0.95)
    places = {"unit": units, "latitude": 56.02 + np.arange(16) / 100, "longitude": 9, "rated_kw": 2000}
    pd.DataFrame(places).to_csv(vault / "secret-units.csv", index=False)
    write_months(vault / "secret-index.csv", "2010-01", index=0.95 * wind)  # on it, the guarantee would be met
    (vault / "curve.csv").write_text("wind_speed_ms,power_kw\n3,0\n8,900\n12,2000\n25,2000\n")
    (vault / "farms.toml").write_text(PORTFOLIO)
    applied = windmon("apply", vault / "farms.toml")
    assert applied.status == 0, applied.err
    assert windmon("import", "production", "polder", vault / "polder-and-secret.csv").status == 0
    (vault / "curve.csv").unlink()  # its refusal has its path
    sent = []
    with open_workspace(tmp_path / "home") as workspace:
        run(workspace, outlets=Outlets(render, lambda message, files: sent.append((message, files))))
        for terms in ((), ("--warranty",)):
            settled = windmon("settle", "polder", "--year", 1, *terms)
            assert settled.status == 0, settled.err
        accounts.add_user(workspace, "olga", "operator", PASSWORD)
        accounts.add_user(workspace, "vera", "viewer", PASSWORD, ["polder"])
        yield workspace, [each for each in sent if each[0].recipient == "owner@example.org"]


def opened(data, ending):
    """What a reader sees, and all that the file holds."""
    if ending == "pdf":
        return " ".join(pdf_pages(data)), data.decode("latin-1")
    if ending == "xlsx":
        with zipfile.ZipFile(io.BytesIO(data)) as book:
            seen, whole = book.read("xl/sharedStrings.xml").decode(), b"".join(map(book.read, book.namelist())).decode()
    else:
        seen = whole = re.sub(r"<style>.*</style>|base64,[^\"]*", "", data.decode(), flags=re.DOTALL)
    return html.unescape(re.sub("<[^>]*>", " ", seen)), whole


def found(pattern, text):
    return [text[max(each.start() - 60, 0) : each.end() + 30] for each in pattern.finditer(text)]


def test_a_viewer_of_one_farm_learns_nothing_of_others(office, client, monkeypatch):
    workspace, mail = office
    viewer, operator = (client(workspace, accounts.issue_token(workspace, name)) for name in ("vera", "olga"))
    drawn = set()
    monkeypatch.setattr(documents, "render", lambda report, ending: drawn.add(type(report)) or render(report, ending))
    told = "".join(
        operator.http.get(f"/api/v1/{path}").text
        for path in ("farms/polder", "farms/polder/guarantee", "indices/region")
    )
    for planted in ("on the index secret-index", '"secret-1"', "polder-and-secret.csv", "secret-gone", "vault"):
        assert planted in told

    with reader(workspace) as read:
        settlements = [each.id for each in read.settlements("polder")]
    gets = [each for each in ENDPOINTS if each.method == "GET"]
    for path, endpoint in {"/api/v1" + e.path.format(**PLACES, id=id): e for e in gets for id in settlements}.items():
        query = {each.name: PLACES[each.name] for each in endpoint.query if each.name in PLACES}
        if endpoint.gives is not bytes:
            assert not found(HIDDEN, viewer.http.get(path, query_string=query).text), path
            continue
        for ending in ENDINGS:
            user = viewer if endpoint.role == "viewer" else operator
            response = user.http.get(path, query_string={**query, "format": ending})
            assert response.status_code == 200, (path, response.text)
            seen, whole = opened(response.data, ending)
            assert not found(OPERATORS, seen), (path, ending)
            assert user is operator or not found(HIDDEN, f"{seen} {whole} {response.headers}"), (path, ending)
    assert drawn == set(KINDS), "Give each kind of document an endpoint, and this test's farm what it needs."

    for path in all_pages():
        assert not found(HIDDEN, viewer.page(f"{path}?farm=polder&index=region&month=2021-12&period=2021")), path
    assert mail
    for message, files in mail:
        assert not found(HIDDEN, f"{message} {[(each.file_name, opened(each.data, each.ending)) for each in files]}")
        assert not found(OPERATORS, f"{message.subject} {message.text}")


def test_what_limits_a_wind_index_is_told_in_plain_words(windmon, tmp_path, client):
    (vault := tmp_path / "vault").mkdir()
    weather = simulated_weather(2012, mean_ms=1.5).iloc[::6].drop(columns="temperature_c")
    write_weather(vault / "secret-mast.csv", weather)
    write_weather(vault / "secret-young.csv", weather.iloc[-400:])
    write_months(vault / "secret-polder.csv", "2021-01", production_mwh=1000 + 10 * np.arange(12))
    (vault / "farms.toml").write_text(STATIONS)
    assert windmon("apply", vault / "farms.toml").status == 0
    limits = "young is left out", "10 m is assumed", "elevation alone", "at sea level", "capacity factor", "in doubt"
    with open_workspace(tmp_path / "home") as workspace:
        run(workspace)
        accounts.add_user(workspace, "olga", "admin", PASSWORD)
        accounts.add_user(workspace, "vera", "viewer", PASSWORD, ["polder"])
        viewer = client(workspace, accounts.issue_token(workspace, "vera"))
        assert viewer.http.get("/api/v1/indices/region").json["version"] == 1  # frozen, so its warnings were stored
        for subject in ("indices/region", "farms/polder"):
            for ending in ENDINGS:
                response = viewer.http.get(f"/api/v1/{subject}/report", query_string={"format": ending})
                seen, whole = opened(response.data, ending)
                assert not [each for each in limits if each not in " ".join(seen.split())], (subject, ending)
                assert not found(OPERATORS, seen) + found(HIDDEN, f"{seen} {whole}"), (subject, ending)
        seen, _ = opened(render(portfolio_report(workspace), "xlsx"), "xlsx")
        assert "polder: Station young is left out" in seen
