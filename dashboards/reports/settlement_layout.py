"""A settlement as a claim: who claims what from whom, the arithmetic to the cent, and how to check it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from zoneinfo import ZoneInfo

from dashboards.charts.colours import GREY, ORANGE, SKY
from dashboards.charts.descriptions import MonthChart, Series
from dashboards.reports import charts
from dashboards.reports.blocks import Block, Cell, Chart, Figure, Tile, Words, heading, small, table
from dashboards.reports.sections import limits_section, page_one
from monitor.months import month_words
from monitor.scada.warranty_outlook import compared, with_both_sources
from monitor.wording import ABSENT, counted, number
from monitor.workflows.guarantees.ledger import Entry, Grid
from monitor.workflows.guarantees.settlement_file import Inputs
from monitor.workflows.guarantees.terms import TITLES, kind_of, money_words, terms_of
from monitor.workflows.guarantees.warranties import UNITS, WarrantyEvent, sources_in_words
from monitor.workflows.guarantees.warranty_inputs import WarrantyInputs, against_level, exact_percent
from monitor.workflows.reports.claim_content import SettlementReport
from monitor.workflows.scada.availability import CAUSE_LABELS

_ROOMY_COLUMNS = 8  # with more, there is no width to spare
_NOT_NAMED = "not named in the terms"
_EXPLAINED = {
    "guarantee": "Wind-corrected production (WCP) is what the farm would have made in a normal wind year, so a calm "
    "year is no ground for a claim. The wind index is 100 in a normal month.",
    "time": "Time availability is the share of the time with data in which the turbines were not stopped by a cause "
    "that counts. The shortfall is the energy that they would have added at the warranted level.",
    "energy": "Energy availability is the energy produced, as a share of that and the energy lost to causes that "
    "count. The shortfall is the energy that the turbines would have added at the warranted level.",
}


def settlement_layout(report: SettlementReport) -> Iterator[Block]:
    inputs, ledger = report.file.inputs, report.arithmetic
    if isinstance(inputs, Inputs):
        figures, chart, explained = _guarantee_figures(report), _guarantee_chart(report, inputs), "guarantee"
    else:
        figures, chart, explained = _warranty_figures(report, inputs), _warranty_chart(inputs), inputs.terms.kind
    yield from page_one(report, _sum(report, figures), chart, _actions(report), [_EXPLAINED[explained]])
    yield from _particulars(report)
    yield heading("The arithmetic")
    rows = [(line.label, line.working, _figure(line.entry, line.entry.formula)) for line in ledger.lines]
    yield table(("Step", "Working", "Result"), rows, left=(0, 1), bold=[-1])
    yield small("Each result follows from the figures as they are printed here, rounded to the decimals shown.")
    for grid in ledger.grids:
        yield from _grid(grid)
    yield from _checking(report)
    if isinstance(inputs, WarrantyInputs):
        yield from _causes(inputs)
        yield from _contractor(report, inputs)
        if report.events:
            yield heading("The largest stops that count")
            yield from _events(report, inputs, report.events)
    yield from limits_section(report.warnings)


def _sum(report: SettlementReport, figures: Sequence[Tile]) -> list[Tile]:
    ledger, result, currency = report.arithmetic, report.file.figures["result"], report.file.inputs.terms.currency
    less = terms_of(report.file.inputs.terms).deductible_mwh
    note = f"before a deductible of {less:,g} MWh" if less else ""
    shortfall = "Shortfall", Figure(float(ledger["shortfall"].value), 1, "{shortfall}", unit="MWh"), note
    if result["compensation"] is None:
        return [*figures, shortfall]
    last, unit = ledger.lines[-1].entry, currency or ""
    held = float(ledger["due"].value - last.value)
    note = f"a cap holds back {number(held, 2)}" if held > 0.015 and last.value >= 0 else report.period
    money = "Compensation", Figure(float(last.value), 2, f"{{{last.name}}}", unit=unit), note
    price = "Price", Figure(result["price_per_mwh"], ledger["price"].decimals, "{price}", unit=unit), "per MWh"
    return [money, shortfall, price, *figures]


def _guarantee_figures(report: SettlementReport) -> list[Tile]:
    ledger, result = report.arithmetic, report.file.figures["result"]
    wcp, guaranteed = (Figure(float(ledger[key].value), 1, f"{{{key}}}", unit="MWh") for key in ("wcp", "guaranteed"))
    return [
        ("Wind-corrected production", wcp, "a year" if result["cumulative_wcp_mwh"] is None else "a year, so far"),
        ("Guaranteed", guaranteed, f"{ledger['level']} of what was expected"),
        ("Months counted", Figure(result["months_used"]), "of this year's 12"),
    ]


def _warranty_figures(report: SettlementReport, inputs: WarrantyInputs) -> list[Tile]:
    result, each_turbine = report.file.figures["result"], inputs.terms.per == "turbine"
    shown = against_level(result["availability"], result["level"])
    decimals = len(shown.partition(".")[2]) - len(" %")
    share = Figure(result["availability"], decimals, None if each_turbine else "{availability}", percent=True)
    level = Figure(result["level"], report.arithmetic["level"].decimals, "{level}", percent=True)
    return [
        (f"{inputs.terms.kind.capitalize()} availability", share, "of the turbines together" * each_turbine),
        ("Warranted", level, "for each turbine" * each_turbine),
        ("Time with data", Figure(result["coverage"], 1, percent=True), "the rest is neither available nor lost"),
    ]


def _guarantee_chart(report: SettlementReport, inputs: Inputs) -> Chart:
    counting = report.file.figures["months"]
    months = [each for each in inputs.months if each.month >= report.file.figures["result"]["start"]]
    due = [None if m.index is None else inputs.terms.level * m.expected_mwh * m.index / 1200 for m in months]
    series = [
        Series("Counted", "bars", SKY, [counting[each.month]["counted_mwh"] for each in months]),
        Series("Left out", "hatched", GREY, [None if counting[m.month]["used"] else m.mwh for m in months]),
        Series("Guaranteed at that month's wind", "solid", ORANGE, due),
    ]
    svg = charts.month_chart(MonthChart("", "MWh", [each.month for each in months], series))
    return Chart(svg, "Each month's production, beside the guaranteed energy for the wind that it had.")


def _warranty_chart(inputs: WarrantyInputs) -> Chart:
    year, kind = inputs.years()[-1], inputs.terms.kind
    shares = {each.name: each.availability for each in year.turbines}
    shares = shares or {each.month: each.tally.availability(kind) for each in inputs.counted()}
    lost = [None if each is None else 100 * (1 - each) for each in shares.values()]
    series = [
        Series("Unavailable", "bars", SKY, lost),
        Series("The warranty allows", "dash", ORANGE, [100 * (1 - year.level)] * len(lost)),
    ]
    svg = charts.month_chart(MonthChart("", f"% of the {kind}", list(shares), series))
    text = f"What each {'turbine' if year.turbines else 'month'} lost to causes that count."
    return Chart(svg, f"{text} Over the year, the warranty allows {exact_percent(round(1 - year.level, 10))}.")


def _actions(report: SettlementReport) -> Iterator[str]:
    terms, result = report.file.inputs.terms, report.file.figures["result"]
    owner, contractor, money = terms.owner or "The owner", terms.contractor or "The contractor", result["compensation"]
    if report.replaced_by:
        yield f"Do not act on this issue: issue {report.replaced_by} has replaced it."
        return
    if money:
        less = " Anything paid on an earlier issue for this year counts towards it." * (report.file.issue > 1)
        pay = f"to pay {money_words(abs(money), terms.currency)}"
        yield (
            f"{contractor} is asked {pay}, or to name the figure that it disputes.{less}"
            if money > 0
            else (f"{owner} is {pay}.{less}")
        )
    elif money is None and result["shortfall_mwh"]:
        yield "The terms give no price, so the parties must agree on one."
    elif report.file.issue > 1:
        yield "Anything paid on an earlier issue for this year is to be returned."
    if report.differences:
        yield (
            f"The parties should go through the {counted(len(report.differences), 'month')} in which the "
            "contractor's figure differs from the turbines' records."
        )
    if (turbines := report.file.figures.get("turbines")) and isinstance(inputs := report.file.inputs, WarrantyInputs):
        judged = sum(each["status"] != "undecidable" for each in turbines.values())
        if unjudged := max(each.turbine_count for each in inputs.own_months) - judged:
            yield f"Data are lacking to judge {counted(unjudged, 'turbine')}, for which nothing is claimed."
    yield "Both parties should keep the settlement's file, and note its digest from the next page."


def _particulars(report: SettlementReport) -> Iterator[Block]:
    file, terms = report.file, report.file.inputs.terms
    issue = f"{file.issue}, of {report.letterhead.day}"
    rows = [
        ("Owner", terms.owner or _NOT_NAMED),
        ("Contractor", terms.contractor or _NOT_NAMED),
        ("Contract reference", terms.contract_reference or _NOT_NAMED),
        ("Contract", f"{TITLES[kind_of(terms)]} from {month_words(terms.start)}, for {counted(terms.years, 'year')}"),
        ("Period", f"Year {file.inputs.year}: {report.period}, in the time zone {file.provenance['timezone']}"),
        ("Production", _meter(report)),
        ("Issue", issue),
    ]
    yield from (heading("The parties and the contract"), table(("Farm", report.title), rows, left=(0, 1)))
    yield small(f"Digest of the settlement's file (SHA-256): {report.digest}")
    if file.corrects:
        yield small(f"It replaces the file with the digest {file.corrects}.")
    yield Words(report.terms_in_words)
    if isinstance(file.inputs, Inputs) and file.inputs.terms.basis == "screened":
        least = exact_percent(file.inputs.terms.min_availability or 0)
        yield small(f"On the screened basis, a month is left out if downtime and curtailment leave under {least}.")


def _meter(report: SettlementReport) -> str:
    inputs = report.file.inputs
    at_turbines = isinstance(inputs, WarrantyInputs) and inputs.terms.by_turbine_data_only
    return "At the turbines" if at_turbines or report.file.provenance["meter"] == "turbines" else "At the grid meter"


def _figure(entry: Entry, formula: str | None) -> Figure:
    return Figure(float(entry.value), entry.decimals, formula, entry.name, entry.percent, typed=formula is None)


def _grid(grid: Grid) -> Iterator[Block]:
    def cell(entry: Entry | str) -> Cell:
        if isinstance(entry, str):
            return Figure(None) if entry == ABSENT else entry
        formula = entry.formula
        for column in grid.columns:
            formula = formula and formula.replace(f"{{{column.name}}}", f"[{column.header}]")
        return _figure(entry, formula)

    words = [at for at, column in enumerate(grid.columns) if column.name in ("month", "turbine", "source", "why")]
    drawn = table([each.header for each in grid.columns], [tuple(map(cell, row)) for row in grid.rows], words)
    yield from (heading(grid.title), replace(drawn, wide=-1) if len(grid.columns) > _ROOMY_COLUMNS else drawn)
    yield small(grid.note)


def _causes(inputs: WarrantyInputs) -> Iterator[Block]:
    rows: list[tuple[Cell, ...]] = [
        (CAUSE_LABELS[c.cause], "Excused" if c.excused else "Counts", Figure(c.stopped_hours, 1), Figure(c.lost_mwh, 1))
        for c in inputs.years()[-1].causes
    ]
    if rows:
        yield heading("The causes")
        yield table(("Cause", "By the terms", "Stopped, turbine-hours", "Lost, MWh"), rows, left=(0, 1))
        yield small("In the months that are judged on the turbines' records, before any allowance for service.")


def _contractor(report: SettlementReport, inputs: WarrantyInputs) -> Iterator[Block]:
    rules, kind, terms = inputs.rules, inputs.terms.kind, terms_of(inputs.terms, inputs.earlier)
    if not (pairs := compared(rules, inputs.own_months)):
        return
    year = with_both_sources(terms, rules, inputs.months, inputs.years(), inputs.months[-1].month)[-1]
    yield from (heading("The contractor's figure"), Words(sources_in_words(year, inputs.terms.currency) or ""))
    differing = {each.month: each for each in report.differences}
    rows: list[tuple[Cell, ...]] = [
        (
            pair.measured.month,
            *(Figure(side.tally.availability(kind), 2, percent=True) for side in (pair.stated, pair.measured)),
            *((Figure(own.gap, 1), Figure(own.explained, 1)) if own else ("", "")),
        )
        for pair in pairs
        for own in [differing.get(pair.measured.month)]
    ]
    yield table(("Month", "Contractor", "Turbines' records", f"Gap, {UNITS[kind]}", "In the events below"), rows)
    if events := [event for each in report.differences for event in each.events]:
        yield heading("The events behind the difference")
        yield small(
            "The contractor's figure names no events. These come nearest to each month's gap, which is likely but no "
            "proof. A negative one is excused here, and seems to be counted by the contractor."
            + " Only each month's largest are listed."
            * any(e.event_count > len(e.events) for e in report.differences)
        )
        yield from _events(report, inputs, events)


def _events(report: SettlementReport, inputs: WarrantyInputs, events: Sequence[WarrantyEvent]) -> Iterator[Block]:
    zone = ZoneInfo(report.file.provenance["timezone"])
    rows = [
        (
            each.turbine, f"{each.start.astimezone(zone):%Y-%m-%d %H:%M}", CAUSE_LABELS[each.cause],
            each.reason or each.message or "", Figure(each.hours, 1), Figure(each.lost_mwh, 1), Figure(each.counted, 1),
        )
        for each in events
    ]  # fmt: skip
    counts = f"Counts, {'hours' if inputs.terms.kind == 'time' else 'MWh'}"
    yield table(("Turbine", "From", "Cause", "Event", "Hours", "Lost, MWh", counts), rows, left=(0, 1, 2, 3))


def _checking(report: SettlementReport) -> Iterator[Block]:
    yield heading("How to verify it")
    yield Words(
        "By hand, add up the columns and follow the arithmetic line by line. By program, give the settlement's file, "
        "which holds the terms and every input, to Wind Monitor's command “windmon verify”. It redoes the sum, names "
        "each figure that does not follow, and prints the file's digest. That is a fingerprint of its content: if it "
        "is not the one given above, the file is not the one that was issued."
    )
    yield small(
        "Neither check shows that the terms are those of the contract, or that the inputs were measured truly. "
        f"Made with Wind Monitor {report.file.software_version}."
    )
