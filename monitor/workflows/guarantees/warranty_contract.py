"""A farm's warranty with the evidence for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.messages import Message, with_remedy
from monitor.months import month_range, month_starts
from monitor.performance.bases import on_months
from monitor.performance.compensation import Terms
from monitor.performance.guarantee import closed_through, year_bounds
from monitor.plain import present
from monitor.portfolio.warranty import Warranty
from monitor.scada.causes import CAUSES, LossCause
from monitor.scada.losses import DAY_STATES, MonthLosses
from monitor.scada.warranty import Rules, TurbineMonth, WarrantyMonth, WarrantyYear, judge_years
from monitor.scada.warranty_outlook import with_outlooks
from monitor.series import Production
from monitor.wording import SIMULATED, some_of
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farms import load_farm
from monitor.workflows.guarantees.guarantee_pins import pinned_meter
from monitor.workflows.guarantees.issued_settlements import paid_so_far
from monitor.workflows.guarantees.settlement_file import COLUMNS, figures_of
from monitor.workflows.guarantees.terms import EarlierSettlement, bearing_on, lacking, months_needed, terms_of
from monitor.workflows.guarantees.warranty_inputs import WarrantyInputs, warranty_rules
from monitor.workflows.scada.analysed import Analysed
from monitor.workflows.scada.monthly import filled_in
from monitor.workflows.scada.stored import analysed
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader

_OF_THE_METER = ("mwh", "coverage")
_DECIMALS = 3  # of the turbines' hours and MWh: a settlement holds figures that can be printed whole


@dataclass(frozen=True)
class WarrantyContract:
    facts: FarmInputs
    agreed: Warranty
    terms: Terms
    rules: Rules
    meter: str
    months: tuple[WarrantyMonth, ...]
    closed_through: str | None
    data: Analysed | None
    settled: tuple[EarlierSettlement, ...]
    warnings: tuple[str, ...]

    def years(self) -> tuple[WarrantyYear, ...]:
        """The verdicts, with the outlook of a year that runs."""
        years = judge_years(self.terms, self.rules, self.months, self.closed_through)
        return with_outlooks(self.terms, self.rules, self.months, years, self.closed_through)

    def inputs(self, year: int) -> WarrantyInputs:
        needed = months_needed(self.agreed, year)
        return WarrantyInputs.model_construct(
            year=year,
            terms=self.agreed,
            commissioned=self.rules.commissioned,
            min_coverage=self.rules.min_coverage,
            earlier=bearing_on(self.agreed, year, self.settled),
            months=tuple(each for each in self.months if each.month in needed),
        )

    def figures(self, year: int) -> dict[str, Any]:
        return figures_of(self.inputs(year))


@kept(most=4)
def load_warranty(read: Reader, name: str) -> WarrantyContract:
    """The farm's warranty, with what it pins and what has been settled. It needs no index and no expectation."""
    facts = load_farm(read, name)
    if (agreed := facts.farm.warranty) is None:
        raise lacking(name, "warranty")
    parts, settled = read.scada_parts(name), paid_so_far(read, name, agreed)
    # A log alone cannot show where data are missing, so it counts only where the terms ask for it.
    by_log = parts.logs and agreed.source == "scada" and agreed.kind == "time" and not agreed.by_turbine_data_only
    data = analysed(read, name) if parts.records or by_log else None
    _refuse_strangers(name, agreed, data)
    meter, own = pinned_meter(read, name), facts.stated or facts.production
    other = facts.other_meter or Production(own.months[:0], {}, meter)
    own, other = (own, other) if meter == own.meter else (other, own)
    metered, stated = filled_in(own, facts.turbine_months) if facts.turbine_months else own, _stated(own, other)
    terms, rules = terms_of(agreed, settled), warranty_rules(agreed, facts.farm.min_coverage, facts.farm.commissioned)
    closed = _closed(agreed, stated, replace(facts, production=metered).whole_months().last_month, data)
    months = tuple(_months(facts, agreed, terms, stated, metered, data))
    warnings = tuple(_warnings(facts, agreed, stated, data))
    return WarrantyContract(facts, agreed, terms, rules, meter, months, closed, data, settled, warnings)


def _stated(own: Production, other: Production) -> Production:
    """The contractor's figures may have come with the other meter's production."""
    months = np.union1d(own.months, other.months)
    own, other = on_months(own, months), on_months(other, months)
    says = np.isfinite(own.column("availability")) | np.isfinite(own.column("downtime_mwh"))
    columns = {
        key: np.where(says | np.isfinite(own.column(key)), own.column(key), other.column(key))
        for key in COLUMNS
        if key not in _OF_THE_METER
    }
    return replace(own, columns=columns)


def _refuse_strangers(name: str, agreed: Warranty, data: Analysed | None) -> None:
    known = sorted({turbine for month in data.months.values() for turbine in month.turbines}) if data else []
    if known and (unknown := [each for each in agreed.turbines if each not in known]):
        raise InputError(
            f'The warranty of {name} covers the turbine "{unknown[0]}", which has no records. '
            f"Choose from: {some_of(known, 20)}."
        )


def _months(
    facts: FarmInputs, agreed: Warranty, terms: Terms, stated: Production, metered: Production, data: Analysed | None
) -> Iterator[WarrantyMonth]:
    months = month_range(terms.start, year_bounds(terms, terms.years)[1])
    edges = month_starts(np.append(months, months[-1] + 1), facts.farm.timezone).astype("datetime64[s]")
    hours = (np.diff(edges.astype(np.int64)) / 3600).tolist()
    stated, metered, periods = on_months(stated, months), on_months(metered, months), facts.period_of(months)
    columns = {key: (metered if key in _OF_THE_METER else stated).column(key) for key in COLUMNS}
    recorded = max(data.expected.values(), default=1) if data else 1
    for at, month in enumerate(months.astype(str).tolist()):
        losses = data.months.get(month) if data and facts.farm.owned_in(month) else None
        count = data.expected[month] if data and losses else facts.turbines[periods[at]].count or recorded
        turbines = tuple(_turbines(losses, agreed.turbines)) if losses else ()
        figures = {key: present(column[at]) for key, column in columns.items()}
        yield WarrantyMonth(month, hours[at], len(agreed.turbines) or count, turbines=turbines, **figures)


def _turbines(losses: MonthLosses, covered: Sequence[str]) -> Iterator[TurbineMonth]:
    def by_cause(row: FloatArray) -> dict[LossCause, float]:
        return {cause: value for cause, value in zip(CAUSES, row.round(_DECIMALS).tolist(), strict=True) if value > 0}

    for at, name in enumerate(losses.turbines):
        if name in covered or not covered:
            hours, mwh = (round(float(each[at]), _DECIMALS) for each in (losses.covered_hours, losses.mwh))
            causes = (by_cause(each[at]) for each in (losses.stopped_hours, losses.lost_mwh, losses.unvalued_hours))
            yield TurbineMonth(name, hours, mwh, *causes)


def _closed(agreed: Warranty, stated: Production, metered: np.datetime64 | None, data: Analysed | None) -> str | None:
    """The last month that the meter and the source of availability have both reached."""
    recorded = None
    if data and data.months:
        last = max(data.months)
        recorded = np.datetime64(last) - int((data.months[last].days[:, -1] == DAY_STATES.index("no data")).all())
    if agreed.by_turbine_data_only:
        return closed_through(recorded, recorded)
    if stated.meter == "turbines" and recorded and data and data.has_records:
        metered = max(metered or recorded, recorded)
    said = np.isfinite(stated.column("availability"))
    said |= np.isfinite(stated.column("downtime_mwh")) & (agreed.kind == "energy")
    reached = [*stated.months[said & (agreed.source != "scada")][-1:]]
    reached += [recorded] * bool(recorded and agreed.source != "stated")
    return closed_through(metered, max(reached, default=None))


def _warnings(facts: FarmInputs, agreed: Warranty, stated: Production, data: Analysed | None) -> Iterator[str]:
    name, guarantee = facts.name, facts.farm.guarantee
    if facts.farm.simulated:
        yield SIMULATED
    if data is None and (agreed.source == "scada" or agreed.by_turbine_data_only):
        text = "The warranty goes by the turbines' records, and there are none."
        yield with_remedy("warranty.no-data", text, f"Add them: windmon import scada {name} FILE", "Upload them.")
    if stated.meter != facts.production.meter and agreed.meter is None:
        text = f"The warranty stays on the {stated.meter} meter, which the farm had when it was entered."
        yield with_remedy("limit.meter", text, "If the parties agree on the other, name it in the warranty's terms.")
    if stated.periods:
        yield Message("limit.periods", "A warranty is judged month by month, so quarters and years do not count.")
    if guarantee and guarantee.basis != "corrected":
        yield Message(
            "warranty.twice",
            "The production guarantee is judged on energy that stops have lowered too. Check that the contracts let "
            "both pay for the same stop.",
        )
