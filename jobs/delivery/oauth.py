"""An access token for a mail server that takes no password, by OAuth 2's client credentials."""

import time

import httpx

from monitor.portfolio.settings import MailOAuth
from monitor.sources.web import NoRouteError, said_of, web_client
from monitor.workflows.runs.delivery import UnreachableError

_TIMEOUT_S = 30
_KEPT_S = 300  # well within any token's life, and long enough for a month's reports
_WHO = "The mail's sign-in service"
_tokens: dict[tuple[MailOAuth, str], tuple[str, float]] = {}


def access_token(oauth: MailOAuth, secret: str) -> str:
    token, until = _tokens.get((oauth, secret), ("", 0))
    if not token or time.monotonic() >= until:
        token = _asked(oauth, secret)
        _tokens[oauth, secret] = token, time.monotonic() + _KEPT_S
    return token


def _asked(oauth: MailOAuth, secret: str) -> str:
    form = {"grant_type": "client_credentials", "client_id": oauth.client_id, "scope": oauth.scope}
    try:
        with web_client(_TIMEOUT_S) as client:
            reply = client.post(oauth.token_url, data=form | {"client_secret": secret})
    except NoRouteError as error:
        raise UnreachableError(said_of(_WHO, error)) from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise UnreachableError(f"{_WHO} cannot be reached ({type(error).__name__}).") from None
    try:
        answer = dict(reply.json())
    except (ValueError, TypeError):
        answer = {}
    if reply.is_success and isinstance(token := answer.get("access_token"), str):
        return token
    said = str(answer.get("error_description") or answer.get("error") or f"status {reply.status_code}")
    said = said.replace(secret, "***").partition("\n")[0].strip(". \r")[:200]
    raise UnreachableError(f"{_WHO} gave no token ({said}). Check the client's id and secret, which may have expired.")
