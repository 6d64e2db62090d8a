"""Proxies and certificates, as offices set them."""

import os
import socketserver
import subprocess
import threading

import pytest

from monitor.errors import InputError
from monitor.sources.client import Client, Endpoint
from tests.servers import self_signed, web_server


@pytest.fixture(autouse=True)
def _no_settings(monkeypatch):
    for name in [*(each for each in os.environ if each.upper().endswith("_PROXY")), "SSL_CERT_FILE", "SSL_CERT_DIR"]:
        monkeypatch.delenv(name, raising=False)


def fetched(server, scheme="http"):
    with Client(20, patient=False) as client:
        endpoint = Endpoint("The service", f"{scheme}://127.0.0.1:{server.server_port}")
        return client.get(endpoint, "/wind", lambda reply: reply.body.decode())


@pytest.mark.parametrize(
    ("settings", "route"),
    [
        ({"HTTP_PROXY": "{proxy}"}, "proxied"),
        ({"all_proxy": "http://{proxy}", "NO_PROXY": "[::1],::1,10.0.0.0/8,*.office"}, "proxied"),
        ({"HTTP_PROXY": "{proxy}", "NO_PROXY": "[::1], 127.0.0.1"}, "direct"),
        ({"HTTPS_PROXY": "socks4://{proxy}", "SSL_CERT_FILE": "/absent.pem"}, "direct"),
    ],
)
def test_a_request_takes_the_route_that_the_environment_names(monkeypatch, settings, route):
    with web_server((200, "direct")) as service, web_server((200, "proxied")) as proxy:
        for name, value in settings.items():
            monkeypatch.setenv(name, value.format(proxy=f"127.0.0.1:{proxy.server_port}"))
        assert fetched(service) == route


def test_a_socks_proxy_is_used_and_one_that_speaks_something_else_is_named(monkeypatch):
    greetings = [b"\x05\x00", b"HTTP/1.1 400"]

    class Socks(socketserver.BaseRequestHandler):
        def handle(self):
            replies = greetings.pop(0), b"\x05\x00\x00\x01\x7f\x00\x00\x01\x00\x00", b"HTTP/1.0 200 OK\r\n\r\nsocks"
            for reply in replies:
                if self.request.recv(4096):
                    self.request.sendall(reply)

    with web_server((200, "direct")) as service, socketserver.TCPServer(("127.0.0.1", 0), Socks) as proxy:
        threading.Thread(target=lambda: [proxy.handle_request() for _ in range(2)], daemon=True).start()
        monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{proxy.server_address[1]}")
        assert fetched(service) == "socks"
        with pytest.raises(InputError, match="Check the network, the proxy"):
            fetched(service)


@pytest.mark.parametrize("address", ["socks4://anna:hidden@127.0.0.1:0", "http://anna:hidden@127.0.0.1:port"])
def test_a_proxy_that_cannot_be_used_is_named_without_its_password(monkeypatch, address):
    monkeypatch.setenv("ALL_PROXY", address)
    with web_server((200, "")) as service, pytest.raises(InputError, match="ALL_PROXY is not valid") as refusal:
        fetched(service)
    assert "hidden" not in str(refusal.value)


def test_a_certificate_is_trusted_through_the_system_or_a_file(monkeypatch, tmp_path):
    certificate, context = self_signed(tmp_path)
    with web_server((200, "wind"), tls=context) as service:
        with pytest.raises(InputError, match=r"certificate of 127\.0\.0\.1 is not trusted \(self.signed"):
            fetched(service, "https")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "absent.pem"))
        with pytest.raises(InputError, match=r"SSL_CERT_FILE is missing.*absent\.pem"):
            fetched(service, "https")
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert fetched(service, "https") == "wind"
        monkeypatch.delenv("SSL_CERT_FILE")
        # OpenSSL's own folder of certificates is the system's store on Linux.
        subprocess.run(["openssl", "rehash", tmp_path], check=True, capture_output=True)
        monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
        assert fetched(service, "https") == "wind"
