"""From a settlement's months to its sum, in figures printed finely enough to give the same cent."""

from decimal import Decimal
from typing import Any

import numpy as np

from monitor.performance.compensation import Account, Paid
from monitor.scada.warranty import FARM, STANDSTILL, Tally, by_turbine
from monitor.workflows.guarantees.ledger import Column, Ledger, Row, Worked
from monitor.workflows.guarantees.settlement_file import AnyInputs, Inputs, figures_of
from monitor.workflows.guarantees.settlement_workings import workings_of
from monitor.workflows.guarantees.terms import terms_of
from monitor.workflows.guarantees.warranty_inputs import WarrantyInputs

SOURCE_WORDS = {"scada": "Turbines", "stated": "Stated", None: ""}

_DECIMALS = range(3, 11)
_NEAR_A_TIE = Decimal("0.0049")  # nearer to half a cent, one reader would round up and another down
_MONTH, _TURBINE, _LEFT_OUT = Column("month", "Month"), Column("turbine", "Turbine"), Column("why", "Left out")


def claim_arithmetic(inputs: AnyInputs, result: dict[str, Any] | None = None) -> Ledger:
    """For a decided year, with the `result` that was settled. Its last line is the sum, or else the shortfall."""
    figures = figures_of(inputs)
    result = result or figures["result"]
    for decimals in _DECIMALS:
        ledger = Ledger(decimals)
        paid = _guarantee(ledger, inputs, figures) if isinstance(inputs, Inputs) else _warranty(ledger, inputs)
        if result["compensation"] is None:
            return ledger
        _money(ledger, inputs, result["price_per_mwh"], paid)
        rest = Decimal(f"{result['compensation']:.2f}") - ledger.lines[-1].entry.value
        if not rest and abs(ledger.unrounded["due"] - ledger["due"].value) < _NEAR_A_TIE:
            return ledger
    if rest:  # the sum lies on half a cent, and was settled on the other side of it
        before = ledger.lines[-1].entry.name
        ledger.given("rest", "Rounding", float(rest), "money", "as settled")
        ledger.step("settled", "Compensation as settled", f"{{{before}}} + {{rest}}", "money")
    return ledger


def _guarantee(ledger: Ledger, inputs: Inputs, figures: dict[str, Any]) -> Paid:
    terms, work = inputs.terms, workings_of(inputs)
    cumulative, corrected = terms.settlement == "cumulative", terms.basis == "corrected"
    months = [each for each in inputs.months if cumulative or each.month >= figures["result"]["start"]]
    expected = {each.expected_mwh for each in months if work.months[each.month].judged}
    rows: list[Row] = []
    for each in months:
        own = work.months[each.month]
        row = {"month": each.month, "metered": each.mwh, "why": figures["months"][each.month]["reason"] or ""}
        row |= {"downtime": own.downtime_mwh, "curtailed": own.curtailed_mwh, "promised": each.expected_mwh}
        rows.append(row | ({"index": each.index} if own.judged else dict.fromkeys(("counted", "index", "weight"), "")))
    columns, note = [_MONTH, Column("metered", "Metered, MWh")], "A month that is left out is in neither sum."
    if corrected:
        ledger.given("usual", "Availability in the budget", terms.budget_availability or 1, "level")
        columns += [Column("downtime", "Downtime"), Column("curtailed", "Curtailed")]
        note += f" Counted = (metered + downtime + curtailed) × {ledger['usual']}."
    counted = "({metered} + {downtime} + {curtailed}) * {usual}" if corrected else "{metered}"
    columns += [Column("counted", "Counted, MWh", formula=counted), Column("index", "Index")]
    if len(expected) > 1:
        columns += [
            Column("promised", "Expected"),
            Column("weight", "× index", formula="{promised} * {index}"),
        ]
    ledger.table("The months", note, columns + [_LEFT_OUT] * any(row["why"] for row in rows), rows)

    ledger.total("made", "Counted production, MWh", "counted")
    ledger.total("wind", "Sum of the index", "index")
    ledger.step("wcp", "Wind-corrected production, MWh", "1200 * {made} / {wind}")
    if len(expected) > 1:
        ledger.total("weights", "Expected, weighted by the wind", "weight")
        ledger.step("expected", "Expected, MWh a year", "{weights} / {wind}")
    else:
        ledger.given("expected", "Expected, MWh a year", expected.pop(), "amount")
    ledger.given("level", "Level", terms.level, "level")
    ledger.step("guaranteed", "Guaranteed, MWh a year", "{level} * {expected}")
    gap = "{guaranteed} - {wcp}"
    if cumulative:
        ledger.given("years", "Years in the sums", inputs.year, origin="so far")
        ledger.step("gap", "Lacking over those years, MWh", f"{{years}} * ({gap})")
        ledger.given("compensated", "Compensated before, MWh", work.paid_before.mwh, "amount", "in earlier years")
        gap = "{gap} - {compensated}"
    ledger.step("shortfall", "Shortfall, MWh", f"MAX({gap}, 0)")
    return work.paid_before


def _warranty(ledger: Ledger, inputs: WarrantyInputs) -> Paid:
    terms, years, months = inputs.terms, inputs.years(), inputs.counted()
    by_time, each_turbine, sums = terms.kind == "time", terms.per == "turbine", by_turbine(months)
    unit, lost = ("hours", "Stopped, hours") if by_time else ("MWh", "Lost, MWh")
    allows = bool(terms.service_hours and any(each.service_hours or each.service_mwh for each in sums.values()))
    ledger.given("level", "Warranted availability", years[-1].level, "level")
    if allows:
        ledger.given("allowance", "Service allowed, hours a turbine", terms.service_hours)

    def figures(tally: Tally, prefix: str) -> dict[str, float]:
        own = {
            "base": tally.hours if by_time else tally.mwh,
            "lost": tally.stopped_hours if by_time else tally.lost_mwh,
            "excused": tally.excused_hours if by_time else tally.excused_mwh,
        }
        return {prefix + key: value for key, value in own.items()}

    def share(base: str, against: str) -> str:
        return f"MAX(1 - {against} / {base}, 0)" if by_time else f"MAX({base}, 0) / (MAX({base}, 0) + {against})"

    base = "Hours with data" if by_time else "Produced, MWh"
    rows: list[Row] = [
        {"month": each.month, "source": SOURCE_WORDS[each.source], "why": each.reason or ""}
        | ({"metered": each.metered_mwh, **figures(each.tally, "")} if each.source else {})
        | ({"excused": None} if each.source == "stated" and (by_time or not each.tally.excused_mwh) else {})
        for each in months
    ]
    columns = [_MONTH, Column("source", "Source"), *[Column("metered", "Metered, MWh")] * (not each_turbine)]
    columns += [Column("base", base), Column("lost", lost), Column("excused", f"Excused, {unit}")]
    note = f"“{lost}” is of the causes that are not excused. Time without data is in no column."
    note += " Hours are added over the turbines." * by_time + " The sum rests on the next table." * each_turbine
    ledger.table("The months", note, columns + [_LEFT_OUT] * any(row["why"] for row in rows), rows)

    service, notes = [], ["Energy is in MWh."] * (each_turbine or not by_time)
    if allows:
        service = [Column("service_hours", "Service, h"), *[Column("service_mwh", "Service")] * (not by_time)]
        allowed = "{service_mwh} * {allowance} / MAX({service_hours}, {allowance})"
        allowed = "MIN({service_hours}, {allowance})" if by_time else allowed
        service.append(Column("allowed", "Allowed, h" if by_time else "Allowed", formula=allowed))
        notes.append(
            f"A turbine's service is allowed up to {ledger['allowance']} hours."
            + f" Beyond that, allowed = its energy × {ledger['allowance']} / its hours." * (not by_time)
        )
    turbines: list[dict[str, Any]] = [
        {"turbine": name, "own_mwh": each.mwh, "service_hours": each.service_hours, "service_mwh": each.service_mwh}
        | figures(each, "own_")
        for name, each in sums.items()
        if name != FARM
    ]
    if each_turbine:
        for row, verdict in zip(turbines, years[-1].turbines, strict=True):
            if verdict.availability is None:
                row |= {"own_share": "not judged", "own_shortfall": ""}
            elif verdict.availability < STANDSTILL:
                row |= {"still": sums[verdict.name].against("energy"), "own_shortfall": Worked("{level} * {still}")}
        columns = [_TURBINE, Column("own_mwh" if by_time else "own_base", "Produced")]
        hours = Column("own_base", "With data, h"), Column("own_lost", "Stopped, h")
        columns += [*(hours if by_time else [Column("own_lost", "Lost")]), *service]
        against, made = "({own_lost} - {allowed})" if allows else "{own_lost}", "own_mwh" if by_time else "own_base"
        columns.append(Column("own_share", "Availability", "share", share("{own_base}", against)))
        less = ("(stopped − allowed)" if by_time else "lost − allowed") if allows else "stopped" if by_time else "lost"
        notes.append(
            f"Availability = {f'1 − {less} / hours with data' if by_time else f'produced / (produced + {less})'}. "
            f"Shortfall = produced × ({ledger['level']} / availability − 1), if that is positive."
        )
        if any("still" in row for row in turbines):
            columns.append(Column("still", "Unmade"))
            notes.append(f"At no availability it is {ledger['level']} of the energy lost, which is under “Unmade”.")
        lacking = f"MAX({{{made}}}, 0) * MAX({{level}} / {{own_share}} - 1, 0)"
        columns.append(Column("own_shortfall", "Shortfall", formula=lacking))
        ledger.table("The turbines", " ".join(notes), columns, turbines)
        ledger.total("shortfall", "Shortfall of the turbines, MWh", "own_shortfall")
    else:
        ledger.total("bases", base, "base")
        ledger.total("losses", lost, "lost")
        if allows:
            ledger.table("The allowance for service", " ".join(notes), [_TURBINE, *service], turbines)
            ledger.total("allowances", f"Service allowed, {unit}", "allowed")
            ledger.step("against", f"Counting against it, {unit}", "{losses} - {allowances}")
        ledger.step("availability", "Availability", share("{bases}", "{against}" if allows else "{losses}"), "share")
        if (years[-1].availability or 0) < STANDSTILL:
            still = sum(each.against("energy") for each in sums.values())
            ledger.given("still", "Energy lost, MWh", still, "amount", "of the causes that are not excused")
            ledger.step("shortfall", "Shortfall, MWh", "{level} * {still}")
        else:
            ledger.total("made", "Metered, MWh", "metered")
            ledger.step("shortfall", "Shortfall, MWh", "MAX({made}, 0) * MAX({level} / {availability} - 1, 0)")

    account = Account(terms_of(terms, inputs.earlier))
    for year in (each for each in years[:-1] if each.decided):
        account.settle(year.year, np.array([year.shortfall_mwh]))
    return Paid(*(each.item() for each in account.before(inputs.year)))


def _money(ledger: Ledger, inputs: AnyInputs, price: float, paid: Paid) -> None:
    terms, unit = terms_of(inputs.terms), f", {inputs.terms.currency}" if inputs.terms.currency else ""
    owed, pays_back = "{shortfall}", terms.pay_back and paid.mwh > 0
    if terms.deductible_mwh:
        ledger.given("deductible", "Deductible, MWh", terms.deductible_mwh)
        owed = "MAX({shortfall} - {deductible}, 0)"
    ledger.given("price", f"Price per MWh{unit}", price, "price")
    steps = [("due", "At that price", f"{owed} * {{price}}")]
    if terms.cap_per_year is not None:
        ledger.given("cap", f"Cap for a year{unit}", terms.cap_per_year, "price")
        steps.append(("capped", "Within the year's cap", "MIN({due}, {cap})"))
    if terms.cap_total is not None or pays_back:
        is_cents = abs(paid.money - round(paid.money, 2)) < 1e-7
        ledger.given("paid", f"Paid before{unit}", paid.money, "money" if is_cents else "amount", "in earlier years")
    if terms.cap_total is not None:
        ledger.given("caps", f"Cap for all years{unit}", terms.cap_total, "price")
        steps.append(("within", "Within the total cap", f"MIN({{{steps[-1][0]}}}, MAX({{caps}} - {{paid}}, 0))"))
    if pays_back:
        gap = "{gap} - {deductible}" if terms.deductible_mwh else "{gap}"
        back = f"MAX({{compensated}} - MAX({gap}, 0), 0) * {{paid}} / {{compensated}}"
        steps.append(("net", "Less what is paid back", f"{{{steps[-1][0]}}} - {back}"))
    for name, label, formula in steps:
        ledger.step(name, ("Compensation" if name == steps[-1][0] else label) + unit, formula, "money")
