"""The one error that users are meant to see."""

from collections.abc import Iterator
from contextlib import contextmanager

from monitor.messages import joined


class InputError(ValueError):
    """Input was refused. The message names the file, line or key, what is wrong, and the remedy."""


@contextmanager
def refusals_about(subject: str) -> Iterator[None]:
    """Puts the subject, such as "station schiphol", before a refusal from code that does not know it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(subject):
            raise
        raise InputError(joined(f"{subject}: ", str(error))) from None
