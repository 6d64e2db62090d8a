"""What a farm is expected to produce in a normal year."""

from monitor.portfolio.base import Definition, Positive, Years


class Expectation(Definition):
    """The `expected` table of a farm. The figure is net of losses."""

    mwh: Positive
    reference: Years | None = None  # the years that the figure calls normal
