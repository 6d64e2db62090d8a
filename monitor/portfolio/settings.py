"""The workspace's settings.toml."""

from typing import Annotated

from pydantic import Field

from monitor.portfolio.base import Definition
from monitor.portfolio.services import Services


class Schedule(Definition):
    """When the service looks for work."""

    every_minutes: Annotated[float, Field(gt=0)] = 15


class Settings(Definition):
    """Every key has a default, so the file may be empty or absent."""

    schedule: Schedule = Field(default_factory=Schedule)
    services: Services = Field(default_factory=Services)
