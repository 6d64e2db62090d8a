"""A simulated farm whose turbines follow a known curve, so that every planted fault has a known cost."""

from dataclasses import dataclass

import numpy as np

from monitor.scada.analysis import Analysis, TurbineData, months_of
from monitor.scada.log import Log
from monitor.scada.records import Outside, Records

RATED_KW = 2000.0


def seconds(time):
    return int(np.datetime64(time, "s").astype(int))


def curve_kw(speed_ms):
    return RATED_KW * np.clip((np.asarray(speed_ms) ** 3 - 27) / (12**3 - 27), 0, 1)


@dataclass
class Simulated:
    time: np.ndarray
    step_s: int
    wind: np.ndarray
    speed: np.ndarray  # a row for each turbine
    power: np.ndarray

    @property
    def names(self):
        return [f"T{number + 1:02}" for number in range(len(self.power))]

    def during(self, start, end):
        return (self.time >= seconds(start)) & (self.time < seconds(end))

    def change(self, rows, start, end, power):
        """Sets the power to a number, or to a function of what it was. Returns the MWh that this takes away."""
        at = np.ix_(rows, self.during(start, end))
        before = self.power[at]
        self.power[at] = power(before) if callable(power) else power
        return (np.nansum(before) - np.nansum(self.power[at])) * self.step_s / 3.6e6

    def blow(self, start, end, speed_ms):
        """A wind about one speed, so that no calm falls into a planted stop."""
        at = self.during(start, end)
        self.wind[at] = speed_ms + np.sin(np.arange(at.sum()) * 1.3)
        self.speed[:, at], self.power[:, at] = self.wind[at], curve_kw(self.wind[at])

    def records(self, wind=True):
        length = np.full(len(self.time), self.step_s)
        return {
            name: Records(self.time, length, {"power_kw": power} | ({"speed_ms": speed} if wind else {}))
            for name, power, speed in zip(self.names, self.power, self.speed, strict=True)
        }

    def outside(self):
        return Outside(self.time + self.step_s // 2, 0.8 * self.wind, *np.full((2, len(self.time)), np.nan))

    def mwh(self, start="1900", end="2100"):
        return np.nansum(self.power[:, self.during(start, end)]) * self.step_s / 3.6e6

    def write(self, path, start="1900", end="2100", rows=None):
        at = np.flatnonzero(self.during(start, end))
        stamps = self.time[at].astype("datetime64[s]").astype(str)
        lines = [
            f"{stamp}Z,{self.names[row]},{kw:.3f},{ms:.3f}".replace("nan", "")
            for row in rows or range(len(self.power))
            for stamp, kw, ms in zip(stamps, self.power[row, at].tolist(), self.speed[row, at].tolist(), strict=True)
        ]
        path.write_text("\n".join(["time,turbine,power_kw,wind_speed_ms", *lines, ""]))
        return path


def simulated(start="2021-01", end="2021-04", step_s=600, turbines=4, seed=1):
    draw, time = np.random.default_rng(seed), np.arange(seconds(start), seconds(end), step_s)
    knots = np.arange(time[0], time[-1] + 43_200, 21_600)
    wind = np.interp(time, knots, 1 + 7.5 * draw.weibull(2, len(knots))) * draw.normal(1, 0.05, len(time))
    speed = wind.clip(0, 21) * draw.normal(1, 0.02, (turbines, len(time)))
    return Simulated(time, step_s, wind, speed, curve_kw(speed) * draw.normal(1, 0.01, speed.shape))


def log(*events):
    """From (start, end, cause), with is_sure and is_limit if they are not the usual."""
    rows = [
        (seconds(start), seconds(end), False, f"code-{cause}", "", cause, True, *(flags or (True, False)))
        for start, end, cause, *flags in events
    ]
    return Log(*map(np.array, zip(*rows, strict=True)))


def in_memory(records, timezone="UTC", **more):
    """`more` are the other fields of TurbineData."""
    spans = {name: (int(each.middle[0]), int(each.middle[-1])) for name, each in records.items()}
    return Analysis(TurbineData(months_of(spans, timezone), **more), lambda _: records)
