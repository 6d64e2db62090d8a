"""The one error that users are meant to see."""


class InputError(ValueError):
    """Input was refused. The message names the file, line or key, what is wrong, and the remedy."""
