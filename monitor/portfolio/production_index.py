"""The keys of an index with method = "production"."""

from monitor.portfolio.base import Definition


class ProductionIndexKeys(Definition):
    """Part of an `[indices.NAME]` table."""

    fleet: str | None = None

    @property
    def other_indices(self) -> tuple[str, ...]:
        """The indices that this one is built on."""
        return ()
