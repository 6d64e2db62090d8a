"""The moment from which a run judges what is due."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from monitor.errors import InputError


@dataclass(frozen=True)
class Moment:
    at: datetime
    pretended: bool = False  # by --as-of

    @property
    def last_month(self) -> str:
        """The latest month that has ended."""
        return self.overdue_month(0)

    def overdue_month(self, wait_days: int) -> str:
        """The latest month whose data are no longer waited for."""
        return shifted(f"{self.at.astimezone(UTC) - timedelta(days=wait_days):%Y-%m}", -1)


def moment_of(now: datetime, as_of: str | None) -> Moment:
    """Now, or just after the end of the month `as_of`."""
    if as_of is None:
        return Moment(now)
    if as_of > f"{now:%Y-%m}":
        raise InputError(
            f"--as-of {as_of} is in the future, and an issued report cannot be taken back. Name an earlier month."
        )
    return Moment(min(end_of(as_of), now), pretended=True)


def month_at(now: datetime, zone: str) -> str:
    """The month that is running on a zone's clock."""
    return f"{now.astimezone(ZoneInfo(zone)):%Y-%m}"


def shifted(month: str, by: int) -> str:
    return str(np.datetime64(month, "M") + by)


def end_of(month: str) -> datetime:
    return datetime.fromisoformat(f"{shifted(month, 1)}-01").replace(tzinfo=UTC)
