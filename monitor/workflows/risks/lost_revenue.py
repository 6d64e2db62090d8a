"""What the turbines lost, at the farm's prices and beside the figures that its owner has stated."""

from dataclasses import replace

import numpy as np

from monitor.months import as_months
from monitor.performance.bases import on_months
from monitor.plain import present
from monitor.workflows.farms.farms import load_farm
from monitor.workflows.risks.actuals import actuals
from monitor.workflows.risks.books import electrical_loss
from monitor.workflows.risks.ledger import ledger
from monitor.workflows.scada.availability import AvailabilityResult, availability
from monitor.workflows.scada.stored import analysed
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader


@kept(most=16)
def availability_result(read: Reader, name: str, first: str | None, last: str | None) -> AvailabilityResult:
    """The months from first to last that have turbine data."""
    data, inputs, given = analysed(read, name), load_farm(read, name), actuals(read, name)
    months, production = as_months(data.months), inputs.stated or inputs.production
    paid = ledger(inputs, given, months).price_per_mwh * (1 - electrical_loss(inputs, inputs.farm.finance))
    prices = {month: price for month, price in zip(data.months, paid.tolist(), strict=True) if not np.isnan(price)}
    columns = (map(present, on_months(production, months).column(key)) for key in ("availability", "downtime_mwh"))
    stated = dict(zip(data.months, zip(*columns, strict=True), strict=True))
    return replace(availability(data, first, last, prices, stated), currency=given.currency)
