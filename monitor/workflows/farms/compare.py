"""Indices side by side on one farm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import IntArray, MonthArray
from monitor.errors import InputError
from monitor.index.breaks import Trend, find_breaks
from monitor.index.normals import NORMAL_INDEX
from monitor.index.robust import logarithm
from monitor.index.yearly_breaks import find_yearly_breaks
from monitor.months import month_range
from monitor.performance.bases import on_months, select_months
from monitor.performance.suited import suited_index
from monitor.periods import are_coarse, evened
from monitor.series import Monthly
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farm_record import farm_record, same_turbines, surroundings
from monitor.workflows.farms.farms import farm_inputs
from monitor.workflows.indices.indices import index_result
from monitor.workflows.workspace.reader import Reader, with_reader

SUITED = "suited to the farm"


@dataclass(frozen=True)
class IndexOnFarm:
    index: str
    method: str
    reference: tuple[int, int] | None
    months_used: int
    r2: float | None
    slope: float | None
    drift: Trend | None  # of production over this index
    wcp_mwh: float | None
    wcp_same_reference_mwh: float | None  # on the reference years of the farm's own index, if this one covers them


@dataclass(frozen=True)
class Comparison:
    name: str
    answer: str
    indices: tuple[IndexOnFarm, ...]
    warnings: tuple[str, ...]


@with_reader
def compare_indices(
    read: Reader, farm: str, names: Sequence[str] = (), first: str | None = None, last: str | None = None
) -> Comparison:
    """The farm on its own index, on the named ones (by default all), and on the one that its estimate rests on."""
    inputs = farm_inputs(read, farm)
    months, rows, warnings = inputs.months(first, last), [], []
    others = names or read.names("index")
    for name in dict.fromkeys([inputs.farm.index, *others]):
        try:
            index = index_result(read, name)
        except InputError as refusal:
            if name in names:
                raise
            warnings.append(str(refusal))
            continue
        rows.append(
            _on_farm(inputs, months, name, index.method, index.monthly, index.reference, index.lengths_at(months))
        )
        if index.provisional:
            warnings.append(f"Index {name} is provisional: it has under ten reference years.")
    judged = [row for row in rows if row.wcp_mwh is not None]
    if not judged:
        raise InputError(f"Farm {farm} shares no usable month with any index. Import its production, or more weather.")
    if len({row.months_used for row in judged}) > 1:
        warnings.append("The indices cover different months of the farm's. To compare the same, use --from and --to.")

    selection = inputs.select(months)
    if (
        inputs.index
        and np.array_equal(same_turbines(inputs.farm, selection), selection.eligible)
        and selection.used.any()
    ):
        record = farm_record(inputs, selection).only(selection.eligible)
        suited = suited_index(record, surroundings(inputs, record))
        if suited.sources:
            reference, lengths = inputs.index.reference, inputs.index_lengths(months)
            rows.append(_on_farm(inputs, months, SUITED, suited.method, suited.index, reference, lengths))
            warnings.append("The suited index was chosen on these same months, which flatters its R².")
    return Comparison(farm, _answer(judged), tuple(rows), tuple(warnings))


def _on_farm(
    inputs: FarmInputs,
    months: MonthArray,
    name: str,
    method: str,
    index: Monthly,
    reference: tuple[int, int] | None,
    lengths: IntArray,
) -> IndexOnFarm:
    selection = select_months(on_months(inputs.production, months), index.at(months), inputs.farm.rules(), lengths)
    used, wcp = selection.used, selection.wcp_mwh
    line = selection.fit(inputs.size(months[used]))
    record = farm_record(inputs, selection).only(same_turbines(inputs.farm, selection))
    made, wind = logarithm(
        evened(np.array([record.potential_mwh, index.at(record.months)]), record.months, record.lengths)
    )
    search = find_yearly_breaks if are_coarse(record.lengths) else find_breaks
    breaks = search(record.months, made - wind, wind, with_steps=False)
    own = inputs.index.reference if inputs.index else None
    rebased = wcp if reference == own else None
    if wcp and own and reference != own:
        level = float(index.at(month_range(f"{own[0]}-01", f"{own[1]}-12")).mean())
        rebased = wcp * level / NORMAL_INDEX if np.isfinite(level) else None
    drift = breaks.trend if breaks else None
    return IndexOnFarm(name, method, reference, int(used.sum()), line.r2, line.slope, drift, wcp, rebased)


def _answer(rows: Sequence[IndexOnFarm]) -> str:
    wcps = [row.wcp_mwh or 0 for row in rows]
    if len(rows) == 1:
        return f"Only {rows[0].index} covers the farm's months: it gives a WCP of {wcps[0]:,.0f} MWh."
    answer = f"WCP runs from {min(wcps):,.0f} to {max(wcps):,.0f} MWh across {len(rows)} indices"
    best = max(rows, key=lambda row: row.r2 or 0)
    if best.r2 is not None:
        answer += f"; {best.index} follows the farm best (R² {best.r2:.3f}, slope {best.slope:.2f})"
    return f"{answer}."
