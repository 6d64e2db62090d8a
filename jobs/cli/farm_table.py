"""A farm's result on the terminal, for `check` and `show farm`."""

from typing import TYPE_CHECKING, Any

from jobs.cli.commands.turbine_data import print_availability
from jobs.cli.output import ABSENT, Format, emit, number, percent, say, table
from jobs.cli.year_table import print_years

if TYPE_CHECKING:
    from monitor.workflows.farms.farm_result import FarmMonth, FarmResult
    from monitor.workflows.scada.availability import AvailabilityResult
    from monitor.workflows.scada.curves import CurvesResult


def print_farm(
    form: Format,
    result: "FarmResult",
    notes: tuple[str, ...] = (),
    turbines: "tuple[AvailabilityResult, CurvesResult] | None" = None,
) -> None:
    """Prints the result. `notes` say how its files were read."""
    from monitor.plain import to_document

    def show() -> None:
        say(result.answer, style="bold")
        print_years(result)
        if result.months:
            _months(result)
        _figures(result)
        if turbines:
            print_availability(turbines[0])
            say(turbines[1].answer, style="bold")
            for warning in turbines[0].warnings:
                say(f"Note: {warning}")
        for note in notes:
            say(f"Note: {note}")

    document: dict[str, Any] = to_document(result) | ({"notes": list(notes)} if notes else {})
    if turbines:
        document |= {"availability": to_document(turbines[0]), "curves": to_document(turbines[1])}
    emit(form, document, _csv_rows(result) if result.periods else document["months"], show)


def _csv_rows(result: "FarmResult") -> list[dict[str, Any]]:
    from monitor.plain import to_plain

    return [to_plain(row) | {"month": row.label} for row in result.rows]


def _months(result: "FarmResult") -> None:
    from monitor.workflows.farms.farm_result import PERIOD_INDEX

    months, stops = result.listed_rows, result.likely_stops
    columns = {
        "Month": [month.label for month in months],
        "Metered MWh": [number(month.mwh, 1) for month in months],
        "Index": [number(month.index, 2) for month in months],
        "Expected MWh": [number(month.expected_mwh, 1) for month in months],
        "Availability": [percent(month.availability) for month in months],
        "Downtime MWh": [("≈" if each.downtime_estimated else "") + number(each.downtime_mwh, 1) for each in months],
        "Curtailed MWh": [number(month.curtailed_mwh, 1) for month in months],
        "Counted MWh": [number(month.counted_mwh, 1) for month in months] if result.basis == "corrected" else [],
    }
    shown = {title: cells for title, cells in columns.items() if any(cell != ABSENT for cell in cells)}
    shown["Used"] = [_use(month, month.label in stops) for month in months]
    table(list(shown), zip(*shown.values(), strict=True), left=(0, len(shown) - 1))
    if result.periods:
        say(PERIOD_INDEX)
    if "Expected MWh" in shown:
        say("Expected MWh is at the month's actual wind.")
    if any(month.downtime_estimated for month in months):
        say("≈ marks downtime that is estimated from availability.")


def _use(month: "FarmMonth", stopped: bool) -> str:
    if not month.used:
        return f"no: {month.reason}"
    remarks = [*filter(None, [month.counted_in])] + ["likely a stop"] * stopped + ["preliminary"] * month.preliminary
    return f"yes ({', '.join(remarks)})" if remarks else "yes"


def _figures(result: "FarmResult") -> None:
    from monitor.wording import counted

    rows = []
    if result.wcp_mwh is not None:
        arithmetic = f"1200 × {number(result.used_mwh, 1)} MWh / {number(result.used_index, 2)}"
        rows.append(("Wind-corrected production", f"{number(result.wcp_mwh)} MWh = {arithmetic}"))
    if result.expected_mwh is not None:
        rows.append(("Expected", f"{number(result.expected_mwh)} MWh ({result.expected_source})"))
        for step in result.expectations[-1].steps if result.expectations else ():
            loss = "" if step.loss is None else f" after a loss of {percent(step.loss)}"
            rows.append((f"  {step.name}", f"{number(step.mwh)} MWh{loss}"))
        rows.append((f"Goodness, {result.basis}", percent(result.goodness)))
    if result.basis != "metered" and result.metered_wcp_mwh not in (None, result.wcp_mwh):
        goodness = "" if result.metered_goodness is None else f"{percent(result.metered_goodness)}, "
        rows.append(("As metered, in a normal year", f"{goodness}{number(result.metered_wcp_mwh)} MWh"))
        lost = f"; they lost {number(result.left_out_lost_mwh)} MWh" if result.left_out_lost_mwh else ""
        rows.append(("Left out by the basis", f"{number(result.left_out_mwh)} MWh metered in those months{lost}"))
    estimate = result.estimate
    if estimate.mwh is not None:
        interval = f"{number(estimate.low_mwh)} to {number(estimate.high_mwh)}"
        climate = f"{number(estimate.climate_low_mwh)} to {number(estimate.climate_high_mwh)}"
        label = (
            f"Long-term estimate from {' to '.join(estimate.period)} alone" if estimate.period else "Long-term estimate"
        )
        rows.append((label, f"{number(estimate.mwh)} MWh (90 %: {interval})"))
        rows.append(("  with doubt about the climate", climate))
        rows.append(("  from", f"{counted(estimate.months_used, 'month')} and {estimate.method}"))
    if doubt := estimate.uncertainty:
        parts = ("fit", "persistence", "season", "outages", "climate")
        rows.append(("  standard errors", ", ".join(f"{part} {percent(getattr(doubt, part))}" for part in parts)))
    if result.change and (result.change.ageing or result.change.steps):
        rows.append(("Change", result.change.summary))
        if estimate.method:
            rows.append(("  held against", estimate.method))
    if result.fit.r2 is not None:
        rows.append(("Fit to the index", f"R² {number(result.fit.r2, 3)}, slope {number(result.fit.slope, 2)}"))
    version = f", version {result.index_version}" if result.index_version else ""
    rows.append(("Index", f"{result.index}{version}"))
    rows.append(("Metering point", result.meter))
    table(("Figure", "Value"), rows, left=(0, 1))
