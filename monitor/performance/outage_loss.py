"""The energy and revenue lost in an outage, from the index and the farm's own goodness."""

import math
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import BoolArray, FloatArray
from monitor.errors import InputError
from monitor.performance.bases import Selection
from monitor.performance.climate import Z_90
from monitor.performance.guarantee_outlook import RECENT_MONTHS, recent_form
from monitor.performance.wcp import expected_at_wind
from monitor.plain import present

MIN_SOUND_MONTHS = 6


@dataclass(frozen=True)
class LostMonth:
    """A month of the outage."""

    month: str
    index: float
    possible_mwh: float
    metered_mwh: float
    curtailed_mwh: float | None  # reported curtailment is not the outage's doing
    lost_mwh: float
    price_per_mwh: float | None


@dataclass(frozen=True)
class Loss:
    """What the outage cost. `low_mwh` to `high_mwh` is a 90 % interval."""

    lost_mwh: float
    low_mwh: float
    high_mwh: float
    lost_revenue: float | None
    normal_year_mwh: float  # the farm's own WCP in the sound months, at its size during the outage
    sound_months: tuple[str, ...]
    months: tuple[LostMonth, ...]


def outage_loss(selection: Selection, size: FloatArray, outage: BoolArray, prices: FloatArray) -> Loss:
    """Compares the outage's months with the used months nearest before it, and after it if those are too few.

    `size` is the expectation in each month, or any constant for a farm that never changed.
    """
    for lacking, what in ((selection.index, "index"), (selection.metered_mwh, "production figure")):
        if np.isnan(lacking[outage]).any():
            month = selection.months[outage & np.isnan(lacking)][0]
            raise InputError(
                f"{month} has no {what}, so its loss is unknown. Import it (a month at a standstill is 0), "
                "or leave it out of the period."
            )
    sound = _sound_months(selection, outage)
    if sound.sum() < MIN_SOUND_MONTHS or selection.counted_mwh[sound].sum() <= 0:
        raise InputError(
            f"The farm's own goodness needs {MIN_SOUND_MONTHS} usable months outside the outage, and there are "
            f"{sound.sum()}. Import more months of production."
        )
    goodness = selection.counted_mwh[sound].sum() / expected_at_wind(size, selection.index)[sound].sum()
    normal_mwh = goodness * size
    form = recent_form(replace(selection, used=sound), normal_mwh)
    possible = expected_at_wind(normal_mwh, selection.index)
    lost = possible - selection.metered_mwh - np.nan_to_num(selection.curtailed_mwh)
    total, count = max(float(lost[outage].sum()), 0.0), int(outage.sum())
    scatter_mwh = form.scatter_of_sum(count) * normal_mwh[outage].mean() / 12
    margin = Z_90 * math.hypot(scatter_mwh, form.uncertainty * possible[outage].sum())
    months = tuple(
        LostMonth(
            str(selection.months[month]),
            float(selection.index[month]),
            float(possible[month]),
            float(selection.metered_mwh[month]),
            present(selection.curtailed_mwh[month]),
            float(lost[month]),
            present(prices[month]),
        )
        for month in np.flatnonzero(outage)
    )
    revenue = float(lost[outage] @ prices[outage])
    return Loss(
        lost_mwh=total,
        low_mwh=max(total - margin, 0.0),
        high_mwh=max(float(lost[outage].sum()) + margin, 0.0),
        lost_revenue=None if math.isnan(revenue) else round(max(revenue, 0.0), 2),
        normal_year_mwh=float(normal_mwh[outage][-1]),
        sound_months=tuple(map(str, selection.months[sound])),
        months=months,
    )


def _sound_months(selection: Selection, outage: BoolArray) -> BoolArray:
    candidates = np.flatnonzero(selection.used & ~outage)
    first = np.argmax(outage)
    before, after = candidates[candidates < first][-RECENT_MONTHS:], candidates[candidates > first]
    sound = np.zeros(len(outage), dtype=bool)
    sound[before] = sound[after[: max(12 - len(before), 0)]] = True
    return sound
