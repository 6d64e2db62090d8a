"""How far a yield depends on the model, and on the shape factor, shear and losses."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.energy.losses import PUBLISHED_LOSSES, WAKE, category, published_losses
from monitor.energy.models import MODELS, Method, gross_energy
from monitor.energy.result import YieldResult
from monitor.errors import InputError
from monitor.months import MONTH_NAMES, MONTHS_PER_YEAR, calendar_month
from monitor.performance.bases import Rules
from monitor.period_series import shared_production
from monitor.physics.weibull import FITS
from monitor.portfolio.table_options import TableOptions
from monitor.workflows.yields.energy_yield import case_method, compute_yield
from monitor.workflows.yields.yield_study import Study, wants_wake_loss

SHAPE_CHANGES = (-0.4, -0.2, 0.0, 0.2, 0.4)
SHEAR_CHANGES = (-0.05, 0.0, 0.05)


@dataclass(frozen=True)
class ModelYield:
    """One model's figures, or why it has none."""

    model: str
    fit: str | None
    gross_mwh: float | None = None
    wake_loss: float | None = None
    net_mwh: float | None = None
    capacity_factor: float | None = None
    against_metered: float | None = None  # 0.05 is 5 % above
    reason: str | None = None


@dataclass(frozen=True)
class Variant:
    """The yield with another shape factor and shear, under each set of losses."""

    weibull_k: float
    shear: float
    is_case: bool
    gross_mwh: float
    net_mwh: float  # with the case's losses
    low_losses_mwh: float
    typical_losses_mwh: float
    high_losses_mwh: float


def compare_models(study: Study, metered_mwh: float | None = None) -> tuple[ModelYield, ...]:
    """Every model side by side, each with the case's wakes and losses."""
    if metered_mwh is not None and not 0 < metered_mwh < math.inf:
        raise InputError(f"the metered production is {metered_mwh:g} MWh. Give a year's production, above zero.")
    has_records = not any(point.hubs[0].stated for point in study.points)
    integration = study.case.integration or "exact"
    methods = [Method(model, None, integration) for model in MODELS]
    methods[-1:-1] = [Method("bins", fit, integration) for fit in FITS if has_records]
    rows = []
    for method in methods:
        try:
            result = compute_yield(study, method)
        except InputError as error:
            rows.append(ModelYield(method.model, method.fit, reason=str(error).removeprefix(f"{study.where}: ")))
            continue
        against = result.net_mwh / metered_mwh - 1 if metered_mwh else None
        figures = result.gross_mwh, result.wake_loss, result.net_mwh, result.capacity_factor
        rows.append(ModelYield(method.model, method.fit, *figures, against))
    return tuple(rows)


def metered_year(path: Path) -> tuple[float, tuple[str, ...]]:
    """A production file's mean year, as the sum of its calendar months' means; and warnings."""
    from monitor.readers.farm_hints import FarmHints
    from monitor.readers.production import read_production

    reading = read_production(path, TableOptions(), FarmHints())
    production = min(reading.series, key=lambda each: each.meter != "grid")
    production = shared_production(production)[0]
    mwh = production.column("mwh")
    whole = np.isfinite(mwh) & ~(production.column("coverage") < Rules.min_coverage)
    calendar = calendar_month(production.months[whole])
    repeats = np.bincount(calendar, minlength=MONTHS_PER_YEAR)
    if not repeats.all():
        raise InputError(
            f"{path}: has no whole {MONTH_NAMES[int(repeats.argmin())]}, so it gives no year to compare with. "
            "Add production, or pass --metered-mwh."
        )
    caveat = f"The metered year is the mean of {whole.sum()} months, not corrected for their wind."
    return float((np.bincount(calendar, mwh[whole]) / repeats).sum()), (*reading.warnings, caveat)


def sensitivity(study: Study, result: YieldResult) -> tuple[Variant, ...]:
    """The case's model over shape factors and shears around its own. The share lost to wakes is held."""
    first = study.points[0].hubs[0]
    own_wakes = study.wake is not None or any(category(name) == WAKE for name in study.losses)
    published_wakes = wants_wake_loss(study.case, study.groups, study.wake) and not own_wakes
    kept = (1 - result.wake_loss if own_wakes else 1.0) * (result.grid.absorption if result.grid else 1.0)
    shares = [
        kept * math.prod(1 - loss for loss in published_losses(level, published_wakes).values())
        for level in PUBLISHED_LOSSES
    ]
    variants = []
    for shape_change in (each for each in SHAPE_CHANGES if each >= 0 or first.weibull.shape + each >= 1):
        for shear_change in SHEAR_CHANGES:
            try:
                gross = _varied_gross(study, shape_change, shear_change)
            except InputError:  # the varied wind lies beyond what the model covers
                continue
            shape, shear = first.weibull.shape + shape_change, first.shear + shear_change
            net = gross * result.net_mwh / result.gross_mwh
            is_case = shape_change == shear_change == 0
            variants.append(Variant(shape, shear, is_case, gross, net, *(gross * share for share in shares)))
    return tuple(variants)


def _varied_gross(study: Study, shape_change: float, shear_change: float) -> float:
    method = case_method(study)
    return sum(
        float(weight) * group.count * gross_energy(group, wind.varied(shape_change, shear_change), method).mwh
        for weight, point in zip(study.weights, study.points, strict=True)
        for group, wind in zip(study.groups, point.hubs, strict=True)
    )
