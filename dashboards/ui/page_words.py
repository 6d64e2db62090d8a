"""A refusal or a warning as a page shows it."""

import re

from monitor.messages import words

# The folders of a path: at the start they may hold spaces. What stands in quotation marks is the user's text.
_FOLDERS = re.compile(
    r"""("[^"]*")|(?:^(?:/|\\\\|[A-Za-z]:\\)[^:,"]*|(?<=[\s(])(?:/\w|\\\\|[A-Za-z]:\\)[^\s:,"]*)[/\\]"""
)


def on_page(text: str) -> str:
    """Its page wording, with each of the server's files under its name alone."""
    return _FOLDERS.sub(lambda found: found[1] or "", words(text, "page"))
