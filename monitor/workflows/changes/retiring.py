"""Retiring a farm that is sold or shut."""

from dataclasses import dataclass

from monitor.errors import InputError
from monitor.messages import Message
from monitor.months import month_words
from monitor.portfolio.base import validated
from monitor.portfolio.farm import Farm
from monitor.portfolio.stored_form import written_form
from monitor.store import definitions
from monitor.workflows.changes.change_set import ChangeSet, Done, Writing
from monitor.workflows.workspace.moment import shifted


def plan_retirement(name: str, month: str) -> ChangeSet:
    """`month` is the first in which the farm is no longer ours."""
    return ChangeSet(f"Farm {name} retired from {month}", (RetireEdit(name, month),))


@dataclass(frozen=True)
class RetireEdit:
    name: str
    month: str

    def write(self, writing: Writing) -> Done:
        before = definitions.load(writing.connection, Farm, self.name)
        farm = validated(Farm, written_form(before) | {"retired": self.month}, f"Farm {self.name}")
        if farm.retired == before.retired:
            raise InputError(f"Farm {self.name} is retired from {before.retired} already.")
        assert farm.retired is not None
        change = writing.change("farm", self.name, "definition updated: retired", "defined")
        definitions.add(writing.connection, self.name, farm, "page", change())
        note = Message(
            "retired.file",
            f'In its portfolio file, add: retired = "{farm.retired}"',
            "Its portfolio file should say so too.",
        )
        notes: list[str] = [note] if _from_file(writing, self.name) else []
        for kind, terms in (("guarantee", farm.guarantee), ("warranty", farm.warranty)):
            if terms and shifted(terms.start, 12 * terms.years) > farm.retired:
                notes.append(f"Its {kind} runs beyond that, and gets no figure for the later months.")
        last = month_words(shifted(farm.retired, -1))
        return Done(f"Farm {self.name} counts up to {last}, and is then due nothing.", tuple(notes))


def _from_file(writing: Writing, name: str) -> bool:
    return any(each.origin == "file" for each in definitions.revisions(writing.connection, "farm", name))
