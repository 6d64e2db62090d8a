"""From a farm's inputs to its result."""

from dataclasses import replace
from typing import Any

import numpy as np

from monitor.arrays import MonthArray
from monitor.messages import about, code_of
from monitor.months import MONTHS_PER_YEAR
from monitor.performance.bases import Selection, on_months
from monitor.performance.waterfall import period_waterfall
from monitor.performance.wcp import expected_at_wind, expected_over
from monitor.performance.years import calendar_years
from monitor.plain import present
from monitor.wording import counted, year_span
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farm_periods import months_and_periods, period_warnings
from monitor.workflows.farms.farm_result import FarmMonth, FarmResult
from monitor.workflows.farms.farm_warnings import farm_warnings
from monitor.workflows.farms.insight import insight
from monitor.workflows.farms.witnesses import sharper
from monitor.workflows.farms.year_verdict import year_answer


def assess(inputs: FarmInputs) -> FarmResult:
    """The farm over all its months."""
    return _assessed(inputs, inputs.months())


def assess_period(inputs: FarmInputs, whole: FarmResult, first: str | None, last: str | None) -> FarmResult:
    """WCP, goodness and the estimate from these months alone. Budgets and rolling figures stay those of the whole."""
    months = inputs.months(first, last)
    if len(months) == len(whole.months):
        return whole
    own = _assessed(inputs, months)
    span = own.first_month or "9", own.last_month or ""
    falls = tuple(each for each in whole.waterfall_months if span[0] <= each.first and each.last <= span[1])
    rolling = tuple(each for each in whole.rolling if span[0] <= each.month <= span[1])
    cut = {each.period for each in own.periods if each.reason_code == "part-period"}
    known: dict[str, Any] = {each.label: each for each in (*whole.months, *whole.periods) if each.period not in cut}
    return replace(
        own,
        periods=tuple(known.get(each.label, each) for each in own.periods),
        estimate=replace(own.estimate, period=span if own.months else None),
        months=(rows := tuple(known.get(each.label, each) for each in own.months)),
        latest=rows[-1] if rows else None,
        waterfall=period_waterfall(falls),
        waterfall_months=falls,
        budget_source=whole.budget_source if falls else None,
        rolling=rolling,
        recent_goodness=rolling[-1].goodness_12 if rolling else None,
        recent_metered_goodness=rolling[-1].metered_goodness_12 if rolling else None,
    )


def with_whole_estimate(period: FarmResult, whole: FarmResult) -> FarmResult:
    """A period as pages show it: beside the long-term estimate and the changes of the whole record."""
    others = [each for each in period.warnings if not about([each], "estimate")]
    warnings = (*others, *about(whole.warnings, "estimate"))
    long_term = {key: getattr(whole, key) for key in ("estimate", "estimate_sources", "change")}
    return replace(period, warnings=warnings, **long_term)


def _assessed(inputs: FarmInputs, months: MonthArray) -> FarmResult:
    farm, index = inputs.farm, inputs.index
    selection = inputs.select(months)
    metered = inputs.select(months, replace(farm.rules(), basis="metered"))
    used, left_out = selection.used, selection.eligible & ~selection.used
    expected_mwh = _expected_mwh(inputs, selection)
    lost = (selection.downtime_mwh + np.nan_to_num(selection.curtailed_mwh))[left_out]
    expectations = tuple(each for each in inputs.expected if each)
    found, detail, insight_warnings = insight(inputs, selection)
    rows, periods = months_and_periods(inputs, selection, _months(inputs, selection, found.estimate.mwh))
    seasons = np.array(index.normal_seasons if index else [np.nan] * MONTHS_PER_YEAR, dtype=float)
    annual_mwh = inputs.annual_expected_mwh(months)
    result = FarmResult(
        name=inputs.name,
        title=farm.title or inputs.name,
        answer="",
        simulated=farm.simulated or bool(index and index.simulated),
        groups=farm.groups,
        latitude=farm.latitude,
        longitude=farm.longitude,
        capacity_kw=inputs.turbines[-1].capacity_kw,
        index=farm.index,
        index_version=index.version if index else None,
        reference=index.reference if index else None,
        provisional=bool(index and index.provisional),
        basis=farm.basis,
        meter=inputs.production.meter or "grid",
        first_month=rows[0].month if rows else None,
        last_month=rows[-1].month if rows else None,
        months_used=int(used.sum()),
        used_mwh=float(selection.counted_mwh[used].sum()) if used.any() else None,
        used_index=float(selection.index[used].sum()) if used.any() else None,
        expected_mwh=expected_mwh,
        expected_source=" and ".join(dict.fromkeys(each.source for each in expectations)) or None,
        wcp_mwh=selection.wcp_mwh,
        goodness=_goodness(selection.wcp_mwh, expected_mwh),
        metered_wcp_mwh=metered.wcp_mwh,
        metered_goodness=_goodness(metered.wcp_mwh, _expected_mwh(inputs, metered)),
        recent_goodness=detail.rolling[-1].goodness_12 if detail.rolling else None,
        recent_metered_goodness=detail.rolling[-1].metered_goodness_12 if detail.rolling else None,
        left_out_mwh=float(selection.metered_mwh[left_out].sum()) if selection.eligible.any() else None,
        left_out_lost_mwh=present(lost.sum()) if selection.eligible.any() else None,
        fit=selection.fit(inputs.size(months[used])),
        warnings=(),
        latest=rows[-1] if rows else None,
        year_answer=year_answer(found.last_year, found.change, sharper(inputs, found.last_year)),
        years=calendar_years(selection, seasons, annual_mwh),
        expectations=expectations,
        provenance=inputs.provenance,
        months=rows,
        periods=periods,
        **vars(found),
        **vars(detail),
    )
    warnings = (*farm_warnings(inputs, selection, result), *period_warnings(inputs, selection), *insight_warnings)
    return replace(result, answer=_answer(result), warnings=tuple(dict.fromkeys(warnings)))


def _expected_mwh(inputs: FarmInputs, selection: Selection) -> float | None:
    if selection.wcp_mwh is None:
        latest = inputs.expected[-1]
        return latest.mwh if latest else None
    annual = inputs.annual_expected_mwh(selection.months[selection.used])
    return present(expected_over(annual, selection.index[selection.used]))


def _goodness(wcp_mwh: float | None, expected_mwh: float | None) -> float | None:
    return None if wcp_mwh is None or not expected_mwh else wcp_mwh / expected_mwh


def _months(inputs: FarmInputs, selection: Selection, estimate_mwh: float | None) -> tuple[FarmMonth, ...]:
    months = selection.months
    figures = {
        "mwh": selection.metered_mwh,
        "index": selection.index,
        "counted_mwh": selection.counted_mwh,
        "expected_mwh": expected_at_wind(inputs.annual_expected_mwh(months), selection.index),
        "budget_mwh": inputs.budget(months, estimate_mwh).mwh,
        "availability": on_months(inputs.production, months).column("availability"),
        "downtime_mwh": selection.downtime_mwh,
        "curtailed_mwh": selection.curtailed_mwh,
    }
    preliminary = inputs.index.preliminary_months if inputs.index else frozenset()
    table = np.column_stack(list(figures.values())).tolist()
    return tuple(
        FarmMonth(
            month=month,
            used=selection.reasons[row] is None,
            reason=selection.reasons[row],
            reason_code=code_of(selection.reasons[row]),
            downtime_estimated=bool(selection.downtime_estimated[row]),
            preliminary=month in preliminary,
            period=None,
            note=inputs.farm.notes.get(month),
            **dict(zip(figures, map(present, table[row]), strict=True)),
        )
        for row, month in enumerate(months.astype(str).tolist())
    )


def _answer(result: FarmResult) -> str:
    if result.wcp_mwh is None:
        why = "none of its months can be used" if result.months else "it has no production figure in this period"
        return f"{result.title} has no wind-corrected production: {why}."
    answer = f"In a normal wind year {result.title} makes {result.wcp_mwh:,.0f} MWh"
    if result.goodness is not None:
        answer += f", {100 * result.goodness:.1f} % of the {result.expected_mwh:,.0f} MWh expected"
    if result.basis != "metered" and result.metered_wcp_mwh is not None and result.metered_wcp_mwh != result.wcp_mwh:
        metered = result.metered_goodness
        as_metered = f"{result.metered_wcp_mwh:,.0f} MWh" if metered is None else f"{100 * metered:.1f} %"
        answer += f", or {as_metered} as metered with every stop counted"
    years = f"reference {year_span(result.reference)}" if result.reference else "the index's own base years"
    terms = [counted(result.months_used, "month"), f"{result.basis} basis", years]
    terms += [word for word, holds in (("provisional", result.provisional), ("simulated", result.simulated)) if holds]
    answer += f" ({', '.join(terms)})."
    if result.expectations and (model := result.expectations[-1]).low_mwh and model.high_mwh:
        answer += f" The energy model's 90 % interval is {model.low_mwh:,.0f} to {model.high_mwh:,.0f} MWh."
    return answer
