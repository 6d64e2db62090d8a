"""The outbox: messages are queued with what they tell of, and sent until they are accepted."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from typing import TypeAlias

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.messages import joined, reworded, with_remedy, words
from monitor.portfolio.reporting import WEBHOOK
from monitor.store import outbox, reports
from monitor.store.outbox import Letter, Message
from monitor.store.reports import ReportFile
from monitor.workflows.runs.journal import Journal, reason_of, storable
from monitor.workflows.runs.secrets import without_secrets
from monitor.workflows.workspace.provenance import fingerprint
from monitor.workflows.workspace.workspace import Workspace

Sender: TypeAlias = Callable[[Message, Sequence[ReportFile]], None]  # returns once the receiver has accepted it

_FIRST_RETRY = timedelta(minutes=5)
_MOST_DOUBLINGS = 6
_LONGEST_REST = _FIRST_RETRY * 2**_MOST_DOUBLINGS


class UndeliveredError(Exception):
    """One message was not accepted."""


class UnreachableError(UndeliveredError):
    """No message would be accepted by this server now."""


class RefusedError(UndeliveredError):
    """The receiver says that it will never accept this message."""


def queue(connection: Connection, letter: Letter, recipients: Iterable[str], at: datetime) -> None:
    """Queues a letter, inside the transaction that stores what it tells of."""
    for recipient in dict.fromkeys(recipients):
        outbox.add(connection, fingerprint(letter.event, recipient)[:32], recipient, letter, at)


def route_of(recipient: str) -> str:
    """The server through which a recipient is reached: "mail", or a webhook's name."""
    return recipient if recipient.startswith(WEBHOOK) else "mail"


def deliver(
    workspace: Workspace, journal: Journal, send: Sender, confirm_lock: Callable[[], None], patient: bool
) -> list[Message]:
    """Sends what waits, and returns what went. If `patient`, a message that failed rests for longer each time."""
    with workspace.reading() as connection:
        waiting = outbox.waiting(connection)
    now, sent = workspace.clock(), []
    due = [message for message in waiting if not message.refused and not (patient and _rests(message, now))]
    down: dict[str, UndeliveredError] = {}
    for done, message in enumerate(due):
        journal.progress("Sending", done, len(due))
        confirm_lock()
        error = down.get(route_of(message.recipient)) or _attempt(workspace, send, message, down)
        with workspace.writing() as connection:
            if error is None:
                outbox.mark_sent(connection, message, workspace.clock())
            else:
                rest = _FIRST_RETRY * 2 ** min(message.attempts, _MOST_DOUBLINGS)
                next_at = outbox.NEVER if isinstance(error, RefusedError) else workspace.clock() + rest
                outbox.mark_failed(connection, message, words(str(error), "page"), next_at)
        if error is None:
            sent.append(message)
            journal.did(f"Sent to {message.recipient}: {message.subject}")
        else:
            fate = "is not tried again" if isinstance(error, RefusedError) else "stays in the outbox"
            journal.warn(joined(f"A message to {message.recipient} {fate}: ", str(error)))
    return sent


def waiting_messages(workspace: Workspace) -> list[Message]:
    with workspace.reading() as connection:
        return outbox.waiting(connection)


def cancel_message(workspace: Workspace, number: int) -> Message:
    """Gives up a message that will never be accepted, such as one to a misspelt address."""
    with workspace.writing() as connection:
        message = _waiting(connection, number)
        outbox.cancel(connection, message, f"Cancelled by {workspace.who}.")
    return message


def retry_message(workspace: Workspace, number: int) -> Message:
    """Has the next run try a message again, also one that was refused for good."""
    with workspace.writing() as connection:
        message = _waiting(connection, number)
        outbox.retry(connection, message, workspace.clock())
    return message


def _waiting(connection: Connection, number: int) -> Message:
    message = next((each for each in outbox.waiting(connection) if each.id == number), None)
    if message is None:
        problem = f"No message {number} waits in the outbox."
        raise InputError(with_remedy("outbox.absent", problem, "For those that do, run: windmon outbox"))
    return message


def _rests(message: Message, now: datetime) -> bool:
    """A time further off than any rest was written by a clock that was wrong."""
    return now < (message.next_at or now) <= now + _LONGEST_REST


def _attempt(
    workspace: Workspace, send: Sender, message: Message, down: dict[str, UndeliveredError]
) -> UndeliveredError | None:
    with workspace.reading() as connection:
        files = reports.files_of(connection, message.issued_id) if message.issued_id else []
    try:
        send(message, files)
    except Exception as error:
        reason = storable(
            reworded(str(error), without_secrets) if isinstance(error, UndeliveredError) else reason_of(error)
        )
        if isinstance(error, UnreachableError):
            down[route_of(message.recipient)] = UnreachableError(reason)
        return RefusedError(reason) if isinstance(error, RefusedError) else UndeliveredError(reason)
    return None
