"""A loopback server that behaves as the four weather services are documented to, faults included."""

import io
import json
import re
import threading
import zipfile
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

from monitor.sources import client
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.workspace.workspace import open_workspace

DWD_LIST = """Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname Bundesland Abgabe
----------- --------- --------- ------------- --------- --------- ------------ ----------
00001 19370101 20110331            202     52.0000   10.0000 Geschlossen                 Hessen    Frei
00002 20220101 20240509            100     52.1000   10.0000 Neu                         Hessen    Frei
00003 19800901 20240509             80     52.2000   10.0000 Groß Lüder (Flugplatz)      Hessen    Frei
00004 19800901 20240509             80     52.0100   10.0100 Ohne Abgabe                 Hessen
"""
GHCNH_LIST = """GHCN_ID,LATITUDE,LONGITUDE,ELEVATION,STATE,NAME,GSN,(US)HCN_(US)CRN,WMO_ID,ICAO,ISO_CODE
GMC00000001,52.0,10.0,5.0,,RAIN GAUGE,,,,,DE
GMM00000002,52.05,10.0,-999.9,,CLOSED,,,10001,,DE
GMI0000EDDV,53.0,10.0,55.0,,FAR AIRPORT,,,,EDDV,DE
GMI0000EDVE,52.3,10.0,90.0,,AIRPORT,,,,EDVE,DE
"""
GHCNH_HEADER = "STATION|DATE|LATITUDE|LONGITUDE|temperature|wind_direction|wind_speed|wind_speed_Quality_Code\n"


def hours(first, last, step=1):
    return np.arange(np.datetime64(first, "h"), np.datetime64(last + timedelta(days=1), "h"), step)


def digits(stamps):
    return [re.sub("[-T]", "", each) for each in stamps.astype(str).tolist()]


@dataclass
class World:
    """The services' state. `faults` are served first: None for a good reply, or a function of the good body."""

    now: datetime = datetime(2024, 5, 10, 6, tzinfo=UTC)
    faults: list = field(default_factory=list)
    asked: list = field(default_factory=list)
    slept: list = field(default_factory=list)
    longest_days: int = 366
    geos_days: int = 45
    geos_factor: float | None = None  # else GEOS is 1 m/s higher
    stopped: date = date.max
    key: str | None = None

    def speed(self, stamps):
        """The planted truth."""
        number = stamps.astype("datetime64[h]").astype(np.int64)
        return np.round(7 + 3 * np.sin(number / 17) + np.sin(number / 900), 2)

    def out_until(self, delay_days):
        return min(self.now.date() - timedelta(days=delay_days), self.stopped)

    def answer(self, path, query):
        service, _, rest = path[1:].partition("/")
        return getattr(self, service)(f"/{rest}", query)

    def nasa_power(self, path, query):
        assert path == "/api/temporal/hourly/point"
        first, last = date.fromisoformat(query["start"]), date.fromisoformat(query["end"])
        if (last - first).days >= self.longest_days or first.year < 2001:
            message = "please shorten your requested time extent for a JSON formatted data request"
            return 422, json.dumps({"header": "The POWER Hourly API failed", "messages": [message]})
        stamps, standard = hours(first, last), query.get("time-standard", "LST")
        geos = stamps >= np.datetime64(self.now.date() - timedelta(days=self.geos_days))
        absent = stamps >= np.datetime64(self.out_until(3)) + 1
        speed = self.speed(stamps - (0 if standard == "UTC" else round(float(query["longitude"]) / 15)))
        speed = speed + geos if self.geos_factor is None else speed * self.geos_factor**geos
        known = {
            "WS": (speed, "m/s"),
            "WD": (speed * 30, "Degrees"),
            "T2": (speed + 2, "C"),
            "PS": (100 + speed / 9, "kPa"),
        }
        names, keys = query["parameters"].split(","), digits(stamps)
        values = {name: np.where(absent, -999, known[name[:2]][0]).round(2).tolist() for name in names}
        return 200, json.dumps(
            {
                "geometry": {"coordinates": [float(query["longitude"]), float(query["latitude"]), 12.5]},
                "properties": {"parameter": {name: dict(zip(keys, values[name], strict=True)) for name in names}},
                "header": {
                    "sources": ["MERRA2", "GEOSIT"][: 1 + int(geos.any())],
                    "fill_value": -999,
                    "time_standard": standard,
                },
                "parameters": {name: {"units": known[name[:2]][1]} for name in names},
                "messages": [],
            }
        )

    def open_meteo(self, path, query):
        assert path == "/v1/archive"
        first, last = date.fromisoformat(query["start_date"]), date.fromisoformat(query["end_date"])
        if self.key and "apikey" not in query:
            return 401, json.dumps({"error": True, "reason": "API key required. Please add &apikey= to the URL."})
        if self.key and query["apikey"] != self.key:
            return 400, json.dumps({"error": True, "reason": f"The supplied API key is invalid. {query['apikey']}"})
        if last > self.now.date() or first > last:
            return 400, json.dumps({"error": True, "reason": "Parameter 'end_date' is out of allowed range"})
        stamps = hours(first, last)
        speed, out = self.speed(stamps), int(np.sum(stamps < np.datetime64(self.out_until(6)) + 1))
        known = {
            "wind_s": (speed, "m/s") if query.get("wind_speed_unit") == "ms" else (speed * 3.6, "km/h"),
            "wind_d": (speed * 30, "°"),
            "temper": (speed + 2, "°C"),
            "surfac": (1000 + speed, "hPa"),
        }
        names = query["hourly"].split(",")
        values = {name: known[name[:6]][0][:out].round(2).tolist() + [None] * (len(stamps) - out) for name in names}
        return 200, json.dumps(
            {
                "latitude": float(query["latitude"]) + (0 if query.get("models") == "era5" else 0.04),
                "longitude": float(query["longitude"]),
                "elevation": float(query.get("elevation", "345").replace("nan", "12")),
                "utc_offset_seconds": 0,
                "hourly_units": {name: known[name[:6]][1] for name in names},
                "hourly": {"time": stamps.astype("datetime64[m]").astype(str).tolist(), **values},
            }
        )

    def dwd(self, path, _query):
        code, checked = "FF" if path.startswith("/wind/") else "TU", date(self.now.year - 1, 12, 31)
        history = f"stundenwerte_{code}_00003_20230101_{checked:%Y%m%d}_hist.zip"
        if path.endswith("Stationen.txt"):
            return 200, DWD_LIST.encode("latin-1")
        if path.endswith("/historical/"):
            return 200, f'<html><a href="{history}">{history}</a></html>'
        if path.endswith(history):
            stamps, error = hours(date(2023, 1, 1), checked), 0
        elif path.endswith(f"recent/stundenwerte_{code}_00003_akt.zip"):
            stamps, error = hours(date(self.now.year - 1, 11, 1), self.out_until(1)), 0.5
        else:
            return 404, "Not Found"
        column, packed = "F" if code == "FF" else "TT_TU", io.BytesIO()
        # In MEZ, at the end of each hour.
        rows = (f"3;{a};{b:.2f};eor\n" for a, b in zip(digits(stamps + 2), self.speed(stamps) + error, strict=True))
        with zipfile.ZipFile(packed, "w") as archive:
            archive.writestr("produkt.txt", f"STATIONS_ID;MESS_DATUM;   {column};eor\n" + "".join(rows))
            archive.writestr(
                "Metadaten_Parameter_00003.txt",
                f"Von_Datum;Bis_Datum;Parameter;Zusatz-Info\n19800901;;{column};Stundenwerte in MEZ\n",
            )
        return 200, packed.getvalue()

    def ghcnh(self, path, _query):
        if path == "/doc/ghcnh-station-list.csv":
            return 200, GHCNH_LIST
        year = re.fullmatch(r"/access/by-year/(202[3-9])/psv/GHCNh_GMI0000EDVE_\1\.psv", path)
        if not year or int(year[1]) > self.out_until(2).year:
            return 404, "NoSuchKey"
        stamps = hours(date(int(year[1]), 1, 1), min(date(int(year[1]), 12, 31), self.out_until(2)), 3)
        rows = (
            f"GMI0000EDVE|{a}:00:00|52.3|10|{b}|200|{b}|1\n" for a, b in zip(stamps, self.speed(stamps), strict=True)
        )
        return 200, GHCNH_HEADER + "".join(rows) + GHCNH_HEADER


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        world, address = self.server.world, urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        world.asked.append({"path": address.path, **query})
        status, body = world.answer(address.path, query)
        headers = {}
        if world.faults and (fault := world.faults.pop(0)):
            status, body, headers = fault(body)
        body = body.encode() if isinstance(body, str) else body
        try:
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)
        except OSError:
            pass  # the client has given up

    def log_message(self, *_arguments):
        pass


@pytest.fixture
def world(monkeypatch, tmp_path):
    """Every service's address points at the loopback server, and waiting takes no time."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.world = World()
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    for service in ("nasa_power", "open_meteo", "dwd", "ghcnh"):
        monkeypatch.setenv(f"WINDMON_{service.upper()}_URL", f"http://127.0.0.1:{server.server_port}/{service}")
    monkeypatch.setattr(client, "sleep", server.world.slept.append)
    (tmp_path / "home").mkdir()
    (tmp_path / "home/settings.toml").write_text("[services]\nyears = 2\n")
    yield server.world
    server.shutdown()
    server.server_close()


@pytest.fixture
def workspace(world):
    with open_workspace(clock=lambda: world.now) as opened:
        yield opened


@pytest.fixture
def define(workspace, tmp_path):
    """Defines a station that has a source."""

    def run(source, name="site", latitude=52.01, more=""):
        path = tmp_path / "portfolio.toml"
        path.write_text(f'[stations.{name}]\nsource = "{source}"\nlatitude = {latitude}\nlongitude = 10.01\n{more}')
        apply_file(workspace, path)

    return run
