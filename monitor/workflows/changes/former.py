"""A portfolio file that still has names which were changed or removed since."""

from typing import Any

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.portfolio.base import validated
from monitor.portfolio.portfolio import SECTIONS, Kind, Portfolio
from monitor.portfolio.references import with_names
from monitor.portfolio.stored_form import written_form
from monitor.store import changes, definitions, renaming


def up_to_date(connection: Connection, portfolio: Portfolio, where: str) -> tuple[Portfolio, list[str]]:
    """The portfolio with today's names, and without what was removed and is defined as it was then; and warnings."""
    present, removals = renaming.present_names(connection), changes.standing(connection, "removed")
    if not present and not removals:
        return portfolio, []
    there = {(kind, name) for kind in SECTIONS for name in definitions.names(connection, kind)}
    removed, warnings = {each.subject: each for each in removals[::-1] if each.subject not in there}, []

    def name_of(kind: Kind, name: str) -> str:
        if (kind, name) in there or (kind, name) not in present:
            return name
        warnings.append(f'{where}: {kind} "{name}" is now called "{present[kind, name]}". Write that in the file.')
        return present[kind, name]

    tables: dict[str, dict[str, Any]] = {section: {} for section in SECTIONS.values()}
    for kind, written, definition in portfolio.entries():
        name, body = name_of(kind, written), with_names(written_form(definition), name_of)
        if name in tables[SECTIONS[kind]]:
            raise InputError(
                f'{where}: defines {kind} "{name}" under its former name too. Keep one of them; to make a new {kind} '
                "of the former name, pass --overwrite."
            )
        if removal := removed.get((kind, name)):
            said = f"{kind.capitalize()} {name} was removed on {removal.at:%Y-%m-%d}"
            if body in definitions.bodies_before(connection, removal):
                warnings.append(
                    f"{said}, and stays so. Take it out of {where}, or bring it back: windmon undo {removal.set_id}. "
                    "To start it anew without its data, pass --overwrite."
                )
                continue
            warnings.append(f"{said}, and starts anew without its data.")
        tables[SECTIONS[kind]][name] = body
    return validated(Portfolio, tables, where), list(dict.fromkeys(warnings))
