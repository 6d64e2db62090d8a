"""How long a page waits for work in the background before it shows progress instead."""

from flask import request

_ON_SCREEN_S = 0.15
_FOR_A_DOWNLOAD_S = 300.0


def patience_s() -> float:
    """A download draws the page too, and cannot show progress."""
    return _FOR_A_DOWNLOAD_S if request.blueprint == "downloads" else _ON_SCREEN_S
