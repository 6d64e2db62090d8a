"""Whether the settings give a way to a recipient, and the secret for it."""

import os

from monitor.messages import with_remedy
from monitor.portfolio.reporting import WEBHOOK
from monitor.portfolio.settings import Settings

_ON_PAGE = "An admin can add it on the Settings page."


def secret_of(settings: Settings, recipient: str) -> str:
    """The mail password, or a webhook's secret: as given on a page, else from the environment, else empty."""
    name = recipient.removeprefix(WEBHOOK)
    receiver = settings.mail if name == recipient else settings.webhooks.get(name)
    return receiver.secret(os.environ.get(_variable(recipient), "")) if receiver else ""


def unroutable(settings: Settings, recipient: str) -> str | None:
    """Why nothing can be sent to a recipient, as far as that is known without trying."""
    name, mail = recipient.removeprefix(WEBHOOK), settings.mail
    if name != recipient:
        if name not in settings.webhooks:
            remedy = f"Add [webhooks.{name}] with its url to settings.toml."
            return with_remedy("delivery.unset", f"There is no webhook {name}.", remedy, _ON_PAGE)
        lack = f"The webhook {name} has no secret to sign with."
    elif mail is None:
        return with_remedy("delivery.unset", "No mail server is set.", "Add a [mail] table to settings.toml.", _ON_PAGE)
    elif not mail.signs_in:
        return None
    else:
        lack = f"The mail user {mail.user or mail.sender} has no password."
    if secret_of(settings, recipient):
        return None
    remedy = f"Set {_variable(recipient)}, or give it on the Settings page."
    if name == recipient and mail and not mail.secret("from the environment"):
        remedy = "Give it on the Settings page, or delete secrets.json to use the environment's."
    return with_remedy("delivery.secret", lack, remedy, _ON_PAGE)


def _variable(recipient: str) -> str:
    name = recipient.removeprefix(WEBHOOK)
    return "WINDMON_SMTP_PASSWORD" if name == recipient else f"WINDMON_WEBHOOK_SECRET_{name.upper()}"
