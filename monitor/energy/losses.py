"""Losses from gross to net, in the six categories of Gudmundsson's thesis on RETScreen and SAM."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

WAKE = "wake"
AVAILABILITY = "availability"
OTHER = "other"
OWN_WAKE_NAMES = (WAKE, "wakes", "array")  # losses that stand for the farm's own wakes, in place of a model
# A word of a loss's name that begins with one of these gives its category. They cover RETScreen's and SAM's names.
_STEMS = {
    WAKE: ("wake", "array"),
    AVAILABILITY: ("avail", "unavail", "downtime", "maintenance", "outage"),
    "electrical": ("elec", "cable", "transformer", "parasitic"),
    "curtailment": ("curtail", "ops", "noise", "bat", "shadow"),
    "environmental": ("env", "icing", "ice", "soiling", "degrad"),
    "turbine performance": ("turb", "perf", "hysteresis", "airfoil"),
}
# Table 12 of the thesis, after Brower (2012).
_CATEGORIES = (WAKE, AVAILABILITY, "electrical", "turbine_performance", "environmental", "curtailment")
PUBLISHED_LOSSES = {
    "low": dict(zip(_CATEGORIES, (0.03, 0.02, 0.02, 0.0, 0.01, 0.0), strict=True)),
    "typical": dict(zip(_CATEGORIES, (0.067, 0.06, 0.021, 0.025, 0.026, 0.0), strict=True)),
    "high": dict(zip(_CATEGORIES, (0.15, 0.10, 0.03, 0.05, 0.06, 0.05), strict=True)),
}


@dataclass(frozen=True)
class Step:
    """One step from gross to net."""

    name: str
    category: str | None  # None for the gross figure
    loss: float | None  # a share of what the step before left
    lost_mwh: float | None
    mwh: float  # what is left


def category(name: str) -> str:
    """The category of a loss, by its name."""
    words = re.findall(r"[a-z]+", name.lower())
    return next((found for found, stems in _STEMS.items() if any(word.startswith(stems) for word in words)), OTHER)


def published_losses(level: str, with_wake: bool) -> dict[str, float]:
    """The low, typical or high losses of the literature."""
    return {name: loss for name, loss in PUBLISHED_LOSSES[level].items() if with_wake or name != WAKE}


def steps_to_net(gross_mwh: float, losses: Mapping[str, float]) -> tuple[Step, ...]:
    """The gross figure, then each loss taken from what the ones before it left (RETScreen, equation 11)."""
    steps = [Step("gross", None, None, None, gross_mwh)]
    for name, loss in losses.items():
        steps.append(Step(name, category(name), loss, steps[-1].mwh * loss, steps[-1].mwh * (1 - loss)))
    return tuple(steps)
