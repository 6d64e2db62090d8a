"""Who gets which reports and alerts, and when."""

import re
from typing import Annotated, Literal, TypeAlias

from pydantic import AfterValidator, Field

from monitor.portfolio.base import Definition, Fraction, Text, refused

WEBHOOK = "webhook:"
WEBHOOK_NAME = r"[a-z0-9_]{1,40}"

Ending: TypeAlias = Literal["pdf", "html", "xlsx"]


def _address(text: str) -> str:
    local = r"[A-Za-z0-9_%+'&=-]+(\.[A-Za-z0-9_%+'&=-]+)*"
    if len(text) > 254 or not re.fullmatch(rf"{local}@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*", text):
        raise ValueError(f'{text!r:.80} is not a mail address. Write one in plain letters, as "anna@example.org"')
    return text


def _recipient(text: str) -> str:
    if not text.startswith(WEBHOOK):
        return _address(text)
    if not re.fullmatch(WEBHOOK + WEBHOOK_NAME, text):
        raise refused(
            'name a webhook as "webhook:erp", and give its address under [webhooks.erp] in settings.toml',
            'name a webhook as "webhook:erp", and give its address in the settings',
        )
    return text


def _group(text: str) -> str:
    key, _, value = (part.strip() for part in text.partition("="))
    if not key or not value:
        raise ValueError(f'{text!r:.80} names no group. Give the kind of group and its name, as "fund=Coast fund"')
    return f"{key}={value}"


def _schedule_name(text: str) -> str:
    if not re.fullmatch(r"\w([\w .-]{0,58}\w)?", text):
        raise ValueError('give it a short name of letters, digits and hyphens, as "coast-board"')
    return text


MailAddress = Annotated[str, AfterValidator(_address)]
Recipients = tuple[Annotated[str, AfterValidator(_recipient)], ...]
Formats = Annotated[tuple[Ending, ...], Field(min_length=1)]
WaitDays = Annotated[int, Field(ge=0, le=120)]
MonthNumber = Annotated[int, Field(ge=1, le=12)]


class FarmReports(Definition):
    """The `reports` table of a farm. Keys that are left out follow settings.toml."""

    issue: bool = True  # false for a farm that is sold or shut: no reports and no alerts
    recipients: Recipients = ()
    alert_recipients: Recipients = ()
    approval: bool = False
    formats: Formats | None = None
    wait_days: WaitDays | None = None


class StatementSchedule(Definition):
    """A `[reports.statements.NAME]` table of settings.toml: a statement that goes out after each period."""

    group: Annotated[Text, AfterValidator(_group)] | None = None  # else all farms
    every: Literal["month", "quarter", "half", "year", "financial-year"] = "quarter"
    financial_year_start: MonthNumber | None = None  # of this group, if not the workspace's
    recipients: Recipients = ()
    approval: bool = False
    formats: Formats | None = None
    wait_days: WaitDays | None = None


class ReportSettings(Definition):
    """The `[reports]` table of settings.toml."""

    formats: Formats = ("pdf",)
    wait_days: WaitDays = 15  # after a month's end, for its data
    correction_threshold: Fraction = 0.01  # of the figure as it was issued
    portfolio_recipients: Recipients = ()
    financial_year_start: MonthNumber = 1
    statements: dict[Annotated[str, AfterValidator(_schedule_name)], StatementSchedule] = Field(default_factory=dict)


class AlertSettings(Definition):
    """The `[alerts]` table of settings.toml."""

    recipients: Recipients = ()
    goodness_drop: Annotated[Fraction, Field(gt=0)] = 0.05
    guarantee_chance: Annotated[Fraction, Field(gt=0)] = 0.5
    station_step: Annotated[Fraction, Field(gt=0)] = 0.03  # of wind speed
