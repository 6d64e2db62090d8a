"""A yield case: an energy model with its wind, turbines and losses."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from monitor.energy.losses import AVAILABILITY, OWN_WAKE_NAMES, PUBLISHED_LOSSES, category
from monitor.physics.profile import ROUGHNESS_CLASSES_M, shear_exponent
from monitor.portfolio.base import Definition, FilePath, Fraction, Positive, Text, Years, refused
from monitor.portfolio.station import Elevation, Height, Station, Temperature
from monitor.portfolio.terrain import Site
from monitor.portfolio.turbines import TurbineGroup

Model: TypeAlias = Literal["retscreen", "sam-weibull", "sam-hourly", "bins", "quick"]
_SHEAR_LIMITS = (-0.1, 0.7)
_RESERVED_LOSSES = ("gross", "absorption")


def _one_of(definition: Definition, keys: tuple[str, ...], needed: bool) -> None:
    given = [key for key in keys if getattr(definition, key) not in (None, ())]
    if len(given) > 1:
        raise refused(f"`{given[0]}` and `{given[1]}` cannot both hold. Keep one")
    if needed and not given:
        raise refused(
            f"give {', '.join(keys[:-1])} or {keys[-1]}", "give " + " or ".join(f"`{key}`" for key in reversed(keys))
        )


def _loss(loss: float) -> float:
    if loss == 1:
        raise refused("a loss of 1 leaves nothing. For 1 % write 0.01", "a loss of 100 % leaves nothing. Give less")
    return loss


def _speed_doubt(value: float) -> float:
    if not 0 <= value <= 0.5:
        raise refused(
            f"{value:g} is not a share of the speed from 0 to 0.5. For 5 % write 0.05", "give a number from 0 to 50"
        )
    return value


def _shear(shear: float) -> float:
    if not _SHEAR_LIMITS[0] <= shear <= _SHEAR_LIMITS[1]:
        raise ValueError(f"an exponent of {shear:.3g} is not found in nature. Open land has about 0.14, forest 0.3")
    return shear


def _roughness_class(number: float) -> float:
    if number not in ROUGHNESS_CLASSES_M:
        raise ValueError(f"{number:g} is not a roughness class. They run from 0 to 4 in halves")
    return number


def _listed(value: object) -> object:
    return (value,) if isinstance(value, str) else value


def _named_model(value: object) -> object:
    return {"model": value} if isinstance(value, str) else value


def _published(value: object) -> object:
    if isinstance(value, dict) or value is None or (isinstance(value, str) and value in PUBLISHED_LOSSES):
        return value
    raise ValueError('name each loss, as in { availability = 0.03 }, or write "low", "typical" or "high"')


Loss = Annotated[Fraction, AfterValidator(_loss)]
MeanSpeed = Annotated[float, Field(ge=0.5, le=20)]
Files = Annotated[tuple[FilePath, ...], BeforeValidator(_listed)]


class Wind(Definition):
    """A wind climate in a few figures."""

    mean_ms: MeanSpeed | None = None
    monthly_ms: Annotated[tuple[MeanSpeed, ...], Field(min_length=12, max_length=12)] | None = None
    power_density_w_m2: Annotated[float, Field(ge=5)] | None = None
    weibull_c_ms: MeanSpeed | None = None
    height_m: Height
    weibull_k: Annotated[float, Field(ge=1, le=10)] = 2.0
    rose: Annotated[tuple[Annotated[float, Field(ge=0)], ...], Field(min_length=4, max_length=36)] | None = None
    second_height_m: Height | None = None  # with second_mean_ms, it gives the shear
    second_mean_ms: MeanSpeed | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _one_of(self, ("mean_ms", "monthly_ms", "power_density_w_m2", "weibull_c_ms"), needed=True)
        if self.rose and not any(self.rose):
            raise refused("`rose` is all zeros. Give each sector's share of the time, from north clockwise")
        if self.second_height_m or self.second_mean_ms:
            if not (self.mean_ms and self.second_height_m and self.second_mean_ms):
                raise ValueError("shear from two heights needs mean_ms, second_height_m and second_mean_ms. Add them")
            if self.second_height_m == self.height_m:
                raise ValueError("second_height_m equals height_m. Give two different heights")
            _shear(shear_exponent(self.height_m, self.mean_ms, self.second_height_m, self.second_mean_ms))
        return self


class WakeSettings(Definition):
    """The `wake` table."""

    model: Literal["jensen", "park", "simple", "eddy-viscosity", "constant", "none"] = "jensen"
    turbulence: Annotated[Fraction, Field(ge=0.01, le=0.5)] = 0.1
    decay: Annotated[Fraction, Field(ge=0.005, le=0.3)] = 0.07
    loss: Loss | None = None

    @model_validator(mode="after")
    def _loss_is_constant(self) -> Self:
        if self.model == "constant" and self.loss is None:
            raise refused(
                "the constant model needs its loss. Add it, such as loss = 0.08",
                "the constant model needs its `loss`. Fill it in",
            )
        if self.model != "constant" and self.loss is not None:
            raise refused(
                f'the {self.model} model takes no loss. Remove it, or write model = "constant"',
                "only the constant model takes a `loss`. Leave it empty, or choose that model",
            )
        return self


class IsolatedGrid(Definition):
    """A grid too small to take all the energy."""

    peak_load_kw: Positive | None = None  # gives RETScreen's suggested rate
    absorption: Annotated[Fraction, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _has_a_rate(self) -> Self:
        if self.peak_load_kw is None and self.absorption is None:
            raise refused("give peak_load_kw, `absorption` or both")
        return self


class WindSource(Definition):
    """Where the wind comes from."""

    weather: Files = ()
    wind: Wind | None = None
    station: Text | None = None  # one of the workspace's
    mast: Station | None = None  # what the weather files do not say of themselves

    def _check_source(self, keys: tuple[str, ...]) -> None:
        _one_of(self, keys, needed=True)
        if self.mast and not self.weather:
            raise refused("`mast` describes a weather file. Add `weather`, or remove `mast`")
        if self.mast and (self.mast.files or self.mast.source):
            raise refused("`mast` takes no `files` or `source`. Name the files in `weather`")


class Point(WindSource):
    """One of several weather points around a farm."""

    distance_km: Annotated[float, Field(ge=0, le=1000)]

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self._check_source(("weather", "wind", "station"))
        return self


class YieldKeys(WindSource):
    """The keys that a yield case and a farm's `expected` table share."""

    model: Model | None = None
    turbines: tuple[TurbineGroup, ...] = ()
    points: Annotated[tuple[Point, ...], Field(max_length=50)] = ()
    distance_power: Annotated[float, Field(gt=0, le=10)] = 2.0
    reference: Years | None = None  # the years that the figure calls normal

    shear: Annotated[float, AfterValidator(_shear)] | None = None
    roughness_m: Annotated[float, Field(gt=0, le=5)] | None = None
    roughness_class: Annotated[float, AfterValidator(_roughness_class)] | None = None
    site: Site | None = None
    max_extrapolation_m: Positive | None = None  # sam-hourly; SAM's own limit is 35
    wind_uncertainty: Annotated[float, AfterValidator(_speed_doubt)] | None = None  # of the mean speed at the hub

    elevation_m: Elevation | None = None
    pressure_kpa: Annotated[float, Field(ge=45, le=110)] | None = None
    temperature_c: Temperature | None = None

    fit: Literal["linearised", "least-squares", "maximum-likelihood", "rayleigh"] | None = None
    integration: Literal["exact", "intervals", "trapezoid", "sum"] | None = None

    wake: Annotated[WakeSettings | None, BeforeValidator(_named_model)] = None
    losses: Annotated[dict[Text, Loss] | Literal["low", "typical", "high"] | None, BeforeValidator(_published)] = None
    grid: IsolatedGrid | None = None

    def sources(self) -> tuple[WindSource, ...]:
        """The weather points, or the one source."""
        return self.points or (self,)

    def _check_model(self) -> None:
        self._check_source(("weather", "wind", "station", "points"))
        _one_of(self, ("shear", "roughness_m", "roughness_class", "site"), needed=False)
        own_profile = any(each is not None for each in (self.shear, self.roughness_m, self.roughness_class))
        for source in self.sources():
            if own_profile and source.wind and source.wind.second_height_m:
                raise refused("the wind's two heights give the shear. Remove `shear` and roughness")
            if own_profile and source.mast and source.mast.terrain:
                raise refused("the mast's terrain gives the wind profile. Remove `shear` and roughness")
            if source.wind and self.site:
                raise refused("`site` needs records by direction. Give `weather`, or use `shear`")
            if source.wind and self.model == "sam-hourly":
                raise refused(
                    'sam-hourly needs records. Give weather in place of wind, or model = "sam-weibull"',
                    "an hourly `model` needs records. Choose a station or upload weather, or choose another model",
                )
            if source.wind and self.fit:
                raise refused("`fit` needs records. Give `weather` in place of `wind`, or remove `fit`")
            if self.integration and not (source.wind or self.fit):
                raise refused("`integration` needs a distribution. Add `fit`, or remove `integration`")
        if (self.fit or self.integration) and self.model != "bins":
            raise refused('`fit` and `integration` belong to model = "bins". Remove them')
        if isinstance(self.losses, dict):
            self._check_losses(self.losses)

    def _check_losses(self, losses: dict[str, float]) -> None:
        for name, loss in losses.items():
            if name in _RESERVED_LOSSES:
                raise refused(
                    f"losses.{name} is not a loss. Rename it; an absorption rate belongs in grid",
                    f'"{name}" is not one of the `losses`. Rename it',
                )
            if category(name) == AVAILABILITY and loss > 0.5:
                raise refused(
                    f"losses.{name} = {loss:g} would lose {100 * loss:g} % of the energy. "
                    f"For an availability of {100 * loss:g} % write {1 - loss:.3g}",
                    f'"{name}" would lose {100 * loss:g} % of the energy. Under `losses`, give the share that is lost',
                )
            if name in OWN_WAKE_NAMES and self.wake and self.wake.model != "none":
                raise refused(
                    f"wake and losses.{name} would count the wakes twice. Keep one",
                    f'`wake` and the loss "{name}" would count the wakes twice. Keep one',
                )


class YieldCase(YieldKeys):
    """A file for `windmon yield`."""

    model: Model
    turbines: Annotated[tuple[TurbineGroup, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_model()
        return self
