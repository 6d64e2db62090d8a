"""Sending the outbox's messages, by mail and by webhook."""

from collections.abc import Sequence

from monitor.portfolio.reporting import WEBHOOK
from monitor.portfolio.settings import Settings
from monitor.store.outbox import Message
from monitor.store.reports import ReportFile


def send(settings: Settings, message: Message, files: Sequence[ReportFile]) -> None:
    """Returns once the receiver has accepted the message."""
    from jobs.delivery.mail import send_mail  # both are slow to import, and most runs send nothing
    from jobs.delivery.webhook import send_webhook

    by = send_webhook if message.recipient.startswith(WEBHOOK) else send_mail
    by(settings, message, files)
