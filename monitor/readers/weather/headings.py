"""What a column's heading says: its quantity, height and unit, or its part in the time stamp."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from monitor.portfolio.weather_options import Quantity
from monitor.readers.units import FOOT_M, LETTER_UNITS, SPELLINGS, TENTHS
from monitor.readers.weather.records import Channel
from monitor.readers.weather.units import KINDS
from monitor.readers.zones import ZONE_HOURS

MAX_HEIGHT_M = 400  # larger numbers in a heading are pressure levels
_LONGEST_HEADING = 200


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words that name the quantity whatever stands beside them, and words that do so only among known words.
_SPEED = _words(
    "ws wspd wsp windspeed windspd wndspd windgeschwindigkeit windgeschw windsnelheid vindhastighed vindhastighet "
    "anem anemometer"
)
_SPEED_ALONE = _words(
    "speed spd velocity vel vit ff fh geschwindigkeit snelheid vitesse velocidad velocidade hastighed"
)
_DIRECTION = _words("wd wdir wddir winddirection winddir windrichtung windrichting vindretning vindriktning vane")
_DIRECTION_ALONE = _words("direction dir dd drct richtung richting retning direccion direcao")
_WIND = _words("wind wnd vent viento vento vind")
_GUST = _words("gust gusts windgust gst fx boe boen windboe windstoot rafale rafales racha raj rajada vindstod")
_TEMPERATURE = _words(
    "t temp temperature tmp tt ta tair airtemp airtemperature temperatur lufttemperatur temperatuur temperatura tc "
    "atmp drybulb"
)
_PRESSURE = _words(
    "p ps sp bp pre pres press pressure baro barometer luftdruck luchtdruk lufttryk pression presion pressao"
)
_SEA_PRESSURE = _words("msl mslp slp pmsl prmsl qff qnh")
_HUMIDITY = _words(
    "rh rhum relh humidity hum luftfeuchte luftfeuchtigkeit feuchte humidite humedad umi umidade luftfugtighed"
)
_FILLERS = _words(
    "m at in of avg ave average mean hourly air ambient outdoor outside surface surf sfc station level relative rel "
    "n s e w ne nw se sw nne ene ese sse ssw wsw wnw nnw a b d ch analog smp wvc wvt wv vc c horizontal hub height agl "
    "from component metre meter metres meters mittel mittlere gemiddelde moyenne media du de del do la barometric "
    "atmospheric dry bulb value stn ins inst instantanea ar aire bulbo seco horaria horario atmosferica atmospherique "
    "ao nivel da estacao estacion relativa gr"
)
_STATISTICS = _words(
    "sd std stdev stddev sigma dev deviation standard min minimum max maximum peak ti turbulence flag flags quality qc "
    "qn status code count samples source uncert indicateur availability error uncertainty shear "
    "vertical vert abweichung standardabweichung"
)
_UNIT = re.compile(
    r"(?<![a-z0-9])(?P<tenths>(?:0[.,]1|1/10) ?)?(?:"
    + "|".join(f"(?P<unit{number}>{pattern})" for number, pattern in enumerate(SPELLINGS.values()))
    + r")(?![a-z0-9])",
    re.IGNORECASE,
)
_GLUED_UNIT = re.compile(
    r"(?<=[a-z])(?=Km[Hh]|Kph|KPH|Mph|MPH|Knots|Kts|Mps|Deg|[HK]Pa|(?<![hk])Pa\b)|(?<=[a-zA-Z0-9])(?=[°º%])"
)

_TIME_PARTS = {
    "stamp": _words(
        "timestamp datetime dateandtime datetimestamp validtime tmstamp zeitstempel datumzeit datumuhrzeit "
        "datumtijd tidspunkt dateheure horodatage fechahora datahora messdatum obstime observationtime "
        "yyyymmddhh yyyymmddhhmm aaaammjjhh"
    ),
    "short": _words("ts dt dtg valid stamp"),  # which may also be a skin temperature, say
    "date": _words("date datum dato fecha data yyyymmdd"),
    "time": _words("time zeit uhrzeit tijd tid heure hora klokkeslaet hhmm"),
    "year": _words("year yr yyyy yy jahr jaar ar annee ano"),
    "month": _words("month mo mm monat maand maned mois mes"),
    "day": _words("day dy dd tag dag jour dia"),
    "hour": _words("hour hr hh stunde uur"),
    "minute": _words("minute min mi mn minuut minut"),
}
_TIME_FILLERS = _words("utc gmt z local lokal lst hnl iso start end ending beginning begin from to of interval in")


def channel_from(label: str, position: int = 0) -> Channel | None:
    """The channel that a heading such as "Spd80mN" or "wind_speed_10m (km/h)" names, if it names one."""
    words, height, unit = _parsed(label[:_LONGEST_HEADING])
    if words == {"m"} and unit in KINDS["speed"].units:  # for "module", beside D
        words = frozenset({"speed"})
    elif words == {"d"} and unit == "deg":
        words = frozenset({"direction"})
    elif {"dry", "bulb"} <= words:
        words |= {"temperature"}
    found = _quantity(words) if height is None or height <= MAX_HEIGHT_M else None
    if found is None:
        return None
    channel = described(label, found[0], position)
    if unit and words <= _WIND and unit.removeprefix(TENTHS) not in KINDS["speed"].units and unit != "Beaufort":
        return replace(channel, quantity="direction") if unit == "deg" else None
    return replace(channel, certain=found[1])


def channels_from(labels: Sequence[str]) -> list[Channel]:
    """The channels among a file's headings, the time stamp's parts apart."""
    taken = time_columns(labels).values()
    found = (channel_from(label, position) for position, label in enumerate(labels) if position not in taken)
    return [channel for channel in found if channel]


def described(label: str, quantity: Quantity, position: int) -> Channel:
    """A channel of known quantity, with the height and unit that its heading gives."""
    words, height, unit = _parsed(label[:_LONGEST_HEADING])
    if quantity == "temperature" and unit is None:
        unit = next((name for letter, name in LETTER_UNITS.items() if letter in words), None)
        unit = "°C" if "tc" in words else unit
    return Channel(label, quantity, unit, height if height and height <= MAX_HEIGHT_M else None, position)


def time_columns(labels: Sequence[str]) -> dict[str, int]:
    """The positions of the columns that make the stamp, by their part in it; empty if there are none."""
    found: dict[str, int] = {}
    for position, label in enumerate(labels):
        bare = re.sub(r"[(\[].*", "", label[:_LONGEST_HEADING])
        word = "".join(
            each
            for each in _tokens(bare)
            if each not in _TIME_FILLERS and each not in ZONE_HOURS and not each[0].isdigit()
        )
        part = next((part for part, words in _TIME_PARTS.items() if word in words), None)
        # "mm" and "min" are minutes only straight after the hour; elsewhere they are months and minima.
        if found.get("hour") == position - 1 and (part == "minute" or word == "mm"):
            found["minute"] = position
        elif part and (part != "minute" or word.startswith("minu")):
            in_utc = part in found and "utc" in label.lower() and "utc" not in labels[found[part]].lower()
            found[part] = position if in_utc else found.get(part, position)
    clock = ["time"] if "time" in found else ["hour", "minute"] if "hour" in found else []
    if "hour" in found and "date" not in found and {"year", "month", "day"} <= found.keys():
        clock = [] if "time" in found else clock  # the parts only repeat what the time column says
    if "stamp" not in found:
        for day in (["date"], ["year", "month", "day"]):
            if clock and all(part in found for part in day):
                return {part: found[part] for part in day + clock if part in found}
    only = next((found[part] for part in ("stamp", "date", "time", "short") if part in found), None)
    if only is not None:
        return {"stamp": only}
    return {part: found[part] for part in ("year", "month", "day")} if {"year", "month", "day"} <= found.keys() else {}


def units_in(text: str) -> list[str]:
    """The units that a heading or a title mentions."""
    return [
        (TENTHS if match["tenths"] else "") + next(name for at, name in enumerate(SPELLINGS) if match[f"unit{at}"])
        for match in _UNIT.finditer(text[:2000])
    ]


def _quantity(words: frozenset[str]) -> tuple[Quantity, bool] | None:
    """The quantity, and whether every word was understood."""
    rest = words - _FILLERS - _WIND
    if rest & _STATISTICS:
        return None
    if rest & _GUST:
        return ("gust", True) if rest <= _GUST | _SPEED | _SPEED_ALONE else None
    winds: tuple[tuple[Quantity, frozenset[str], frozenset[str]], ...] = (
        ("direction", _DIRECTION, _DIRECTION_ALONE),
        ("u", frozenset(), _words("u eastward ugrd uwnd")),
        ("v", frozenset(), _words("v northward vgrd vwnd")),
        ("speed", _SPEED, _SPEED_ALONE),
    )
    for quantity, anywhere, alone in winds:
        if rest and rest <= anywhere | alone:
            return quantity, True
        if rest & anywhere or (rest & alone and words & _WIND):
            return quantity, False
    if not rest:
        return ("speed", False) if words & _WIND else None
    if rest <= _PRESSURE | _SEA_PRESSURE | {"sea", "sealevel"}:
        return ("pressure" if rest <= _PRESSURE else "sea_pressure", True) if rest != {"sea"} else None
    if rest & _TEMPERATURE and rest <= _TEMPERATURE | LETTER_UNITS.keys():
        return "temperature", True
    return ("humidity", True) if rest <= _HUMIDITY else None


@lru_cache(maxsize=4096)
def _parsed(label: str) -> tuple[frozenset[str], float | None, str | None]:
    """A heading's words, height and unit."""
    text = _GLUED_UNIT.sub(" ", label.replace("Â", "").replace("\ufffd", "°").replace("⁻¹", "-1"))
    text = re.sub(r"(?i)\d+[ -]?min(?:ute)?s?(?![a-z])|(?<![a-z])ch(?:annel)?[ _]?\d+", " ", text)
    unit = next(reversed(units_in(text)), None)
    tokens = _tokens(_UNIT.sub(" ", text))
    heights: list[float] = []
    for position, token in enumerate(tokens):
        if token[0].isdigit():
            after = tokens[position + 1] if position + 1 < len(tokens) else ""
            value = float(token.replace(",", "."))
            if after in ("ft", "feet"):
                heights.insert(0, round(value * FOOT_M, 1))
            elif re.fullmatch(r"m[nsew]{0,3}|met(er|re)s?", after):
                heights.insert(0, value)
                tokens[position + 1] = "m"
            elif value >= 10:  # a smaller bare number counts the sensors
                heights.append(value)
    words = frozenset(token for token in tokens if not token[0].isdigit())
    return words, heights[0] if heights else None, unit


def _tokens(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", text.replace("ø", "o").replace("æ", "ae")).encode("ascii", "ignore").decode()
    return [token.lower() for token in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+(?:[.,]\d+)?", plain)]
