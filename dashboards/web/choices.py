"""Reading a control that offers a few options."""

from collections.abc import Collection

from dashboards.web.visit import FieldRefusedError, Visit


def choice(visit: Visit, key: str, options: Collection[str], default: str | None = None) -> str:
    """The option in the address; without one, the default or else the first."""
    chosen = visit.text(key)
    if chosen is not None and chosen not in options:
        raise FieldRefusedError(f'"{chosen:.40}" is not on offer.', key)
    return chosen or default or next(iter(options))
