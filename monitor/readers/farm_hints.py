"""What a farm's definition tells the reader of its production."""

from dataclasses import dataclass, field
from datetime import date

TURBINE_KW = (100, 25_000)  # the highest power of one whose size is not stated


@dataclass(frozen=True)
class FarmHints:
    """What is known of the farm, to pick its figures and to settle what the file leaves open."""

    name: str | None = None
    capacity_kw: float | None = None  # the most that it has had
    timezone: str = "UTC"  # in which its months are cut
    turbines: int | None = None  # the fewest that it has had
    period_months: int = 1  # in the part of the file at hand, how many each month's figure stands for
    today: date = field(default_factory=date.today)

    @property
    def largest_turbine_kw(self) -> float | None:
        """One turbine may be twice the size of the farm's mean."""
        return self.capacity_kw * min(2 / (self.turbines or 1), 1) if self.capacity_kw else None
