"""The workspace's settings: mail, reports, alerts, letterhead, webhooks, schedule and weather services."""

import base64
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from dash import html

from dashboards.ui.components import answer, card, folded, notice, row, warnings
from dashboards.ui.definition_forms import fields_for, filled
from dashboards.ui.forms import Derived, Field, button, form
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import FieldRefusedError, Visit, address
from monitor.errors import InputError
from monitor.messages import words
from monitor.portfolio.base import Definition, models_in
from monitor.portfolio.farm import Farm
from monitor.portfolio.reporting import WEBHOOK, FarmReports
from monitor.portfolio.settings import Mail, Settings
from monitor.readers.logo import read_logo
from monitor.workflows.intake.page_edits import changed_meanwhile
from monitor.workflows.operation.settings import NoSecretError, save_section, send_test, written_settings
from monitor.workflows.runs.routes import secret_of, unroutable
from monitor.workflows.workspace.provenance import fingerprint
from monitor.workflows.workspace.reader import reader
from monitor.workflows.workspace.settings_file import MAIL

SECTIONS = {
    "mail": "mail",
    "reports": "reports",
    "alerts": "alerts",
    "branding": "the letterhead",
    "schedule": "the schedule",
    "services": "the services",
}  # and webhooks, whose form shows no stored address: its path may be a secret
_RARE = ("ca_file", "oauth")


def render(visit: Visit) -> Content:
    settings, written = visit.workspace.settings, written_settings(visit.workspace)

    def section(key: str, *more: Field | Derived, later: tuple[str, ...] = ()) -> Content:
        body = written.get(key, {})
        fields = fields_for(
            visit, _model(key), body, without=["cluster", *later], unfolded=["recipients", "portfolio_recipients"]
        )
        return form("save-settings", [fields, *more], f"Save {SECTIONS[key]}", section=key, shown=fingerprint(body))

    with reader(visit.workspace) as read:
        farms = {name: farm.reports for name, farm in read.definitions(Farm).items()}
    named = [*settings.alerts.recipients, *settings.reports.portfolio_recipients]
    named += [each for schedule in settings.reports.statements.values() for each in schedule.recipients]
    named += [each for wishes in farms.values() for each in (*wishes.recipients, *wishes.alert_recipients)]
    stuck = [words(reason, "report") for each in dict.fromkeys(named) if (reason := unroutable(settings, each))]
    mail = settings.mail
    kept = "One is kept. Empty: it stays." if secret_of(settings, MAIL) else "Only with a user or an application."
    password = Field("password", "Password", "password", help=f"{kept} It is in no backup, and is never shown.")
    return [
        answer(
            f"The mail server is {mail.host}, and the sender {mail.sender}." if mail else "No mail server is set yet.",
            "What you save here holds at once.",
        ),
        warnings([f"{reason} Some recipients cannot be reached." for reason in stuck]),
        card(
            "Mail",
            section("mail", password, fields_for(visit, Mail, written.get(MAIL, {}), only=_RARE), later=_RARE),
            note="Your mail provider or your IT department has these.",
        ),
        _test_card() if mail else None,
        card("Reports", section("reports"), note="For all farms. A farm's own settings go before these."),
        _farms(visit, farms),
        card(
            "Alerts", section("alerts"), note="An alert starts at these limits. Its recipients get those of every farm."
        ),
        card("Letterhead", _logo(settings), section("branding")),
        _webhooks(settings),
        folded("Add or change a webhook", _webhook_form()),
        folded("Schedule", section("schedule")),
        folded("Weather services", section("services")),
    ]


def _model(section: str) -> type[Definition]:
    (model,) = models_in(Settings.model_fields[section].annotation)
    assert issubclass(model, Definition)
    return model


def _test_card() -> Content:
    question = "Remove the mail server, with its password? Mail then waits in the outbox."
    return card(
        "Try the mail server",
        form("test-message", [Field("recipient", "Send to", required=True)], "Send a test message"),
        row(button("remove-mail", "Remove the mail server", confirm=question)),
        note="It uses the settings as they were last saved.",
    )


def _logo(settings: Settings) -> Content:
    if settings.branding.logo is None:
        return None
    try:
        data, kind = read_logo(Path(settings.branding.logo))
    except InputError as refusal:
        return notice(str(refusal), "bad")
    return html.Img(
        src=f"data:image/{kind};base64,{base64.b64encode(data).decode()}", alt="The logo", className="letterhead"
    )


def _farms(visit: Visit, farms: dict[str, FarmReports]) -> Content:
    titles = visit.visible("farm")
    heads = [
        Column("Farm", lambda name: Cell(titles.get(name, name), href=address("/farm/edit", farm=name))),
        Column("Reports go to", lambda name: list(farms[name].recipients) or "Nobody", wrap=True),
        Column("Alerts also go to", lambda name: list(farms[name].alert_recipients), wrap=True),
        Column("Approval", lambda name: farms[name].approval),
    ]
    names = [name for name, wishes in farms.items() if wishes.issue]
    note = "Choose a farm, then Reports and recipients."
    return table("Each farm's recipients", heads, names, note=note, page_size=8) if names else None


def _webhooks(settings: Settings) -> Content:
    def remove(name: str) -> Cell:
        return Cell(None, button=button("remove-webhook", "Remove", confirm=f"Remove the webhook {name}?", name=name))

    heads = [
        Column("Recipient", lambda name: WEBHOOK + name),
        Column("Server", lambda name: urlsplit(settings.webhooks[name].url).hostname),
        Column("Secret", lambda name: "Kept" if secret_of(settings, WEBHOOK + name) else Cell("None", tone="bad")),
        Column("Try", lambda name: Cell(None, button=button("test-message", "Send a test", recipient=WEBHOOK + name))),
        Column("Remove", remove),
    ]
    note = "A webhook is another program that is sent reports and alerts. Name it among the recipients."
    return table("Webhooks", heads, settings.webhooks, note=note) if settings.webhooks else None


def _webhook_form() -> Content:
    fields = [
        Field("name", "Name", required=True, help="Small letters and digits, such as erp."),
        Field("url", "Address", required=True, help="It starts with https://."),
        Field("password", "Secret", "password", help="The receiver checks the signature with it. Empty: it stays."),
    ]
    return form("save-webhook", fields, "Save the webhook")


@contextmanager
def _marking_the_password() -> Iterator[None]:
    try:
        yield
    except NoSecretError as refusal:
        raise FieldRefusedError(str(refusal), "password") from None


def _save(submission: Submission) -> Done:
    visit = submission.visit
    if (key := visit["section"]) not in SECTIONS:
        raise InputError("There are no such settings. Open the page again.")
    was = written_settings(visit.workspace).get(key, {})
    if visit.text("shown") not in (None, fingerprint(was)):
        raise changed_meanwhile("These settings")
    if not re.fullmatch(r"[\w.-]*|[0-9a-f]*(:[0-9a-f]*){2,}", visit.text("host") or ""):
        raise FieldRefusedError("Server: give only its name, such as smtp.example.org. A port goes under Port.", "host")
    given = {MAIL: visit.values.get("password", "")} if key == MAIL else None
    with filled(submission, _model(key), was) as new, _marking_the_password():
        if given and given[MAIL] and not new.keys() & {"user", "oauth"}:
            raise FieldRefusedError("User is empty. Give the one whose password this is.", "user")
        changed = save_section(visit.workspace, key, was, new, given)
    return Done(f"Saved.{' Now send a test message.' * (key == MAIL)}" if changed else "Nothing was changed.")


def _save_webhook(submission: Submission) -> Done:
    visit = submission.visit
    name, was = visit["name"].lower(), written_settings(visit.workspace).get("webhooks", {})
    _require_recipient(WEBHOOK + name, "name", "Name: use up to 40 small letters, digits and underscores.")
    with filled(submission, _model("webhooks"), {}) as new, _marking_the_password():
        given = {WEBHOOK + name: visit.text("password") or ""}
        save_section(visit.workspace, "webhooks", was, was | {name: new}, given)
    return Done(f"Saved. To use it, add {WEBHOOK}{name} to a list of recipients.")


def _remove(section: str, submission: Submission) -> Done:
    visit = submission.visit
    was: dict[str, Any] = written_settings(visit.workspace).get(section, {})
    rest = {} if section == MAIL else {name: each for name, each in was.items() if name != visit["name"]}
    save_section(visit.workspace, section, was, rest)
    return Done("Removed, with its secret. Any message for it waits in the outbox.")


def _test(submission: Submission) -> Done:
    visit, send = submission.visit, submission.send
    recipient = visit["recipient"]
    _require_recipient(recipient, "recipient", "Send to: give one mail address, such as anna@example.org.")
    if send is None:
        raise InputError("This server was started without a way to send. Ask whoever runs it.")
    send_test(visit.workspace, partial(send, visit.workspace.settings), recipient)
    return Done(f"The server accepted a test message for {recipient}. Check that it arrives.")


def _require_recipient(text: str, field: str, refusal: str) -> None:
    with suppress(ValueError):
        FarmReports(recipients=(text,))
        return
    raise FieldRefusedError(refusal, field)


PAGE = Page(
    "/settings",
    "Settings",
    render,
    role="admin",
    order=92,
    menu="Settings",
    icon="M4 7h9M17 7h3M4 17h3M11 17h9M15 5a2 2 0 100 4 2 2 0 000-4M9 15a2 2 0 100 4 2 2 0 000-4",
    actions={
        "save-settings": Action(_save, "admin"),
        "save-webhook": Action(_save_webhook, "admin"),
        "remove-webhook": Action(partial(_remove, "webhooks"), "admin"),
        "remove-mail": Action(partial(_remove, MAIL), "admin"),
        "test-message": Action(_test, "admin"),
    },
)
