"""What a farm is expected to produce in a normal year."""

from typing import Self

from pydantic import model_validator

from monitor.portfolio.base import Positive, refused
from monitor.portfolio.stored_form import given_keys
from monitor.portfolio.yield_case import YieldKeys


class Expectation(YieldKeys):
    """The `expected` table of a farm: a figure net of losses, or an energy model with a yield case's keys."""

    mwh: Positive | None = None

    @property
    def stations(self) -> tuple[str, ...]:
        """The workspace's stations that feed the model."""
        return tuple(source.station for source in self.sources() if source.station)

    @model_validator(mode="after")
    def _stated_or_modelled(self) -> Self:
        if self.mwh is None and self.model is None:
            raise refused("give mwh, or an energy model with model", "fill in `mwh`, or choose an `model`")
        if self.mwh is None:
            self._check_model()
        elif unused := sorted(given_keys(self) - {"mwh", "reference"}):
            raise refused(f"`mwh` is net and final, so `{unused[0]}` would have no effect. Keep one of them")
        return self
