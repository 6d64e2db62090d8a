"""What a change does to farms' goodness and guarantees, for its preview."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from monitor.errors import InputError
from monitor.portfolio.farm import Farm
from monitor.store import changes
from monitor.wording import counted, number, percent
from monitor.workflows.changes.links import resting_on, users_of
from monitor.workflows.farms.farms import farm_summary
from monitor.workflows.guarantees.guarantees import load_contract
from monitor.workflows.guarantees.warranty_contract import load_warranty
from monitor.workflows.workspace.reader import Reader, reader
from monitor.workflows.workspace.workspace import Workspace

MOST_FARMS = 20  # other writers wait while they are assessed


@dataclass(frozen=True)
class YearFigures:
    """Of a guarantee's or a warranty's contract year."""

    year: int
    status: str
    shortfall_mwh: float | None
    compensation: float | None


@dataclass(frozen=True)
class FarmFigures:
    months_used: int
    wcp_mwh: float | None
    expected_mwh: float | None
    goodness: float | None
    metered_goodness: float | None
    currency: str | None
    guarantee: tuple[YearFigures, ...]
    warranty: tuple[YearFigures, ...] = ()
    warranty_currency: str | None = None


@dataclass(frozen=True)
class Effect:
    """A farm that is not there, before or after, has None."""

    name: str
    before: FarmFigures | None
    after: FarmFigures | None


@dataclass(frozen=True)
class Effects:
    farms: tuple[Effect, ...] = ()
    not_assessed: int = 0  # further farms that the change bears on

    def sentences(self) -> list[str]:
        said = [f"{each.name}: {'; '.join(_moves(each))}." for each in self.farms if any(_moves(each))]
        if self.farms and not said:
            said = ["No goodness and no guarantee moves."]
        more = f"It also bears on {counted(self.not_assessed, 'more farm')}, not assessed here."
        return said + [more] * bool(self.not_assessed)


def farms_reached(workspace: Workspace, number: int) -> list[str]:
    """Those that a stored set touched, then those that rest on what it touched."""
    with workspace.reading() as connection:
        touched = [each.subject for each in changes.of_sets(connection, [number]) if each.action != "renamed"]
        return [name for kind, name in resting_on(users_of(connection), touched) if kind == "farm"]


def figures_of(workspace: Workspace, farms: Iterable[str]) -> dict[str, FarmFigures]:
    """Of those that are there."""
    with reader(workspace) as read:
        there = set(read.names("farm"))
        return {name: _figures(read, name) for name in farms if name in there}


def _figures(read: Reader, name: str) -> FarmFigures:
    farm, defined = farm_summary(read, name), read.definition(Farm, name)
    figures = farm.months_used, farm.wcp_mwh, farm.expected_mwh, farm.goodness, farm.metered_goodness
    guarantee, warranty = (terms.currency if terms else None for terms in (defined.guarantee, defined.warranty))
    return FarmFigures(*figures, guarantee, _years(read, name, False), _years(read, name, True), warranty)


def _years(read: Reader, name: str, warranty: bool) -> tuple[YearFigures, ...]:
    try:
        years = load_warranty(read, name).years() if warranty else load_contract(read, name).years()
    except InputError:  # it has none, or its own result says why it cannot be judged
        return ()
    return tuple(YearFigures(each.year, each.status, each.shortfall_mwh, each.compensation) for each in years)


def _moves(effect: Effect) -> Iterator[str]:
    before, after = effect.before, effect.after
    if after is None:
        yield "it leaves the portfolio"
        return
    if before is None:
        before = FarmFigures(0, None, None, None, None, None, ())
    pairs: Sequence[tuple[str, Sequence[str]]] = (
        ("goodness", [percent(each.goodness) if each.goodness is not None else "none" for each in (before, after)]),
        ("WCP", [number(each.wcp_mwh, 0, "MWh") if each.wcp_mwh is not None else "none" for each in (before, after)]),
    )
    for what, (old, new) in pairs:
        if old != new:
            yield f"{what} goes from {old} to {new}"
    for kind, currency in (("guarantee", "currency"), ("warranty", "warranty_currency")):
        verdicts = [{y.year: _verdict(y, getattr(e, currency)) for y in getattr(e, kind)} for e in (before, after)]
        for year in sorted(verdicts[0] | verdicts[1]):
            old, new = (each.get(year, "undecided") for each in verdicts)
            if old != new:
                yield f"{kind} year {year} goes from {old} to {new}"


def _verdict(year: YearFigures, currency: str | None) -> str:
    if year.status != "short":
        return "met" if year.status == "met" else "undecided"
    owed = "" if year.compensation is None else f" ({number(year.compensation, 0, currency or '')} owed)"
    return f"{number(year.shortfall_mwh, 0, 'MWh')} short{owed}"
