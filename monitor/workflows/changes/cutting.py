"""Removing a run of months from a farm's production or turbine data, or a station's weather."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from pydantic import TypeAdapter, ValidationError

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.months import as_months, month_range, month_starts
from monitor.portfolio.base import Month
from monitor.portfolio.farm import Farm
from monitor.portfolio.station import Station
from monitor.series import Meter, Monthly
from monitor.store import definitions, money, production, scada, versions, weather
from monitor.wording import counted, month_spans, some_of
from monitor.workflows.changes.change_set import ChangeSet, Done, Writing
from monitor.workflows.changes.links import resting_on, users_of
from monitor.workflows.changes.names import documents_of

Series: TypeAlias = Literal["production", "met", "scada", "events", "money"]
_WHAT = {"production": "Production", "met": "Weather", "scada": "Turbine records", "events": "Status log"}
_WHAT["money"] = "Money"


def plan_cut(series: Series, name: str, first: str, last: str, meter: Meter | None = None) -> ChangeSet:
    """Both months are included. Without a `meter`, production goes at both."""
    for month in (first, last):
        try:
            TypeAdapter(Month).validate_python(month)
        except ValidationError:
            raise InputError(f'"{month:.40}" is not a month. Write it as 2024-03.') from None
    if last < first:
        raise InputError(f"The months end ({last}) before they start ({first}). Swap them.")
    edit = CutEdit(series, name, first, last, meter)
    return ChangeSet(f"{_WHAT[series]} of {name} removed for {edit.span}", (edit,))


@dataclass(frozen=True)
class CutEdit:
    series: Series
    name: str
    first: str
    last: str
    meter: Meter | None

    @property
    def span(self) -> str:
        return self.first if self.first == self.last else f"{self.first} to {self.last}"

    def write(self, writing: Writing) -> Done:
        if self.series in ("scada", "events"):
            return self._turbine_data(writing)
        if self.series == "money":
            return self._money(writing)
        return self._weather(writing) if self.series == "met" else self._production(writing)

    def _production(self, writing: Writing) -> Done:
        connection, name = writing.connection, self.name
        start, end = self._edges(writing)
        change = writing.change("farm", name, f"production removed for {self.span}", "cut")
        if not (months := production.remove(connection, name, self.first, self.last, self.meter, change)):
            raise InputError(f"Farm {name} has no production figure for {self.span}. Check the months.")
        if self.meter is None:
            money.remove_timed(connection, "output", name, start, end, change)
        answer = f"Removed {counted(len(months), 'month')} of {name}: {month_spans(months)}."
        return Done(answer, (), tuple(documents_of(connection, [name])))

    def _money(self, writing: Writing) -> Done:
        connection, name, months = writing.connection, self.name, month_range(self.first, self.last)
        edges, change = self._edges(writing), writing.change("farm", name, f"money removed for {self.span}", "cut")
        nothing = dict.fromkeys(money.load_months(connection, name), Monthly(months, np.full(len(months), np.nan)))
        count = money.save_months(connection, name, nothing, change).revised
        if not (count := count + money.remove_timed(connection, "prices", name, *edges, change)):
            raise InputError(f"Farm {name} has no prices, revenue or costs for {self.span}. Check the months.")
        return Done(f"Removed {counted(count, 'figure')} of {name}, for {self.span}.")

    def _edges(self, writing: Writing) -> tuple[int, int]:
        """The first second of the months on the farm's clock, and the one after their last."""
        zone = definitions.load(writing.connection, Farm, self.name).timezone
        start, end = month_starts(as_months([self.first, self.last]) + np.arange(2), zone).astype(np.int64).tolist()
        return start, end

    def _turbine_data(self, writing: Writing) -> Done:
        """The months that were summed from records go with them."""
        connection, name, of_log = writing.connection, self.name, self.series == "events"
        (start, end), noun = self._edges(writing), "event" if of_log else "record"
        change = writing.change("farm", name, f"{_WHAT[self.series].lower()} removed for {self.span}", "cut")
        if not (count := scada.remove(connection, name, of_log, start, end, change)):
            raise InputError(f"Farm {name} has no {noun}s for {self.span}. Check the months.")
        if not of_log and (summed := production.load(connection, name).get("turbines")):
            for month in summed.months[~np.isnan(summed.column("coverage"))].astype(str).tolist():
                if self.first <= month <= self.last:
                    production.remove(connection, name, month, month, "turbines", change)
        answer = f"Removed {counted(count, noun)} of {name}, for {self.span}."
        return Done(answer, (), tuple(documents_of(connection, [name])))

    def _weather(self, writing: Writing) -> Done:
        connection, name = writing.connection, self.name
        definitions.load(connection, Station, name)
        change = writing.change("station", name, f"weather removed for {self.span}", "cut")
        if not (records := weather.remove(connection, name, self.first, self.last, change)):
            raise InputError(f"Station {name} has no weather for {self.span}. Check the months.")
        resting = resting_on(users_of(connection), [("station", name)])[1:]
        notes = [f"This bears on {some_of([' '.join(each) for each in resting])}."] if resting else []
        warnings: list[str] = [
            with_remedy(
                "index.rebase",
                f"Index {index} stays frozen on the weather that it had.",
                f"If that was wrong, undo its import instead, or run: windmon rebase {index}",
                "If that was wrong, undo its import instead.",
            )
            for kind, index in resting
            if kind == "index"
            and any(int(self.first[:4]) <= last for _, last in versions.frozen(connection, index)[-1:])
        ]
        warnings += documents_of(connection, [farm for kind, farm in resting if kind == "farm"])
        return Done(f"Removed {counted(records, 'record')} of {name}, for {self.span}.", tuple(notes), tuple(warnings))
