"""What a result gives away of others: a fleet's turbines, and the names of files, which may hold several farms."""

from collections.abc import Collection
from typing import Any

from monitor.messages import without_folders, words

WITHHELD = "withheld"


def withheld(plain: Any, stations: Collection[str] = ()) -> Any:
    """A result's JSON for a reader of one farm: the same keys and figures, without those names or our folders.

    It goes by key, so it also covers a result that holds another. A long-term estimate still names the `stations`.
    """
    if isinstance(plain, list):
        return [withheld(each, stations) for each in plain]
    if not isinstance(plain, dict):
        return plain
    shown = {key: withheld(value, stations) for key, value in plain.items()}
    if shown.keys() == {"name", "sha256"} or (shown.keys() == {"name", "weight"} and shown["name"] not in stations):
        shown["name"] = WITHHELD
    for key in ("neighbours", "exclude_units"):
        if isinstance(shown.get(key), list):
            shown[key] = [WITHHELD] * len(shown[key])
    if "warnings" in shown:
        shown["warnings"] = [without_folders(words(each, "page")) for each in shown["warnings"]]
    return shown
