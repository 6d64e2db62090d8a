"""A farm's turbine data, analysed month by month, whether it comes from a workspace or from files."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.months import DAY_S, HOUR_S
from monitor.physics.density import STANDARD_PRESSURE_PA
from monitor.physics.power_curve import PowerCurve
from monitor.portfolio.farm import Farm
from monitor.readers.tables.words import spelling_key
from monitor.scada.analysis import Analysis, Month, Recall, TurbineData, afresh, months_of
from monitor.scada.log import Log, logged
from monitor.scada.losses import DAY_STATES, MonthLosses, Ruling
from monitor.scada.records import NO_WEATHER, Outside, Records
from monitor.wording import some_of
from monitor.workflows.stations.station_data import StationData
from monitor.workflows.yields.turbines import turbine_facts, turbine_type

ONLY_TURBINE = "Turbine 1"  # where the records name none

_SCALE_HEIGHT_M = 8400  # over which the air's pressure falls by a factor e
_USUAL_HUB_M = 80


@dataclass(frozen=True)
class Code:
    """One of a log's codes."""

    code: str
    message: str
    cause: str  # that counts now
    source: str  # "confirmed" by the user, the "log"'s own, or "proposed"


@dataclass(frozen=True)
class Analysed:
    name: str
    farm: Farm
    months: Mapping[str, MonthLosses]
    starts: Mapping[str, int]  # of each month
    expected: Mapping[str, int]  # the number of turbines that each month should have
    codes: Mapping[str, Code]
    has_records: bool
    maker: PowerCurve | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Material:
    """What there is to analyse. The records are loaded a month at a time."""

    spans: Mapping[str, tuple[int, int]]  # of each turbine's records
    load: Callable[[Month], Mapping[str, Records]]
    logs: Mapping[str, Log]
    outside: Outside = NO_WEATHER
    stamp: Callable[[Month], str] = lambda _month: ""
    recall: Recall = afresh


def analysis_of(farm: Farm, material: Material) -> tuple[Analysis, TurbineData, list[str]]:
    """With the logs' turbines that have no records. A log without any records is analysed by itself."""
    logs = {name: log for name, log in material.logs.items() if log.start.size}
    spans = material.spans or {name: (int(log.start[0]), int(log.end.max())) for name, log in logs.items()}
    names = _matched(list(logs), list(spans))
    own: dict[str, list[Log]] = {}
    for name, turbine in names.items():
        own.setdefault(turbine, []).append(logs[name])
    events = farm.scada.events
    ruled = _matched(list(dict.fromkeys(each.turbine for each in events)), list(spans))
    data = TurbineData(
        tuple(replace(month, stamp=material.stamp(month)) for month in months_of(spans, farm.timezone)),
        {turbine: logged(Log.joined(parts), farm.scada.causes) for turbine, parts in own.items()},
        tuple(
            Ruling(ruled[each.turbine], int(each.start.timestamp()), int(each.end.timestamp()), each.cause)
            for each in events
            if each.turbine in ruled
        ),
        material.outside,
    )
    strangers = [*(name for name in logs if name not in names), *(e.turbine for e in events if e.turbine not in ruled)]
    return Analysis(data, material.load, material.recall), data, list(dict.fromkeys(strangers))


def analyse(name: str, farm: Farm, material: Material) -> Analysed:
    analysis, data, strangers = analysis_of(farm, material)
    months = dict(analysis.months())
    if not material.spans:
        months = {
            month.name: _by_log(months[month.name], month, material.logs) for month in data.months if month.turbines
        }
    periods = farm.periods()
    try:
        counts, maker = [turbine_facts(period.turbines).count for period in periods], _maker(farm)
    except InputError:  # the farm's own result says why
        counts, maker = [0] * len(periods), None
    expected = {
        month: max(len(each.turbines), counts[sum((period.start or "") <= month for period in periods) - 1])
        for month, each in months.items()
    }
    warnings = []
    if strangers:
        text = f"Events of {some_of(strangers)} are not used: the records are of {some_of(list(material.spans))}."
        warnings.append(with_remedy("scada.strangers", text, "Give each turbine the same name in both."))
    starts = {month.name: month.start for month in data.months}
    codes = {each.code: each for each in _codes(material.logs, farm.scada.causes)}
    return Analysed(name, farm, months, starts, expected, codes, bool(material.spans), maker, tuple(warnings))


def outside_of(data: StationData, farm: Farm) -> Outside:
    """A station's records. The pressure is that of their first year, so that later ones move nothing."""
    weather = data.weather
    time = weather.time.astype("datetime64[s]").astype(np.int64)
    step = int(np.median(np.diff(time[:2000]))) if len(time) > 1 else DAY_S
    if step > 6 * HOUR_S:
        return NO_WEATHER
    measured = weather.column("pressure_pa")
    measured = measured[~np.isnan(measured)][: 365 * DAY_S // step]
    ground = STANDARD_PRESSURE_PA * np.exp(-(data.station.elevation_m or 0) / _SCALE_HEIGHT_M)
    hub_m = next((group.hub_height_m for group in farm.turbines if group.hub_height_m), _USUAL_HUB_M)
    pressure = round(float((measured.mean() if measured.size else ground) * np.exp(-hub_m / _SCALE_HEIGHT_M)), -2)
    speed, direction, temperature = map(weather.column, ("speed_ms", "direction_deg", "temperature_c"))
    return Outside(time + step // 2, speed, direction, temperature, pressure)


def _matched(names: list[str], turbines: list[str]) -> dict[str, str]:
    """The turbine that each name means: by its spelling, else by its number, else as the only one."""

    def number(name: str) -> tuple[int, ...]:
        return tuple(map(int, re.findall("[0-9]{1,12}", name)[-1:]))

    found = {}
    for name in names:
        same = [each for each in turbines if spelling_key(each) == spelling_key(name)]
        if not same and number(name) and sum(number(each) == number(name) for each in names) == 1:
            same = [each for each in turbines if number(each) == number(name)]
        if not same and len(turbines) == 1 and (len(names) == 1 or not number(name)):
            same = turbines
        if len(same) == 1:
            found[name] = same[0]
    return found


def _by_log(losses: MonthLosses, month: Month, logs: Mapping[str, Log]) -> MonthLosses:
    """With no records, the time from a log's first entry to its last counts as covered."""
    first, last = min(log.start[0] for log in logs.values()), max(log.end.max() for log in logs.values())
    hours = (min(last, month.end) - max(first, month.start)) / HOUR_S
    days = np.where(losses.days == DAY_STATES.index("no data"), DAY_STATES.index("running"), losses.days)
    return replace(losses, covered_hours=np.full(len(losses.turbines), hours), days=days)


def _maker(farm: Farm) -> PowerCurve | None:
    """Where all of today's turbines have one curve of the maker's."""
    groups = farm.periods()[-1].turbines
    if len({(group.type, group.power_curve) for group in groups}) != 1 or not (groups[0].type or groups[0].power_curve):
        return None
    found = turbine_type(groups[0])
    return None if found.generic or not found.curves else found.curves[0]


def _codes(logs: Mapping[str, Log], confirmed: Mapping[str, str]) -> Iterator[Code]:
    for log in logs.values():
        for at in np.unique(log.code, return_index=True)[1]:
            code = str(log.code[at])
            source = "confirmed" if code in confirmed else "log" if log.is_stated[at] else "proposed"
            yield Code(code, str(log.message[at]), confirmed.get(code, str(log.cause[at])), source)
