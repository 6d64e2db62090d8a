"""A logo for the letterhead."""

import io
from pathlib import Path

from monitor.errors import InputError
from monitor.messages import with_remedy

_MAX_BYTES = 2_000_000
_SIGNATURES = {b"\x89PNG\r\n\x1a\n": "png", b"\xff\xd8\xff": "jpeg"}


def read_logo(path: Path) -> tuple[bytes, str]:
    """The file and its format."""
    try:
        with path.expanduser().open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise _refusal(f"cannot be read ({error.strerror})") from None
    form = next((form for signature, form in _SIGNATURES.items() if data.startswith(signature)), None)
    if form is None or len(data) > _MAX_BYTES:
        raise _refusal("must be a PNG or JPEG file of at most 2 MB")
    return data, form


def check_logo(path: Path) -> None:
    """Also decodes it, since a damaged one would stop every report."""
    from matplotlib.image import imread

    data, form = read_logo(path)
    try:
        imread(io.BytesIO(data), form)
    except Exception:  # the decoders share no kind of error
        raise _refusal("is damaged") from None


def _refusal(problem: str) -> InputError:
    remedies = "Check branding.logo in settings.toml.", "Upload another under Letterhead, on the Settings page."
    return InputError(with_remedy("logo.refused", f"The logo {problem}.", *remedies))
