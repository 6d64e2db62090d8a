"""Reading a control that offers a few options."""

from collections.abc import Collection

from dashboards.web.visit import Visit


def choice(visit: Visit, key: str, options: Collection[str], default: str | None = None) -> str:
    """The option in the address. One that is not on offer, as in an old link, gives the default or else the first."""
    chosen = visit.text(key)
    return chosen if chosen is not None and chosen in options else default or next(iter(options))
