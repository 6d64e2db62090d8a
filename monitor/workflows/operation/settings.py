"""An admin's changes to the settings, and a test message."""

import os
import secrets
from typing import Any

from monitor.errors import InputError
from monitor.messages import joined
from monitor.portfolio.base import validated
from monitor.portfolio.reporting import WEBHOOK
from monitor.portfolio.settings import Settings
from monitor.readers.toml_file import read_toml
from monitor.store import changes, runs
from monitor.store.outbox import Message
from monitor.workflows.intake.page_edits import FORM, changed_meanwhile
from monitor.workflows.runs.delivery import Sender, UndeliveredError
from monitor.workflows.runs.routes import secret_of
from monitor.workflows.workspace.settings_file import (
    MAIL,
    SETTINGS_FILE,
    Secrets,
    read_secrets,
    read_settings,
    server_of,
    write_settings,
)
from monitor.workflows.workspace.workspace import Workspace


class NoSecretError(InputError):
    """A password or a secret is needed, and none was given."""


def written_settings(workspace: Workspace) -> dict[str, Any]:
    """The file's tables as they were written. Refused if they are not valid."""
    validated(Settings, table := read_toml(workspace.home / SETTINGS_FILE), "The settings' file")
    return table


def save_section(
    workspace: Workspace, section: str, was: dict[str, Any], new: dict[str, Any], given: dict[str, str] | None = None
) -> bool:
    """Puts `new` in the place of one table, unless that is no longer as it `was`. Says whether anything changed.

    `given` holds secrets, by MAIL or "webhook:NAME". A run is asked for, which tries the waiting messages again.
    """
    with workspace.writing() as connection:  # one writer at a time, across processes
        table, given = written_settings(workspace), {key: each for key, each in (given or {}).items() if each}
        if table.get(section, {}) != was:
            raise changed_meanwhile("These settings")
        if new == was and not given:
            return False
        table = {key: each for key, each in (table | {section: new}).items() if each or key != section}
        before, after = read_settings(workspace.home), validated(Settings, table, FORM)
        _require_harmless(before, after)
        held = _secrets_for(before, after, read_secrets(workspace.home), given)
        keys = [key for key in {**was, **new} if was.get(key) != new.get(key)] + ["its secret"] * bool(given)
        summary = f"changed the settings of {section} ({', '.join(keys).replace('_', ' ')})"
        changes.record(connection, workspace.author(), "user", workspace.who, summary)
        runs.request(connection, workspace.author())
        write_settings(workspace.home, table, held)
    return True


def send_test(workspace: Workspace, send: Sender, recipient: str) -> None:
    """Sends at once and past the outbox, so that a failure leaves nothing behind."""
    text = f"{workspace.who} sent this from the Settings page. Reports and alerts can reach you this way.\n"
    now, subject = workspace.clock(), "Wind Monitor: a test message"
    message = Message(
        0, secrets.token_hex(16), recipient, subject, text, {"type": "test"}, None, now, 0, now, None, None
    )
    try:
        send(message, ())
    except UndeliveredError as error:
        raise InputError(joined("It was not sent. ", str(error))) from None


def _require_harmless(before: Settings, after: Settings) -> None:
    """A cluster is sent the database's address and can run code here. Open-Meteo's address is sent the key."""
    if after.schedule.cluster != before.schedule.cluster:
        raise InputError("A cluster cannot be named on a page. Ask whoever runs the server.")
    address = after.services.open_meteo_url
    if address not in (None, before.services.open_meteo_url) and os.environ.get("WINDMON_OPEN_METEO_KEY"):
        raise InputError("The key for Open-Meteo would be sent to this address. Ask whoever runs the server.")


def _secrets_for(before: Settings, after: Settings, held: Secrets, given: dict[str, str]) -> Secrets:
    """Once a page has changed the mail server, the file speaks for it, and the environment's password goes unused."""
    kept = {key: each for key, each in held.items() if key == MAIL or key.removeprefix(WEBHOOK) in after.webhooks}
    kept |= {key: {"secret": each} for key, each in given.items()}
    for name in after.webhooks.keys() - before.webhooks.keys():
        if WEBHOOK + name not in kept and not secret_of(after, WEBHOOK + name):
            raise NoSecretError("Secret is empty. Type the one by which the receiver checks the signature.")
    old, new = (each.mail and server_of(each.mail) for each in (before, after))
    is_first = old is None and MAIL not in held
    if after.mail and after.mail.signs_in and new != old and MAIL not in given:
        if not is_first:
            raise NoSecretError("Password is empty. Type it again: one given for another server or user is never sent.")
        if not secret_of(after, MAIL):
            raise NoSecretError("Password is empty. Type it, or leave User empty if the server needs no sign-in.")
    if MAIL in given or (new != old and not is_first):
        kept[MAIL] = {"server": new or "", "secret": given.get(MAIL, "")}
    return kept
