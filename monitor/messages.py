"""Text that a program has to recognise, or that reads differently in a command, on a page and in a report."""

import re
from collections.abc import Callable, Iterable
from typing import Literal, Self, TypeAlias

Where: TypeAlias = Literal["command", "page", "report"]

# The folders of a path: at the start they may hold spaces. What stands in quotation marks is the user's text.
_FOLDERS = re.compile(
    r"""("[^"]*")|(?:^(?:/|\\\\|[A-Za-z]:\\)[^:,"]*|(?<=[\s(])(?:/\w|\\\\|[A-Za-z]:\\)[^\s:,"]*)[/\\]"""
)


class Message(str):
    """As a string, it is the command line's wording. Logic goes by `code`, which never changes; the words may.

    An f-string makes plain text of it. To keep the code, use `joined`.
    """

    code: str
    page: str
    report: str

    def __new__(cls, code: str, command: str, page: str | None = None, report: str | None = None) -> Self:
        self = super().__new__(cls, command)
        self.code, self.page = code, command if page is None else page
        self.report = self.page if report is None else report
        return self

    def __str__(self) -> str:
        return self  # so that str(refusal) keeps the code

    def __getnewargs__(self) -> tuple[str, ...]:  # type: ignore[override]
        return self.code, self[:], self.page, self.report


def with_remedy(code: str, text: str, command: str, page: str | None = None) -> Message:
    """What is the matter, then what to do: a flag or key for a command, a field for a page, and nothing in a report."""
    return Message(code, f"{text} {command}", f"{text} {command if page is None else page}".rstrip(), text)


def joined(*parts: str, code: str | None = None) -> str:
    """The parts as one text in each wording. Its code is that of the last part that has one, unless given."""
    code = code or next(filter(None, map(code_of, reversed(parts))), None)
    if code is None:
        return "".join(parts)
    places: tuple[Where, ...] = ("command", "page", "report")
    return Message(code, *("".join(words(part, where) for part in parts) for where in places))


def reworded(text: str, change: Callable[[str], str]) -> str:
    """The text with a change made to each of its wordings."""
    return Message(text.code, *map(change, text.__getnewargs__()[1:])) if isinstance(text, Message) else change(text)


def words(text: str, where: Where) -> str:
    """The wording for a place. Only what prints, draws or lays out a result calls this."""
    if not isinstance(text, Message):
        return text
    return text[:] if where == "command" else text.page if where == "page" else text.report


def without_folders(text: str) -> str:
    """With each of the server's files under its name alone."""
    return _FOLDERS.sub(lambda found: found[1] or "", text)


def code_of(text: str | None) -> str | None:
    return text.code if isinstance(text, Message) else None


def about(texts: Iterable[str], *topics: str) -> list[str]:
    """The texts whose code is one of the topics, or lies under one: "estimate.mean" is about "estimate"."""
    return [text for text in texts if f"{code_of(text)}.".startswith(tuple(f"{topic}." for topic in topics))]


def packed(text: str) -> str | list[str]:
    """The text as JSON can hold it, with its code and wordings."""
    return list(text.__getnewargs__()) if isinstance(text, Message) else text


def unpacked(value: str | list[str]) -> str:
    return Message(*value) if isinstance(value, list) else value
