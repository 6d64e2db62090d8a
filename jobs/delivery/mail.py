"""Mail by SMTP."""

import smtplib
from collections.abc import Sequence
from contextlib import closing, suppress
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime

from jobs.delivery.oauth import access_token
from monitor.portfolio.settings import Mail, Settings
from monitor.sources.web import NoRouteError, said_of, trusted
from monitor.store.outbox import Message
from monitor.store.reports import ReportFile
from monitor.workflows.reports.archive import MEDIA_TYPES
from monitor.workflows.runs.delivery import RefusedError, UndeliveredError, UnreachableError

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_TIMEOUT_S = 60
_CLOSING, _SIGN_IN_FIRST = 421, 530
_LONGEST_SUBJECT = 200


def send_mail(settings: Settings, message: Message, files: Sequence[ReportFile], password: str) -> None:
    mail = settings.mail
    assert mail is not None
    try:
        server = _signed_in(mail, password)
    except NoRouteError as error:
        raise UnreachableError(said_of(f"The mail server {mail.host}", error)) from None
    except (OSError, UnicodeError) as error:  # smtplib's and ssl's errors are OSErrors
        raise UnreachableError(f"The mail server {mail.host} cannot be used ({_reason(error)}).") from None
    with closing(server):
        try:
            server.sendmail(mail.sender, [message.recipient], composed(mail.sender, message, files).as_bytes())
        except OSError as error:
            raise _kind(error)(f"The mail server {mail.host} did not accept it ({_reason(error)}).") from None
        with suppress(OSError):  # it is accepted, however the server says goodbye
            server.quit()


def composed(sender: str, message: Message, files: Sequence[ReportFile]) -> EmailMessage:
    """The mail, with the same Message-ID and Date in every attempt."""
    email = EmailMessage(SMTP.clone(cte_type="7bit"))
    email["From"] = Address("Wind Monitor", addr_spec=sender)
    email["To"] = message.recipient
    email["Subject"] = _header_text(message.subject)
    email["Date"] = format_datetime(message.created_at)
    email["Message-ID"] = f"<{message.message_id}@windmon.invalid>"
    email["Auto-Submitted"] = "auto-generated"
    email.set_content(message.text)
    for file in files:
        kind, _, subtype = MEDIA_TYPES[file.ending].partition("/")
        email.add_attachment(file.data, maintype=kind, subtype=subtype, filename=file.file_name)
    return email


def _header_text(text: str) -> str:
    """One line that stays text: "=?" would open an encoded word, which could hide a line break."""
    line = "".join(each if each.isprintable() else " " for each in text)
    return " ".join(line.replace("=?", "= ?").split())[:_LONGEST_SUBJECT]


def _signed_in(mail: Mail, password: str) -> smtplib.SMTP:
    port = mail.port or _PORTS[mail.security]
    context = None if mail.security == "none" else trusted(mail.ca_file)
    greeting = mail.sender.partition("@")[2]  # smtplib would look up this machine's name, which can take seconds
    if mail.security == "tls":
        server: smtplib.SMTP = smtplib.SMTP_SSL(mail.host, port, greeting, timeout=_TIMEOUT_S, context=context)
    else:
        server = smtplib.SMTP(mail.host, port, greeting, timeout=_TIMEOUT_S)
    try:
        if mail.security == "starttls":
            server.starttls(context=context)
        if mail.oauth:
            token = access_token(mail.oauth, password)
            proof = f"user={mail.user or mail.sender}\1auth=Bearer {token}\1\1"
            server.ehlo()
            server.auth("XOAUTH2", lambda challenge=None: proof if challenge is None else "")
        elif mail.user:
            server.login(mail.user, password)
    except BaseException:
        server.close()
        raise
    return server


def _kind(error: OSError) -> type[UndeliveredError]:
    """A server that hangs, closes or refuses the sender would do so for every message."""
    code, _ = _reply(error)
    if code in (None, _CLOSING, _SIGN_IN_FIRST):
        return UnreachableError
    if isinstance(error, smtplib.SMTPSenderRefused) and code != 552:  # 552: this one is too large
        return UnreachableError
    return RefusedError if (code or 0) >= 500 else UndeliveredError


def _reply(error: Exception) -> tuple[int | None, bytes | str]:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return next(iter(error.recipients.values()))
    return (error.smtp_code, error.smtp_error) if isinstance(error, smtplib.SMTPResponseException) else (None, "")


def _reason(error: Exception) -> str:
    if isinstance(error, UnicodeError):
        return "its name, the user and the password must be in plain ASCII"
    if isinstance(error, smtplib.SMTPNotSupportedError) and "STARTTLS" in str(error):
        return "it offers no STARTTLS; check the port and the encryption"
    code, reply = _reply(error)
    if code is None:
        return str(getattr(error, "strerror", None) or error).rstrip(".")
    words = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return f"{code} {' '.join(words.split())[:200]}"
