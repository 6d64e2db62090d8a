"""Settling a contract year and fetching its claim, on the guarantee's page and on the warranty's."""

from collections.abc import Sequence

from dashboards.ui.components import Tone, downloads, link_button, moment, notice, row
from dashboards.ui.forms import button
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Content, Done, Submission
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.portfolio.warranty import ContractKind
from monitor.store.issued import Issued
from monitor.wording import number
from monitor.workflows.guarantees.issued_settlements import AnyYear, IssuedSettlement
from monitor.workflows.guarantees.ledger import Ledger
from monitor.workflows.guarantees.settle import contract_today, settle

TONES: dict[str, Tone] = {"met": "good", "short": "bad", "running": "info", "undecidable": "warn", "upcoming": "muted"}


def money(amount: float | None, currency: str | None) -> str:
    return "no sum, for want of a price" if amount is None else number(amount, 2, currency or "")


def settling(
    visit: Visit, action: str, year: AnyYear, settled: IssuedSettlement | None, currency: str | None, can: bool = True
) -> list[Content]:
    """How the year was settled, with its claim and file; and the button that settles or corrects it."""
    farm, said, ways = visit["farm"], [], []
    if settled:
        by = f" by {settled.issued_by}" * visit.may("operator")
        text = f"Settled{by} on {moment(settled.issued_at)}: {money(settled.compensation, currency)}."
        if settled.outdated:
            text += " Its figures or terms have changed since. It stands until a correction is issued."
        if settled.changed_terms:
            text += f" Changed terms: {', '.join(settled.changed_terms).replace('_', ' ')}."
        said = [notice(text, "warn" if settled.outdated else "good")]
        said.append(downloads("Claim", f"/farms/{farm}/settlements/{settled.id}/claim"))
        ways.append(link_button("Download the settlement", _file(farm, settled.id), download=True))
    if can and visit.may("operator") and year.decided and (not settled or settled.outdated or settled.changed_terms):
        ways.append(
            button(
                action,
                "Issue a correction" if settled else f"Settle year {year.year}",
                primary=True,
                confirm=f"Freeze year {year.year} at {money(year.compensation, currency)}? It cannot be withdrawn.",
                farm=farm,
                year=str(year.year),
                shown=_verdict_mark(year),
                correct="yes" if settled else "no",
            )
        )
    return [*said, row(*ways) if ways else None]


def settle_sent(sent: Submission, kind: ContractKind) -> Done:
    visit, name, warranty = sent.visit, sent.visit["farm"], kind == "warranty"
    years = {str(year.year): year for year in contract_today(visit.workspace, name, warranty).years}
    if (year := years.get(visit["year"])) is None:
        raise InputError(f"The {kind} has no such year. They count from 1 to {len(years)}.")
    if visit.text("shown") not in (None, _verdict_mark(year)):
        raise InputError("The figures have changed since this page was drawn. Open it again, and check them.")
    done = settle(visit.workspace, name, year.year, correct=visit.text("correct") == "yes", warranty=warranty)
    message = f"Year {year.year} is settled." if done.new else f"Year {year.year} was settled already."
    return Done(message, address(f"/farm/{kind}", farm=name, year=year.year))


def settlement_column(farm: str, settlements: Sequence[IssuedSettlement]) -> Column:
    """For a table of contract years."""

    def cell(year: AnyYear) -> Cell:
        if (settled := next((each for each in settlements if each.year == year.year), None)) is None:
            return Cell("Open" if year.decided else None)
        note = "Outdated" if settled.outdated else None
        return Cell(f"Issue {settled.issue}", href=_file(farm, settled.id), download=True, note=note)

    return Column("Settlement", cell)


def claim_lines(ledger: Ledger) -> list[tuple[Content, Content]]:
    """A year's arithmetic as its claim prints it, so that a reader can redo it to the cent."""
    return [(e.label, f"{e.working} = {e.entry}" if e.is_worked else str(e.entry)) for e in ledger.lines]


def revisions_table(settled: IssuedSettlement | None) -> Content:
    if settled is None or not settled.revisions:
        return None
    heads = [
        Column("Month", "month"),
        Column("Figure", "figure"),
        Column("As settled", "settled", 3),
        Column("Today", "other", 3),
    ]
    return table("Changed since the settlement", heads, settled.revisions)


def issues_table(visit: Visit, issues: Sequence[Issued]) -> Content:
    def file(issue: Issued) -> Cell:
        text = f"Year {issue.details['year']}, issue {issue.issue}"
        return Cell(text, href=_file(visit["farm"], issue.id), download=True)

    heads = [
        Column("File", file),
        Column("Issued", "at"),
        *[Column("By", "who")] * visit.may("operator"),
        Column("Compensation", lambda issue: issue.details["compensation"], 2),
        Column("SHA-256", "sha256"),
    ]
    note = "A file never changes. Both parties should note its digest. Its claim has the arithmetic."
    return table("Settlements", heads, issues, note=note) if issues else None


def _verdict_mark(year: AnyYear) -> str:
    """What is frozen must be what the user confirmed."""
    return f"{year.status} {year.shortfall_mwh or 0:.3f} {year.compensation}"


def _file(farm: str, issued_id: int) -> str:
    return address("/settlement", farm=farm, id=issued_id)
