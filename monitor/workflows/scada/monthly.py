"""All that farms see of turbine data: monthly sums, and how they fill in what the user has not stated."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.messages import Message
from monitor.months import as_months, month_words
from monitor.performance.bases import on_months
from monitor.period_series import WHOLE_MONTH
from monitor.scada.causes import DOWNTIME, UNEXPLAINED
from monitor.scada.curves import aligned, site_wind
from monitor.scada.totals import MIN_COVERAGE, totals
from monitor.series import Cause, Monthly, Production
from monitor.wording import counted, number, percent
from monitor.workflows.scada.analysed import Analysed
from monitor.workflows.scada.curves import comparisons

_CURTAILED = {f"curtailed_{cause}_mwh": cause for cause in get_args(Cause)}
_DIFFERS = 0.01  # of the time, or of the month's energy


@dataclass(frozen=True)
class TurbineMonths:
    months: MonthArray
    columns: Mapping[
        str, FloatArray
    ]  # some of PRODUCTION_COLUMNS, unexplained_mwh, and the share of the time `stopped`
    site_mwh: FloatArray  # of a sound turbine, in the wind at the site

    @property
    def site_wind(self) -> Monthly:
        return Monthly(self.months, self.site_mwh)

    def at(self, name: str, months: MonthArray) -> FloatArray:
        return Monthly(self.months, self.columns[name]).at(months)


def monthly_sums(data: Analysed) -> TurbineMonths:
    sums = [totals([each], [data.expected[month]]) for month, each in data.months.items()]
    coverage = np.array([min(each.covered_hours / each.hours, 1) for each in sums])
    figures = {
        "availability": [each.time_availability for each in sums],
        "downtime_mwh": [each.lost_mwh(DOWNTIME) for each in sums],
        "unexplained_mwh": [each.lost_mwh(UNEXPLAINED) for each in sums],
        "stopped": [each.stopped_hours.sum() / each.hours for each in sums],
        **{key: [each.lost_mwh([cause]) for each in sums] for key, cause in _CURTAILED.items()},
    }
    columns = {
        key: np.where(coverage >= MIN_COVERAGE, np.array(own, dtype=float), np.nan) for key, own in figures.items()
    }
    columns |= {"coverage": coverage, "mwh": np.where(coverage > 0, [each.mwh for each in sums], np.nan)}
    turbines, found = comparisons(data)
    running = {month: aligned(each.running, each.turbines, turbines) for month, each in data.months.items()}
    wind = site_wind(running, {month: each.hours for month, each in data.months.items()}, found.is_misread)
    return TurbineMonths(as_months(data.months), columns, np.array([wind.get(month, np.nan) for month in data.months]))


def filled_in(stated: Production, measured: TurbineMonths) -> Production:
    """The production with the measured losses, wherever the user has stated none."""
    # A month in which the log has every turbine stopped has no records to sum.
    is_turbines = stated.meter == "turbines"
    is_still = (measured.columns["coverage"] >= MIN_COVERAGE) & (measured.columns["mwh"] == 0)
    stood = measured.months[is_still & is_turbines]
    stated = on_months(stated, np.union1d(stated.months, stood))
    months, columns = stated.months, dict(stated.columns)
    says_down = ~np.isnan(stated.column("availability")) | ~np.isnan(stated.column("downtime_mwh"))
    own = {key: measured.at(key, months) for key in ("downtime_mwh", *_CURTAILED)}
    # What the user states beyond the measured under one heading was measured under another, and must not count twice.
    beyond = sum(np.nan_to_num(np.maximum(stated.column(key) - own[key], 0)) for key in own)
    taken = np.where(says_down, 0, np.fmin(beyond, np.nan_to_num(measured.at("unexplained_mwh", months))))
    columns["downtime_mwh"] = np.where(says_down, stated.column("downtime_mwh"), own["downtime_mwh"] - taken)
    columns["availability"] = np.where(says_down, stated.column("availability"), measured.at("availability", months))
    for key in _CURTAILED:
        beyond, is_said = beyond - taken, ~np.isnan(stated.column(key))
        taken = np.where(is_said, 0, np.fmin(beyond, np.nan_to_num(own[key])))
        columns[key] = np.where(is_said, stated.column(key), own[key] - taken)
    if is_turbines:
        mwh, summed = stated.column("mwh"), measured.at("mwh", months)
        is_ours = (np.isnan(mwh) & np.isin(months, stood)) | (
            ~np.isnan(stated.column("coverage")) & np.isclose(mwh, summed, rtol=1e-3, atol=0.01)
        )
        coverage = np.fmax(stated.column("coverage"), measured.at("coverage", months))
        columns["mwh"] = np.where(np.isnan(mwh) & np.isin(months, stood), summed, mwh)
        columns["coverage"] = np.where(is_ours, coverage, stated.column("coverage"))
    else:  # a meter may record nothing while the farm stands. No energy is missing if it agrees with the turbines.
        agrees = stated.column("mwh") >= WHOLE_MONTH * measured.at("mwh", months)
        stopped = np.where(agrees & (measured.at("coverage", months) >= WHOLE_MONTH), measured.at("stopped", months), 0)
        columns["coverage"] = np.minimum(stated.column("coverage") + stopped, 1)
    return replace(stated, columns={key: each for key, each in columns.items() if not np.isnan(each).all()})


def differences(stated: Production, measured: TurbineMonths) -> Iterator[str]:
    """Where the user's figures and the measured ones are far apart."""
    size = _DIFFERS * np.fmax(np.nan_to_num(stated.column("mwh")), 100)
    for key, what in (("availability", "availability"), ("downtime_mwh", "downtime")):
        said, found = stated.column(key), measured.at(key, stated.months)
        gaps = np.nan_to_num(np.abs(said - found) / (_DIFFERS if key == "availability" else size))
        if (gaps > 1).any():
            at = int(gaps.argmax())
            one, other = (
                percent(each[at]) if key == "availability" else number(each[at], unit="MWh") for each in (said, found)
            )
            yield Message(
                "scada.differs",
                f"The stated {what} differs from the turbine data in {counted(int((gaps > 1).sum()), 'month')}, "
                f"most in {month_words(stated.months[at])}: {one} against {other}. The stated figures count.",
            )
