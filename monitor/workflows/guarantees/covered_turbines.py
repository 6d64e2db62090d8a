"""The production of the turbines that a guarantee covers."""

from collections.abc import Sequence

import numpy as np

from monitor.errors import InputError
from monitor.series import Production


def covered_production(production: Production, turbines: Sequence[str]) -> Production:
    """Their sum, in months in which all of them have a figure.

    Availability and losses are known only for the farm, so these turbines take their share by number.
    """
    unknown = [name for name in turbines if name not in production.turbine_mwh]
    if unknown:
        known = ", ".join(production.turbine_mwh)
        remedy = f"The turbines with figures are {known}." if known else "Import production with a figure per turbine."
        raise InputError(f'guarantee.turbines names "{unknown[0]}", which has no production figures. {remedy}')
    reporting = np.isfinite(list(production.turbine_mwh.values())).sum(axis=0)
    share = len(turbines) / np.maximum(reporting, len(turbines))
    columns = {name: values * share if name.endswith("_mwh") else values for name, values in production.columns.items()}
    columns["mwh"] = np.sum([production.turbine_mwh[name] for name in turbines], axis=0)
    return Production(production.months, columns, production.meter)
