"""One known series in random layouts, units, zones and languages, with random faults. Nothing is silently wrong."""

import re
import shlex
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from monitor.errors import InputError

WORDS = [
    ("Date", "Time", "Period", "Hour", "Turbine", "Power", "Energy", "Meter reading"),
    ("Datum", "Uhrzeit", "Intervall", "Stunde", "WEA", "Leistung", "Ertrag", "Zählerstand"),
    ("Date", "Heure", "Période", "Heure", "Éolienne", "Puissance", "Production", "Relevé"),
    ("Fecha", "Hora", "Periodo", "Hora", "Aerogenerador", "Potencia", "Energía", "Lectura"),
    ("Dato", "Tid", "Periode", "Timer", "Mølle", "Effekt", "Produktion", "Målerstand"),
    ("Datum", "Tijd", "Periode", "Uur", "Turbine", "Vermogen", "Opbrengst", "Meterstand"),
]
ZONES = ["UTC", "UTC+10", "UTC-3", "Europe/London", "Europe/Madrid", "America/Chicago", "Australia/Sydney"]
LAYOUTS = ["stamp", "offset", "ends", "date and time", "date and stamp", "periods", "across", "turbines", "fuels"]
CAUSES = {"code": "error code", "frozen": "frozen", "glitch": "glitch", "twice": "repeats", "farm row": "sum of"}


@dataclass
class Written:
    text: str
    options: dict
    mwh: float  # without what the faults have destroyed
    cause: str | None
    unit: str


def written(seed):
    draw = np.random.default_rng(seed)

    def pick(choices):
        return choices[draw.integers(len(choices))]

    date, time, period, hour, turbine, *quantities = pick(WORDS)
    zone, layout, minutes = pick(ZONES), pick(LAYOUTS), pick([60, 60, 30, 15])
    clock = f"Etc/GMT{-int(zone[3:]):+}" if zone[3:4] in ("+", "-") else zone
    first = pd.Timestamp(pick(["2023-03-08", "2023-03-20", "2023-10-24", "2023-03-28", "2023-06-11"]), tz=clock)
    times = pd.date_range(first, first + pd.DateOffset(days=14), freq=f"{minutes}min", inclusive="left")
    wind = 7.5 + np.convolve(draw.normal(0, 1, len(times) + 11), np.ones(12), "valid")
    kw = np.round(np.clip(2050 * (np.maximum(wind, 0) / 12) ** 3 - 30, 0, 2050))
    kind = pick([0, 1] if layout in ("across", "periods", "turbines", "ends") else [0, 1, 2])
    unit, per_kw = pick([("k", 1), ("M", 1e-3)])
    unit += "Wh" if kind else "W"
    energy = kw * minutes / 60
    values = [kw, energy, 4e6 + np.cumsum(energy)][kind] * per_kw
    energy[0] *= kind != 2  # the first reading only opens the count

    fault = pick(
        [
            None,
            "twice",
            "farm row" if layout == "turbines" else None,
            *(["glitch"] if kind == 2 else ["code", "frozen"]),
        ]
    )
    start = int(draw.integers(20, 100))
    if fault == "glitch":
        values[start : start + pick([1, 1, 4])] = pick([0, 2**32 - 1, values[start] + 655_360 * per_kw])
    elif fault in ("code", "frozen"):
        rows = (
            slice(start, start + 48 * 60 // minutes)
            if fault == "frozen" or draw.random() < 0.5
            else slice(start, None, 23)
        )
        level = pick([1733, 412.6, 1017]) * (minutes / 60 if kind else 1) * per_kw
        values[rows], energy[rows] = level if fault == "frozen" else pick([32767, -32768, 65535, 99999, 214748364.7]), 0

    between, mark = pick([(",", "."), (";", ","), ("\t", "."), (";", ".")])
    day_form = pick(["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%y"])
    has_unit = draw.random() < 0.8
    name = quantities[kind] + (pick([" ({})", " [{}]", "_{}"]).format(unit) if has_unit else "")

    def number(value):
        return f"{value:.7f}".replace(".", mark)

    days, clocks = times.strftime(day_form), times.strftime("%H:%M")
    counts = pd.Series(days).groupby(days).cumcount() + 1
    stamps = (times + pd.Timedelta(minutes=minutes * (layout == "ends"))).strftime(f"{day_form} %H:%M")
    head, columns = {
        "offset": ([time], [times.strftime("%Y-%m-%dT%H:%M%z")]),
        "date and time": ([date, time], [days, clocks]),
        "date and stamp": ([date, time], [days, stamps]),
        "periods": ([date, period], [days, counts.astype(str)]),
    }.get(layout, ([time], [stamps]))
    header, rows = [*head, name], [[*cells, number(value)] for *cells, value in zip(*columns, values, strict=True)]
    titles, mwh = [], energy.sum() / 1000
    if layout == "across":
        width = 25 * 60 // minutes
        titles, header = [name], [date, *(f"{hour if minutes == 60 else period} {at + 1}" for at in range(width))]
        rows = [[day, *map(number, values[days == day]), *[""] * width][: width + 1] for day in days.unique()]
    elif layout == "fuels":
        header = [time, "Fuel", name]
        rows = [[stamp, *pair] for stamp, value in rows for pair in (("Gas", number(70)), ("Wind", value))]
    elif layout == "turbines":
        header, steady = [time, turbine, name], 500 * per_kw * (minutes / 60 if kind else 1)
        own = [
            ("T01", values),
            ("T02", np.full(len(values), steady)),
            *[("Heide", values + steady)] * (fault == "farm row"),
        ]
        rows = [[stamp, whose, number(each[at])] for at, stamp in enumerate(stamps) for whose, each in own]
        mwh += 0.5 * len(times) * minutes / 60
    if fault == "twice":
        rows = pick([rows * 2, [row for row in rows for _ in range(2)]])
    options = ({"timezone": zone} if draw.random() < 0.7 else {}) | ({"stamps": "end"} if layout == "ends" else {})
    options |= {"kw": 2050 * (1 + (layout == "turbines"))} if draw.random() < 0.4 else {}
    fault = None if (fault, kind) == ("twice", 2) else fault  # a reading that comes twice changes nothing
    return Written("\n".join([*titles, *map(between.join, [header, *rows])]), options, mwh, CAUSES.get(fault), unit)


def remedies(message):
    """Each suggestion of a message as options, with the total that it promises."""
    for flags, total in re.findall(r"((?:--[a-z-]+ (?:[^ (]+ )?(?:and )?)+)\(gives ([0-9,.]+) MWh\)", message):
        pairs = [shlex.split(each) for each in flags.split(" and ")]
        options = {
            flag.removeprefix("--").removeprefix("no-").replace("-", "_"): value[0] if value else "no-" not in flag
            for flag, *value in pairs
        }
        yield options, float(total.replace(",", ""))


@pytest.mark.parametrize("seed", [*range(80), 271, 998])
def test_the_total_is_right_or_a_remedy_gives_it(read, seed):
    file = written(seed)

    def total(**more):
        reading = read(file.text, **file.options | more)
        return np.nansum(reading.series[0].column("mwh")), " ".join(reading.warnings)

    refusal = ""
    try:
        mwh, warnings = total()
    except InputError as error:
        refusal = str(error)
    offered = list(remedies(refusal))
    if refusal:
        right = [options for options, _ in offered if options.get("unit", file.unit) == file.unit]
        assert right, refusal
        mwh, warnings = total(**right[0])
    assert mwh == pytest.approx(file.mwh, rel=1e-3), warnings
    assert (file.cause or "") in warnings
    for options, promised in [*offered, *remedies(warnings)]:
        assert total(**options)[0] == pytest.approx(promised, abs=0.051)
