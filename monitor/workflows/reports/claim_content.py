"""A settlement of either kind as a claim. All of it comes from the frozen file, so that no later change moves it."""

from dataclasses import dataclass, replace

from monitor.errors import InputError
from monitor.messages import Message
from monitor.months import month_words
from monitor.plain import from_plain
from monitor.portfolio.farm import Farm
from monitor.wording import SIMULATED, counted, number
from monitor.workflows.guarantees.claim_arithmetic import claim_arithmetic
from monitor.workflows.guarantees.guarantees import guarantee_in_words
from monitor.workflows.guarantees.ledger import Ledger
from monitor.workflows.guarantees.settlement_file import Inputs, SettlementFile
from monitor.workflows.guarantees.terms import TITLES, kind_of, money_words
from monitor.workflows.guarantees.verify import parse_settlement
from monitor.workflows.guarantees.warranties import Disagreement, WarrantyEvent
from monitor.workflows.guarantees.warranty_inputs import against_level, exact_percent, warranty_in_words
from monitor.workflows.reports.report_content import IssueNotes, Report, letterhead_of
from monitor.workflows.workspace.reader import Reader, with_reader


@dataclass(frozen=True, kw_only=True)
class SettlementReport(Report):
    file: SettlementFile
    digest: str
    replaced_by: int | None  # the issue that corrects it
    period: str
    terms_in_words: str
    arithmetic: Ledger
    events: tuple[WarrantyEvent, ...]
    differences: tuple[Disagreement, ...]
    warnings: tuple[str, ...]


@with_reader
def settlement_report(read: Reader, name: str, issued_id: int) -> SettlementReport:
    """One of the farm's issues, by its id."""
    farm, issues = read.definition(Farm, name), read.settlements(name)
    if (issue := next((each for each in issues if each.id == issued_id), None)) is None:
        raise InputError(f"Farm {name} has no such settlement.")
    file = parse_settlement(read.content(issue), f"the settlement of {name}")
    inputs, result, known = file.inputs, file.figures["result"], file.provenance
    period, title = f"{month_words(result['start'])} to {month_words(result['end'])}", known.get("title", farm.title)
    if isinstance(inputs, Inputs):
        terms = guarantee_in_words(inputs.terms, *(known["index"][key] for key in ("name", "version", "reference")))
    else:
        terms = warranty_in_words(inputs.terms, inputs.year)
    warnings = [Message(*each) for each in known.get("remarks", ())]
    if "remarks" not in known and file.warnings:  # an earlier release did not tell them from an operator's
        text = f"The settlement's file holds {counted(len(file.warnings), 'remark')}, which verifying it shows."
        warnings.append(Message("limit.remarks", text))
    last = max(each.issue for each in issues if each.period == issue.period)
    what = "Claim" if (result["compensation"] or 0) > 0 else "Settlement"
    return SettlementReport(
        title=title or name,
        subtitle=f"{what} under the {TITLES[kind_of(inputs.terms)].lower()}, year {inputs.year}",
        summary=f"{_demand(file, period)} {_ground(file)}",
        letterhead=replace(head := letterhead_of(read), day=issue.at.date(), owner=inputs.terms.owner or head.owner),
        simulated=farm.simulated or any(w.code == SIMULATED.code for w in warnings),
        issue=IssueNotes(file.issue),
        file=file,
        digest=issue.sha256,
        replaced_by=last if last > issue.issue else None,
        period=period,
        terms_in_words=terms,
        arithmetic=claim_arithmetic(inputs, result),
        events=tuple(from_plain(WarrantyEvent, each) for each in known.get("events", ())),
        differences=tuple(from_plain(Disagreement, each) for each in known.get("differences", ())),
        warnings=tuple(warnings),
    )


def _demand(file: SettlementFile, period: str) -> str:
    terms, result = file.inputs.terms, file.figures["result"]
    owner, contractor, money = terms.owner or "The owner", terms.contractor or "the contractor", result["compensation"]
    under = f"under {f'the contract {terms.contract_reference}' if terms.contract_reference else 'the contract'}"
    if money is None and result["shortfall_mwh"]:
        claim = f"claims a shortfall of {number(result['shortfall_mwh'], 1, 'MWh')} from {contractor}"
    elif money and money < 0:
        claim = f"pays back {money_words(-money, terms.currency)} to {contractor}"
    else:
        claim = f"claims {money_words(money, terms.currency) if money else 'nothing'} from {contractor}"
    return f"{owner} {claim} {under}, for {period}."


def _ground(file: SettlementFile) -> str:
    result, inputs = file.figures["result"], file.inputs
    lacking = f"a shortfall of {number(result['shortfall_mwh'], 1, 'MWh')}"
    lacking = lacking if result["status"] == "short" else f"so the {kind_of(inputs.terms)} was met"
    if isinstance(inputs, Inputs):
        cumulative = result["cumulative_wcp_mwh"] is not None
        wcp = number(result["cumulative_wcp_mwh" if cumulative else "wcp_mwh"], 1, "MWh")
        if cumulative and inputs.year > 1:
            wcp, lacking = f"{wcp} a year over {inputs.year} years", f"{lacking} after what was compensated before"
        guaranteed = number(result["guaranteed_mwh"], 1, "MWh")
        return f"Corrected to a normal wind year, the farm made {wcp} against {guaranteed} guaranteed, {lacking}."
    level, turbines = exact_percent(result["level"]), file.figures["turbines"].values()
    if turbines:
        short = f"{sum(each['status'] == 'short' for each in turbines) or 'none'}"
        return f"Of {counted(len(turbines), 'turbine')}, {short} fell under the {level} warranted, {lacking}."
    share = against_level(result["availability"], result["level"])
    return f"{inputs.terms.kind.capitalize()} availability was {share} against {level} warranted, {lacking}."
