"""The blocks of a settlement."""

from collections.abc import Iterator

from dashboards.reports.blocks import Block, Tiles, Words, heading, small, table
from dashboards.reports.sections import limits_section, opening
from monitor.wording import number, percent
from monitor.workflows.guarantees.settlement_workings import workings_of
from monitor.workflows.reports.report_content import SettlementReport


def settlement_layout(report: SettlementReport) -> Iterator[Block]:
    yield from opening(report)
    file = report.file
    result, sums, terms = file.figures["result"], file.figures["sums"], file.inputs.terms
    cumulative = result["cumulative_wcp_mwh"] is not None
    wcp = result["cumulative_wcp_mwh"] if cumulative else result["wcp_mwh"]
    yield Tiles(
        (
            ("Wind-corrected production, MWh", number(wcp, 1), f"guaranteed {number(result['guaranteed_mwh'], 1)}"),
            (
                "Shortfall, MWh",
                number(result["shortfall_mwh"], 1),
                f"{number(result['compensated_mwh'], 1)} compensated",
            ),
            (
                f"Compensation {terms.currency or ''}",
                number(result["compensation"], 2),
                f"at {number(result['price_per_mwh'], 2)} per MWh",
            ),
        )
    )
    yield heading("Terms")
    stated = terms.model_dump(mode="json", exclude_none=True)
    yield Words(report.terms_in_words) if report.terms_in_words else small("The farm's terms have changed since.")
    yield small("; ".join(f"{key} = {_term(value)}" for key, value in stated.items() if value != []) + ".")
    yield heading("The months")
    counting = file.figures["months"]
    rows = [
        (
            each.month,
            number(each.mwh, 1),
            number(each.index, 2),
            percent(each.availability),
            number(counting[each.month]["counted_mwh"], 1),
            counting[each.month]["reason"] or "",
        )
        for each in file.inputs.months
    ]
    yield table(("Month", "Metered, MWh", "Index", "Availability", "Counted, MWh", "Left out"), rows, left=(0, 5))
    if wcp is not None:
        over = "all contract years so far" if cumulative else f"{result['start']} to {result['end']}"
        yield Words(
            f"Over {over}, WCP = 1200 × {number(sums['counted_mwh'], 1)} MWh / "
            f"{number(sums['index'], 2)} = {number(wcp, 1)} MWh."
        )
        expected = workings_of(file.inputs).expected_mwh
        yield Words(
            f"Guaranteed = {terms.level:g} × {number(expected, 1)} MWh expected = "
            f"{number(result['guaranteed_mwh'], 1)} MWh. The settlement's workbook has every step to the compensation."
        )
    yield from limits_section(file.warnings)
    yield heading("Checking it")
    yield Words(
        f"Issued by {file.issued_by} at {file.issued_at}. This page shows the settlement's file, which anyone can redo "
        "with: windmon verify FILE --digest DIGEST"
    )
    yield small(f"Digest: {report.digest}")


def _term(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_term, value))
    return ("yes" if value else "no") if isinstance(value, bool) else str(value).removesuffix(".0")
