import base64
import hashlib
import hmac
import json
import logging
import ssl
import subprocess
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from aiosmtpd.smtp import AuthResult

from jobs.delivery.webhook import signature
from jobs.logs import JsonLines
from monitor.errors import InputError
from monitor.portfolio.base import validated
from monitor.portfolio.reporting import FarmReports
from monitor.portfolio.settings import Settings
from tests.servers import MailServer
from tests.workflows.site import OPERATOR, OWNER, Site


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    path = tmp_path_factory.mktemp("tls") / "server.pem"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -days 2"
    where = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", path.with_suffix(".key"), "-out", path]
    subprocess.run([*make.split(), *where], check=True, capture_output=True)
    return path


@pytest.mark.filterwarnings("ignore:.*(login_data|Requiring AUTH)")
@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_mail_needs_a_trusted_server_and_the_right_password(tmp_path, certificate, security, monkeypatch):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate, certificate.with_suffix(".key"))

    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password == b"right-word", handled=False, message=None)

    tls = {"implicit_tls": context, "auth_require_tls": False} if security == "tls" else {"tls_context": context}
    with closing(MailServer(authenticator=check, auth_required=True, **tls)) as server:
        site = Site(tmp_path / "home", server.port)
        site.settings["mail"] |= {"security": security, "user": "anna"}
        monkeypatch.delenv("WINDMON_SMTP_PASSWORD", raising=False)
        assert "Set WINDMON_SMTP_PASSWORD" in site.set_up().run().warnings[-1]
        monkeypatch.setenv("WINDMON_SMTP_PASSWORD", "wrong-word")
        assert "certificate verify failed" in site.run().warnings[-1]
        site.settings["mail"]["ca_file"] = str(certificate)
        site.apply()
        assert "535" in site.run().warnings[-1]
        monkeypatch.setenv("WINDMON_SMTP_PASSWORD", "right-word")
        site.run()
        assert len(server.subjects(OWNER)) == 1


def test_a_server_without_tls_gets_nothing(site, mail_server):
    site.settings["mail"]["security"] = "starttls"
    site.apply()
    assert "STARTTLS" in site.run().warnings[-1]
    assert mail_server.mails == []


def test_a_refused_message_rests_longer_each_time_and_is_not_lost(site, mail_server):
    mail_server.refusal = "554 Go away"
    tried = [bool(site.run(f"2022-01-03T00:{minute:02}", scheduled=True).warnings) for minute in (0, 4, 5, 14, 15)]
    assert tried == [True, False, True, False, True]
    mail_server.refusal = None
    site.run()
    site.run()
    assert len(mail_server.subjects(OWNER)) == 1
    assert mail_server.subjects(OPERATOR) == ["Alert: delivery failing, mail", "Cleared: delivery failing, mail"]


def test_a_wrong_address_holds_up_no_other_and_can_be_cancelled(site, mail_server, windmon):
    site.portfolio["farms"]["polder"]["reports"]["recipients"] = ["typo@example.org", OWNER, OWNER]
    site.apply()
    mail_server.unknown = ["typo@example.org"]
    site.run()
    assert len(mail_server.subjects(OWNER)) == 1
    (stuck,) = windmon("outbox", "--format", "json").json["messages"]
    assert "550 No such user" in stuck["error"]
    assert "holds 0 messages" in windmon("outbox", "--cancel", stuck["number"]).out
    assert windmon("outbox", "--cancel", stuck["number"]).status == 2


def test_users_text_stays_text_in_headers_and_file_names(tmp_path, mail_server):
    name, title = '../Ærø "Syd"; x=1', "Ærø\r\nBcc: x@example.org\u2028=?utf-8?q?=0D=0AX-Other:_1?="
    site = Site(tmp_path / "home", mail_server.port)
    site.set_up(())
    site.portfolio["farms"][name] = {"index": "region", "title": title, "reports": {"recipients": [OWNER]}}
    site.portfolio["farms"][name]["files"] = [str(site.drop_production("2021-12").rename(tmp_path / "own.csv"))]
    site.apply()
    site.run()
    (mail,) = mail_server.mails
    assert (mail["Bcc"], mail["X-Other"], mail.envelope_to) == (None, None, [OWNER])
    assert mail["Subject"].startswith("Ærø Bcc: x@example.org = ?utf-8?q?=0D=0AX-Other:_1?=")
    (file,) = (site.home / "reports/farms").glob("Ærø-Syd-x-1-*/*.pdf")
    assert next(mail.iter_attachments()).get_filename() == file.name


def test_a_webhook_is_signed_and_a_repeat_carries_the_same_id(site, monkeypatch):
    received = []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append((self.headers, self.rfile.read(int(self.headers["content-length"]))))
            self.send_response(500 if len(received) == 1 else 204)
            self.end_headers()

        def log_message(self, *_):
            pass

    monkeypatch.setenv("WINDMON_WEBHOOK_SECRET_ERP", "our-secret")
    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        site.settings["webhooks"] = {"erp": {"url": f"http://127.0.0.1:{server.server_port}/hidden-path"}}
        site.portfolio["farms"]["polder"]["reports"]["recipients"] = ["webhook:erp"]
        site.apply()
        assert site.run().warnings[-1].endswith("stays in the outbox: The webhook erp answered with status 500.")
        site.run()
        site.run()
        server.shutdown()
    (first, _), (headers, body) = received
    assert headers["webhook-id"] == first["webhook-id"]
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    digest = hmac.new(b"our-secret", signed, hashlib.sha256).digest()
    assert headers["webhook-signature"] == f"v1,{base64.b64encode(digest).decode()}"
    event = json.loads(body)
    assert (event["type"], event["farm"], event["month"]) == ("report.issued", "polder", "2021-12")
    assert json.loads(base64.b64decode(event["files"]["polder-2021-12.pdf"])) == site.report("polder-2021-12.pdf")


def test_a_secret_in_base64_signs_as_its_bytes():
    assert signature("whsec_YWJjZA==", "id", "1", b"{}") == signature("abcd", "id", "1", b"{}")


def test_the_log_is_json_without_secrets(monkeypatch):
    monkeypatch.setenv("WINDMON_SMTP_PASSWORD", "mail-word")
    monkeypatch.setenv("WINDMON_DATABASE_URL", "postgresql://anna:p%40ss-word@127.0.0.1/wind")
    record = logging.makeLogRecord({"msg": "mail-word\np@ss-word", "levelname": "ERROR", "name": "windmon", "run": 7})
    line = json.loads(JsonLines().format(record))
    assert (line["message"], line["level"], line["run"]) == ("***\n***", "error", 7)


@pytest.mark.parametrize(
    ("model", "table", "words"),
    [
        (FarmReports, {"recipients": ["a@example.org\nBcc: b@example.org"]}, "is not a mail address"),
        (FarmReports, {"recipients": ["webhook:http://127.0.0.1"]}, "name a webhook"),
        (Settings, {"mail": {"host": "mail", "sender": "a@example.org", "password": "hidden"}}, "unknown key"),
        (Settings, {"mail": {"host": "mail", "sender": "a@b.c", "user": "a", "security": "none"}}, "unencrypted"),
        (Settings, {"webhooks": {"erp": {"url": "https://a:hidden@127.0.0.1"}}}, "no user or password"),
    ],
)
def test_unsafe_settings_are_refused(model, table, words):
    with pytest.raises(InputError, match=words) as refusal:
        validated(model, table, "file")
    assert "hidden" not in str(refusal.value)
