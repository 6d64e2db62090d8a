"""Back-tests on a workspace's own farm or fleet."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.errors import InputError, refusals_about
from monitor.index.normals import default_reference
from monitor.months import MONTHS_PER_YEAR
from monitor.performance.backtest import LENGTHS, MIN_OTHER_MONTHS, Score, backtest_farm, backtest_fleet, panel
from monitor.portfolio.fleet import Fleet
from monitor.wording import counted, year_span
from monitor.workflows.farms.farm_record import farm_record, same_turbines, surroundings
from monitor.workflows.farms.farms import farm_inputs
from monitor.workflows.indices.indices import load_fleet
from monitor.workflows.runs.progress import Progress, silent
from monitor.workflows.workspace.reader import Reader, with_reader

FEW_CASES = 100


@dataclass(frozen=True)
class Backtest:
    name: str
    kind: str  # farm or fleet
    answer: str
    truth: str  # what the errors are measured against
    scores: tuple[Score, ...]
    warnings: tuple[str, ...]


@with_reader
def is_fleet(read: Reader, name: str) -> bool:
    """Whether a name is a fleet's and no farm's. One that is neither is refused."""
    farms, fleets = read.names("farm"), read.names("fleet")
    if name not in farms and name not in fleets:
        known = ", ".join([*fleets, *farms][:10])
        remedy = f"Name one of: {known}." if known else "Define one and run: windmon apply FILE"
        raise InputError(f"There is no farm or fleet named {name}. {remedy}")
    return name not in farms


@with_reader
def farm_backtest(read: Reader, name: str, lengths: Sequence[int] = LENGTHS) -> Backtest:
    """Each stretch of a farm's record against the rest of it."""
    inputs = farm_inputs(read, name)
    if inputs.index is None:
        raise InputError(inputs.warnings[0])
    selection = inputs.select(inputs.months())
    current = same_turbines(inputs.farm, selection)
    if selection.lengths is not None:
        current = current & (selection.lengths == 1)  # stretches are cut by the month
    record = farm_record(inputs, selection).only(current)
    scores = (
        backtest_farm(record, selection.counted_mwh[current], surroundings(inputs, record), lengths)
        if current.any()
        else ()
    )
    if not scores:
        raise InputError(
            f"Farm {name} has {counted(int((selection.used & current).sum()), 'usable month')} with its present "
            f"turbines{', outside quarters and years' * (selection.lengths is not None)}, and a back-test takes "
            f"{MIN_OTHER_MONTHS + min(lengths)}. Import more, or lower --months."
        )
    truth = f"the farm's WCP over its other months ({inputs.farm.basis} basis, index {inputs.farm.index})"
    warnings = (
        "One farm's windows overlap and its truth is itself uncertain, so these figures are rough. "
        "The truth shares the index with plain WCP, which favours that method.",
    )
    return Backtest(name, "farm", _answer(scores), truth, scores, warnings)


@with_reader
def fleet_backtest(
    read: Reader,
    name: str,
    lengths: Sequence[int] = LENGTHS,
    years: int = 6,
    min_rated_kw: float = 0,
    turbines: int = 100,
    progress: Progress = silent,
) -> Backtest:
    """Up to so many of a fleet's turbines, evenly picked, each as a farm, over the fleet's last whole years."""
    read.definition(Fleet, name)
    fleet, units = load_fleet(read, name)
    first, last = default_reference(fleet.months)
    span = max(first, last - years + 1), last
    with refusals_about(f"Fleet {name}"):
        tested = panel(fleet, units, span, ~(units.rated_kw < min_rated_kw))
        count = len(tested.rows)
        chosen = np.linspace(0, count - 1, min(turbines, count)).round().astype(np.int64)
        scores = backtest_fleet(tested, chosen, lengths, lambda done, total: progress("Testing", done, total))
        if not scores:
            raise InputError(
                f"{year_span(span)} holds {len(tested.fleet.months)} months, and a back-test takes "
                f"{MIN_OTHER_MONTHS + min(lengths)}. Import more, or ask for fewer --months."
            )
    truth = (
        f"each turbine's WCP over its other months of {year_span(span)}, on the fleet's median. {len(chosen):,} of "
        f"{count:,} turbines were tested; steady ones had no month under 60 % of what that median predicts"
    )
    warnings = []
    if np.isnan(units.latitude).all():
        warnings.append("The fleet has no units file, so no neighbours were chosen and each turbine is in its index.")
    if min(score.cases for score in scores) < FEW_CASES:
        warnings.append(f"Some rows rest on under {FEW_CASES} cases, so they are rough.")
    return Backtest(name, "fleet", _answer(scores), truth, scores, tuple(warnings))


def _answer(scores: Sequence[Score]) -> str:
    months = min((score.months for score in scores), key=lambda each: abs(each - MONTHS_PER_YEAR))
    group = next(score.group for score in scores if score.months == months)
    by_method = {score.method: score for score in scores if (score.group, score.months) == (group, months)}
    estimate, wcp = by_method["estimate"], by_method["wcp"]
    return (
        f"From {counted(months, 'month')}{'' if group == 'farm' else f' of {group} turbines'} the long-term estimate "
        f"is typically {100 * estimate.median_error:.1f} % off and plain WCP {100 * wcp.median_error:.1f} %; "
        f"the 90 % interval held {100 * (estimate.coverage or 0):.0f} % of the time."
    )
