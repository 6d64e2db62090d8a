"""The months that a statement covers, and those that it is set beside."""

import re
from dataclasses import dataclass

from monitor.errors import InputError
from monitor.messages import Message
from monitor.months import MONTHS_PER_YEAR, month_range, month_words
from monitor.periods import HALF_YEAR, QUARTER, YEAR, months_in, period_name
from monitor.workflows.workspace.moment import shifted

LENGTHS = {"month": 1, "quarter": QUARTER, "half": HALF_YEAR, "year": YEAR}

_YEAR = "((?:19|20|21)[0-9]{2})"
_FORMS = "Write a month as 2024-03, a quarter as 2024-Q1, a half as 2024-H1, a year as 2024, or FY2024."


@dataclass(frozen=True)
class Period:
    name: str
    first: str
    last: str

    @property
    def months(self) -> list[str]:
        return list(map(str, month_range(self.first, self.last)))

    def year_before(self) -> "Period":
        name = re.sub("[0-9]{4}", lambda year: str(int(year[0]) - 1), self.name)
        return Period(name, shifted(self.first, -MONTHS_PER_YEAR), shifted(self.last, -MONTHS_PER_YEAR))

    def year_to_date(self, year_start: int) -> "Period":
        """From the start of the financial year; of the calendar year, if the period lies in two financial years."""
        year = period_holding(self.last, "financial-year", year_start)
        if year_start == 1 or year.first > self.first:
            year = period_holding(self.last, "year")
        return Period(year.name, year.first, self.last)


def period_words(name: str) -> str:
    """March 2024, Q1 2024, H1 2024, 2024 or FY2024."""
    return name if name.startswith("FY") else re.sub(r"(....)-([QH].)", r"\2 \1", month_words(name))


def named_period(text: str, year_start: int = 1) -> Period:
    """FY2024 is the financial year that ends in 2024. Quarters and halves follow the calendar."""
    name = text.strip().upper()
    if found := re.fullmatch(f"FY ?{_YEAR}", name):
        return period_holding(f"{found[1]}-01", "financial-year", year_start)
    name = re.sub(f"^([QH][0-9])[- ]?{_YEAR}$", r"\2-\1", name)
    if not (found := re.fullmatch(f"{_YEAR}(?:-(0[1-9]|1[0-2])|[- ]?(Q[1-4]|H[12]))?", name)):
        raise InputError(Message("period.form", f'"{text:.40}" is not a period. {_FORMS}'))
    name = "-".join(filter(None, found.groups()))
    return Period(name, *map(str, months_in(name)[[0, -1]]))


def period_holding(month: str, every: str, year_start: int = 1) -> Period:
    """The month, quarter, half, year or financial year in which a month lies."""
    if every in LENGTHS:
        return named_period(period_name(month, LENGTHS[every]))
    first = shifted(month, -((int(month[5:]) - year_start) % MONTHS_PER_YEAR))
    last = shifted(first, MONTHS_PER_YEAR - 1)
    return Period(f"FY{last[:4]}", first, last)
