"""HTTP as an office has it: through its proxy, and with the certificates that its machines trust."""

import os
import ssl
from contextlib import ExitStack
from urllib.request import getproxies, proxy_bypass

import httpx
import truststore

from monitor.messages import joined, with_remedy


class NoRouteError(Exception):
    """This machine's proxy or certificates are in the way. Trying again will not help."""


def web_client(timeout: httpx.Timeout | float, redirects: int = 0) -> httpx.Client:
    """Its requests raise NoRouteError beside httpx's errors."""
    return httpx.Client(
        transport=_Routes(),
        trust_env=False,  # httpx would read every proxy variable at once, and fail on one that it has no use for
        timeout=timeout,
        follow_redirects=redirects > 0,
        max_redirects=redirects,
        headers={"User-Agent": "wind-monitor"},
    )


def trusted(ca_file: str | None = None) -> ssl.SSLContext:
    """Trusts the certificates in the file, else those in SSL_CERT_FILE, else the system's."""
    path = ca_file or os.environ.get("SSL_CERT_FILE")
    if not path:
        return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        return ssl.create_default_context(cafile=path)
    except OSError:
        problem = f"The file of certificates{'' if ca_file else ' in SSL_CERT_FILE'} is missing or is no PEM file."
        remedy = f"Correct {'ca_file' if ca_file else 'or unset the variable'}: it names {path}."
        raise NoRouteError(with_remedy("web.certificates", problem, remedy)) from None


def _distrust(error: BaseException | None, host: str) -> NoRouteError | None:
    """Says so, if what lies behind an error is a certificate that was not accepted."""
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    if error is None:
        return None
    return NoRouteError(
        f"The certificate of {host} is not trusted ({getattr(error, 'verify_message', error)}). If your office "
        "inspects traffic, add its certificate to this machine's trust store, or name its file in SSL_CERT_FILE."
    )


def said_of(who: str, error: NoRouteError) -> str:
    return joined(f"{who} cannot be reached. ", error.args[0])


class _Routes(httpx.BaseTransport):
    """Chooses the proxy for each request, so that a redirect is held against NO_PROXY too."""

    def __init__(self) -> None:
        self._open: dict[tuple[str, str | None], httpx.HTTPTransport] = {}
        self._closing = ExitStack()

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        url, proxies = request.url, getproxies()
        is_direct = any(proxy_bypass(each) for each in (url.host, url.netloc.decode()))
        key = url.scheme, None if is_direct else proxies.get(url.scheme) or proxies.get("all")
        if key not in self._open:
            self._open[key] = self._closing.enter_context(_transport(*key))
        try:
            return self._open[key].handle_request(request)
        except httpx.ConnectError as error:
            raise _distrust(error, url.host) or error from None
        except Exception as error:
            if type(error).__module__.startswith("socksio"):  # httpx lets these through
                raise httpx.ProxyError("The proxy does not speak SOCKS 5.") from None
            raise

    def close(self) -> None:
        self._closing.close()


def _transport(scheme: str, address: str | None) -> httpx.HTTPTransport:
    proxy = None
    if address:
        try:
            url = httpx.URL(address if "://" in address else f"http://{address}")
            proxy = httpx.Proxy(url, ssl_context=trusted() if url.scheme == "https" else None)
        except (ValueError, httpx.InvalidURL):
            raise NoRouteError(  # the address is not repeated: it may hold a password
                f"The proxy in {scheme.upper()}_PROXY or ALL_PROXY is not valid. Write it as http://HOST:PORT or "
                "socks5://HOST:PORT."
            ) from None
    context = trusted() if scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    return httpx.HTTPTransport(verify=context, proxy=proxy)
