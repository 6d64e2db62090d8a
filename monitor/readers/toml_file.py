"""TOML files: portfolios, yield cases, sites and settings."""

import re
import tomllib
from pathlib import Path
from typing import Any

from monitor.errors import InputError, unreadable
from monitor.portfolio.base import D, validated, with_paths_from
from monitor.readers.documents import Document, decoded

MAX_TOML_BYTES = 20_000_000
MAX_KEY_PARTS = 32  # the parser's memory grows with the square of their number
_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_DEEP_KEY = re.compile(rf"(?:^|[\[{{,])[ \t]*+(?:{_PART}[ \t]*+\.[ \t]*+){{{MAX_KEY_PARTS}}}", re.MULTILINE)


def read_definition(model: type[D], path: Path) -> D:
    """A TOML file as a validated definition, its paths resolved against the file's folder."""
    return with_paths_from(validated(model, read_toml(path), str(path)), str(path.resolve().parent))


def toml_text(path: Path) -> str:
    """The file's text, in whichever encoding a text editor saved them."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_TOML_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    if len(data) > MAX_TOML_BYTES:
        raise InputError(f"{path}: is over {MAX_TOML_BYTES // 10**6} MB, too large for a TOML file. Check the path.")
    return _as_typed(decoded(Document(str(path), data)))


def read_toml(path: Path) -> dict[str, Any]:
    text = toml_text(path)
    if deep := _DEEP_KEY.search(text):
        line = text.count("\n", 0, deep.end()) + 1
        raise InputError(f"{path}, line {line}: a key has over {MAX_KEY_PARTS} dotted parts. Remove that line.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}. Put text in straight quotes, write numbers with a decimal "
            "point, and use / in paths."
        ) from None


def _as_typed(text: str) -> str:
    """Text without what copying from a web page adds: a code fence, and no-break spaces outside quotation marks."""
    if fenced := re.fullmatch(r"(\s*)```[a-z]*(\n.*\n)```\s*", text, re.DOTALL):
        text = fenced[1] + fenced[2]
    if '"""' in text or "'''" in text:
        return text
    return re.sub(r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*')|\u00a0""", lambda match: match[1] or " ", text)
