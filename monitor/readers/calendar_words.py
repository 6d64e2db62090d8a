"""What dates in production tables and in weather share: names of months and zones, and where day counts start."""

import re
from datetime import date

from monitor.readers.spelling import plain

HOUR_S = 3600
DAY_S = 86_400
EPOCH_ORDINAL = date(1970, 1, 1).toordinal()
SPREADSHEET_EPOCH_DAYS = 25_569  # from 30 December 1899 to 1970
ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}

_INTERVAL = re.compile(r"(([0-9]{1,2}):([0-9]{2}))(?::00)? ?[-–] ?([0-9]{1,2}):([0-9]{2})(?::00)?")
_MONTHS = (
    "january januar janner jaenner januari janvier enero janeiro",
    "february februar feber februari fevrier febrero fevereiro",
    "march marz maerz mrz marts maart mrt mars marzo marco",
    "april avril abril",
    "may mai maj mei mayo maio",
    "june juni juin junio junho",
    "july juli juillet julio julho",
    "august augustus aout agosto",
    "september septembre septiembre setiembre setembro",
    "october oktober octobre octubre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro",
)

_MONTH_NUMBERS: dict[str, set[int]] = {}
for _number, _names in enumerate(_MONTHS, 1):
    for _name in _names.split():
        for _length in range(3, len(_name) + 1):
            _MONTH_NUMBERS.setdefault(_name[:_length], set()).add(_number)


def month_number(word: str) -> int | None:
    """1 to 12 for a month's name or its abbreviation."""
    numbers = _MONTH_NUMBERS.get(plain(word), set())
    return next(iter(numbers)) if len(numbers) == 1 else None


def without_interval_ends(clocks: list[str]) -> list[str]:
    """Times of day, with "08:00-09:00" as "08:00".

    Alone, that is 08:00 at UTC-9. It is an interval where the second time moves in step with the first.
    """
    spans = [_INTERVAL.fullmatch(text) for text in clocks]
    minutes = [(60 * int(span[2]) + int(span[3]), 60 * int(span[4]) + int(span[5])) for span in spans if span]
    lengths = {(end - start) % (DAY_S // 60) for start, end in minutes}
    if len(lengths) != 1 or len(set(minutes)) < 2:
        return clocks
    return [span[1] if span else text for span, text in zip(spans, clocks, strict=True)]
