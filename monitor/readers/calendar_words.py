"""What dates in production tables and in weather share: names of months and zones, and where day counts start."""

from datetime import date

from monitor.readers.spelling import plain

HOUR_S = 3600
DAY_S = 86_400
EPOCH_ORDINAL = date(1970, 1, 1).toordinal()
SPREADSHEET_EPOCH_DAYS = 25_569  # from 30 December 1899 to 1970
ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}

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
