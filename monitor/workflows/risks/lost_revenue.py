"""What the turbines lost, at the farm's prices and beside the figures that its owner has stated."""

import numpy as np

from monitor.months import as_months
from monitor.performance.bases import on_months
from monitor.plain import present
from monitor.workflows.farms.farms import load_farm
from monitor.workflows.risks.books import electrical_loss, farm_plan
from monitor.workflows.scada.availability import AvailabilityResult, availability
from monitor.workflows.scada.stored import analysed
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader


@kept(most=16)
def availability_result(read: Reader, name: str, first: str | None, last: str | None) -> AvailabilityResult:
    """The months from first to last that have turbine data."""
    data, inputs = analysed(read, name), load_farm(read, name)
    months, production = as_months(data.months), inputs.stated or inputs.production
    paid = farm_plan(inputs, months).price_per_mwh * (1 - electrical_loss(inputs, inputs.farm.finance))
    prices = {month: price for month, price in zip(data.months, paid.tolist(), strict=True) if not np.isnan(price)}
    columns = (map(present, on_months(production, months).column(key)) for key in ("availability", "downtime_mwh"))
    return availability(data, first, last, prices, dict(zip(data.months, zip(*columns, strict=True), strict=True)))
