"""One production file for many farms."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from monitor.errors import InputError
from monitor.portfolio.farm import Farm
from monitor.portfolio.table_options import TableOptions
from monitor.readers.production import match_farms
from monitor.readers.tables.remarks import listed
from monitor.store import definitions
from monitor.wording import counted
from monitor.workflows.changes.change_set import ChangeSet, Edit, Writing
from monitor.workflows.intake.effects import Effects
from monitor.workflows.intake.importing import plan_import
from monitor.workflows.intake.saving import Imported, imports
from monitor.workflows.intake.submitting import Receipt, submit
from monitor.workflows.workspace.provenance import file_name
from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True)
class ImportedFarms:
    farms: tuple[Imported, ...]
    unmatched: tuple[str, ...]  # names in the file that are no farm's
    absent: tuple[str, ...]  # farms that the file does not name
    warnings: tuple[str, ...]
    change: int | None = None  # the number of the change set
    effects: Effects | None = None  # of a preview


@dataclass(frozen=True)
class _Names:
    """Those that the file and the workspace do not share."""

    file: str
    unmatched: tuple[str, ...]
    absent: tuple[str, ...]

    def write(self, _writing: Writing, /) -> "_Names":
        return self


def import_many_farms(
    workspace: Workspace, path: Path, options: TableOptions, again: bool = False, preview: bool = False
) -> ImportedFarms:
    """Gives each farm its figures. If those of one are refused, none is stored."""
    return imported_farms(submit(workspace, plan_many_farms(workspace, path, options, again), preview=preview))


def plan_many_farms(
    workspace: Workspace, path: Path, options: TableOptions, again: bool = False, place: str | None = None
) -> ChangeSet:
    own, unmatched, absent = _farms_in_file(workspace, path, options)
    edits: list[Edit] = [_Names(place or str(path), unmatched, absent)]
    for name in own:
        places = [place] if place else None
        edits += plan_import(workspace, "production", name, [path], own[name], again=again, places=places).edits
    return ChangeSet(f"Production of {counted(len(own), 'farm')} from {file_name(place or path.name)}", tuple(edits))


def imported_farms(receipt: Receipt) -> ImportedFarms:
    (names,), results = receipt.of(_Names), imports(receipt)
    warnings = list(dict.fromkeys(warning for each in results for warning in each.warnings))
    if unmatched := names.unmatched:
        warnings.insert(
            0, f"{names.file}: no farm is named {listed(unmatched, most=50)}. Those figures are not imported."
        )
    return ImportedFarms(tuple(results), unmatched, names.absent, tuple(warnings), receipt.number, receipt.effects)


def _farms_in_file(
    workspace: Workspace, path: Path, options: TableOptions
) -> tuple[dict[str, dict[str, Any]], tuple[str, ...], tuple[str, ...]]:
    """The farms that a file names, with their reading options; its other names; the farms that it lacks."""
    with workspace.reading() as connection:
        farms = definitions.load_all(connection, Farm)
    if not farms:
        raise InputError(
            "The workspace has no farms. Define them first: windmon template FILE, then windmon apply FILE"
        )
    spellings = {name: tuple(filter(None, (farm.read.farm, name, farm.title))) for name, farm in farms.items()}
    matches, unmatched = match_farms(path, options, spellings)
    given = options.model_dump(exclude_none=True)
    # A farm that goes by its title in the file is told so, and remembers it.
    own = {name: given | ({} if found == spellings[name][0] else {"farm": found}) for name, found in matches.items()}
    return own, unmatched, tuple(name for name in farms if name not in matches)
