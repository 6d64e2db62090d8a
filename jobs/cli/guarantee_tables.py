"""Guarantees, settlements and outage losses in the terminal."""

from typing import TYPE_CHECKING, Any

from jobs.cli.output import ABSENT, number, percent, say, table

if TYPE_CHECKING:
    from monitor.performance.guarantee import ContractYear
    from monitor.workflows.guarantees.guarantees import GuaranteeResult
    from monitor.workflows.guarantees.issued_settlements import IssuedSettlement
    from monitor.workflows.guarantees.settle import Settlement
    from monitor.workflows.guarantees.verify import Verification
    from monitor.workflows.risks.outage_loss import OutageResult


def flat_year(year: dict[str, Any]) -> dict[str, Any]:
    """A contract year as one row of a CSV file."""
    outlook = {key: (year["outlook"] or {}).get(key) for key in ("chance_short", "months_left", "needed_mwh")}
    turns = [f"{turn['status']} {turn['change']}" for turn in year["fragile"]]
    return {key: value for key, value in year.items() if key != "outlook"} | {"fragile": turns} | outlook


def guarantee_table(result: "GuaranteeResult", every_month: bool) -> None:
    """The years, then what there is to say about each."""
    say(result.answer, style="bold")
    say(result.terms_in_words)
    cumulative = result.terms["settlement"] == "cumulative"
    rows = [
        (
            str(year.year),
            f"{year.start} to {year.end}",
            year.status + (" (fragile)" if year.fragile else ""),
            ABSENT if year.status == "upcoming" else str(year.months_used),
            f"({number(year.wcp_so_far_mwh, 1)})" if year.wcp_so_far_mwh is not None else number(year.wcp_mwh, 1),
            *([number(year.cumulative_wcp_mwh, 1)] if cumulative else []),
            number(year.guaranteed_mwh, 1),
            number(year.shortfall_mwh, 1),
            number(year.compensation, 2),
        )
        for year in result.years
    ]
    headers = ["Year", "Period", "Verdict", "Months", "WCP MWh", *(["Cumulative"] if cumulative else [])]
    table([*headers, "Guaranteed", "Shortfall", f"Compensation {result.currency or ''}".strip()], rows, left=(0, 1, 2))
    for year in result.years:
        for remark in _remarks(year, result.currency):
            say(f"Year {year.year}: {remark}.")
    for settlement in result.settlements:
        settled_lines(settlement)
    empty = {year.year for year in result.years} - {month.year for month in result.months if month.mwh is not None}
    months = [month for month in result.months if every_month or not (month.used or month.year in empty)]
    if months:
        say("\nMonths:" if every_month else "\nMonths left out:")
        figures = [
            (m.month, str(m.year), number(m.mwh, 1), number(m.counted_mwh, 1), number(m.index, 2), m.reason or "")
            for m in months
        ]
        table(("Month", "Year", "Metered MWh", "Counted MWh", "Index", "Left out because"), figures, left=(0, 5))


def settlement_lines(result: "Settlement") -> None:
    """The verdict, the file and its digest."""
    say(result.answer, style="bold")
    say(f"Issue {result.issue} is {'now' if result.new else 'already'} frozen. Its file:")
    print(result.file)  # never wrapped, so that it can be copied
    say("Both parties should note its digest, for windmon verify FILE --digest:")
    print(result.digest)
    flag = " --warranty" * (result.kind == "warranty")
    say(f"For the claim to send with it: windmon report {result.name}{flag} --settlement {result.year} --out claim.pdf")


def verification_table(result: "Verification") -> None:
    """What differs, and what has and has not been proved."""
    from monitor.workflows.guarantees.settlement_file import verdict_words

    say(result.answer, style="bold" if result.ok else "bold red")
    print(f"Digest: {result.digest}")
    if result.mismatches:
        rows = [(each.figure, _shown(each.stated), _shown(each.recomputed)) for each in result.mismatches]
        table(("Figure", "The file says", "Its inputs give"), rows)
    if result.other_result:
        differences = [(d.month, d.figure, _shown(d.settled), _shown(d.other)) for d in result.differences]
        table(("Month", "Figure", "The file", "Yours"), differences, left=(0, 1))
        say(f"With your figures, {verdict_words(result.other_result, result.currency)}")
    for heading, claims in (("Proved:", result.proved), ("Not proved:", result.not_proved)):
        if claims:
            say("\n".join([heading, *(f"- {claim}" for claim in claims)]))


def outage_table(result: "OutageResult") -> None:
    """The loss, month by month."""
    say(result.answer, style="bold")
    rows = [
        (
            month.month,
            *(number(value, 1) for value in (month.index, month.possible_mwh, month.metered_mwh, month.curtailed_mwh)),
            number(month.lost_mwh, 1),
            number(month.price_per_mwh, 2),
        )
        for month in result.months
    ]
    table(("Month", "Index", "Possible MWh", "Metered", "Curtailed", "Lost", "Price"), rows)
    if not (sound := result.sound_months):  # it is from turbine data
        return
    say(
        f"Possible = {number(result.normal_year_mwh)} MWh x index / 1200: the farm's own WCP in {len(sound)} sound "
        f"months from {sound[0]} to {sound[-1]}."
    )


def _remarks(year: "ContractYear", currency: str | None) -> list[str]:
    from monitor.workflows.guarantees.guarantees import range_in_words

    remarks = [year.reason] if year.reason and year.status != "upcoming" and not year.outlook else []
    if outlook := year.outlook:
        remarks.append(
            f"the {'last month' if outlook.months_left == 1 else f'{outlook.months_left} months left'} must deliver "
            f"{number(outlook.needed_mwh)} MWh at normal wind, {percent(outlook.needed_goodness)} of expectation; "
            f"lately the farm has made {percent(outlook.recent_goodness)}"
        )
    if ranged := range_in_words(year, currency):
        remarks.append(ranged)
    if year.fragile:
        turns = "; ".join(f"{turn.change}: {number(turn.wcp_mwh)} MWh" for turn in year.fragile)
        remarks.append(f"it would be {year.fragile[0].status} {turns}")
    return remarks


def settled_lines(settlement: "IssuedSettlement") -> None:
    say(
        f"Year {settlement.year} was settled on {settlement.issued_at:%Y-%m-%d} (issue {settlement.issue}): shortfall "
        f"{number(settlement.shortfall_mwh, 1)} MWh, compensation {number(settlement.compensation, 2)}, "
        f"digest {settlement.digest}"
    )
    if settlement.outdated:
        say(
            f"Today it would be: shortfall {number(settlement.shortfall_today_mwh, 1)} MWh, "
            f"compensation {number(settlement.compensation_today, 2)}."
        )
    if settlement.changed_terms:
        say(f"Terms changed since: {', '.join(settlement.changed_terms)}.")
    if settlement.revisions:
        rows = [(each.month, each.figure, _shown(each.settled), _shown(each.other)) for each in settlement.revisions]
        table(("Month", "Revised figure", "As settled", "Today"), rows, left=(0, 1))


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.6f}".rstrip("0").removesuffix(".")
    return ABSENT if value is None else str(value)
