"""What a change found, and what it left."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection

from monitor.periods import period_name
from monitor.plain import present
from monitor.series import MONEY_COLUMNS, PRODUCTION_COLUMNS
from monitor.store import blobs, definitions, production, steps
from monitor.store.changes import Change
from monitor.store.reversing import chains
from monitor.wording import ABSENT, counted, month_spans


@dataclass(frozen=True)
class Difference:
    """A figure or key. None is absent."""

    what: str
    before: float | str | None
    after: float | str | None


def shown(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or ABSENT
    return f"{value:,.4f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)


def in_brief(found: Sequence[Difference], most: int) -> str:
    """The first few in a line, those that replaced a figure before those that are new."""
    ordered = sorted(found, key=lambda each: each.before is None)
    said = [
        f"{each.what}: {'' if each.before is None else f'{shown(each.before)} → '}"
        + ("removed" if each.after is None else shown(each.after))
        for each in ordered[:most]
    ]
    return "; ".join(said) + (f"; and {len(found) - most:,} more" if len(found) > most else "")


def differences(connection: Connection, change: Change) -> list[Difference]:
    if steps_made := [each for each in blobs.steps_of(connection, change.id) if each[0] != "output"]:
        return [each for kind, _, part, step in steps_made for each in _of_cells(connection, change, kind, part, step)]
    first, forward = change, True
    if change.reverses:
        chain = chains(connection, *change.subject)[change.origin]
        first, forward = chain[0], chain.index(change) % 2 == 0
    if first.action == "renamed":
        found = [Difference("name", first.details["old"], first.details["new"])] if first.details else []
    elif first.action in ("created", "defined"):
        before, after = (dict(_flat(each)) for each in definitions.around(connection, first))
        found = [Difference(key, before.get(key), after.get(key)) for key in before | after]
    else:
        found = list(_of_months(connection, first)) if first.kind == "farm" else []
    found = [each for each in found if each.before != each.after]
    return found if forward else [Difference(each.what, each.after, each.before) for each in found]


def _of_months(connection: Connection, change: Change) -> Iterator[Difference]:
    for meter, month, before, after in production.around(connection, change):
        for column in PRODUCTION_COLUMNS:
            where = " at the turbines" if meter == "turbines" else ""
            yield Difference(f"{month} {column}{where}", before.get(column), after.get(column))


def _of_cells(connection: Connection, change: Change, kind: str, part: int, step: blobs.Columns) -> list[Difference]:
    """Of a published index and of money each month; of larger tables, how much was touched."""
    was, now = steps.replaced(step), blobs.left_by(connection, change, kind, part)
    key = next(iter(step))
    if kind == "published":
        months = step[key].astype("datetime64[M]").astype(str).tolist()
        return [
            Difference(f"{period_name(month, int(column[len('index_') :] or 1))} index", present(old), present(new))
            for column in list(was)[1:]
            for month, old, new in zip(months, was[column], now[column], strict=True)
            if not np.isnan([old, new]).all()
        ]
    if kind == "money":
        return [
            Difference(f"{month} {MONEY_COLUMNS[column]}", present(old), present(new))
            for column in list(was)[1:]
            for month, old, new in zip(step[key].astype("datetime64[M]"), was[column], now[column], strict=True)
            if not np.isnan([old, new]).all()
        ]
    if kind == "prices":
        months = np.unique(step[key].view("datetime64[s]").astype("datetime64[M]")).astype(str)
        given = (each.get("value", np.zeros(0)) for each in (was, now))
        before, after = (f"mean {np.nanmean(each):,.2f}" if np.isfinite(each).any() else None for each in given)
        return [Difference(f"{counted(len(step[key]), 'price')} in {month_spans(months)} (UTC)", before, after)]
    if kind == "weather":
        months = np.unique(step[key].view("datetime64[s]").astype("datetime64[M]")).astype(str)
        what = f"{counted(len(step[key]), 'record')} in {month_spans(months)}"
        return [Difference(what, _weather_words(was), _weather_words(now))]
    counts = (sum(int(np.isfinite(each[name]).sum()) for name in list(each)[1:]) for each in (was, now))
    before, after = (counted(count, "figure") if count else None for count in counts)
    return [Difference(counted(len(step[key]), "turbine" if kind in ("fleet", "units") else "row"), before, after)]


def _weather_words(cells: blobs.Columns) -> str | None:
    given = {name: values[~np.isnan(values)] for name, values in list(cells.items())[1:]}
    if len(speeds := given.get("speed_ms", ())):
        return f"mean wind {np.mean(speeds):.2f} m/s"
    return ", ".join(name for name, values in given.items() if len(values)) or None


def _flat(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, float | str]]:
    for key, value in table.items():
        if key == "exclude" and not prefix and all("reason" in each and "month" in each for each in value):
            for each in value:
                yield " to ".join(filter(None, (f"excluded {each['month']}", each.get("to")))), each["reason"]
        elif isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif isinstance(value, list) and any(isinstance(each, dict) for each in value):
            yield from _flat({str(at): each for at, each in enumerate(value, 1)}, f"{prefix}{key}.")
        elif isinstance(value, list | bool):
            yield prefix + key, json.dumps(value, ensure_ascii=False)
        else:
            yield prefix + key, value
