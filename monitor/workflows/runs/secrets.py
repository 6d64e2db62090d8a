"""Keeping the environment's secrets out of messages and logs."""

import os
import re
from urllib.parse import unquote

_SHORTEST = 4  # blanking every "a" would hide the message, not the secret


def without_secrets(text: str, *more: str) -> str:
    """The text with each password, key and secret of Wind Monitor's variables blanked, and any `more`."""
    secrets = [
        value
        for name, value in os.environ.items()
        if re.match(r"PGPASSWORD|WINDMON_\w*(PASSWORD|SECRET|KEY|TOKEN)", name)
    ]
    if found := re.search(r"://[^:/@]*:(.*)@|password=([^&]*)", os.environ.get("WINDMON_DATABASE_URL", "")):
        secrets += [form for each in found.groups() if each for form in (each, unquote(each))]
    for secret in sorted([*secrets, *more], key=len, reverse=True):
        if len(secret) >= _SHORTEST:
            text = text.replace(secret, "***")
    return text
