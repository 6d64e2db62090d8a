"""What a yield calculation gives."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from monitor.energy.losses import Step

# A low mast without its terrain; one with it; dated records from higher up; a stated wind or a file for the site.
WindKind: TypeAlias = Literal["low mast", "terrain", "records", "site"]


@dataclass(frozen=True)
class TurbineYield:
    """One turbine of a layout."""

    name: str
    type: str
    x_m: float
    y_m: float
    gross_mwh: float
    wake_loss: float
    net_mwh: float


@dataclass(frozen=True)
class GroupYield:
    """Turbines of one type and hub height, and their wind."""

    type: str
    generic_curve: bool
    count: int
    rated_kw: float | None
    rotor_m: float | None
    hub_height_m: float
    mean_speed_ms: float
    weibull_k: float | None  # where the model used a distribution
    air_density_kg_m3: float | None  # where anything is known of the air
    gross_mwh: float
    net_mwh: float


@dataclass(frozen=True)
class PointYield:
    """One source of wind, and what the farm would make by it alone."""

    name: str
    distance_km: float | None
    weight: float
    gross_mwh: float
    kind: WindKind = "records"


@dataclass(frozen=True)
class GridYield:
    """What an isolated grid takes (RETScreen, equations 12 to 14)."""

    penetration: float | None
    suggested_absorption: float | None
    absorption: float
    collected_mwh: float
    excess_mwh: float


@dataclass(frozen=True)
class YieldResult:
    """A farm's energy in a normal year."""

    model: str
    wake_model: str | None
    reference: tuple[int, int] | None  # the years of dated weather
    unadjusted_mwh: float | None  # RETScreen's, in standard air
    gross_mwh: float
    wake_loss: float
    net_mwh: float
    has_losses: bool  # False where none but wakes were given, so that net_mwh is not truly net
    capacity_kw: float | None
    capacity_factor: float | None  # like the specific yield, before an isolated grid's limit
    specific_yield_kwh_m2: float | None
    monthly_mwh: tuple[float, ...]  # net, January to December
    steps: tuple[Step, ...]
    grid: GridYield | None
    groups: tuple[GroupYield, ...]
    turbines: tuple[TurbineYield, ...]  # those that have a position
    points: tuple[PointYield, ...]
    warnings: tuple[str, ...]
    low_mwh: float | None = None  # the 90 % interval of net_mwh
    high_mwh: float | None = None
    wind_uncertainty: float | None = None  # of the mean speed at the hub: a standard deviation, as a share
