"""Which signal of which turbine a column holds, by its heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from monitor.readers.spelling import plain
from monitor.readers.tables.headings import is_turbine_name, units_in, without_units
from monitor.readers.tables.words import meaning, meanings, spelling_key
from monitor.readers.units import MS_PER_UNIT

ENERGY = "energy"  # stands in for the power where there is none

# A heading's words, joined, without the turbine's name, the unit and words for "mean". The better spelling comes first.
_SPELLINGS = {
    "power_kw": (
        r"(lv|total|net|wind)?(active|act|real|actual|electrical|output)?(power|pwr)(active|output)?|p|pa|pact|patv"
        r"|grdprodpwr|wturw|(wirk|elektrische)?leistung|(aktiv)?effekt|(actief)?vermogen|puissance(active)?"
        r"|potencia(activa|ativa)?",
        r"(generator|grid|gen)(active)?power|power(generated|production)",
    ),
    ENERGY: (
        r"(active|net)?(energy|production|generation|yield|output)(export|produced|production|yield|counter)?|energie"
        r"|energi|energia|(energie)?ertrag|produktion|productie|produccion|producao",
    ),
    "speed_ms": (
        r"(amb|ambient|nacelle|nac|hub|ac)?(windspeed|windspd|windsp|wind|ws|wspd|windvelocity)(nacelle|hub)?|v|vwind"
        r"|wmethorwdspd|windgeschw(indigkeit)?|vindhastighed|windsnelheid|vitesse(du)?vent|velocidade?(del|do)?vi?ento",
        r"speed|(windspeed|ws)(sensor)?1|vent|vitesse|viento|vento",
    ),
    "direction_deg": (
        r"(amb|absolute|abs|true)?(winddirection|winddir|wd|wdir)(abs|absolute)?|wa|direction|dir|wmethorwddir"
        r"|windrichtung|vindretning|windrichting|direction(du)?vent|direc+[ai]on?(del|do)?vi?ento",
        r"nacelle(position|direction|angle|pos|dir)|nacdirection|nacelpos|ya|ndir|yaw(angle|position)?|gondelposition",
    ),
    "temperature_c": (
        r"(nacelle)?(amb|ambient|ambie|outdoor|outside|external|air|env)(air)?(temperature|temp|tmp)|ot|etmp|wmetenvtmp"
        r"|temp(erature)?(amb|ambient|outdoor|outside|exterieure)|(aussen|umgebungs)temp(eratur)?|udetemperatur"
        r"|buitentemperatuur|temperatura(ambiente|exterior)",
        r"temp|temperature?|temperatura|temperatuur",
    ),
    "pitch_deg": (
        r"(blade|blds)?pitch(angle|position)?(blade)?[a1]?|bladeangle[a1]?|ba|pab1|pitcposa|wrotblpthangval"
        r"|(blatt|pitch)winkel|angle(de)?(calage|pale)",
    ),
    "set_point_kw": (
        r"(active)?(power|p)?(setpoint|limit|limitation)(power)?|power(reference|ref)|pref|powerref|(leistungs)?sollwert"
        r"|sollleistung|consigne(de)?(puissance)?|consigna",
    ),
}
_PATTERNS = [(signal, rank, re.compile(each)) for signal, own in _SPELLINGS.items() for rank, each in enumerate(own)]
_PADDING = re.compile(
    r"avg|ava|ave|average|mean|mittel(wert)?|mittlere|moy(enne)?|media|gem|10min|10m|value|turbine|wec|wtg|wtc|wea"
    r"|ms|mps|kmh|kn|kt|knots|mph|deg|degc|degf|degrees?|c|k|f|pct"
)
_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]|m/s|km/h|°\s?[CF]?")
_SPEED_MS = {r"km/?h|kph": MS_PER_UNIT["km/h"], r"kn|kts?|knots": MS_PER_UNIT["kn"], r"mph": MS_PER_UNIT["mph"]}
_STATISTIC = re.compile(r"(?i)(?<![a-z])(?<![0-9])(?<![0-9] )(min|max|std|stdev|stddev|sd|minimum|maximum)(?![a-z])")


@dataclass(frozen=True)
class Column:
    number: int
    heading: str
    signal: str
    turbine: str = ""  # where the heading names it
    unit: str | None = None  # of a power or an energy


def find_columns(headings: Sequence[str], free: Sequence[int], by_heading: bool) -> list[Column]:
    """The best column for each signal and turbine. `by_heading` is whether headings may name turbines."""
    best: dict[tuple[str, str], tuple[int, Column]] = {}
    for number in free:
        if (found := _signal(headings[number])) and (by_heading or not found[2]):
            signal, rank, turbine = found
            unit = next(iter(units_in(headings[number])), None)
            if signal in ("power_kw", ENERGY) and unit:
                signal = ENERGY if unit.endswith("h") else "power_kw"
            elif unit and signal != "set_point_kw":
                continue
            key = signal, spelling_key(turbine)
            if key not in best or rank < best[key][0]:
                best[key] = rank, Column(number, headings[number], signal, turbine, unit)
    columns = [column for _, column in best.values()]
    makers = [each for each in columns if each.signal in ("power_kw", ENERGY)]
    # Beside the turbines' own columns, a plain "Power" is the farm's; beside a plain one, a single other is a part.
    named = {spelling_key(each.turbine) for each in makers if each.turbine}
    owners = named if len(named) > 1 or all(each.turbine for each in makers) else {""}
    has_power = {spelling_key(each.turbine) for each in makers if each.signal == "power_kw"}
    return [
        each
        for each in columns
        if (owner := spelling_key(each.turbine)) in owners
        or (not owner and each.signal in ("direction_deg", "temperature_c"))
        if each.signal != ENERGY or owner not in has_power
    ]


def speed_factor(heading: str) -> float:
    """From the heading's unit to m/s."""
    found = (factor for unit, factor in _SPEED_MS.items() if re.search(rf"(?i)(?<![a-z])({unit})(?![a-z])", heading))
    return next(found, 1.0)


def is_fahrenheit(heading: str) -> bool:
    return bool(re.search(r"(?i)(°|deg|[(\[_]) ?f(?![a-z])", heading))


def turbine_in(text: str) -> str | None:
    """A turbine's name within that of a file or a sheet: "WTG 03" of "WTG 03 export 2024"."""
    named = re.finditer(r"(?<![^\W_])[^\W\d_]*[ _-]?[0-9]+[a-z]?(?![^\W_])", without_dates(text))
    return next((found[0] for found in named if found[0][0].isalpha() and is_turbine_name(found[0])), None)


def without_dates(text: str) -> str:
    return re.sub(r"(?<![A-Za-z0-9])(19|20)[0-9]{2}([-_.]?[0-9]{2}){0,2}(?![0-9])", "|", text)


def names_a_turbine(name: str) -> bool:
    """False for a total, an average, the meter or the farm among the turbines."""
    says = meanings(name)
    return not says & {"total", "average", "grid"} and not (says and says <= {"farm", "filler"})


def _signal(heading: str) -> tuple[str, int, str] | None:
    """The signal, how good its spelling is, and the turbine: the words before or after it."""
    if _STATISTIC.search(heading):
        return None
    inside = [each.strip("()[] ") for each in _BRACKETS.findall(heading[:200])]
    bare = without_units(_BRACKETS.sub(" ", heading[:200]))
    words = list(re.finditer(r"[^\W_]+", bare))
    keys = ["" if _PADDING.fullmatch(key) else key for key in (plain(word[0]) for word in words)]
    for cut in range(len(words)):
        # The turbine's words come first, or last.
        for own, rest in ((keys[cut:], words[:cut]), (keys[: len(keys) - cut], words[len(keys) - cut :])):
            if found := next((each for each in _PATTERNS if each[2].fullmatch("".join(own))), None):
                turbine = bare[rest[0].start() : rest[-1].end()] if rest else next(filter(is_turbine_name, inside), "")
                if turbine.isdigit() and rest and rest[0] is not words[0]:  # "Power WTG 01"
                    before = words[len(keys) - cut - 1]
                    turbine = bare[before.start() : rest[-1].end()] if meaning(before[0]) == "turbine" else turbine
                if not turbine or _is_name(turbine):
                    return found[0], found[1], turbine
    name = bare.strip(" _-:,")
    return ("power_kw", 2, name) if any(map(str.isdigit, name)) and is_turbine_name(name) and _is_name(name) else None


def _is_name(text: str) -> bool:
    """Whether words beside a signal are a turbine's name, and not such as "Potential" or "Gearbox"."""
    words = re.findall(r"[^\W_]+", text)
    is_plain = all(meaning(word) in (None, "turbine", "name") for word in words)
    return is_plain and len(words) <= 4 and (any(map(str.isdigit, text)) or "turbine" in meanings(text))
