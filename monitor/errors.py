"""The one error that users are meant to see."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from monitor.messages import joined


class InputError(ValueError):
    """Input was refused. The message names the file, line or key, what is wrong, and the remedy."""


class KeyRefusedError(InputError):
    """A key of a definition was refused. A form or a command can put its own name for the key before the problem."""

    where = key = problem = ""
    steps: tuple[str | int, ...] = ()  # the key, as the way through tables and lists

    @classmethod
    def of(cls, where: str, key: str, problem: str, steps: tuple[str | int, ...] = ()) -> Self:
        refusal = cls(f"{where}, {key}: {problem}" if key else f"{where}: {problem}")
        refusal.where, refusal.key, refusal.problem, refusal.steps = where, key, problem, steps
        return refusal


def unreadable(path: object, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be read ({error.strerror}). Check the path.")


@contextmanager
def refusals_about(subject: str) -> Iterator[None]:
    """Puts the subject, such as "station schiphol", before a refusal from code that does not know it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(subject):
            raise
        raise InputError(joined(subject, ": ", str(error))) from None
