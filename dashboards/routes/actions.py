"""Forms' actions. Each runs in the background: a quick one answers at once, a long one is asked for its progress."""

import logging
import re
import secrets
import shutil
import tempfile
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from flask import Blueprint, request
from werkzeug.exceptions import NotFound

from dashboards.access import current_visit, needs, require_role
from dashboards.page import Action, Done, Submission, Upload, all_actions
from dashboards.shell import FAULT
from monitor.errors import InputError
from monitor.workflows.provenance import file_name

blueprint = Blueprint("actions", __name__)

PATIENCE_S = 0.7
_KEPT_S = 3600
_log = logging.getLogger(__name__)
_workers = ThreadPoolExecutor(4, "action")


@dataclass
class _Work:
    who: str
    started: float = field(default_factory=time.monotonic)
    state: tuple[str, int, int] = ("Working", 0, 0)
    outcome: Future[dict[str, Any]] = field(init=False)

    def report(self, what: str, done: int, total: int) -> None:
        self.state = what, done, total


_running: dict[str, _Work] = {}


@blueprint.post("/actions/<name>")
@needs("viewer")
def act(name: str) -> dict[str, Any]:
    visit, action = current_visit(), all_actions().get(name)
    if action is None:
        raise NotFound("There is no such action.")
    require_role(visit, action.role)
    for ticket, old in list(_running.items()):
        if time.monotonic() - old.started > _KEPT_S and old.outcome.done():
            _running.pop(ticket, None)
    ticket, work, folder = secrets.token_urlsafe(16), _Work(visit.user.name), Path(tempfile.mkdtemp(prefix="windmon-"))
    submission = Submission(visit, _saved(folder), work.report, request.form.to_dict(flat=False))
    work.outcome = _workers.submit(_performed, action, submission, folder)
    _running[ticket] = work
    return state(ticket)


@blueprint.get("/work/<ticket>")
@needs("viewer")
def state(ticket: str) -> dict[str, Any]:
    """{"done": ...}, {"refused": message}, or while it runs {"ticket", "what", "step", "steps"}."""
    work = _running.get(ticket)
    if work is None or work.who != current_visit().user.name:
        raise NotFound("This work is no longer known. Open the page again to see whether it was done.")
    if wait([work.outcome], PATIENCE_S).done:
        _running.pop(ticket, None)
        return work.outcome.result()
    return dict(zip(("ticket", "what", "step", "steps"), (ticket, *work.state), strict=True))


def _saved(folder: Path) -> tuple[Upload, ...]:
    """Each file in a folder of its own, under its own name where that is harmless: readers look at the ending."""
    uploads = []
    for position, (_, sent) in enumerate(request.files.items(multi=True)):
        if sent.filename:
            name = "".join(filter(str.isprintable, file_name(sent.filename)))[-200:] or "file"
            path = folder / str(position) / (re.sub(r"[^A-Za-z0-9._-]", "_", name).strip(".") or "file")
            path.parent.mkdir()
            sent.save(path)
            uploads.append(Upload(name, path))
    return tuple(uploads)


def _performed(action: Action, submission: Submission, folder: Path) -> dict[str, Any]:
    try:
        done: Done = action.perform(submission)
    except InputError as refusal:
        message = str(refusal)
        for upload in submission.files:
            message = message.replace(str(upload.path), upload.name)
        return {"refused": message}
    except Exception:
        _log.exception("An action failed")
        return {"refused": FAULT, "fault": True}
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    return {"done": asdict(done)}
