"""A farm's quarters and years as its result shows them: each as one row, and no share of one as a month's figure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from monitor.messages import Message, with_remedy
from monitor.performance.bases import Selection, on_months
from monitor.period_series import disagreements, shared_production, standing_periods
from monitor.periods import length_of, lengths_in, names_in, within
from monitor.plain import present
from monitor.wording import month_spans, some_of
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farm_result import FarmMonth, PeriodRow

_ENERGIES = ("mwh", "counted_mwh", "expected_mwh", "budget_mwh", "downtime_mwh", "curtailed_mwh")


def months_and_periods(
    inputs: FarmInputs, selection: Selection, shares: Sequence[FarmMonth]
) -> tuple[tuple[FarmMonth, ...], tuple[PeriodRow, ...]]:
    """From a row for each of the selection's months, shares included. A period's months keep only what was given."""
    months, rows, periods = selection.months, list(shares), []
    if not (names := names_in(months, selection.lengths)):
        return tuple(rows), ()
    production = on_months(inputs.production, months)
    metered, availability = production.column("mwh"), shared_production(production)[0].column("availability")
    index = np.where(inputs.index_lengths(months) == 1, selection.index, np.nan)
    for name in names:
        span = within(months, name)
        own = shares[span]
        is_whole = len(own) == length_of(name)
        sums = {key: np.array([getattr(each, key) for each in own], dtype=float).sum() for key in _ENERGIES}
        figures = {**sums, "index": selection.index[span].mean(), "availability": availability[span].mean()}
        notes = "; ".join(each.note for each in own if each.note)
        whole: dict[str, Any] = vars(own[0]) | {
            key: present(round(value, 9)) if is_whole else None for key, value in figures.items()
        }
        whole |= {"period": name, "preliminary": any(each.preliminary for each in own), "note": notes or None}
        periods.append(PeriodRow(**whole))
        for row in range(span.start, span.stop):
            given: dict[str, Any] = dict.fromkeys(_ENERGIES) | {
                "mwh": present(metered[row]),
                "index": present(index[row]),
            }
            rows[row] = replace(rows[row], period=name, downtime_estimated=False, **given)
    return tuple(rows), tuple(periods)


def period_warnings(inputs: FarmInputs, selection: Selection) -> Iterator[str]:
    production, months = inputs.production, selection.months
    if names := names_in(months, selection.lengths):
        given = standing_periods(production)
        index_only = not (lengths_in(months, given) > 1).any()
        both = not index_only and (inputs.index_lengths(months) > 1).any()
        what = "The index is" if index_only else "Production and the index are" if both else "Production is"
        yield Message(
            "periods.whole",
            f"{what} not given by month for {month_spans(names)}. Each period counts whole or not at all, and a stop "
            "within one cannot be told from poor performance.",
        )
        metered = production.column("mwh")
        if waiting := [name for name in given if np.isfinite(metered[within(production.months, name)]).any()]:
            yield Message(
                "periods.waiting",
                f"Some months of {some_of(waiting)} have figures of their own. They take the period's place once all "
                "are in, and are not added to it.",
            )
    for name, own, finer in disagreements(production):
        if (span := within(months, name)).stop > span.start:
            text = f"{name} was given as {own:,.0f} MWh, but its finer figures sum to {finer:,.0f} MWh, and they count."
            yield with_remedy("periods.disagree", text, "Check both.")
