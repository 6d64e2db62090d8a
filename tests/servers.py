"""Real servers for the tests: PostgreSQL on a private socket, and SMTP and HTTP on loopback."""

import asyncio
import base64
import email
import email.policy
import itertools
import os
import resource
import shutil
import ssl
import subprocess
import tempfile
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import psycopg
import pytest
from aiosmtpd.smtp import SMTP, AuthResult


class Postgres:
    def __init__(self, programs, folder):
        self._programs, self.folder = programs, folder
        self._numbers = itertools.count()
        self.user = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}  # it refuses root
        if self.user:
            shutil.chown(folder, "postgres")
        self._call("initdb", "-A", "trust", "-U", "test", "-E", "UTF8", "--no-sync")

    def start(self, **limits):
        options = f"-c listen_addresses='' -k {self.folder} -c fsync=off -c dynamic_shared_memory_type=sysv"
        self._call("pg_ctl", "-w", "-l", f"{self.folder}/log", "-o", options, "start", **limits)

    def stop(self):
        """As a crash would."""
        self._call("pg_ctl", "-m", "immediate", "stop")

    def leave_room(self, size):
        """Starts again, on a disk on which no file grows beyond the size, and a new write-ahead log to fill."""
        with psycopg.connect(host=self.folder, user="test", dbname="postgres", autocommit=True) as connection:
            connection.execute("SELECT pg_switch_wal()")
            connection.execute("CHECKPOINT")
        self._call("pg_ctl", "-m", "fast", "stop")
        Path(self.folder, "log").unlink()
        self.start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))

    def new_url(self):
        name = f"test_{next(self._numbers)}"
        with psycopg.connect(host=self.folder, user="test", dbname="postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"postgresql://test@/{name}?host={self.folder}"

    def _call(self, program, *arguments, **limits):
        command = [self._programs / program, "-D", f"{self.folder}/data", *arguments]
        subprocess.run(command, check=True, capture_output=True, cwd=self.folder, **self.user, **limits)


@pytest.fixture(scope="session")
def postgres():
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if found is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("PostgreSQL's server is not installed")
    with tempfile.TemporaryDirectory(prefix="windmon-pg-") as folder:  # pytest's own is closed to other users
        server = Postgres(Path(found).resolve().parent, folder)
        server.start()
        yield server
        server.stop()


@pytest.fixture(params=["sqlite", "postgresql"])
def new_url(request, tmp_path):
    """Makes the addresses of empty databases, of each kind in turn."""
    if request.param == "postgresql":
        return request.getfixturevalue("postgres").new_url
    numbers = itertools.count()
    return lambda: f"sqlite:///{tmp_path}/test-{next(numbers)}.sqlite"


def self_signed(folder):
    """A certificate for 127.0.0.1, and a server's context with it."""
    path = folder / "server.pem"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -days 2"
    where = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", path.with_suffix(".key"), "-out", path]
    subprocess.run([*make.split(), *where], check=True, capture_output=True)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(path, path.with_suffix(".key"))
    return path, context


@contextmanager
def web_server(*replies, tls=None):
    """Gives each (status, text) in turn, and the last for ever. `asked` holds each (target, headers, body)."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, text = replies[min(len(server.asked), len(replies) - 1)]
            server.asked.append((self.path, self.headers, self.rfile.read(int(self.headers["content-length"] or 0))))
            self.send_response(status)
            self.send_header("Content-Length", str(len(text)))
            self.end_headers()
            self.wfile.write(text.encode())

        do_POST = do_GET  # noqa: N815

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked = []
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class MailServer:
    """Keeps what it accepts. `refusal` is its reply to every message; `on_mail` is called before it answers."""

    def __init__(self, implicit_tls=None, **options):
        self.mails, self.refusal, self.unknown, self.on_mail = [], None, (), lambda: None
        self.hanging, self.hung, self.proof = False, 0, None
        self._loop = asyncio.new_event_loop()
        listening = self._loop.create_server(
            lambda: SMTP(self, hostname="localhost", loop=self._loop, **options), "127.0.0.1", 0, ssl=implicit_tls
        )
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._server = asyncio.run_coroutine_threadsafe(listening, self._loop).result()  # a browser has this thread's
        self.port = self._server.sockets[0].getsockname()[1]

    async def auth_XOAUTH2(self, server, arguments):  # noqa: N802
        return AuthResult(success=base64.b64decode(arguments[1]) == self.proof, handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if self.hanging:
            self.hung += 1
            await asyncio.Event().wait()
        if address in self.unknown:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if self.refusal:
            return self.refusal
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        mail.envelope_to = envelope.rcpt_tos
        self.mails.append(mail)
        self.on_mail()
        return "250 OK"

    def subjects(self, recipient):
        return [str(mail["Subject"]) for mail in self.mails if mail["To"] == recipient]

    def close(self):
        async def end():
            self._server.close()
            tasks = asyncio.all_tasks() - {asyncio.current_task()}
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

        asyncio.run_coroutine_threadsafe(end(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()


@pytest.fixture
def mail_server():
    server = MailServer()
    yield server
    server.close()
