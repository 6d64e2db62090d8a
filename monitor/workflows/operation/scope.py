"""The farms, indices and stations that a user may see."""

from monitor.portfolio.farm import Farm
from monitor.portfolio.index import Index
from monitor.portfolio.portfolio import SECTIONS, Kind, depends_on
from monitor.store import renaming
from monitor.store.accounts import User
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader
from monitor.workflows.workspace.workspace import Workspace

Scope = dict[Kind, dict[str, str]]  # titles by name
_Needs = dict[tuple[Kind, str], list[tuple[Kind, str]]]


def scope_of(workspace: Workspace, user: User) -> Scope:
    """Everything; or for a viewer their farms, and the indices and stations that those rest on."""
    titles, needs = _whole(workspace)
    if user.role != "viewer":
        return titles
    waiting: list[tuple[Kind, str]] = [("farm", name) for name in user.farms]
    seen = set()
    while waiting:
        if (subject := waiting.pop()) not in seen:
            seen.add(subject)
            waiting += needs.get(subject, [])
    return {kind: {name: title for name, title in titles[kind].items() if (kind, name) in seen} for kind in titles}


def present_name(workspace: Workspace, kind: Kind, name: str) -> str:
    with workspace.reading() as connection:
        return renaming.present_name(connection, kind, name)


@kept()
def _whole(read: Reader) -> tuple[Scope, _Needs]:
    titled: dict[Kind, dict[str, Farm] | dict[str, Index]] = {
        "farm": read.definitions(Farm),
        "index": read.definitions(Index),
    }
    titles = {kind: {name: name for name in read.names(kind)} for kind in SECTIONS}
    needs: _Needs = {}
    for kind, by_name in titled.items():
        for name, definition in by_name.items():
            titles[kind][name] = definition.title or name
            needs[kind, name] = [(other_kind, other) for _, other_kind, other in depends_on(definition)]
    return titles, needs
