"""A workspace's farms: their results, computed again only when their inputs change."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from sqlalchemy import Connection

from monitor.errors import InputError, refusals_about
from monitor.months import as_months
from monitor.plain import from_plain
from monitor.portfolio.base import paths_in
from monitor.portfolio.farm import Farm
from monitor.portfolio.portfolio import depends_on
from monitor.series import Production
from monitor.store import changes, definitions, derived, production, sources
from monitor.store.derived import Derived
from monitor.wording import SIMULATED, counted, percent, some_of
from monitor.workflows.farms.assess import assess
from monitor.workflows.farms.farm_inputs import FarmInputs, judged_meter
from monitor.workflows.farms.farm_result import FarmResult, FarmSummary
from monitor.workflows.indices.indices import index_fingerprint, index_state, index_winds
from monitor.workflows.runs.progress import Progress, silent
from monitor.workflows.workspace.provenance import (
    Provenance,
    SourceFile,
    code_fingerprint,
    file_name,
    file_stamps,
    fingerprint,
    software_version,
)
from monitor.workflows.workspace.workspace import Workspace
from monitor.workflows.yields.expectation import Expected, expected_for
from monitor.workflows.yields.turbines import turbine_facts

_RESULT, _SUMMARY = "farm", "farm-summary"


@dataclass(frozen=True)
class PortfolioResult:
    answer: str
    farms: tuple[FarmSummary, ...]
    warnings: tuple[str, ...]


def farm_inputs(workspace: Workspace, name: str, index_version: int | None = None) -> FarmInputs:
    """Loads a farm. An index, expectation or turbine file that is refused becomes a warning and a gap."""
    with workspace.reading() as connection:
        farm = definitions.load(connection, Farm, name)
        by_meter = production.load(connection, name)
        imports = [each.source for each in sources.latest(connection, "farm", name).values()]
        (last_change,) = changes.latest_ids(connection, [("farm", name)])
    warnings, state = [], None
    try:
        state = index_state(workspace, farm.index, index_version)
    except InputError as refusal:
        if index_version is not None:
            raise
        warnings.append(str(refusal))
    index = state.result if state else None
    expected: list[Expected | None] = []
    for period in farm.periods():
        try:
            with refusals_about("The expectation cannot be computed"):
                expected.append(expected_for(workspace, name, period, index.reference if index else None))
        except InputError as refusal:
            expected.append(None)
            warnings.append(str(refusal))

    try:
        for period in farm.periods():
            turbine_facts(period.turbines)
    except InputError as refusal:
        warnings.append(f"The turbines are left out of this result. {refusal}")
        bare = tuple(change.model_copy(update={"turbines": None}) for change in farm.changes)
        farm = farm.model_copy(update={"turbines": (), "changes": bare})

    meter = judged_meter(farm, set(by_meter))
    files = tuple(SourceFile(file_name(each.place), each.sha256) for each in imports)
    if index:
        files += index.provenance.sources
        last_change = max(last_change or 0, index.provenance.last_change or 0)
    return FarmInputs(
        name=name,
        farm=farm,
        production=by_meter.get(meter) or Production(as_months([]), {}, meter),
        index=index,
        expected=tuple(expected),
        provenance=Provenance(software_version(), files, last_change),
        warnings=tuple(warnings),
        other_meter=next((series for other, series in by_meter.items() if other != meter), None),
        winds=(lambda: index_winds(workspace, state)) if state and state.result.method == "wind" else None,
        workspace=workspace,
    )


def farm_result(workspace: Workspace, name: str, first: str | None = None, last: str | None = None) -> FarmResult:
    """The farm on today's data, over all its months or those from first to last."""
    if first or last:
        return assess(farm_inputs(workspace, name), first, last)
    with workspace.reading() as connection:
        definitions.load(connection, Farm, name)  # an unknown name is refused before it gets a lock
    with workspace.memory.turn(("farm", name)):
        with workspace.reading() as connection:
            mark = farm_fingerprints(connection, {name: definitions.load(connection, Farm, name)})[name]
            stored = derived.load(connection, _RESULT, name, mark)
        return from_plain(FarmResult, stored.body) if stored else _assessed(workspace, name, mark)


def portfolio_result(
    workspace: Workspace, first: str | None = None, last: str | None = None, progress: Progress = silent
) -> PortfolioResult:
    """Every farm, by name."""
    with workspace.reading() as connection:
        marks = farm_fingerprints(connection, definitions.load_all(connection, Farm))
        stored = derived.load_all(connection, _SUMMARY)
    farms = []
    for done, (name, mark) in enumerate(marks.items()):
        if not (first or last) and name in stored and stored[name].fingerprint == mark:
            farms.append(from_plain(FarmSummary, stored[name].body))
        else:
            progress(f"Assessing {name}", done, len(marks))
            farms.append(farm_result(workspace, name, first, last).summary())
    return portfolio_of(tuple(farms))


def portfolio_of(farms: tuple[FarmSummary, ...]) -> PortfolioResult:
    """These farms together, each weighted by its expected energy."""
    judged = [(farm, farm.goodness) for farm in farms if farm.goodness is not None]
    warnings = [SIMULATED] if any(farm.simulated for farm in farms) else []
    if lacking := [farm.name for farm in farms if farm.goodness is None]:
        warnings.append(f"No goodness factor for {some_of(lacking, 10)}. Each farm's own result says why.")
    if not farms:
        return PortfolioResult("There are no farms yet. Define some and run: windmon apply FILE", (), ())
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


def stale_farms(workspace: Workspace) -> dict[str, str]:
    """The farms whose stored result is out of date, each with its index."""
    with workspace.reading() as connection:
        farms = definitions.load_all(connection, Farm)
        marks, stored = farm_fingerprints(connection, farms), derived.fingerprints(connection, _RESULT)
    return {name: farms[name].index for name, mark in marks.items() if stored.get(name) != mark}


def farm_fingerprints(connection: Connection, farms: Mapping[str, Farm]) -> dict[str, str]:
    """For each farm, a mark that changes whenever its result may have."""
    all_ids = changes.all_latest_ids(connection) if len(farms) > 1 else None
    indices: dict[str, str] = {}
    marks = {}
    for name, farm in farms.items():
        needs = depends_on(farm)
        for index in {other for _, kind, other in needs if kind == "index"} - indices.keys():
            try:
                indices[index] = index_fingerprint(connection, index)
            except InputError as refusal:
                indices[index] = str(refusal)
        subjects = [("farm", name), *((kind, other) for _, kind, other in needs if kind != "index")]
        ids = changes.latest_ids(connection, subjects) if all_ids is None else [all_ids.get(each) for each in subjects]
        files = paths_in([(period.expected, period.turbines) for period in farm.periods()])
        built_on = [indices[other] for _, kind, other in needs if kind == "index"]
        marks[name] = fingerprint(code_fingerprint(), ids, built_on, file_stamps(files))
    return marks


def _assessed(workspace: Workspace, name: str, mark: str) -> FarmResult:
    result = assess(farm_inputs(workspace, name))
    with workspace.writing() as connection:
        for kind, document in ((_RESULT, result), (_SUMMARY, result.summary())):
            derived.save(connection, kind, name, Derived(mark, document, workspace.clock()))
    return result
