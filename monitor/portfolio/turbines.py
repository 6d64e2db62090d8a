"""A farm's turbines."""

from typing import Annotated

from pydantic import Field

from monitor.portfolio.base import Definition, Positive


class TurbineGroup(Definition):
    """Turbines of one type and hub height."""

    count: Annotated[int, Field(ge=1)] = 1
    rated_kw: Positive | None = None
    rotor_m: Positive | None = None
    hub_height_m: Positive | None = None
