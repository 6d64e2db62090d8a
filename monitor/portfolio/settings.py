"""The workspace's settings.toml. It holds no secret: those are given on a page or in the environment."""

from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, model_validator

from monitor.messages import with_remedy
from monitor.portfolio.base import Definition, FilePath, Text
from monitor.portfolio.branding import Branding
from monitor.portfolio.reporting import WEBHOOK_NAME, AlertSettings, MailAddress, ReportSettings
from monitor.portfolio.services import Services

_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


class Schedule(Definition):
    """When the service looks for work, and where it is done."""

    every_minutes: Annotated[float, Field(gt=0)] = 15
    inbox_settle_s: Annotated[float, Field(ge=0, le=3600)] = 5  # how long a file must have lain unchanged
    processes: Annotated[int, Field(ge=1, le=61)] | None = None  # else one for each core, when there is much to do
    cluster: Annotated[str, Field(pattern=r"^(tcp|tls)://\S+$")] | None = None  # a Dask scheduler


def _token_address(url: str) -> str:
    parts = urlsplit(_webhook_address(url))
    if parts.scheme != "https" and parts.hostname not in _THIS_MACHINE:
        raise ValueError("the client's secret would travel unencrypted. Give an address that starts with https://")
    return url


class MailOAuth(Definition):
    """Signing in by XOAUTH2, as Microsoft 365 asks. The client's secret takes the password's place."""

    token_url: Annotated[str, AfterValidator(_token_address)]
    client_id: Text
    scope: Text = "https://outlook.office365.com/.default"


class Receiver(Definition):
    """What needs a secret. One that was given on a page travels with it, and is in no dump and no repr."""

    _secret: str | None = None

    def give(self, secret: str) -> None:
        self._secret = secret

    def secret(self, otherwise: str) -> str:
        return otherwise if self._secret is None else self._secret


class Mail(Receiver):
    """The SMTP server."""

    host: Annotated[str, Field(pattern=r"^[\w.:-]+$")]
    sender: MailAddress
    security: Literal["starttls", "tls", "none"] = "starttls"
    port: Annotated[int, Field(ge=1, le=65535)] | None = None  # else the usual one for the security
    user: Text | None = None
    ca_file: FilePath | None = None  # for a server whose certificate the system does not trust
    oauth: MailOAuth | None = None

    @property
    def signs_in(self) -> bool:
        return bool(self.user or self.oauth)

    @model_validator(mode="after")
    def _password_stays_private(self) -> Self:
        if self.signs_in and self.security == "none" and self.host not in _THIS_MACHINE:
            remedies = 'Set security to "starttls" or "tls"', "Choose STARTTLS or TLS under Encryption"
            raise ValueError(with_remedy("mail.unencrypted", "the password would travel unencrypted.", *remedies))
        return self


def _webhook_address(url: str) -> str:
    parts = urlsplit(url)
    if not parts.hostname or parts.username or parts.scheme not in ("http", "https"):
        raise ValueError("give an address that starts with https:// and holds no user or password")
    return url


class Webhook(Receiver):
    """A receiver of signed JSON."""

    url: Annotated[str, AfterValidator(_webhook_address)]


class Settings(Definition):
    """Every key has a default, so the file may be empty or absent."""

    schedule: Schedule = Field(default_factory=Schedule)
    services: Services = Field(default_factory=Services)
    branding: Branding = Field(default_factory=Branding)
    reports: ReportSettings = Field(default_factory=ReportSettings)
    alerts: AlertSettings = Field(default_factory=AlertSettings)
    mail: Mail | None = None
    webhooks: dict[Annotated[str, Field(pattern=f"^{WEBHOOK_NAME}$")], Webhook] = Field(default_factory=dict)
