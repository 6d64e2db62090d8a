"""Signed JSON by HTTP, with the headers of the Standard Webhooks specification."""

import base64
import hmac
import json
import time
from collections.abc import Sequence

import httpx

from monitor.plain import to_plain
from monitor.portfolio.reporting import WEBHOOK
from monitor.portfolio.settings import Settings
from monitor.sources.web import NoRouteError, said_of, web_client
from monitor.store.outbox import Message
from monitor.store.reports import ReportFile
from monitor.workflows.runs.delivery import RefusedError, UndeliveredError, UnreachableError
from monitor.workflows.runs.routes import secret_of

_TIMEOUT_S = 30
_STANDARD = "whsec_"


def send_webhook(settings: Settings, message: Message, files: Sequence[ReportFile], secret: str) -> None:
    """Errors name the webhook and never its address, whose path may be a secret."""
    name = message.recipient.removeprefix(WEBHOOK)
    if key_of(secret) is None:
        raise UnreachableError(f"The secret of the webhook {name} starts with whsec_, but is no base64. Copy it again.")
    attached = {file.file_name: base64.b64encode(file.data).decode() for file in files}
    document = {"id": message.message_id, "timestamp": to_plain(message.created_at), **message.event}
    body = json.dumps({**document, "text": message.text, "files": attached}).encode()
    stamp = str(int(time.time()))
    headers = {
        "content-type": "application/json",
        "webhook-id": message.message_id,
        "webhook-timestamp": stamp,
        "webhook-signature": signature(secret, message.message_id, stamp, body),
    }
    try:
        with (
            web_client(_TIMEOUT_S) as client,
            client.stream("POST", settings.webhooks[name].url, content=body, headers=headers) as reply,
        ):
            status = reply.status_code
    except NoRouteError as error:
        raise UnreachableError(said_of(f"The webhook {name}", error)) from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise UnreachableError(f"The webhook {name} cannot be reached ({type(error).__name__}).") from None
    if not httpx.codes.is_success(status):
        kind = RefusedError if status == httpx.codes.GONE else UndeliveredError
        raise kind(f"The webhook {name} answered with status {status}.")


def secret_advice(settings: Settings, reveal: bool) -> list[str]:
    """On each secret that a receiver with the standard's libraries could not use as it is."""
    secrets = {name: secret_of(settings, WEBHOOK + name) or _STANDARD for name in settings.webhooks}
    return [
        f"The secret of the webhook {name} does not start with {_STANDARD}. A receiver that uses a Standard Webhooks "
        "library needs the same key in that form"
        + (f": {standard_form(secret)}" if reveal else ". To print it, run: windmon doctor --offline --show-secrets")
        for name, secret in secrets.items()
        if not secret.startswith(_STANDARD)
    ]


def key_of(secret: str) -> bytes | None:
    """A secret that starts with whsec_ is in base64; None if it only claims to be."""
    try:
        return (
            base64.b64decode(secret.removeprefix(_STANDARD) + "==") if secret.startswith(_STANDARD) else secret.encode()
        )
    except ValueError:
        return None


def standard_form(secret: str) -> str:
    """The same key as the standard's libraries want it: they take any secret for base64."""
    return secret if secret.startswith(_STANDARD) else _STANDARD + base64.b64encode(secret.encode()).decode()


def signature(secret: str, message_id: str, stamp: str, body: bytes) -> str:
    """HMAC-SHA256 of "id.timestamp.body"."""
    key = key_of(secret) or b""
    return "v1," + base64.b64encode(hmac.digest(key, f"{message_id}.{stamp}.".encode() + body, "sha256")).decode()
