"""A farm's turbine data: where it comes from, and the causes that the user has given."""

from datetime import UTC, datetime
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from monitor.portfolio.base import Definition, FilePath, Text, refused
from monitor.portfolio.table_options import TableOptions
from monitor.scada.causes import LogCause


def _in_utc(time: datetime) -> datetime:
    if not 1900 <= time.year <= 2199:
        raise ValueError('is not a time of this age. Write it as "2024-03-01T14:10:00Z"')
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


Time = Annotated[datetime, AfterValidator(_in_utc)]


class EventCause(Definition):
    """Another cause for what a turbine lost from start to end."""

    turbine: Text
    start: Time
    end: Time
    cause: LogCause
    reason: Text

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.end <= self.start:
            raise refused("`end` is not after `start`. Swap them")
        if self.cause == "none":
            raise refused(
                'cause = "none" is for codes. For a stop that belongs to normal running, write "standby"',
                "`cause` can be None only for codes. For a stop that belongs to normal running, choose Standby",
            )
        return self


class Scada(Definition):
    """The `scada` table of a farm."""

    files: tuple[FilePath, ...] = ()  # records
    logs: tuple[FilePath, ...] = ()
    read: TableOptions = Field(default_factory=TableOptions)  # of the records; the logs take its clock and date order
    causes: dict[Text, LogCause] = Field(default_factory=dict)  # by the logs' codes
    events: tuple[EventCause, ...] = ()
