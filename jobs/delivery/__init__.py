"""Sending the outbox's messages, by mail and by webhook."""

from collections.abc import Sequence

from monitor.messages import reworded
from monitor.portfolio.reporting import WEBHOOK
from monitor.portfolio.settings import Settings
from monitor.store.outbox import Message
from monitor.store.reports import ReportFile
from monitor.workflows.runs.delivery import UndeliveredError, UnreachableError
from monitor.workflows.runs.routes import secret_of, unroutable
from monitor.workflows.runs.secrets import without_secrets


def send(settings: Settings, message: Message, files: Sequence[ReportFile]) -> None:
    """Returns once the receiver has accepted the message."""
    from jobs.delivery.mail import send_mail  # both are slow to import, and most runs send nothing
    from jobs.delivery.webhook import send_webhook

    by = send_webhook if message.recipient.startswith(WEBHOOK) else send_mail
    if reason := unroutable(settings, message.recipient):
        raise UnreachableError(reason)
    secret = secret_of(settings, message.recipient)
    try:
        by(settings, message, files, secret)
    except UndeliveredError as error:  # a server may quote what it was sent
        raise type(error)(reworded(str(error), lambda text: without_secrets(text, secret))) from None
