"""Each turbine against the others of its farm. They share the wind, so no index is needed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, MonthArray, ratio
from monitor.index.breaks import Step, Trend, find_breaks
from monitor.index.production import chained_effects
from monitor.index.robust import logarithm, median, weighted_mean
from monitor.months import MONTHS_PER_YEAR
from monitor.plain import present

POOR_SHARE = 0.85
MOST_NAMED = 3


@dataclass(frozen=True)
class Sibling:
    """One turbine. Ratios are 1 for a turbine that does as the others do."""

    turbine: str
    relative: float | None  # its usual output over the mean of the others
    last_12: float | None  # the last 12 months' output over what its usual standing predicts
    poor_months: tuple[str, ...]  # under 85 % of that prediction
    lost_mwh: float  # in those months
    steps: tuple[Step, ...]
    drift: Trend | None


def lagging(siblings: Iterable[Sibling]) -> list[str]:
    """A sentence, without its full stop, on each turbine that has had a poor year. The worst comes first."""
    poor = sorted(
        (each.last_12, each.turbine) for each in siblings if each.last_12 is not None and each.last_12 < POOR_SHARE
    )
    return [
        f"Turbine {name} made {100 * share:z.0f} % of its usual share in the last 12 months"
        for share, name in poor[:MOST_NAMED]
    ]


def compare_siblings(months: MonthArray, turbine_mwh: Mapping[str, FloatArray]) -> tuple[Sibling, ...]:
    """Every turbine's standing. With two turbines, one's gain cannot be told from the other's loss."""
    if len(turbine_mwh) < 2 or not len(months):
        return ()
    mwh = np.array(list(turbine_mwh.values()))
    logs = logarithm(mwh)
    levels = median(logs - median(logs - median(logs - chained_effects(logs))[:, None], axis=0))
    relative = logs - levels[:, None]
    recent = months > months[-1] - MONTHS_PER_YEAR
    siblings = []
    for row, name in enumerate(turbine_mwh):
        others = median(np.delete(relative, row, axis=0), axis=0)
        predicted = np.exp(others + levels[row])
        poor = mwh[row] < POOR_SHARE * predicted
        known = recent & np.isfinite(mwh[row] + predicted)
        breaks = find_breaks(months, relative[row] - others)
        siblings.append(
            Sibling(
                turbine=name,
                relative=present(float(np.exp(levels[row] - weighted_mean(np.delete(levels, row))))),
                last_12=present(float(ratio(mwh[row, known].sum(), predicted[known].sum()))),
                poor_months=tuple(map(str, months[poor])),
                lost_mwh=float(np.sum(predicted[poor] - mwh[row, poor])),
                steps=breaks.steps if breaks else (),
                drift=breaks.trend if breaks else None,
            )
        )
    return tuple(siblings)
