"""The names of months in the languages that tables are written in."""

from monitor.readers.spelling import plain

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
