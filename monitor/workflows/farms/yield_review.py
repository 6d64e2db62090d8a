"""A farm's expectation with all that speaks for or against it: the models, their sensitivity, and operation."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.energy.result import YieldResult
from monitor.energy.textbook import capacity_factor
from monitor.errors import InputError
from monitor.messages import joined
from monitor.physics.globe import great_circle_km
from monitor.portfolio.base import validated
from monitor.portfolio.expectation import Expectation as ExpectedTable
from monitor.portfolio.farm import Farm
from monitor.portfolio.index import Index
from monitor.portfolio.station import Station
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.workspace.kept import by_inputs, kept
from monitor.workflows.workspace.reader import Reader, with_reader
from monitor.workflows.yields.energy_yield import compute_yield
from monitor.workflows.yields.expectation import Expected
from monitor.workflows.yields.farm_yield import Model, basis_of, farm_yield, model_of, present_model, study_of
from monitor.workflows.yields.yield_comparison import ModelYield, Variant, compare_models, sensitivity

_CROSS_CHECK = "The cross-check"
NEAR_KM = 50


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
    is_copied: bool = False  # the stated expectation is a figure of this cross-check, which then checks nothing


@with_reader
def expectation_of(read: Reader, name: str) -> Expectation:
    """The expectation of a farm's latest period."""
    result, farm = farm_result(read, name), read.definition(Farm, name)
    index = read.definition(Index, farm.index)
    start = farm.periods()[-1].start
    present = next((each for each in result.expectations if each.start == start), None)
    estimate = result.estimate.mwh if (start or "") <= (result.last_month or "") else None
    share = estimate / present.mwh if present and estimate is not None else None
    answer = f"{result.title} has no expected production yet."
    if present:
        source = "as stated" if present.source == "stated" else "by an energy model"
        answer = f"{result.title} is expected to make {present.mwh:,.0f} MWh in a normal wind year, {source}."
    if present and present.low_mwh and present.high_mwh:
        answer += f" Its 90 % interval is {present.low_mwh:,.0f} to {present.high_mwh:,.0f} MWh."
    if share is not None:
        answer += f" Operation so far points to {estimate:,.0f} MWh, which is {100 * share:.1f} % of that."
    factor = capacity_factor(present.mwh, result.capacity_kw) if present and result.capacity_kw else None
    return Expectation(result, answer, present, factor, estimate, share, (*index.stations, *_near(read, farm, index)))


def _near(read: Reader, farm: Farm, index: Index) -> list[str]:
    """The stations around a farm that its index does not have, the nearest first."""
    if farm.latitude is None or farm.longitude is None:
        return []
    km = {
        name: float(great_circle_km(farm.latitude, farm.longitude, np.array(each.latitude), np.array(each.longitude)))
        for name, each in read.definitions(Station).items()
        if each.latitude is not None and each.longitude is not None and name not in index.stations
    }
    return sorted((name for name in km if km[name] <= NEAR_KM), key=km.__getitem__)


@kept()
def own_model(read: Reader, name: str) -> ModelReview:
    """The model that gave a farm's expectation. It takes seconds."""
    model, result = present_model(read, name), farm_yield(read, name)
    if model is None or result is None:
        raise InputError(f"No energy model gives the expectation of {name}.")
    try:
        review = replace(_reviewed(read, model), result=result, warnings=result.warnings)
    except InputError as refusal:  # its files are gone, and the stored figure stands
        return ModelReview(
            result, None, (), (), (*result.warnings, joined("The models cannot be compared. ", str(refusal)))
        )
    return _against_operation(review, expectation_of(read, name))


@kept()
def cross_check(read: Reader, name: str, station: str, losses: str, by: str = "sam-hourly") -> ModelReview:
    """The farm's turbines in a station's wind, with "low", "typical" or "high" losses. Nothing is stored."""
    expectation, period = expectation_of(read, name), read.definition(Farm, name).periods()[-1]
    if not period.turbines:
        raise InputError("An energy model needs the farm's turbines. Add their power, rotor and hub height.")
    tried = validated(ExpectedTable, {"model": by, "station": station, "losses": losses}, _CROSS_CHECK)
    model = model_of(read, name, replace(period, expected=tried), expectation.farm.reference)
    assert model is not None
    review = _reviewed(read, replace(model, where=_CROSS_CHECK), station, losses, by)
    if (present := expectation.present) and _is_copied(present.mwh, review):
        review = replace(review, is_copied=True)
    elif present:
        review = replace(review, against_expected=review.result.net_mwh / present.mwh - 1)
    return _against_operation(review, expectation)


def _is_copied(mwh: float, review: ModelReview) -> bool:
    """Whether a figure is the model's to three digits or more, or to the MWh that of another model or other losses."""
    others = [each.net_mwh for each in review.models]
    for each in (variant for variant in review.variants if variant.is_case):
        others += [each.low_losses_mwh, each.typical_losses_mwh, each.high_losses_mwh]
    rounded = [float(f"{review.result.net_mwh:.{digits}g}") for digits in (3, 4, 5)]
    return any(each is not None and abs(each - mwh) < 1 for each in (review.result.net_mwh, *rounded, *others))


def _reviewed(read: Reader, model: Model, *tried: str) -> ModelReview:
    """A new month does not move the models, so they are run once for each state of their own inputs."""

    def compare(_keys: object) -> list[ModelReview]:
        result = compute_yield(study := study_of(read, model))
        return [ModelReview(result, None, compare_models(study), sensitivity(study, result), result.warnings)]

    return by_inputs(read, ModelReview, {(model.key, *tried): basis_of(read, model)}, compare)[0]


def _against_operation(review: ModelReview, expectation: Expectation) -> ModelReview:
    if not (estimate := expectation.estimate_mwh):
        return review
    models = (
        replace(each, against_metered=each.net_mwh / estimate - 1) if each.net_mwh else each for each in review.models
    )
    return replace(review, models=tuple(models))
