"""The way from metered energy to gross and down to P50. It explains the long-term estimate, and makes no other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray
from monitor.months import MONTHS_PER_YEAR
from monitor.performance.record import FarmRecord
from monitor.risk.steps import LevelStep


@dataclass(frozen=True)
class Step:
    """A year's energy after a step."""

    step: str
    label: str
    change: float | None  # from the step before, as a share; None for a total, and for a loss that is not known
    mwh: float
    total: bool = False


def gross_to_net(
    record: FarmRecord, ordinary: BoolArray, levels: Sequence[LevelStep], cable_loss: float | None, to_sale: float
) -> tuple[Step, ...]:
    """`levels` are risk's own steps. `cable_loss` lies before the farm's meter, where it was measured, and `to_sale`
    after it.
    """
    own, names = record.only(ordinary), [each.step for each in levels]
    estimate, later = levels[names.index("estimate")].mwh, levels[names.index("estimate") + 1 : names.index("p50")]
    metered, down = float(own.mwh.sum()), float(np.nansum(own.downtime_mwh))
    held = float(own.potential_mwh.sum()) - metered - down
    # What each loss leaves, of what comes to it
    kept = {
        "electrical": ("Electrical loss before the meter", None if cable_loss is None else 1 - cable_loss),
        "curtailment": (
            "Curtailment",
            metered / (metered + held) if held or np.isfinite(own.curtailed_mwh).any() else None,
        ),
        "availability": (
            "Ordinary downtime",
            1 - down / (metered + held + down) if np.isfinite(own.downtime_mwh).any() else None,
        ),
    }
    steps = [Step("metered", "Metered: the record's mean month, times 12", None, _yearly(record), True)]

    def to(step: str, label: str, mwh: float) -> None:
        steps.append(Step(step, label, mwh / steps[-1].mwh - 1 if steps[-1].mwh else None, mwh))

    def total(step: str, label: str, mwh: float) -> None:
        steps.append(Step(step, label, None, mwh, True))

    if not ordinary.all():
        to("ordinary", "Without the months of major outage or doubtful readings", _yearly(own))
    gross = estimate
    for step, (label, share) in kept.items():
        if share:
            to(f"{step}_back", f"{label}, added back", steps[-1].mwh / share)
            gross /= share
    to("wind", "From the wind of these months to a normal year", gross)
    total("gross", "Gross, in a normal wind year", gross)
    for step, (label, share) in reversed(kept.items()):
        if share:
            to(step, label, steps[-1].mwh * share)
        elif step != "electrical" or not to_sale:
            steps.append(Step(step, f"{label}: not given, so never added back", None, steps[-1].mwh))
    total("estimate", "The long-term estimate", estimate)
    for each in later:
        to("unpaid_curtailment" if each.step == "curtailment" else each.step, each.label, each.mwh)
    total("p50", "Net P50 of the first year, at the farm's meter", levels[names.index("p50")].mwh)
    if to_sale:
        to("electrical_to_sale", "Electrical loss from there to the sale", steps[-1].mwh * (1 - to_sale))
        total("sold", "P50 as sold", steps[-1].mwh)
    return tuple(steps)


def _yearly(record: FarmRecord) -> float:
    return float(record.mwh.mean()) * MONTHS_PER_YEAR
