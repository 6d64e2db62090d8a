"""A farm as guarantees and risk take it: its inputs, and the estimate from its result."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.errors import InputError
from monitor.months import MONTHS_PER_YEAR
from monitor.wording import SIMULATED
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farms import load_farm, whole_result
from monitor.workflows.farms.operating_estimate import OperatingEstimate, operating_estimate
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader


@dataclass(frozen=True, kw_only=True)
class AssessedFarm(FarmInputs):
    index: IndexResult
    estimate: OperatingEstimate | None

    @property
    def has_expectation(self) -> bool:
        """In every period."""
        return all(self.expected)

    def owned_share(self, first: str, months: int = MONTHS_PER_YEAR) -> float:
        """The mean share of the farm that is owned over so many months."""
        return float(self.ownership(np.datetime64(first, "M") + np.arange(months)).mean())


@kept()
def assessed_farm(read: Reader, name: str) -> AssessedFarm:
    """One whose index cannot be computed is refused."""
    inputs = load_farm(read, name)
    if inputs.index is None:
        raise InputError(inputs.warnings[0])
    simulated = (SIMULATED,) if inputs.farm.simulated or inputs.index.simulated else ()
    estimate = operating_estimate(inputs, whole_result(read, name))
    return AssessedFarm(**vars(replace(inputs, warnings=(*simulated, *inputs.warnings))), estimate=estimate)
