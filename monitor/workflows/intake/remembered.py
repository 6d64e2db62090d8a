"""Reading options that were given for one file, and are remembered for the next."""

from collections.abc import Mapping
from typing import Any, TypeVar

from monitor.messages import with_remedy
from monitor.portfolio.base import Definition, Remembered
from monitor.portfolio.portfolio import Kind
from monitor.store import facts
from monitor.workflows.changes.change_set import ChangeSet
from monitor.workflows.intake.saving import OptionsEdit
from monitor.workflows.intake.submitting import submit
from monitor.workflows.workspace.workspace import Workspace

Options = TypeVar("Options", bound=Definition)


def remembered_for(workspace: Workspace, kind: Kind, name: str) -> dict[str, Any]:
    with workspace.reading() as connection:
        found = facts.latest(connection, "read-options", f"{kind} {name}")
    return found.body if found else {}


def forget_options(workspace: Workspace, kind: Kind, name: str) -> None:
    submit(workspace, ChangeSet(f"Reading options of {name} forgotten", (OptionsEdit(kind, name, {}),)))


def yielding(settled: Options, from_memory: Mapping[str, Any]) -> Options:
    """The options, with the units that come from memory marked as such."""
    update: dict[str, Any] = {}
    if "unit" in from_memory:
        update["unit"] = Remembered(vars(settled)["unit"])
    if "units" in from_memory:
        update["units"] = {quantity: Remembered(unit) for quantity, unit in vars(settled)["units"].items()}
    return settled.model_copy(update=update)


def in_words(options: Mapping[str, Any]) -> str:
    """unit = kWh, columns.speed = WS80"""
    flat: dict[str, Any] = {}
    for key, value in options.items():
        flat |= {f"{key}.{inner}": each for inner, each in value.items()} if isinstance(value, dict) else {key: value}
    texts = (", ".join(map(str, each)) if isinstance(each, list) else each for each in flat.values())
    return "; ".join(f"{key} = {text}" for key, text in zip(flat, texts, strict=True))


def reminder(from_memory: Mapping[str, Any]) -> str:
    second = " A unit that this file states comes first." if from_memory.keys() & {"unit", "units"} else ""
    return with_remedy(
        "read.remembered",
        f"Remembered from an earlier file: {in_words(from_memory)}.{second}",
        "To clear that, import with --forget.",
        "That can be cleared on the page where the file is uploaded.",
    )
