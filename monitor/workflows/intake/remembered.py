"""Reading options that were given for one file, and are remembered for the next."""

import json
from collections.abc import Mapping
from typing import Any, TypeVar

from monitor.messages import with_remedy
from monitor.portfolio.base import Definition, Remembered, validated
from monitor.portfolio.portfolio import Kind
from monitor.store import facts
from monitor.workflows.changes.change_set import ChangeSet
from monitor.workflows.intake.saving import OptionsEdit, recalled
from monitor.workflows.intake.submitting import submit
from monitor.workflows.workspace.workspace import Workspace

Options = TypeVar("Options", bound=Definition)
# Remembered, these would put the next file's figures in the wrong year or series, or find no such sheet.
_ONE_FILE = frozenset({"year", "sheet", "meter"})


def remembered_for(workspace: Workspace, kind: Kind, name: str) -> dict[str, Any]:
    """Those for a farm's turbine data and money stand in a table each."""
    with workspace.reading() as connection:
        apart = {each: recalled(connection, each, name) for each in _apart(kind)}
        return recalled(connection, kind, name) | {each: options for each, options in apart.items() if options}


def forget_options(workspace: Workspace, kind: Kind, name: str) -> None:
    edits = tuple(OptionsEdit(kind, name, {}, of) for of in (kind, *_apart(kind)))
    submit(workspace, ChangeSet(f"Reading options of {name} forgotten", edits))


def _apart(kind: Kind) -> tuple[str, ...]:
    return facts.OPTIONS_APART if kind == "farm" else ()


def settled(
    model: type[Options], earlier: Mapping[str, Any], own: Mapping[str, Any], usual: Mapping[str, Any]
) -> tuple[Options, tuple[str, ...]]:
    """The `own` options over the `earlier` ones over the `usual`, and a note if any earlier one counts."""
    options = validated(model, {**usual, **earlier, **own}, "The reading options")
    from_memory = {key: value for key, value in earlier.items() if key not in own}
    update: dict[str, Any] = {}
    if "unit" in from_memory:
        update["unit"] = Remembered(vars(options)["unit"])
    if "units" in from_memory:
        update["units"] = {quantity: Remembered(unit) for quantity, unit in vars(options)["units"].items()}
    return options.model_copy(update=update), (_reminder(from_memory),) if from_memory else ()


def remembering(kind: Kind, name: str, options: Mapping[str, Any], of: str) -> OptionsEdit:
    kept = {key: value for key, value in json.loads(json.dumps(options)).items() if key not in _ONE_FILE}
    return OptionsEdit(kind, name, kept, of)


def in_words(options: Mapping[str, Any]) -> str:
    """unit = kWh, columns.speed = WS80"""
    flat: dict[str, Any] = {}
    for key, value in options.items():
        flat |= {f"{key}.{inner}": each for inner, each in value.items()} if isinstance(value, dict) else {key: value}
    texts = (", ".join(map(str, each)) if isinstance(each, list) else each for each in flat.values())
    return "; ".join(f"{key} = {text}" for key, text in zip(flat, texts, strict=True))


def _reminder(from_memory: Mapping[str, Any]) -> str:
    second = " A unit that this file states comes first." if from_memory.keys() & {"unit", "units"} else ""
    return with_remedy(
        "read.remembered",
        f"Remembered from an earlier file: {in_words(from_memory)}.{second}",
        "To clear that, import with --forget.",
        "That can be cleared on the page where the file is uploaded.",
    )
