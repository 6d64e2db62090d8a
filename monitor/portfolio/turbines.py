"""A farm's turbines."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from monitor.physics.power_curve import specific_power_w_m2
from monitor.physics.rotor import BETZ_LIMIT
from monitor.portfolio.base import Definition, FilePath, Positive, Text, refused

MAX_RATED_KW = 30_000
MAX_TURBINES = 10_000
SPECIFIC_POWER_LIMITS_W_M2 = (50, 1500)


def _rated(rated_kw: float) -> float:
    if rated_kw > MAX_RATED_KW:
        raise ValueError(f"{rated_kw:,.0f} kW is more than any turbine makes. Give the power of one turbine, in kW")
    return rated_kw


def _below_betz(coefficient: float) -> float:
    if coefficient > BETZ_LIMIT:
        raise ValueError(f"{coefficient:g} is above the Betz limit of 0.593. Give a fraction such as 0.45")
    return coefficient


Speed = Annotated[float, Field(ge=0, le=40)]


class _RunningRange(Definition):
    cut_in_ms: Annotated[float, Field(ge=0, le=10)] = 3.0
    cut_out_ms: Annotated[float, Field(ge=12, le=40)] = 25.0


class Design(_RunningRange):
    """The characteristics from which SAM draws a power curve."""

    max_cp: Annotated[float, Field(ge=0.1), AfterValidator(_below_betz)] = 0.45
    max_tip_speed_ms: Annotated[float, Field(ge=30, le=150)] = 80.0
    tip_speed_ratio: Annotated[float, Field(ge=2, le=20)] = 8.0
    drivetrain: Literal["three-stage-planetary", "single-stage", "multi-generator", "direct-drive"] = (
        "three-stage-planetary"
    )


class Sigmoid(_RunningRange):
    """P = rated / (1 + exp(-(u - c1) / c2))."""

    c1_ms: Annotated[float, Field(ge=3, le=20)]
    c2_ms: Annotated[float, Field(ge=0.1, le=5)]
    rated_ms: Speed | None = None


class TurbineGroup(Definition):
    """Turbines of one type and hub height."""

    count: Annotated[int, Field(ge=1, le=MAX_TURBINES)] | None = None  # else the layout's rows, else one
    layout: FilePath | None = None
    rated_kw: Annotated[Positive, AfterValidator(_rated)] | None = None
    rotor_m: Annotated[float, Field(ge=0.5, le=400)] | None = None
    hub_height_m: Annotated[float, Field(ge=2, le=400)] | None = None
    type: Text | None = None
    power_curve: FilePath | None = None
    design: Design | None = None
    sigmoid: Sigmoid | None = None
    # RETScreen's user-defined curve: one turbine's energy at mean speeds of 3, 4 ... 15 m/s.
    energy_curve_mwh: (
        Annotated[tuple[Annotated[float, Field(ge=0)], ...], Field(min_length=13, max_length=13)] | None
    ) = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        curves = [key for key in ("type", "power_curve", "design", "sigmoid") if getattr(self, key)]
        if len(curves) > 1:
            raise refused(f"`{curves[0]}` and `{curves[1]}` each give a power curve. Keep one")
        if self.design and not (self.rated_kw and self.rotor_m):
            raise refused("`design` needs rated_kw and rotor_m. Add them")
        if self.sigmoid and not self.rated_kw:
            raise refused("`sigmoid` needs rated_kw. Add it")
        if self.rated_kw and self.rotor_m:
            specific = specific_power_w_m2(self.rated_kw, self.rotor_m)
            if not SPECIFIC_POWER_LIMITS_W_M2[0] <= specific <= SPECIFIC_POWER_LIMITS_W_M2[1]:
                raise ValueError(
                    f"rated_kw = {self.rated_kw:g} on rotor_m = {self.rotor_m:g} is {specific:,.1f} W/m², and real "
                    "turbines have about 200 to 600. Give one turbine's power in kW and its diameter in metres"
                )
        if self.rotor_m and self.hub_height_m and self.hub_height_m <= self.rotor_m / 2:
            raise ValueError(
                f"a rotor of {self.rotor_m:g} m on a hub {self.hub_height_m:g} m high would strike the ground. "
                "Check rotor_m and hub_height_m"
            )
        return self
