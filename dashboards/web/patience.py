"""How long a page waits for work in the background before it shows progress instead."""

from flask import has_request_context, request

_ON_SCREEN_S = 0.15
_FOR_A_DOWNLOAD_S = 300.0


def patience_s(on_screen_s: float = _ON_SCREEN_S) -> float:
    """A download draws the page too, and cannot show progress."""
    return _FOR_A_DOWNLOAD_S if has_request_context() and request.blueprint == "downloads" else on_screen_s
