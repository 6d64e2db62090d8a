"""A farm's expectation with all that speaks for or against it: the models, their sensitivity, and operation."""

from dataclasses import dataclass, replace

from monitor.energy.result import YieldResult
from monitor.energy.textbook import capacity_factor
from monitor.errors import InputError
from monitor.plain import to_plain
from monitor.portfolio.base import paths_in, validated
from monitor.portfolio.farm import Farm
from monitor.portfolio.index import Index
from monitor.portfolio.station import Station
from monitor.portfolio.terrain import Site
from monitor.portfolio.yield_case import YieldCase
from monitor.store import definitions, weather
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.stations.station_data import weather_digest
from monitor.workflows.stations.stations import station_data
from monitor.workflows.workspace.marks import farms_mark, stations_mark
from monitor.workflows.workspace.provenance import file_stamps, fingerprint
from monitor.workflows.workspace.workspace import Workspace
from monitor.workflows.yields.energy_yield import compute_yield
from monitor.workflows.yields.expectation import Expected
from monitor.workflows.yields.farm_yield import farm_study, farm_yield
from monitor.workflows.yields.yield_comparison import ModelYield, Variant, compare_models, sensitivity
from monitor.workflows.yields.yield_study import Study, prepare_study

_CROSS_CHECK = "The cross-check"


@dataclass(frozen=True)
class Expectation:
    """The expectation in force, beside what operation says."""

    farm: FarmResult
    answer: str
    present: Expected | None
    capacity_factor: float | None
    estimate_mwh: float | None  # only where it is of the farm as it now stands
    estimate_share: float | None  # of the expectation
    stations: tuple[str, ...]  # whose wind can cross-check a figure that no model gave


@dataclass(frozen=True)
class ModelReview:
    """The farm's own energy model, or a cross-check from one station with the literature's losses."""

    result: YieldResult
    against_expected: float | None  # of a cross-check; 0.05 is 5 % above
    models: tuple[ModelYield, ...]
    variants: tuple[Variant, ...]
    warnings: tuple[str, ...]


def expectation_of(workspace: Workspace, name: str) -> Expectation:
    """The expectation of a farm's latest period."""
    result = farm_result(workspace, name)
    with workspace.reading() as connection:
        farm = definitions.load(connection, Farm, name)
        index = definitions.load(connection, Index, farm.index)
    start = farm.periods()[-1].start
    present = next((each for each in result.expectations if each.start == start), None)
    estimate = result.estimate.mwh if (start or "") <= (result.last_month or "") else None
    share = estimate / present.mwh if present and estimate is not None else None
    answer = f"{result.title} has no expected production yet."
    if present:
        source = "as stated" if present.source == "stated" else f"by the model {present.source}"
        answer = f"{result.title} is expected to make {present.mwh:,.0f} MWh in a normal wind year, {source}."
    if share is not None:
        answer += f" Operation so far points to {estimate:,.0f} MWh, which is {100 * share:.1f} % of that."
    factor = capacity_factor(present.mwh, result.capacity_kw) if present and result.capacity_kw else None
    return Expectation(result, answer, present, factor, estimate, share, tuple(index.stations))


def own_model(workspace: Workspace, name: str, patience_s: float) -> ModelReview:
    """The model that gave a farm's expectation. Raises StillWorkingError once patience runs out."""

    def compare(result: YieldResult) -> ModelReview:
        try:
            study = farm_study(workspace, name)
        except InputError as refusal:  # its files are gone, and the stored figure stands
            return ModelReview(result, None, (), (), (*result.warnings, f"The models cannot be compared. {refusal}"))
        assert study is not None
        return _review(study, result)

    def compute() -> ModelReview:
        if (result := farm_yield(workspace, name)) is None:
            raise InputError(f"No energy model gives the expectation of {name}.")
        review = workspace.memory.get(("models", name), fingerprint(to_plain(result)), lambda: compare(result))
        return _against_operation(review, expectation_of(workspace, name))

    return workspace.memory.in_background(("own model", name), farms_mark(workspace, [name]), compute, patience_s)


def cross_check(workspace: Workspace, name: str, station: str, losses: str, patience_s: float) -> ModelReview:
    """The farm's turbines in a station's wind, with "low", "typical" or "high" losses. Nothing is stored."""

    def compute() -> ModelReview:
        expectation = expectation_of(workspace, name)
        with workspace.reading() as connection:
            farm = definitions.load(connection, Farm, name)
        turbines = [group.model_dump(exclude_defaults=True) for group in farm.periods()[-1].turbines]
        if not turbines:
            raise InputError("An energy model needs the farm's turbines. Add their power, rotor and hub height.")
        keys = {"model": "sam-hourly", "station": station, "turbines": turbines, "losses": losses}
        place = Site(latitude=farm.latitude, longitude=farm.longitude)
        review = _checked(
            workspace, validated(YieldCase, keys, _CROSS_CHECK), station, place, expectation.farm.reference
        )
        against = review.result.net_mwh / expectation.present.mwh - 1 if expectation.present else None
        return _against_operation(replace(review, against_expected=against), expectation)

    key = "cross-check", name, station, losses
    return workspace.memory.in_background(key, farms_mark(workspace, [name]), compute, patience_s)


def _checked(
    workspace: Workspace, case: YieldCase, station: str, place: Site, years: tuple[int, int] | None
) -> ModelReview:
    """The models take seconds, and a new month does not move them: only the weather of `years` does."""

    def wind_mark() -> str:
        with workspace.reading() as connection:
            definition, records = (
                definitions.load(connection, Station, station),
                weather.load(connection, station, years),
            )
        return fingerprint(
            definition.model_dump_json(), weather_digest(records), file_stamps(paths_in([definition.terrain]))
        )

    def compute() -> ModelReview:
        stations = {station: replace(station_data(workspace, station), warnings=())}
        study = prepare_study(case, _CROSS_CHECK, stations, place, years)
        return _review(study, compute_yield(study))

    wind = workspace.memory.get(("wind", station, years), stations_mark(workspace), wind_mark)
    key = "models", case.model_dump_json(), place.model_dump_json(), years
    return workspace.memory.get(key, fingerprint(wind, file_stamps(paths_in([case]))), compute)


def _review(study: Study, result: YieldResult) -> ModelReview:
    return ModelReview(result, None, compare_models(study), sensitivity(study, result), result.warnings)


def _against_operation(review: ModelReview, expectation: Expectation) -> ModelReview:
    if not (estimate := expectation.estimate_mwh):
        return review
    models = (
        replace(each, against_metered=each.net_mwh / estimate - 1) if each.net_mwh else each for each in review.models
    )
    return replace(review, models=tuple(models))
