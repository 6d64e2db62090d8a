"""A run's computing: the indices and the farms whose inputs have changed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

from monitor.portfolio.farm import Farm
from monitor.workflows.attention.farm_digest import farm_digest
from monitor.workflows.farms.farms import farm_summary, whole_result
from monitor.workflows.guarantees.guarantee_pins import pin_guarantees
from monitor.workflows.indices.indices import awaits_version, refresh_index
from monitor.workflows.runs.execution import Crew, attempt
from monitor.workflows.workspace.reader import Reader, reader, with_reader
from monitor.workflows.workspace.workspace import Workspace

_FARMS_WITH_INDEX = 25  # more in one task would leave other workers idle


def compute_changes(workspace: Workspace, crew: Crew) -> tuple[list[str], list[str]]:
    """Returns the indices that are up to date now, and the farms that were assessed anew.

    A farm needs its index's winds. So it is assessed in the same task, which reads them once and can then let them go.
    """
    with reader(workspace) as read:
        indices, waiting = read.names("index"), _stale_farms(read)
        fresh = {name for name, awaits in awaits_version.standing(read, indices).items() if not awaits}
    by_index = defaultdict(list)
    for farm, index in waiting.items():
        by_index[index].append(farm)
    task = partial(_refresh, {index: farms[:_FARMS_WITH_INDEX] for index, farms in by_index.items()})
    computed = dict(crew.each("Computing index", "index", task, [name for name in indices if name not in fresh]))
    if computed:
        waiting = _stale_farms(workspace)
    assessed = {farm for farms in computed.values() for farm in farms} - waiting.keys()
    assessed |= dict(crew.each("Assessing", "farm", _assess, sorted(waiting, key=waiting.__getitem__))).keys()
    return [name for name in indices if name in computed or name in fresh], sorted(assessed)


@with_reader
def _stale_farms(read: Reader) -> dict[str, str]:
    """Each with its index."""
    stale = whole_result.stale(read, read.names("farm"))
    farms = read.definitions(Farm) if stale else {}
    return {name: farms[name].index for name in stale}


def _refresh(farms: Mapping[str, Sequence[str]], workspace: Workspace, name: str) -> list[str]:
    """A farm that fails here stays stale, and becomes a problem of its own in the next step."""
    refresh_index(workspace, name)
    with reader(workspace) as read:  # one for all, so that their stamps take one query and their results one commit
        read.stamped(("farm", farm) for farm in farms.get(name, ()))
        return [farm for farm in farms.get(name, ()) if attempt("farm", _assess, read, farm) is None]


def _assess(source: Workspace | Reader, name: str) -> None:
    """Returns nothing, so that a worker has no result to send back."""
    with reader(source) as read:
        whole_result(read, name)
        farm_summary(read, name)
        farm_digest(read, name)
        pin_guarantees(read, [name])
