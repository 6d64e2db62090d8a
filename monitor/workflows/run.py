"""The monthly job: take in new files, then compute what changed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from monitor.errors import InputError
from monitor.readers.documents import expand
from monitor.store import definitions
from monitor.workflows.farms import farm_result, stale_farms
from monitor.workflows.importing import Imported, defined_files, import_files
from monitor.workflows.indices import refresh_index
from monitor.workflows.progress import Progress, silent
from monitor.workflows.workspace import Workspace


@dataclass(frozen=True)
class RunResult:
    imported: tuple[Imported, ...]  # the files that were new or changed
    indices: tuple[str, ...]  # up to date now
    farms: tuple[str, ...]  # assessed anew
    refused: tuple[str, ...]  # one message each; the rest of the work was done
    warnings: tuple[str, ...]


def run(workspace: Workspace, progress: Progress = silent) -> RunResult:
    """One broken file, index or farm does not hold up the others."""
    refused: list[str] = []
    warnings: list[str] = []

    @contextmanager
    def apart() -> Iterator[None]:
        try:
            yield
        except InputError as refusal:
            refused.append(str(refusal))

    imported: list[Imported] = []
    wanted = list(defined_files(workspace))
    for done, (kind, name, patterns) in enumerate(wanted):
        progress(f"Reading files for {name}", done, len(wanted))
        for pattern in patterns:
            with apart():
                paths = expand([pattern])
                if not paths:
                    warnings.append(f"No file matches {pattern}, named by {name}.")
                for path in paths:
                    with apart():
                        imported += [each for each in import_files(workspace, kind, name, [path]) if not each.skipped]

    with workspace.reading() as connection:
        names = definitions.names(connection, "index")
    indices = []
    for done, name in enumerate(names):
        progress(f"Computing index {name}", done, len(names))
        with apart():
            indices.append(refresh_index(workspace, name).name)

    farms, stale = [], stale_farms(workspace)
    for done, name in enumerate(stale):
        progress(f"Assessing {name}", done, len(stale))
        with apart():
            farms.append(farm_result(workspace, name).name)
    warnings += [warning for each in imported for warning in each.warnings]
    return RunResult(tuple(imported), tuple(indices), tuple(farms), tuple(refused), tuple(dict.fromkeys(warnings)))
