"""A run's computing: the indices and the farms whose inputs have changed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

from monitor.workflows.farms.farms import farm_result, stale_farms
from monitor.workflows.indices.indices import refresh_index, stale_indices
from monitor.workflows.runs.execution import Crew, attempt
from monitor.workflows.workspace.workspace import Workspace

_FARMS_WITH_INDEX = 25  # more in one task would leave other workers idle


def compute_changes(workspace: Workspace, crew: Crew) -> tuple[list[str], list[str]]:
    """Returns the indices that are up to date now, and the farms that were assessed anew.

    A farm needs its index's winds. So it is assessed in the same task, which reads them once and can then let them go.
    """
    stale, waiting = stale_indices(workspace), stale_farms(workspace)
    by_index = defaultdict(list)
    for farm, index in waiting.items():
        by_index[index].append(farm)
    task = partial(_refresh, {index: farms[:_FARMS_WITH_INDEX] for index, farms in by_index.items()})
    computed = dict(crew.each("Computing index", "index", task, [name for name in stale if stale[name]]))
    if computed:
        waiting = stale_farms(workspace)
    assessed = {farm for farms in computed.values() for farm in farms} - waiting.keys()
    assessed |= dict(crew.each("Assessing", "farm", _assess, sorted(waiting, key=waiting.__getitem__))).keys()
    return [name for name in stale if name in computed or not stale[name]], sorted(assessed)


def _refresh(farms: Mapping[str, Sequence[str]], workspace: Workspace, name: str) -> list[str]:
    """A farm that fails here stays stale, and becomes a problem of its own in the next step."""
    refresh_index(workspace, name)
    return [farm for farm in farms.get(name, ()) if attempt("farm", _assess, workspace, farm) is None]


def _assess(workspace: Workspace, name: str) -> None:
    """Returns nothing, so that a worker has no result to send back."""
    farm_result(workspace, name)
