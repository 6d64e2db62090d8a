"""Forms' actions. Each runs in the background: a quick one answers at once, a long one is asked for its progress."""

import logging
import secrets
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from typing import Any

from flask import Blueprint, request
from werkzeug.exceptions import NotFound

from dashboards.shell import FAULT, all_actions
from dashboards.ui.page_words import on_page
from dashboards.web.access import current_site, current_visit, needs, require_role
from dashboards.web.page import Action, Done, Submission
from dashboards.web.receiving import as_sent, save_uploads
from dashboards.web.visit import FieldRefusedError
from monitor.errors import InputError
from monitor.messages import words
from monitor.store.errors import StoreError
from monitor.workflows.intake.submitting import FlaggedError
from monitor.workflows.workspace.scratch import scratch

blueprint = Blueprint("actions", __name__)

PATIENCE_S = 0.7
_KEPT_S = 3600
_OLD_FIGURES = "Nothing was done: the page showed earlier figures. Check the new ones, then send the form again."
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


@blueprint.post("/actions/<action_name>")  # a part of a route replaces a field of the same name
@needs("viewer")
def act(action_name: str) -> dict[str, Any]:
    visit, action = current_visit(), all_actions().get(action_name)
    if action is None:
        raise NotFound("There is no such action.")
    require_role(visit, action.role)
    current_site().served.acts(visit.user.name)
    if visit.text("from_old_figures"):
        return {"refused": _OLD_FIGURES, "redraw": True}
    for ticket, old in list(_running.items()):
        if time.monotonic() - old.started > _KEPT_S and old.outcome.done():
            _running.pop(ticket, None)
    ticket, work = secrets.token_urlsafe(16), _Work(visit.user.name)
    with ExitStack() as held:
        files = save_uploads((sent for _, sent in request.files.items(multi=True)), held.enter_context(scratch()))
        submission = Submission(visit, files, work.report, request.form.to_dict(flat=False), current_site().send)
        work.outcome = _workers.submit(_performed, action, submission, held.pop_all())
    _running[ticket] = work
    return state(ticket)


@blueprint.get("/work/<ticket>")
@needs("viewer")
def state(ticket: str) -> dict[str, Any]:
    """{"done": ...}, {"refused": message}, or while it runs {"ticket", "what", "step", "steps"}.

    A refusal with "ask" gives way if the form is sent again with sure=yes. One with "field" is about that field.
    """
    work = _running.get(ticket)
    if work is None or work.who != current_visit().user.name:
        raise NotFound("This work is no longer known. Open the page again to see whether it was done.")
    if wait([work.outcome], PATIENCE_S).done:
        _running.pop(ticket, None)
        return work.outcome.result()
    return dict(zip(("ticket", "what", "step", "steps"), (ticket, *work.state), strict=True))


def _performed(action: Action, submission: Submission, held: ExitStack) -> dict[str, Any]:
    try:
        with held:
            done: Done = action.perform(submission)
    except FlaggedError as doubt:
        return {"refused": on_page(str(doubt)), "ask": True}
    except InputError as refusal:
        marked = {"field": refusal.field} if isinstance(refusal, FieldRefusedError) else {}
        return {"refused": on_page(as_sent(words(str(refusal), "page"), submission.files)), **marked}
    except StoreError as failure:
        _log.error("An action failed: %s", failure)
        return {"refused": words(str(failure), "page")}
    except Exception:
        _log.exception("An action failed")
        return {"refused": FAULT, "fault": True}
    return {"done": asdict(done) | {"message": words(done.message, "page")}}
