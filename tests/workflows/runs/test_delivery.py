import base64
import hashlib
import hmac
import json
import logging
import socket
from contextlib import closing
from urllib.parse import parse_qsl

import pytest
from aiosmtpd.smtp import AuthResult
from standardwebhooks import Webhook

from jobs.delivery import mail
from jobs.delivery.webhook import signature, standard_form
from jobs.logs import JsonLines
from monitor.errors import InputError
from monitor.portfolio.base import validated
from monitor.portfolio.reporting import FarmReports
from monitor.portfolio.settings import Settings
from tests.servers import MailServer, self_signed, web_server
from tests.workflows.site import OPERATOR, OWNER, Site


@pytest.mark.filterwarnings("ignore:.*(login_data|Requiring AUTH)")
@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_mail_needs_a_trusted_server_and_the_right_password(tmp_path, security, monkeypatch):
    certificate, context = self_signed(tmp_path)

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
    assert "no STARTTLS; check the port and the encryption" in site.run().warnings[-1]
    assert mail_server.mails == []


def test_a_refused_message_rests_longer_each_time_and_is_not_lost(site, mail_server):
    mail_server.refusal = "451 Not now"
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


@pytest.mark.parametrize("where", ["recipient", "data"])
def test_a_message_refused_for_good_waits_for_somebody_to_ask_again(site, mail_server, windmon, where):
    mail_server.unknown, mail_server.refusal = ([OWNER], None) if where == "recipient" else ([], "552 Too large")
    assert any("is not tried again" in each for each in site.run().warnings)
    mail_server.unknown, mail_server.refusal = [], None
    site.run("2022-01-04", scheduled=True)
    site.run()
    assert mail_server.subjects(OWNER) == []
    assert mail_server.subjects(OPERATOR) == ["Alert: delivery failing, mail"]
    (stuck,) = windmon("outbox", "--format", "json").json["messages"]
    assert (stuck["attempts"], stuck["refused"]) == (1, True)
    assert "1, given up" in windmon("outbox").out
    windmon("outbox", "--retry", stuck["number"])
    site.run()
    assert len(mail_server.subjects(OWNER)) == 1


def test_a_server_that_hangs_is_waited_for_once_in_a_run(site, mail_server, monkeypatch):
    monkeypatch.setattr(mail, "_TIMEOUT_S", 1.5)
    site.portfolio["farms"]["polder"]["reports"]["recipients"] = [f"owner{each}@example.org" for each in range(4)]
    site.apply()
    mail_server.hanging = True
    assert len(site.run().unsent) == 4
    assert mail_server.hung == 1
    mail_server.hanging = False
    assert len(site.run().sent) == 4


def test_a_server_that_never_greets_is_waited_for_once_in_a_run(site, monkeypatch):
    monkeypatch.setattr(mail, "_TIMEOUT_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        site.settings["mail"]["port"] = silent.getsockname()[1]
        site.portfolio["farms"]["polder"]["reports"]["recipients"] = [OWNER, OPERATOR]
        site.apply()
        assert len(site.run().unsent) == 2
        silent.setblocking(False)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()


@pytest.mark.filterwarnings("ignore:.*(login_data|Requiring AUTH)")
def test_mail_signs_in_with_a_token(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDMON_SMTP_PASSWORD", "client-word")
    refusal = json.dumps(
        {"error": "invalid_client", "error_description": "AADSTS7000222: client-word expired.\r\nTrace"}
    )
    with (
        web_server((401, refusal), (200, '{"access_token": "abc", "expires_in": 3599}')) as tokens,
        closing(MailServer(auth_required=True, auth_require_tls=False)) as server,
    ):
        server.proof = b"user=windmon@example.org\x01auth=Bearer abc\x01\x01"  # as Microsoft documents it
        site = Site(tmp_path / "home", server.port)
        site.settings["mail"]["oauth"] = {"token_url": f"http://127.0.0.1:{tokens.server_port}", "client_id": "app"}
        site.set_up(reports={"recipients": [OWNER, OPERATOR]})
        assert "gave no token (AADSTS7000222: *** expired)" in site.run().warnings[-1]
        assert len(site.run().sent) == 2
    assert len(tokens.asked) == 2
    assert dict(parse_qsl(tokens.asked[-1][2].decode())) == {
        "grant_type": "client_credentials",
        "client_id": "app",
        "client_secret": "client-word",
        "scope": "https://outlook.office365.com/.default",
    }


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
    monkeypatch.setenv("WINDMON_WEBHOOK_SECRET_ERP", "our-secret")
    with web_server((500, ""), (204, "")) as server:
        site.settings["webhooks"] = {"erp": {"url": f"http://127.0.0.1:{server.server_port}/hidden-path"}}
        site.portfolio["farms"]["polder"]["reports"]["recipients"] = ["webhook:erp"]
        site.apply()
        assert site.run().warnings[-1].endswith("stays in the outbox: The webhook erp answered with status 500.")
        site.run()
        site.run()
    (_, first, _), (_, headers, body) = server.asked
    assert Webhook(standard_form("our-secret")).verify(body, dict(headers))["farm"] == "polder"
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
