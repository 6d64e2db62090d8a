"""Requests to a weather service: paced, retried, limited in time and size, and silent about keys."""

import logging
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from time import monotonic, sleep
from typing import Self, TypeVar
from urllib.parse import quote_plus

import httpx

from monitor.errors import InputError
from monitor.readers.documents import MAX_FILE_BYTES
from monitor.sources.web import NoRouteError, said_of, web_client

WAITS_S = (2, 8, 30)  # before each further attempt
LONGEST_WAIT_S = 90  # a longer one is left to a later run
_CONNECT_S = 10.0
_REPLY_TIMEOUTS = 5  # a reply that trickles in gets this many timeouts in all

T = TypeVar("T")


class ServiceError(InputError):
    """A service gave no data. `wait_s` is how long to leave it alone."""

    def __init__(self, message: str, wait_s: float = 0) -> None:
        super().__init__(message)
        self.wait_s = wait_s


class UnavailableError(ServiceError):
    """The fault is the service's or the network's, so other requests would fail too."""


class TryAgainError(Exception):
    """A fault that may pass."""

    def __init__(self, problem: str, wait_s: float = 0) -> None:
        super().__init__(problem)
        self.wait_s = wait_s


@dataclass(frozen=True)
class Endpoint:
    title: str
    url: str
    key: str | None = field(default=None, repr=False)
    per_minute: float = 60  # in the service's own weights


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes


class _WithoutKeys(logging.Filter):
    """httpx logs each address that it asks for, and a key is part of the address."""

    def filter(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = re.sub(r"(apikey=)[^&\s]*", r"\1***", record.getMessage()), ()
        return True


logging.getLogger("httpx").addFilter(_WithoutKeys())
logging.getLogger("httpcore").setLevel(logging.INFO)  # its debugging lines show the addresses of redirects


class Client:
    """Makes one request at a time, and tries again if `patient`. Use it in a `with` statement."""

    def __init__(self, timeout_s: float, patient: bool = True) -> None:
        self.requests = 0
        self._timeout_s = timeout_s
        self._waits_s = WAITS_S if patient else ()
        self._spent: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self._http = web_client(httpx.Timeout(timeout_s, connect=min(timeout_s, _CONNECT_S)), redirects=5)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self._http.close()

    def get(
        self,
        endpoint: Endpoint,
        path: str,
        understand: Callable[[Reply], T],
        query: Mapping[str, str] | None = None,
        weight: float = 1,
    ) -> T:
        """What `understand` makes of the reply. It raises TryAgainError for a reply that is worth asking for again."""
        query = {**(query or {}), **({"apikey": endpoint.key} if endpoint.key else {})}
        waits = list(self._waits_s)
        while True:
            self._pace(endpoint, weight)
            try:
                return understand(self._once(endpoint, path, query))
            except TryAgainError as fault:
                if not waits or fault.wait_s > LONGEST_WAIT_S:
                    message = _hidden(f"{endpoint.title}: {str(fault).rstrip('.')}. Try again later.", endpoint)
                    raise UnavailableError(message, fault.wait_s) from None
                sleep(max(waits.pop(0), fault.wait_s))

    def _pace(self, endpoint: Endpoint, weight: float) -> None:
        spent = self._spent[endpoint.url]
        while spent and sum(each for _, each in spent) + weight > endpoint.per_minute:
            if (wait := spent.pop(0)[0] + 60 - monotonic()) > 0:
                sleep(wait)
        spent.append((monotonic(), weight))

    def _once(self, endpoint: Endpoint, path: str, query: Mapping[str, str]) -> Reply:
        self.requests += 1
        deadline = monotonic() + _REPLY_TIMEOUTS * self._timeout_s
        body = bytearray()
        try:
            with self._http.stream("GET", endpoint.url + path, params=query) as response:
                for part in response.iter_bytes():
                    body += part
                    if len(body) > MAX_FILE_BYTES:
                        raise ServiceError(f"{endpoint.title}: its reply is over {MAX_FILE_BYTES // 10**6} MB.")
                    if monotonic() > deadline:
                        raise TryAgainError("its reply is too slow")
        except NoRouteError as error:
            raise UnavailableError(said_of(endpoint.title, error)) from None
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError, httpx.TooManyRedirects):
            raise UnavailableError(
                f"{endpoint.title} cannot be reached at {httpx.URL(endpoint.url).host}. Check the network, the proxy "
                "and the address."
            ) from None
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, UnicodeError):
            raise UnavailableError(f"{endpoint.title}: its address is not valid. Correct the setting.") from None
        except httpx.TimeoutException:
            raise TryAgainError(f"no answer within {self._timeout_s:g} s") from None
        except httpx.HTTPError:
            raise TryAgainError("the reply was cut off") from None
        pause = response.headers.get("Retry-After", "")
        if response.status_code in (429, 503) and re.fullmatch("[0-9]{1,5}", pause):
            raise TryAgainError(f"it asks for a pause of {pause} s (HTTP {response.status_code})", int(pause))
        # Services quote the request in their complaints, key and all.
        if endpoint.key and (response.status_code != 200 or b'"error"' in body[:200]):
            return Reply(response.status_code, _hidden(body.decode(errors="replace"), endpoint).encode())
        return Reply(response.status_code, bytes(body))


def require_success(endpoint: Endpoint, reply: Reply, reason: str = "") -> None:
    """Raises for any status but 200: TryAgainError if the fault may pass, else ServiceError."""
    said = f"HTTP {reply.status}" + (f", {reason.rstrip('. ')}" if reason else "")
    if reply.status in (408, 429) or reply.status >= 500:
        raise TryAgainError(f"it is busy or down ({said})", 60 if reply.status == 429 else 0)
    if reply.status != 200:
        raise ServiceError(
            f"{endpoint.title} refused the request ({said}). Check the place, and the service's address and key."
        )


def _hidden(text: str, endpoint: Endpoint) -> str:
    return text.replace(endpoint.key, "***").replace(quote_plus(endpoint.key), "***") if endpoint.key else text
