"""A refusal or a warning as a page shows it: keys go by their fields' labels, and files by their names alone."""

import re
from collections.abc import Mapping

from dashboards.ui.labels import LABELS, OPTIONS
from monitor.messages import without_folders, words

_QUOTED = r'"[^"]*"|“[^”]*”'  # the user's text, or a heading in a file
_KEY = r'(?<![\w./\\@-])(?P<key>[a-z]\w*(?:\.[a-z]\w*)*)(?![\w/@-])(?: = (?P<value>"[^"]*"|-?[\w./+]*\w))?'
_FOREIGN = re.compile(f"{_QUOTED}|`(?P<marked>[a-z]\\w*(?:\\.\\w+)*)`|{_KEY}")
_LABELS = {key: line.partition(" |")[0] for key, line in LABELS.items()}
_OF_ANY_MODEL = {key.partition(".")[2]: label for key, label in reversed(_LABELS.items()) if key[0].isupper()} | _LABELS


def on_page(text: str) -> str:
    return with_labels(without_folders(words(text, "page")), {})[0]


def key_words(key: str) -> str:
    """A dotted key as the way to its field: "Finance, Loan, Interest"."""
    steps = key.split(".")
    labels = (_label(holder, step) or step.replace("_", " ") for holder, step in zip(["", *steps], steps, strict=False))
    return ", ".join(labels)


def is_percent(key: str) -> bool:
    """Whether the field of a dotted key shows its fraction in percent."""
    holder, last = ["", *key.split(".")][-2:]
    anywhere = (line for name, line in LABELS.items() if name.endswith(f".{last}"))
    return " | %" in (LABELS.get(f"{holder.capitalize()}.{last}") or LABELS.get(last) or next(anywhere, ""))


def _label(holder: str, key: str) -> str | None:
    return _LABELS.get(f"{holder.capitalize()}.{key}") or _OF_ANY_MODEL.get(key)


def with_labels(text: str, own: Mapping[str, str]) -> tuple[str, list[str]]:
    """The text with a label for each key, from `own` where that has one, and the keys that it named.

    A plain word is a key only if it is in backticks, or is given a value.
    """
    named = []

    def replaced(found: re.Match[str]) -> str:
        if (key := found["marked"] or found["key"]) is None:
            return found[0]
        steps, value = key.split("."), (found["value"] or "").strip('"')
        if not (found["marked"] or value or re.search("[_.]", key)) or not all(step in _OF_ANY_MODEL for step in steps):
            return found[0]
        named.append(key)
        label = own.get(steps[-1]) or _label(["", *steps][-2], steps[-1])
        setting = OPTIONS.get(f"{steps[-1]}.{value}", OPTIONS.get(value, value))
        return f"“{label}: {setting}”" if value not in ("", "true") else f"“{label}”"

    return _FOREIGN.sub(replaced, text), named
