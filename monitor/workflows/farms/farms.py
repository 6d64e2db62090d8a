"""A workspace's farms: their results, computed again only when their inputs change."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from monitor.errors import InputError
from monitor.index.neighbours import Neighbourhood, neighbourhood
from monitor.index.production import some_units
from monitor.messages import Message, joined, with_remedy
from monitor.months import as_months, month_words
from monitor.period_series import only, shared_fleet
from monitor.periods import months_in
from monitor.portfolio.farm import Farm
from monitor.series import Meter, Production
from monitor.wording import SIMULATED, counted, percent, some_of
from monitor.workflows.farms.assess import assess, assess_period, with_whole_estimate
from monitor.workflows.farms.farm_inputs import FarmInputs, judged_meter
from monitor.workflows.farms.farm_result import FarmResult, FarmSummary
from monitor.workflows.farms.neighbours import load_nearby
from monitor.workflows.indices.indices import index_result, load_fleet, made_index
from monitor.workflows.runs.progress import Progress, silent
from monitor.workflows.scada.stored import turbine_months
from monitor.workflows.stations.stations import source_files
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.provenance import (
    Provenance,
    software_version,
)
from monitor.workflows.workspace.reader import Reader, with_reader
from monitor.workflows.yields.expectation import Expected
from monitor.workflows.yields.farm_yield import expected_for
from monitor.workflows.yields.turbines import turbine_facts


@dataclass(frozen=True)
class PortfolioResult:
    answer: str
    farms: tuple[FarmSummary, ...]
    warnings: tuple[str, ...]


@kept(most=64)
def load_farm(read: Reader, name: str) -> FarmInputs:
    """A farm without its surroundings. An index, expectation or turbine file that is refused becomes a warning."""
    farm, by_meter, warnings = read.definition(Farm, name), read.production(name), list[str]()
    if farm.retired:
        by_meter = {meter: _before(series, farm.retired) for meter, series in by_meter.items()}
        warnings.append(Message("farm.retired", f"Retired from {month_words(farm.retired)}: no later month counts."))
    try:
        index = index_result(read, farm.index)
    except InputError as refusal:
        index = None
        warnings.append(joined(str(refusal), code="index.refused"))
    expected: list[Expected | None] = []
    for period in farm.periods():
        try:
            expected.append(expected_for(read, name, period, index.reference if index else None))
        except InputError as refusal:
            expected.append(None)
            warnings.append(joined("The expectation cannot be computed: ", str(refusal), code="expectation.refused"))
    try:
        turbines = tuple(turbine_facts(period.turbines) for period in farm.periods())
    except InputError as refusal:
        warnings.append(joined("The turbines are left out of this result. ", str(refusal), code="turbines.refused"))
        turbines = (turbine_facts(()),) * len(expected)
        bare = tuple(change.model_copy(update={"turbines": None}) for change in farm.changes)
        farm = farm.model_copy(update={"turbines": (), "changes": bare})
    meter = meter_of(read, name, farm, set(by_meter))
    files = source_files(read.sources("farm", name)) + (index.provenance.sources if index else ())
    return FarmInputs(
        name=name,
        farm=farm,
        production=by_meter.get(meter) or Production(as_months([]), {}, meter),
        index=index,
        expected=tuple(expected),
        turbines=turbines,
        provenance=Provenance(software_version(), files, read.last_change()),
        warnings=tuple(warnings),
        other_meter=next((series for other, series in by_meter.items() if other != meter), None),
    ).with_turbine_data(turbine_months(read, name))


def meter_of(read: Reader, name: str, farm: Farm, stored: set[Meter]) -> Meter:
    """The metering point that a stored farm is judged on."""
    chosen = read.fact("meter", name) if len(stored) > 1 else None
    return judged_meter(farm, stored, chosen.body if chosen else None)


@with_reader
def farm_inputs(read: Reader, name: str) -> FarmInputs:
    """All that `assess` needs. Winds and neighbours are large, and loaded only where they can be used."""
    inputs = load_farm(read, name)
    farm, index = inputs.farm, inputs.index
    if index is None or not len(inputs.production.months):
        return inputs
    inputs = replace(inputs, nearby=load_nearby(read, inputs))
    if index.method == "production" and farm.latitude is not None and farm.longitude is not None:
        return replace(inputs, fleet=_neighbourhood(read, farm.index))
    if index.method == "wind" and (
        any(each.capacity_kw for each in inputs.turbines) or len(index.settings["stations"]) > 1
    ):
        return replace(inputs, winds=made_index(read, farm.index, None).computed.winds)
    return inputs


@kept(stored=True, most=64)
def whole_result(read: Reader, name: str) -> FarmResult:
    return assess(farm_inputs(read, name))


@kept(stored=True, most=8)
def farm_summary(read: Reader, name: str) -> FarmSummary:
    return whole_result(read, name).summary()


@with_reader
def farm_result(read: Reader, name: str, first: str | None = None, last: str | None = None) -> FarmResult:
    """The farm on today's data, over all its months or those from first to last."""
    whole = whole_result(read, name)
    if all((first or "") <= month <= (last or "9") for month in (whole.first_month, whole.last_month) if month):
        return whole
    return assess_period(farm_inputs(read, name), whole, first, last)


@with_reader
def farm_in_period(read: Reader, name: str, first: str | None, last: str | None) -> FarmResult:
    """As `farm_result`, with the long-term estimate of the whole record."""
    period, whole = farm_result(read, name, first, last), whole_result(read, name)
    return whole if period is whole else with_whole_estimate(period, whole)


@with_reader
def portfolio_result(
    read: Reader, first: str | None = None, last: str | None = None, progress: Progress = silent
) -> PortfolioResult:
    """Every farm, by name."""
    names = read.names("farm")
    found = {} if first or last else farm_summary.standing(read, names)
    for done, name in enumerate(names):
        if name not in found:
            progress(f"Assessing {name}", done, len(names))
            found[name] = farm_result(read, name, first, last).summary() if first or last else farm_summary(read, name)
    return portfolio_of(tuple(found[name] for name in names))


def portfolio_of(farms: tuple[FarmSummary, ...]) -> PortfolioResult:
    """These farms together, each weighted by its expected energy."""
    judged = [(farm, farm.goodness) for farm in farms if farm.goodness is not None]
    warnings: list[str] = [SIMULATED] if any(farm.simulated for farm in farms) else []
    if lacking := [farm.name for farm in farms if farm.goodness is None]:
        warnings.append(f"No goodness factor for {some_of(lacking, 10)}. Each farm's own result says why.")
    if not farms:
        return PortfolioResult(
            with_remedy("farms.none", "There are no farms yet.", "Define some and run: windmon apply FILE", ""), (), ()
        )
    if not judged:
        return PortfolioResult("No farm has a goodness factor yet.", farms, tuple(warnings))
    worst, lowest = min(judged, key=lambda each: each[1])
    answer = f"In a normal wind year {counted(len(judged), 'farm')} make{'s' if len(judged) == 1 else ''} "
    answer += f"{percent(joint_goodness(farms))} of what was expected"
    if len(judged) > 1:
        answer += f"; the lowest is {worst.title}, at {100 * lowest:.1f} %"
    return PortfolioResult(f"{answer}.", farms, tuple(warnings))


def joint_goodness(farms: Iterable[FarmSummary]) -> float | None:
    """The goodness of the farms that have one, each weighted by its expected energy."""
    judged = [(farm.goodness, farm.expected_mwh or 0) for farm in farms if farm.goodness is not None]
    return sum(goodness * mwh for goodness, mwh in judged) / sum(mwh for _, mwh in judged) if judged else None


def _before(series: Production, month: str) -> Production:
    """A quarter or year that reaches the month cannot be split, so it goes too."""
    return only(series, lambda name: str(months_in(name)[-1]) < month)


@kept(most=4)
def _neighbourhood(read: Reader, name: str) -> Neighbourhood:
    index = index_result(read, name)
    fleet, units = load_fleet(read, index.settings["fleet"])
    allowed = some_units(shared_fleet(fleet)[0], ~np.isin(fleet.units, index.settings["exclude_units"]))
    return neighbourhood(allowed, units, index.monthly, index.reference)
