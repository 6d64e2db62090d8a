"""Turbine data from files, with no workspace. All the records are held in memory."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.portfolio.farm import Farm
from monitor.readers.farm_hints import FarmHints
from monitor.readers.scada.events import read_events
from monitor.readers.scada.records import read_scada
from monitor.scada.records import Outside
from monitor.series import Production
from monitor.workflows.scada.analysed import ONLY_TURBINE, Analysed, Material, analyse
from monitor.workflows.scada.monthly import TurbineMonths, monthly_sums


@dataclass(frozen=True)
class LooseTurbineData:
    analysed: Analysed
    months: TurbineMonths
    production: Production  # at the turbines
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def turbine_data_from_files(
    name: str, farm: Farm, hints: FarmHints, files: Sequence[Path], logs: Sequence[Path], outside: Outside
) -> LooseTurbineData:
    with read_scada(files, farm.scada.read, hints) as reading:
        records = {turbine or ONLY_TURBINE: each for turbine, each in reading.turbines()}
    clock = type(farm.read)(timezone=farm.scada.read.timezone, date_order=farm.scada.read.date_order)
    events = read_events(logs, clock)
    spans = {turbine: (int(each.middle[0]), int(each.middle[-1])) for turbine, each in records.items()}
    data = analyse(name, farm, Material(spans, lambda _month: records, events.logs, outside))
    months = monthly_sums(data)
    by_turbine = {
        turbine: np.array(
            [
                dict(zip(m.turbines, np.where(m.covered_hours > 0, m.mwh, np.nan), strict=True)).get(turbine, np.nan)
                for m in data.months.values()
            ]
        )
        for turbine in records
    }
    production = Production(
        months.months, {key: months.columns[key] for key in ("mwh", "coverage")}, "turbines", by_turbine
    )
    remarks = (*reading.remarks.notes, *events.notes), (*reading.remarks.warnings, *events.warnings)
    return LooseTurbineData(data, months, production, *remarks)
