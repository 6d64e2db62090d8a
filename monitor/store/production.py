"""Farms' monthly figures, a row per revision. A quarter or a year has its name, such as 2019-Q1, as its month."""

import json
import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeAlias

import numpy as np
from sqlalchemy import Connection, bindparam, insert, select

from monitor.errors import InputError
from monitor.months import as_months
from monitor.period_series import only, with_periods
from monitor.periods import is_period, months_in
from monitor.plain import present
from monitor.series import PRODUCTION_COLUMNS, Meter, Production
from monitor.store.changes import Change, counted_before, counts, history, standing
from monitor.store.checksums import require_sound
from monitor.store.tables import changes, production

Figures: TypeAlias = dict[str, Any]  # PRODUCTION_COLUMNS and turbine_mwh, None where missing

_FIGURES = (*PRODUCTION_COLUMNS, "turbine_mwh")
_MOST_BOUND = 10_000  # values in one query
_ROWS = (
    select(production.c.crc32, production.c.meter, production.c.month, *(production.c[name] for name in _FIGURES))
    .where(production.c.farm == bindparam("farm"), counts(production))
    .order_by(production.c.id)
)


@dataclass(frozen=True)
class MonthChange:
    """What an import does to one month."""

    month: str
    meter: Meter
    state: str  # "new", "revised" or "unchanged"
    before_mwh: float | None
    mwh: float | None


@dataclass(frozen=True)
class MonthRevision:
    month: str
    meter: Meter
    figures: Figures
    who: str
    at: datetime
    summary: str


def load(connection: Connection, farm: str) -> dict[Meter, Production]:
    """The current figures at each metering point that has any."""
    return {meter: _series(meter, months) for meter, months in _current(connection, farm).items()}


def save(
    connection: Connection, farm: str, meter: Meter, new: Production, change: Callable[[], int]
) -> list[MonthChange]:
    """Stores each month that differs as a revision. `change` gives the id to store them under."""
    stored = _current(connection, farm).get(meter, {})
    rows, result = [], []
    for month, given in _given(new):
        before = stored.get(month, dict.fromkeys(_FIGURES))
        after = _updated(before, given)
        same = all(_same(before[name], after[name]) for name in _FIGURES)
        state = "unchanged" if same else "revised" if month in stored else "new"
        result.append(MonthChange(month, meter, state, before["mwh"], after["mwh"]))
        if not same:
            rows.append({**after, "farm": farm, "meter": meter, "month": month, "change_id": change()})
    if rows:
        connection.execute(insert(production), rows)
    return result


def remove(
    connection: Connection, farm: str, first: str, last: str, meter: Meter | None, change: Callable[[], int]
) -> list[str]:
    """Gives the months from first to last a revision without figures, and says which they were."""
    stored = {each: months for each, months in _current(connection, farm).items() if meter in (None, each)}
    spans = {name: months_in(name)[[0, -1]].astype(str) for months in stored.values() for name in months}
    touched = {name for name, (start, end) in spans.items() if start <= last and end >= first}
    for name in sorted(touched):
        if (start := spans[name][0]) < first or spans[name][1] > last:
            raise InputError(
                f"Farm {farm} has one figure for all of {name}. Remove {start} to {spans[name][1]} together."
            )
    gone = [(each, name) for each, months in stored.items() for name in months if name in touched]
    if gone:
        rows = [{"farm": farm, "meter": each, "month": month, "change_id": change()} for each, month in gone]
        connection.execute(insert(production), rows)
    return sorted({str(month) for name in touched for month in months_in(name)})


def without_removed(connection: Connection, farm: str, new: Production) -> Production:
    """The months but for those that someone has removed, and that have the same figure as they had then."""
    if not standing(connection, "cut", "farm", farm):
        return new
    last: dict[tuple[Meter, str], float | None] = {}
    removed: dict[tuple[Meter, str], float | None] = {}
    for _, meter, month, *figures in connection.execute(_ROWS, {"farm": farm}):
        if _is_removal(figures):
            removed[meter, month] = last.get((meter, month))
        else:
            last[meter, month] = figures[0]
            removed.pop((meter, month), None)
    meters: tuple[Meter, ...] = (new.meter,) if new.meter else ("grid", "turbines")
    offered = {month: figures.get("mwh") for month, figures in _given(new)}
    return only(new, lambda name: not any(_same(removed.get((each, name), ""), offered.get(name)) for each in meters))


def around(connection: Connection, change: Change) -> list[tuple[Meter, str, Figures, Figures]]:
    """Each month that a change stored, with its figures just before and after."""
    query = select(production).where(production.c.farm == change.name).order_by(production.c.id)
    own = connection.execute(query.where(production.c.change_id == change.id)).mappings().all()
    if not own:
        return []
    counted = counted_before(history(connection, "farm", change.name), change.id)
    earlier = query.where(production.c.change_id < change.id, production.c.month.in_({row["month"] for row in own}))
    rows = connection.execute(earlier).mappings()
    before = {(row["meter"], row["month"]): dict(row) for row in rows if row["change_id"] in counted}
    return [(row["meter"], row["month"], before.get((row["meter"], row["month"]), {}), dict(row)) for row in own]


def revisions(connection: Connection, farm: str) -> list[MonthRevision]:
    """Every figure that a month has had, oldest first, without those that were undone."""
    query = select(production, changes.c.who, changes.c.at, changes.c.summary).join(changes)
    query = query.where(production.c.farm == farm, counts(production))
    rows = connection.execute(query.order_by(production.c.id)).mappings()
    return [
        MonthRevision(
            row["month"], row["meter"], {name: row[name] for name in PRODUCTION_COLUMNS}, row["who"], row["at"],
            row["summary"],
        )
        for row in rows
    ]  # fmt: skip


def _given(new: Production) -> Iterator[tuple[str, Figures]]:
    """Each period and month that has figures, by its name."""
    yield from ((period, dict(figures)) for period, figures in new.periods.items())
    for row, month in enumerate(new.months.astype(str).tolist()):
        given: Figures = {name: present(values[row]) for name, values in new.columns.items()}
        if all(value is None for name, value in given.items() if name != "coverage"):
            continue
        if new.turbine_mwh:
            by_turbine = {name: present(values[row]) for name, values in new.turbine_mwh.items()}
            given["turbine_mwh"] = json.dumps(by_turbine, sort_keys=True)
        yield month, given


def periods_held(connection: Connection) -> list[str]:
    """The months, quarters and years for which any farm has a row."""
    return list(connection.scalars(select(production.c.month).where(counts(production)).distinct()))


def holders(connection: Connection, figures: Collection[float]) -> dict[tuple[str, float], set[tuple[str, Meter]]]:
    """The farms and meters that have, or have had, any of these MWh, by month and figure."""
    query = select(production.c.month, production.c.mwh, production.c.farm, production.c.meter)
    found: dict[tuple[str, float], set[tuple[str, Meter]]] = {}
    wanted = sorted(figures)
    for first in range(0, len(wanted), _MOST_BOUND):
        among = production.c.mwh.in_(wanted[first : first + _MOST_BOUND])
        for month, mwh, farm, meter in connection.execute(query.where(among, counts(production))):
            found.setdefault((month, mwh), set()).add((farm, meter))
    return found


def _updated(before: Figures, given: Figures) -> Figures:
    """A column that the file lacks stays. A blank cell beside a production figure clears its value."""
    if given.get("mwh") is None:
        return before | {name: value for name, value in given.items() if value is not None and name != "coverage"}
    if before["mwh"] is not None and (given.get("coverage") or 1) < (before["coverage"] or 1) - 0.05:
        return before  # the edge of one export must not replace the whole month from another
    outdated = {} if _same(before["mwh"], given["mwh"]) else {"coverage": None, "turbine_mwh": None}
    return before | outdated | given


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-12)
    return bool(one == other)


def _current(connection: Connection, farm: str) -> dict[Meter, dict[str, Figures]]:
    found: dict[Meter, dict[str, Figures]] = {}
    for crc32, meter, month, *figures in connection.execute(_ROWS, {"farm": farm}).all():
        found.setdefault(meter, {})[month] = named = dict(zip(_FIGURES, figures, strict=True))
        require_sound(crc32, f"a figure of farm {farm}", {"meter": meter, "month": month, **named})
        if _is_removal(figures):
            del found[meter][month]
    return {meter: months for meter, months in found.items() if months}


def _is_removal(figures: list[Any]) -> bool:
    return figures.count(None) == len(figures)


def _series(meter: Meter, by_month: dict[str, Figures]) -> Production:
    periods = {
        period: {name: figures[name] for name in PRODUCTION_COLUMNS if figures[name] is not None}
        for period, figures in by_month.items()
        if is_period(period)
    }
    months = sorted(by_month.keys() - periods.keys())
    columns = {name: np.array([by_month[month][name] for month in months], float) for name in PRODUCTION_COLUMNS}
    turbines: list[dict[str, float]] = [
        json.loads(text) if (text := by_month[month]["turbine_mwh"]) else {} for month in months
    ]
    monthly = Production(
        as_months(months),
        {name: values for name, values in columns.items() if not np.isnan(values).all()},
        meter,
        {name: np.array([each.get(name) for each in turbines], float) for name in sorted(set().union(*turbines))},
    )
    return with_periods(monthly, periods)
