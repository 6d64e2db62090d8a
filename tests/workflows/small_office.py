"""A simulated farm whose expectation comes from a power curve, a mast and its obstacles, with a guarantee on it."""

import os
from datetime import UTC, datetime
from itertools import count

import tomli_w

from monitor.workflows.intake.defining import apply_file
from monitor.workflows.intake.importing import import_files
from monitor.workflows.operation.run import Outlets, run
from monitor.workflows.workspace.workspace import open_workspace
from tests.made_up import simulated_weather, write_months, write_weather
from tests.workflows.site import OPERATOR, OWNER, as_json

WEATHER = simulated_weather(2010, 12)[::6].round(1)
_ENERGY = (WEATHER.speed_ms**2).resample("MS").mean()
WIND = (_ENERGY / _ENERGY.mean()).to_numpy()


class SmallOffice:
    def __init__(self, folder, url=None):
        folder.mkdir(exist_ok=True)
        self.folder, self.url, self.sent = folder, url, []
        self.now, self._saves = datetime(2022, 1, 20, tzinfo=UTC), count(1)
        self.settings = {"alerts": {"recipients": [OPERATOR]}}
        terms = {"start": "2020-01", "years": 3, "basis": "metered", "price_per_mwh": 100}
        self.portfolio = {
            "stations": {"mast": {"latitude": 55, "height_m": 10, "terrain": {"obstacles": "obstacles.csv"}}},
            "indices": {"wind": {"stations": ["mast"], "capacity_factor": 0.3, "reference": [2010, 2019]}},
            "farms": {
                "polder": {
                    "index": "wind",
                    "turbines": [{"power_curve": "curve.csv", "rotor_m": 80, "hub_height_m": 80}],
                    "expected": {"model": "sam-hourly", "station": "mast"},
                    "guarantee": terms,
                    "reports": {"recipients": [OWNER]},
                },
                "ridge": {
                    "index": "wind",
                    "turbines": [{"count": 3, "power_curve": "curve.csv"}],
                    "expected": {"mwh": 12_000},
                    "guarantee": terms | {"settlement": "cumulative"},
                    "reports": {"recipients": [OWNER]},
                },
            },
        }
        self.save_curve(1)
        self.save_obstacles(2)

    def fill(self):
        self.apply()
        self.take_weather(WEATHER)
        self.take_months("polder", "2019-01", 250 * WIND[-36:])
        self.take_months("ridge", "2019-01", 850 * WIND[-36:])
        return self

    def open(self):
        return open_workspace(self.folder / "home", self.url, lambda: self.now)

    def apply(self):
        (self.folder / "home").mkdir(exist_ok=True)
        (self.folder / "home" / "settings.toml").write_text(tomli_w.dumps(self.settings))
        (self.folder / "portfolio.toml").write_text(tomli_w.dumps(self.portfolio))
        with self.open() as workspace:
            apply_file(workspace, self.folder / "portfolio.toml")

    def save_curve(self, factor):
        rows = (f"{speed},{factor * min(2000, max(0, speed**3 - 27)):.2f}\n" for speed in range(26))
        self._save("curve.csv", "speed_ms,power_kw\n" + "".join(rows))

    def save_obstacles(self, height_m):
        rows = (f"{direction},80,100,{height_m}\n" for direction in (0, 90, 180, 270))
        self._save("obstacles.csv", "direction_deg,distance_m,width_m,height_m\n" + "".join(rows))

    def take_weather(self, frame):
        with self.open() as workspace:
            import_files(workspace, "met", "mast", [write_weather(self.folder / "mast.csv", frame)])

    def take_months(self, farm, first, mwh, **more):
        file = write_months(self.folder / f"{farm}.csv", first, production_mwh=[round(each, 1) for each in mwh], **more)
        with self.open() as workspace:
            import_files(workspace, "production", farm, [file])

    def run(self, workspace=None):
        if workspace is None:
            with self.open() as opened:
                return self.run(opened)
        result = run(workspace, outlets=Outlets(as_json, lambda message, _files: self.sent.append(message)))
        assert result.failed == ()
        return result

    def _save(self, name, text):
        (self.folder / name).write_text(text)
        os.utime(self.folder / name, (1_600_000_000 + next(self._saves),) * 2)
