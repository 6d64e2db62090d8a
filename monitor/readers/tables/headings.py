"""What a column's or row's heading says: the quantity, its unit, where it was measured and whose it is."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from monitor.readers.spelling import plain
from monitor.readers.tables.words import meaning, meanings, split_words, years_in
from monitor.series import Meter

MWH_PER_UNIT = {"Wh": 1e-6, "kWh": 1e-3, "MWh": 1.0, "GWh": 1e3, "TWh": 1e6}
MW_PER_UNIT = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3}
LOSSES = ("downtime_mwh", "curtailed_grid_mwh", "curtailed_market_mwh", "curtailed_permit_mwh")
SHARES = ("availability", "coverage")
QUANTITIES = ("mwh", "index", *SHARES, *LOSSES)

_UNITS = {unit.lower(): unit for unit in MWH_PER_UNIT | MW_PER_UNIT}
_UNIT = re.compile(
    r"(?i:(?<![^\W\d_])(?:[kmgt]?wh|[kmg][ _]?w[ /·._]?h|[kmg]w"
    r"|(?:kilo|mega|giga)watt[ -]?(?:hours?|stunden?|timer|uur))"
    r"(?![^\W\d_]))|(?<=[a-z])(?:[kK]W[hH]?|[MG]W[hH]?)(?![a-z])|(?<=[(\[])W(?=[)\]])|(?<=_)[wW]$"
)
_RATE = re.compile(r"[€$£°]|m/s|/ ?m[²2]|/ ?[kmg]w|\bper [kmg]w", re.IGNORECASE)
_THOUSANDS = re.compile(
    r"(?<![\w.,])(?:[x×] ?)?(?:1[., ]?000|10(?:\^3|³)|1e3|'?000s?|tsd|thousands?|tausend)(?![\w])\.?", re.IGNORECASE
)
_MILLIONS = re.compile(
    r"\b(?:mio|mill|mln|millions?|millionen|(?:x ?)?(?:1[., ]?000[., ]?000|10(?:\^6|⁶)|1e6))\b\.?", re.IGNORECASE
)
# "(100 kWh)" and "kWh x 10", but not "Turbine 10 kWh".
_FACTOR = r"(?:100?(?:[., ]?000)?|0[.,]0?1|1/100?|10\^[124-57-9])"
_ODD_SCALE = re.compile(
    rf"(?:[(\[×]|\bx|\bin) ?{_FACTOR} ?[kmg]?wh|wh[)\]]? ?[x×*] ?{_FACTOR}(?![0-9.,^])|\b(?:lakh|crore)s? [kmg]?wh",
    re.IGNORECASE,
)
_TURBINE_NAME = re.compile(r"(?:.* )?(?:wtg|wt|wea|wka|wec|t|e|ag) ?[0-9]{1,3}[a-z]?|[a-z]{0,3} ?[0-9]{5,}")


@dataclass(frozen=True)
class Heading:
    """A heading, understood."""

    text: str
    quantity: str | None  # one of QUANTITIES; "other" for what is known not to be one; None if it does not say
    unit: str | None
    is_power: bool
    meter: Meter | None
    name: str  # the words that say whose figures these are
    says: frozenset[str | None]  # the meanings of its words


@lru_cache(maxsize=20_000)
def heading(text: str) -> Heading:
    """Understands a heading."""
    normal = _normal(text)
    units = units_in(normal)
    unit = next((each for each in units if each in MWH_PER_UNIT), units[0] if units else None)
    words = split_words(without_units(normal))
    says = {meaning(word) for word in words}
    if re.fullmatch(r"p(avg|mean)?", "".join(map(plain, words))):
        words, says = [], {"power"}
    quantity = _quantity(normal, says, unit)
    name = " ".join(word for word in words if meaning(word) is None and not (len(word) == 4 and years_in(word)))
    if name and "turbine" in says:
        name = " ".join(word for word in words if meaning(word) in (None, "turbine"))
    meter: Meter | None = None
    if quantity in ("mwh", None):
        meter = "grid" if "grid" in says else "turbines" if "turbine" in says and not name else None
    is_power = unit in MW_PER_UNIT or (unit is None and "power" in says and not says & {"energy", "grid"})
    return Heading(" ".join(text.split()), quantity, unit, is_power, meter, name, frozenset(says))


def units_in(text: str) -> list[str]:
    """The units of energy and power that a text names. "1000 kWh" is MWh."""
    found = []
    for match in _UNIT.finditer(text):
        written = re.sub(r"[ /·._-]", "", match[0].lower())
        found.append(_UNITS[f"{written[0]}wh" if "watt" in written else written])
    steps = 2 if _MILLIONS.search(text) else 1 if _THOUSANDS.search(text) else 0
    ladder = list(MWH_PER_UNIT)
    scaled = [ladder[min(ladder.index(unit) + steps, 4)] if unit in ladder else unit for unit in found]
    return list(dict.fromkeys(scaled))


def without_units(text: str) -> str:
    """A heading without its units."""
    if not _UNIT.search(text):
        return text
    return _MILLIONS.sub(" ", _THOUSANDS.sub(" ", _UNIT.sub(" ", text)))


def has_odd_scale(text: str) -> bool:
    """Whether a heading counts in a multiple of its unit that is no unit itself, such as 100 kWh."""
    return bool(_ODD_SCALE.search(_normal(text)))


def is_turbine_name(name: str) -> bool:
    """Whether a name is plainly a turbine's: WTG 3, T07, Mølle 2, a serial number."""
    return "turbine" in meanings(name) or bool(_TURBINE_NAME.fullmatch(" ".join(map(plain, split_words(name)))))


def turbine_in_titles(titles: Iterable[str]) -> str | None:
    """The name in a title such as "Turbine: T01"."""
    for key, _, name in (title.partition(":") for title in titles):
        if name.strip(" ,") and meanings(key) - {"name"} == {"turbine"}:
            return name.strip(" ,")
    return None


def _normal(text: str) -> str:
    """A heading in plain characters. The exponent of 10³ must not become a digit of 103."""
    return unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[¹²³⁴-⁹])", "^", text[:300]))


def _quantity(text: str, says: set[str | None], unit: str | None) -> str | None:
    is_energy = unit in MWH_PER_UNIT
    is_share = "%" in text or bool(re.search(r"(?i)(?<![a-z])(pct|percent|prozent|procent)", text))
    is_duration = bool(says & {"hour", "minute", "day"} or re.search(r"(?i)zeit\b|tid\b", text)) and not is_energy
    if "curtailed" in says and not (is_share or is_duration or says & {"planned", "cumulative"} or _RATE.search(text)):
        if re.search(r"(?i)\b(incl|inkl|excl|exkl|before|after|without|plus)", text.replace("_", " ")):
            return "other"
        if "other" not in says or is_energy:
            cause = "permit" if "permit" in says else "market" if "market" in says else "grid"
            return f"curtailed_{cause}_mwh"
    if says & {"planned", "other", "curtailed"} or _RATE.search(text):
        return "other"
    if "loss" in says or "downtime" in says:
        if is_share or is_duration or "cumulative" in says:
            return "other"
        if "permit" in says or "market" in says:
            return f"curtailed_{'permit' if 'permit' in says else 'market'}_mwh"
        # Without a unit, "downtime" is as likely to be hours; a "grid loss" is as likely to be in the cable.
        is_stop = bool(says & {"downtime", "availability"}) or bool(
            says & {"energy", "power"} and not says & {"grid", "total", None}
        )
        return "downtime_mwh" if is_stop and (unit or {"loss", "energy"} <= says) else "other"
    # A unit says more than a name. In kWh, "availability" is the energy lost to stops; in MW, the capacity in service.
    if says & {"availability", "coverage"} and unit and not is_share:
        return "downtime_mwh" if is_energy and "coverage" not in says else "other"
    if "availability" in says:
        return "other" if is_duration or re.search(r"(?i)dat(a|en)", text) else "availability"
    if "coverage" in says:
        return "coverage"
    if "index" in says and not unit:
        return "index"
    if is_share or (unit is None and "hour" in says and "energy" in says):
        return "other" if says - {"filler", None} else None
    if unit or says & {"energy", "power", "grid", "cumulative"}:
        return "mwh"
    return None
