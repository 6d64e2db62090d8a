"""Uploads: kept aside, read for a preview of what they would change, and stored only once confirmed."""

import json
import re
import secrets
import shutil
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

from monitor.errors import InputError
from monitor.messages import words
from monitor.plain import from_plain, to_plain
from monitor.portfolio.base import validated
from monitor.portfolio.station import Station
from monitor.portfolio.stored_form import written_form
from monitor.portfolio.table_options import TableOptions
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.farm_hints import FarmHints
from monitor.store import definitions
from monitor.workflows.changes.apply import Applied
from monitor.workflows.changes.change_set import ChangeSet
from monitor.workflows.intake import page_edits
from monitor.workflows.intake.defining import applied
from monitor.workflows.intake.effects import Effects
from monitor.workflows.intake.importing import Imported, plan_import
from monitor.workflows.intake.inbox import clear_held, held_file
from monitor.workflows.intake.inspecting import inspect_file
from monitor.workflows.intake.many_farms import imported_farms, plan_many_farms
from monitor.workflows.intake.saving import imports
from monitor.workflows.intake.submitting import Receipt, submit
from monitor.workflows.runs.progress import Progress, silent
from monitor.workflows.workspace.scratch import scratch
from monitor.workflows.workspace.workspace import Workspace

UploadKind: TypeAlias = Literal[
    "production", "met", "index", "many", "workbook", "scada", "events", "fleet", "units", "money"
]

KEPT_S = 24 * 3600
_MANIFEST = "upload.json"


@dataclass(frozen=True)
class Preview:
    """What confirming would do. With a refusal, it can only be read anew with other options."""

    refusal: str | None = None
    imports: tuple[Imported, ...] = ()
    definitions: tuple[Applied, ...] = ()
    readings: tuple[str, ...] = ()  # a sentence on each weather file
    effects: tuple[str, ...] = ()  # on goodness and guarantees
    first_rows: tuple[dict[str, Any], ...] = ()
    warnings: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()  # what the check of sense doubts

    @property
    def changes_anything(self) -> bool:
        data = any(each.new or each.revised for each in self.imports)
        return data or any(each.action != "unchanged" for each in self.definitions)


@dataclass(frozen=True)
class Staged:
    ticket: str
    who: str
    kind: UploadKind
    name: str  # of the farm, station or index; empty for many farms and for a workbook
    files: tuple[tuple[str, str], ...]  # each one's name as it was sent, and its place in the upload's folder
    options: dict[str, Any]
    preview: Preview = Preview()


def stage(
    workspace: Workspace, kind: UploadKind, name: str, files: Sequence[tuple[str, Path]], progress: Progress = silent
) -> Staged:
    """Moves the files aside and previews them. Nothing is stored."""
    if not files:
        raise InputError("No file was sent. Choose one.")
    if kind in ("many", "workbook") and len(files) > 1:
        raise InputError("This takes one file at a time. Send the first, and then the next.")
    workspace.database.require_writable()
    _clear_old(workspace)
    ticket = secrets.token_hex(16)
    places = tuple((sent_as, f"{number}/{path.name}") for number, (sent_as, path) in enumerate(files))
    for (_, path), (_, place) in zip(files, places, strict=True):
        target = _folder(workspace, ticket) / place
        target.parent.mkdir(parents=True)
        shutil.move(path, target)
    return _previewed(workspace, Staged(ticket, workspace.who, kind, name, places, {}), progress)


def stage_held(workspace: Workspace, held: str, progress: Progress = silent) -> Staged:
    """Previews a copy of a file that the inbox holds."""
    path, kind, name = held_file(workspace, held)
    with scratch() as folder:
        return stage(workspace, kind, name, [(path.name, Path(shutil.copy(path, folder)))], progress)


def staged(workspace: Workspace, ticket: str) -> Staged:
    """An upload of this user's that awaits its confirmation."""
    manifest = _folder(workspace, ticket) / _MANIFEST if re.fullmatch("[0-9a-f]{32}", ticket) else None
    found = from_plain(Staged, json.loads(manifest.read_bytes())) if manifest and manifest.exists() else None
    if found is None or found.who != workspace.who:
        raise InputError(
            "This upload was confirmed or discarded, or is over a day old. If need be, send the file again."
        )
    return found


def read_again(workspace: Workspace, ticket: str, options: Mapping[str, Any], progress: Progress = silent) -> Staged:
    """Previews an upload with other reading options."""
    return _previewed(workspace, replace(staged(workspace, ticket), options=dict(options)), progress)


def confirm(workspace: Workspace, ticket: str, progress: Progress = silent) -> Staged:
    """Stores what the preview showed. If that is no longer what would happen, it previews anew and refuses."""
    shown = staged(workspace, ticket)
    upload = shown if shown.kind in ("met", "scada") else _previewed(workspace, shown, progress)  # slow to read twice
    if upload.preview.refusal:
        raise InputError(upload.preview.refusal)
    if to_plain(upload.preview) != to_plain(shown.preview):
        raise InputError(
            "The stored data changed after the preview. Open this page again to see what would change now."
        )
    try:
        page_edits.submitted(workspace, _planned(workspace, upload, progress))
    except InputError as refusal:
        raise InputError(_by_name(workspace, upload, str(refusal))) from None
    discard(workspace, ticket)
    clear_held(workspace)
    return upload


def discard(workspace: Workspace, ticket: str) -> None:
    shutil.rmtree(_folder(workspace, staged(workspace, ticket).ticket), ignore_errors=True)


def _previewed(workspace: Workspace, upload: Staged, progress: Progress) -> Staged:
    try:
        receipt = submit(workspace, _planned(workspace, upload, progress), preview=True)
        preview = replace(_preview(upload, receipt), effects=tuple((receipt.effects or Effects()).sentences()))
        if upload.kind == "met":
            preview = _with_weather(workspace, upload, preview, progress)
    except InputError as refusal:
        preview = Preview(str(refusal))
    plain = _by_name(workspace, upload, to_plain(preview))
    upload = replace(upload, preview=from_plain(Preview, plain))
    draft = _folder(workspace, upload.ticket) / f"{secrets.token_hex(8)}.json"
    draft.write_text(json.dumps(to_plain(upload)), encoding="utf-8")
    draft.replace(draft.with_name(_MANIFEST))
    return upload


def _planned(workspace: Workspace, upload: Staged, progress: Progress) -> ChangeSet:
    paths, names = _paths(workspace, upload), [sent_as for sent_as, _ in upload.files]
    if upload.kind == "workbook":
        return page_edits.planned(workspace, page_edits.from_workbook(workspace, paths[0]), names[0])
    if upload.kind == "many":
        options = validated(TableOptions, upload.options, "The reading options")
        return plan_many_farms(workspace, paths[0], options, again=True, place=names[0], progress=progress)
    return plan_import(
        workspace, upload.kind, upload.name, paths, upload.options, again=True, places=names, progress=progress
    )


def _preview(upload: Staged, receipt: Receipt) -> Preview:
    flags = receipt.warnings()
    if upload.kind == "workbook":
        others = tuple(each for each in applied(receipt).warnings if each not in flags)
        return Preview(definitions=applied(receipt).definitions, warnings=others, flags=flags)
    files = tuple(imports(receipt))
    warnings = imported_farms(receipt).warnings if upload.kind == "many" else (w for e in files for w in e.warnings)
    return Preview(
        imports=files, warnings=tuple(each for each in dict.fromkeys(warnings) if each not in flags), flags=flags
    )


def _with_weather(workspace: Workspace, upload: Staged, preview: Preview, progress: Progress) -> Preview:
    with workspace.reading() as connection:
        station = definitions.load(connection, Station, upload.name)
    options = validated(WeatherOptions, written_form(station.read) | upload.options, "The reading options")
    options = options.at(station.latitude, station.longitude)
    progress("Summing up the weather", 0, 1)
    try:
        found = inspect_file(
            _paths(workspace, upload)[0], "met", TableOptions, lambda: options, FarmHints(), station.height_m
        )
    except InputError:  # a file of temperatures alone, or one that needs options remembered from earlier files
        return preview
    which = f"{upload.files[0][0]}: " if len(upload.files) > 1 else ""
    return replace(preview, readings=(which + found.answer,), first_rows=found.first_rows)


def _by_name(workspace: Workspace, upload: Staged, plain: Any) -> Any:
    """Plain values, in a page's words, with each file called as its sender calls it."""
    if isinstance(plain, dict):
        return {key: _by_name(workspace, upload, value) for key, value in plain.items()}
    if isinstance(plain, list):
        return [_by_name(workspace, upload, value) for value in plain]
    if isinstance(plain, str):
        plain = words(plain, "page")
        for path, (sent_as, _) in zip(_paths(workspace, upload), upload.files, strict=True):
            plain = plain.replace(str(path), sent_as)
    return plain


def _paths(workspace: Workspace, upload: Staged) -> list[Path]:
    return [_folder(workspace, upload.ticket) / place for _, place in upload.files]


def _folder(workspace: Workspace, ticket: str) -> Path:
    return workspace.home / "uploads" / ticket


def _clear_old(workspace: Workspace) -> None:
    for folder in (workspace.home / "uploads").glob("*"):
        with suppress(OSError):  # another upload may be clearing it too
            if time.time() - folder.stat().st_mtime > KEPT_S:
                shutil.rmtree(folder)
