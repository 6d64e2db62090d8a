"""What issued reports and approvals are stored under. These are codes, though they read as words: webhooks give the
figures by them too. None may change, or approvals would lapse and corrections would be missed.
"""

from collections.abc import Mapping
from typing import Final

PRODUCTION: Final = "Production of the month, MWh"
INDEX: Final = "Index of the month"
WCP: Final = "Wind-corrected production, MWh"
GOODNESS: Final = "Goodness, %"
METERED_GOODNESS: Final = "Metered goodness, %"
RECENT_GOODNESS: Final = "Goodness over 12 months, %"
GOODNESS_OF: Final = "Goodness of {farm}, %"
METERED_IN: Final = "Metered in {period}, MWh"
BUDGET_IN: Final = "Budget of {period}, MWh"
AT_WIND_IN: Final = "Budget in the wind of {period}, MWh"
REVENUE_IN: Final = "Revenue in {period}, {currency}"
LEFT_OUT_IN: Final = "Months left out of {period}"
PRICED_IN: Final = "Figures with a price in {period}"
COUNTS: Final = tuple(key.partition("{")[0] for key in (LEFT_OUT_IN, PRICED_IN))  # any change calls for a correction

OWN_PRODUCTION: Final = "production {farm}"
OWN_HAS_INDEX: Final = "has index {farm}"
OWN_INDEX: Final = "index {edition}"

_COLUMNS: Final = (
    "mwh", "availability", "downtime_mwh", "curtailed_grid_mwh", "curtailed_market_mwh", "curtailed_permit_mwh",
    "coverage",
)  # fmt: skip


def marked_figures(figures: Mapping[str, float | None]) -> dict[str, float | None]:
    """A month's figures as they enter a mark. A column that came later counts only where it has a value."""
    return dict.fromkeys(_COLUMNS) | {name: value for name, value in figures.items() if value is not None}
