"""What rests on what."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import takewhile
from typing import TypeAlias

from sqlalchemy import Connection

from monitor.portfolio.farm import Farm
from monitor.portfolio.index import Index
from monitor.portfolio.references import names_in
from monitor.portfolio.stored_form import written_form
from monitor.store import definitions

Thing: TypeAlias = tuple[str, str]  # a kind and a name
Users: TypeAlias = dict[Thing, list[Thing]]


def users_of(connection: Connection) -> Users:
    """For each name that a definition refers to, those definitions. A guarantee also needs the index that it pins."""
    users: Users = defaultdict(list)
    for name, index in definitions.load_all(connection, Index).items():
        for needed in sorted(names_in(written_form(index))):
            users[needed].append(("index", name))
    for name, farm in definitions.load_all(connection, Farm).items():
        needs = names_in(written_form(farm))
        if farm.guarantee and not farm.guarantee.index:
            needs.add(("index", _entered_on(connection, name, farm.guarantee.start)))
        for needed in sorted(needs):
            users[needed].append(("farm", name))
    return dict(users)


def resting_on(users: Users, things: Iterable[Thing]) -> list[Thing]:
    """The things, then all that uses them, directly or not."""
    found = list(dict.fromkeys(things))
    seen = set(found)
    for each in found:
        more = [user for user in users.get(each, ()) if user not in seen]
        found += more
        seen.update(more)
    return found


def _entered_on(connection: Connection, farm: str, start: str) -> str:
    bodies = (each.body for each in definitions.revisions(connection, "farm", farm)[::-1])
    return str(list(takewhile(lambda body: body.get("guarantee", {}).get("start") == start, bodies))[-1]["index"])
