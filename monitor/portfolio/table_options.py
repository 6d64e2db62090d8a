"""Settings that override what is detected in a production, fleet or index table."""

from typing import Literal

from monitor.portfolio.base import Definition
from monitor.series import Meter


class TableOptions(Definition):
    """The `read` table of a farm, a fleet or a published index."""

    unit: Literal["kWh", "MWh", "GWh"] | None = None
    meter: Meter | None = None
