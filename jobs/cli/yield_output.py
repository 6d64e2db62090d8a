"""A yield as tables, and its records as CSV."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from jobs.cli.output import number, percent, say, table
from monitor.energy.result import YieldResult
from monitor.months import MONTH_NAMES
from monitor.wording import year_span
from monitor.workflows.workspace.files import write_output
from monitor.workflows.yields.energy_yield import HourlyYield
from monitor.workflows.yields.yield_comparison import ModelYield, Variant


def show(
    result: YieldResult, models: Sequence[ModelYield], metered_mwh: float | None, variants: Sequence[Variant]
) -> None:
    """The answer, then the evidence."""
    decimals = 0 if result.gross_mwh >= 1000 else 1
    years = f", on the wind of {year_span(result.reference)}" if result.reference else ""
    share = f" The capacity factor is {percent(result.capacity_factor)}." if result.capacity_factor else ""
    kind = "net" if result.has_losses else "before operating losses"
    say(f"{number(result.net_mwh, decimals)} MWh a year {kind}, by {result.model}{years}.{share}", style="bold")
    say(
        f"The 90 % interval is {number(result.low_mwh, decimals)} to {number(result.high_mwh, decimals)} MWh, with the "
        f"mean speed at the hub in doubt by {percent(result.wind_uncertainty, 0)} (wind_uncertainty)."
    )
    _show_steps(result, decimals)
    _show_farm(result, decimals)
    if models:
        _show_models(models, metered_mwh, decimals)
    if variants:
        _show_variants(variants, decimals)


def write_hourly(path: Path, records: HourlyYield) -> None:
    """A row for each record. A typical year has no stamps, so its rows are numbered."""
    count = len(records.net_kw)
    first = np.arange(1, count + 1) if records.time is None else np.datetime_as_string(records.time, timezone="UTC")
    values = (each.round(3) for each in (records.speed_ms, records.direction_deg, records.net_kw))
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(["record" if records.time is None else "time", "month", "speed_ms", "direction_deg", "net_kw"])
    writer.writerows(zip(*(each.tolist() for each in (first, records.month, *values)), strict=True))
    write_output(path, text.getvalue().encode())


def _show_steps(result: YieldResult, decimals: int) -> None:
    rows = [["in standard air", "", "", number(result.unadjusted_mwh, decimals)]] if result.unadjusted_mwh else []
    rows.append(["gross", "", "", number(result.gross_mwh, decimals)])
    rows += [
        [step.name, percent(step.loss), number(step.lost_mwh, decimals), number(step.mwh, decimals)]
        for step in result.steps[1:]
    ]
    table(["Step", "Loss", "Lost, MWh", "Left, MWh"], rows)
    if result.grid and result.grid.suggested_absorption:
        say(
            f"The farm is {percent(result.grid.penetration)} of the peak load, for which RETScreen suggests an "
            f"absorption rate of {percent(result.grid.suggested_absorption)}."
        )
    if result.specific_yield_kwh_m2:
        say(f"The specific yield is {number(result.specific_yield_kwh_m2)} kWh per m² of rotor.")
    months = [[MONTH_NAMES[each][:3], number(mwh, decimals)] for each, mwh in enumerate(result.monthly_mwh)]
    table(
        ["Month", "MWh"] * 4, [[cell for month in months[row::3] for cell in month] for row in range(3)], (0, 2, 4, 6)
    )


def _show_farm(result: YieldResult, decimals: int) -> None:
    table(
        ["Turbines", "Count", "Hub, m", "Wind, m/s", "Shape k", "Air, kg/m³", "MWh"],
        [
            [
                group.type,
                number(group.count),
                f"{group.hub_height_m:g}",
                number(group.mean_speed_ms, 2),
                number(group.weibull_k, 2),
                number(group.air_density_kg_m3, 3),
                number(group.net_mwh, decimals),
            ]
            for group in result.groups
        ],
    )
    if result.turbines and result.wake_model not in (None, "constant"):
        least, most = (pick(result.turbines, key=lambda each: each.wake_loss) for pick in (min, max))
        say(
            f"Wakes take from {percent(least.wake_loss)} (turbine {least.name}) "
            f"to {percent(most.wake_loss)} (turbine {most.name})."
        )
    if len(result.points) > 1:
        table(
            ["Weather point", "Distance, km", "Weight", "Gross, MWh"],
            [
                [p.name, number(p.distance_km, 1), percent(p.weight), number(p.gross_mwh, decimals)]
                for p in result.points
            ],
        )


def _show_models(models: Sequence[ModelYield], metered_mwh: float | None, decimals: int) -> None:
    headers = ["Model", "Gross, MWh", "Wakes", "Net, MWh", "Capacity factor", "Against metered"]
    rows = [
        [
            f"{each.model}, {each.fit}" if each.fit else each.model,
            number(each.gross_mwh, decimals),
            percent(each.wake_loss),
            number(each.net_mwh, decimals),
            percent(each.capacity_factor),
            "" if each.against_metered is None else f"{100 * each.against_metered:+.1f} %",
        ]
        for each in models
        if each.reason is None
    ]
    if metered_mwh:
        table(headers, [*rows, ["metered", "", "", number(metered_mwh, decimals), "", ""]])
    else:
        table(headers[:-1], [row[:-1] for row in rows])
    for each in models:
        if each.reason:
            say(f"Left out, {each.model}: {each.reason}")


def _show_variants(variants: Sequence[Variant], decimals: int) -> None:
    say("MWh a year with other shape factors, shears and losses. The case is marked *.")
    rows = []
    for each in variants:
        energies = each.gross_mwh, each.net_mwh, each.low_losses_mwh, each.typical_losses_mwh, each.high_losses_mwh
        wind = f"{'* ' if each.is_case else ''}{each.weibull_k:.2f}", number(each.shear, 2)
        rows.append([*wind, *(number(mwh, decimals) for mwh in energies)])
    table(["Shape k", "Shear", "Gross", "Case's losses", "Low", "Typical", "High"], rows, left=())
