"""Reading and writing the workspace's settings, and the secrets that were given for them on a page."""

import json
import shutil
import tomllib
from collections.abc import MutableMapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from monitor.errors import InputError
from monitor.portfolio.reporting import WEBHOOK
from monitor.portfolio.settings import Mail, Settings
from monitor.readers.toml_file import read_definition, toml_text
from monitor.workflows.workspace.files import written_whole
from monitor.workflows.workspace.provenance import fingerprint

SETTINGS_FILE = "settings.toml"
SECRETS_FILE = "secrets.json"  # in no backup and no export
MAIL = "mail"

Secrets: TypeAlias = dict[str, dict[str, str]]  # by MAIL or "webhook:NAME": the "secret", and for mail its "server"


def read_settings(home: Path) -> Settings:
    """A password serves only the server that it was given for."""
    settings, secrets = read_definition(Settings, home / SETTINGS_FILE), read_secrets(home)
    if settings.mail and (held := secrets.get(MAIL)) is not None:
        settings.mail.give(held.get("secret", "") if held.get("server") == server_of(settings.mail) else "")
    for name, webhook in settings.webhooks.items():
        if held := secrets.get(WEBHOOK + name):
            webhook.give(held.get("secret", ""))
    return settings


def server_of(mail: Mail) -> str:
    """Changes with anything that decides who gets to see the password."""
    return fingerprint(mail.model_dump(include={"host", "port", "security", "user", "ca_file", "oauth"}))


def read_secrets(home: Path) -> Secrets:
    """A file that cannot be read gives no password, and lets none from the environment take its place."""
    try:
        return {key: dict(held) for key, held in json.loads((home / SECRETS_FILE).read_bytes()).items()}
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, TypeError, AttributeError):
        return {MAIL: {}}


def write_settings(home: Path, table: dict[str, Any], secrets: Secrets) -> None:
    """Makes the file say what the table says, and keeps its comments. Each file is written whole or not at all."""
    import tomlkit

    path = (home / SETTINGS_FILE).resolve()
    before = toml_text(path)
    _merge(document := tomlkit.parse(before), table)
    text = tomlkit.dumps(document)
    lines = text.splitlines()
    # A comment above a table belongs to the table before it, and would go with that.
    if lost := [line for line in before.splitlines() if line.lstrip().startswith("#") and line not in lines]:
        text = "\n".join([*lines, *lost, ""])
    with suppress(tomllib.TOMLDecodeError):
        if tomllib.loads(text) == table:
            return _write(path, text, home, secrets)
    raise InputError("The settings' file is laid out in a way that a page cannot edit. Ask whoever runs the server.")


def _write(path: Path, text: str, home: Path, secrets: Secrets) -> None:
    try:
        with written_whole(path) as partial:
            partial.write_bytes(text.encode())
            shutil.copymode(path, partial)
            if secrets != read_secrets(home):  # first, so that a crash leaves no new server with an old password
                with written_whole(home / SECRETS_FILE) as hidden:
                    hidden.touch(mode=0o600)
                    hidden.write_text(json.dumps(secrets))
    except OSError as error:
        raise InputError(f"The settings cannot be written ({error.strerror}). Ask whoever runs the server.") from None


def _merge(document: MutableMapping[str, Any], table: dict[str, Any]) -> None:
    for key in [key for key in document if key not in table]:
        del document[key]
    for key, value in table.items():
        if isinstance(value, dict) and isinstance(document.get(key), MutableMapping):
            _merge(document[key], value)
        elif key not in document or document[key] != value:
            document[key] = value
