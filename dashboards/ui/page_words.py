"""A refusal or a warning as a page shows it."""

from monitor.messages import without_folders, words


def on_page(text: str) -> str:
    """Its page wording, with each of the server's files under its name alone."""
    return without_folders(words(text, "page"))
