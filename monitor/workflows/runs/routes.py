"""Whether the settings give a way to a recipient."""

from monitor.messages import with_remedy
from monitor.portfolio.reporting import WEBHOOK
from monitor.portfolio.settings import Settings


def unroutable(settings: Settings, recipient: str) -> str | None:
    """Why nothing can be sent to a recipient, as far as that is known without trying."""
    name, on_page = recipient.removeprefix(WEBHOOK), "An admin can add it on the Settings page."
    if name == recipient and settings.mail is None:
        return with_remedy("delivery.unset", "No mail server is set.", "Add a [mail] table to settings.toml.", on_page)
    if name != recipient and name not in settings.webhooks:
        remedy = f"Add [webhooks.{name}] with its url to settings.toml."
        return with_remedy("delivery.unset", f"There is no webhook {name}.", remedy, on_page)
    return None
