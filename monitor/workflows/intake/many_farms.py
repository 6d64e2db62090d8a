"""One production file for many farms."""

from dataclasses import dataclass
from pathlib import Path

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.portfolio.farm import Farm
from monitor.portfolio.table_options import TableOptions
from monitor.readers.many_farms import ManyFarms
from monitor.readers.tables.remarks import listed
from monitor.store import definitions, renaming
from monitor.wording import counted
from monitor.workflows.changes.change_set import ChangeSet, Edit, Writing
from monitor.workflows.intake.effects import Effects
from monitor.workflows.intake.importing import SharedFile, plan_import
from monitor.workflows.intake.saving import Imported, imports
from monitor.workflows.intake.submitting import Receipt, submit
from monitor.workflows.runs.progress import Progress, silent
from monitor.workflows.workspace.provenance import file_digest, file_name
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
    workspace: Workspace,
    path: Path,
    options: TableOptions,
    again: bool = False,
    place: str | None = None,
    progress: Progress = silent,
) -> ChangeSet:
    spellings, digest = _spellings(workspace), file_digest(path)
    shared, places = SharedFile(digest, ManyFarms(path, spellings)), [place] if place else None
    matches, unmatched = shared.farms.match(options)
    edits: list[Edit] = [
        _Names(place or str(path), unmatched, tuple(name for name in spellings if name not in matches))
    ]
    for done, (name, found) in enumerate(matches.items()):
        progress(f"Reading the figures of {name}", done, len(matches))
        # A farm that goes by another name in the file is told so, and remembers it.
        own = options.model_dump(exclude_none=True) | ({} if found == spellings[name][0] else {"farm": found})
        edits += plan_import(
            workspace, "production", name, [path], own, again=again, places=places, shared=shared
        ).edits
    return ChangeSet(
        f"Production of {counted(len(matches), 'farm')} from {file_name(place or path.name)}", tuple(edits)
    )


def imported_farms(receipt: Receipt) -> ImportedFarms:
    (names,), results = receipt.of(_Names), imports(receipt)
    warnings = list(dict.fromkeys(warning for each in results for warning in each.warnings))
    if unmatched := names.unmatched:
        warnings.insert(
            0, f"{names.file}: no farm is named {listed(unmatched, most=50)}. Those figures are not imported."
        )
    return ImportedFarms(tuple(results), unmatched, names.absent, tuple(warnings), receipt.number, receipt.effects)


def _spellings(workspace: Workspace) -> dict[str, tuple[str, ...]]:
    """For each farm, the names that a file may give it."""
    with workspace.reading() as connection:
        farms, former = definitions.load_all(connection, Farm), renaming.unclaimed_names(connection, "farm")
    if not farms:
        raise InputError(
            with_remedy(
                "farms.none",
                "The workspace has no farms.",
                "Define them first: windmon template FILE, then windmon apply FILE",
                "Add them first.",
            )
        )
    return {
        name: tuple(filter(None, (farm.read.farm, name, farm.title, *former.get(name, ()))))
        for name, farm in farms.items()
    }
