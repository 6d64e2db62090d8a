"""The cause of a log's event: by its IEC category if it has one, else proposed from its words."""

import re
from functools import lru_cache
from typing import NamedTuple

from monitor.readers.spelling import plain
from monitor.scada.causes import LogCause


class Proposal(NamedTuple):
    cause: LogCause
    is_stated: bool  # by the log's own category
    is_sure: bool  # that it stops or limits the turbine
    is_limit: bool = False


_CATEGORIES: dict[str, LogCause] = {
    "forced outage|planned corrective": "fault",
    "scheduled maintenance": "service",
    "out of electrical": "grid",
    "out of environmental": "weather",
    "technical standby": "standby",
    "partial performance": "derating",
    "full performance|information unavailable": "none",
    "requested shutdown|suspended|force majeure": "unknown",  # the user says whose request it was
}
_CALM = (
    r"lack of wind|low wind|no wind|wind (speed )?(to+ low|<)|absence of wind|waiting for wind|\bcalm|windmangel|flaute"
    r"|schwachwind|manque de vent|vent faible|falta de vi?ento|sin viento|lav vind|te weinig wind"
)
_ORDERED: dict[LogCause, str] = {
    "permit": r"\bbats?\b|\bbirds?\b|noise|shadow|flicker|fledermaus|schatten|schall|chiropt|bruit|acousti|ruido"
    r"|flagermus|vleermui|slagschaduw|\bpermit",
    "market": r"market|negative price|\bprice|trader|direktvermarkt|\bmarche\b|mercado|economic",
    "grid": r"(grid|network|system) operator|\b[td][sn]o\b|einsman|redispatch|netzbetreiber|einspeisemanagement",
}
# The first that fits counts.
_WORDS: tuple[tuple[LogCause, str], ...] = (
    ("none", _CALM),
    ("none", r"^(turbine |anlage |system )?(in operation|operational|running|run\b|ok\b|starting|in betrieb|ready)"),
    ("none", r"^(normal|produc|generating|power production|en marche|en service|i drift|no (error|fault))|warn"),
    ("none", r"remote control pc|communicat|kommunikation|\bcomm\b"),
    *_ORDERED.items(),
    ("standby", r"twist|unwind|entdrill|kabelentw|devrill|self.?test|\btest\b|calibrat|lubricat|standby"),
    ("standby", r"generator heating"),
    ("service", r"maintenance|service|wartung|inspecti|entretien|mantenimiento|manutencao|onderhoud|vedligehold"),
    ("weather", r"\bic(e|ing)\b|\beis(ansatz|erkenn|\b)|vereis|givre|hielo"),
    ("weather", r"storm|sturm|tempete|high wind|cut.?out|weather"),
    ("grid", r"\bgrid|\bmains\b|\bnetz|reseau|\bred\b|\brede\b|\bnet(fejl|storing)|substation"),
    ("derating", r"derat|reduced power|power (reduc|limit)|curtail|leistungsred|drossel|bridage"),
    ("fault", r"fault|error|fail|defe[ck]t|\btrip|emergency|overtemp|overspeed|overload|fehler|storung|storing|defaut"
     r"|panne|fallo|averia|falha|fejl|repair|broken|breakdown"),
)  # fmt: skip
_STOPS = (
    r"stop|stopp|stopped|shutdown|outage|down|fault|error|alarm|trip|arret|parada|stillstand|storung|fehler|true|yes"
)
_LIMITS = r"curtail\w*|derat\w*|limit\w*|bridage|abregelung"
_REMARKS = r"info\w*|warn\w*|communication|ok|message|hinweis|avertissement|aviso|false|no"


def is_kind_of_event(text: str) -> bool:
    """Whether a cell is such as "Stop", "Warning" or "Informational"."""
    return bool(re.fullmatch(f"{_STOPS}|{_LIMITS}|{_REMARKS}", plain(text)))


def is_iec_category(text: str) -> bool:
    return _category(text) is not None


@lru_cache(maxsize=10_000)
def propose(kind: str, category: str, words: str) -> Proposal | None:
    """None for an event that the log itself calls mere information. `kind` is such as "Stop" or "Warning"."""
    kind, words = plain(kind), plain(words).replace("_", " ")
    stated = _category(category)
    is_limit = bool(re.fullmatch(_LIMITS, kind)) or stated == "derating"
    is_stop = bool(re.fullmatch(_STOPS, kind))
    if not (is_limit or is_stop) and re.fullmatch(_REMARKS, kind):
        return None
    ordered = next((cause for cause, pattern in _ORDERED.items() if re.search(pattern, words)), None)
    if is_limit:
        return Proposal(ordered or "derating", is_stated=False, is_sure=True, is_limit=True)
    if stated == "weather" and re.search(_CALM, words):
        stated = "none"
    if stated == "unknown":
        return Proposal(ordered or stated, is_stated=False, is_sure=True)
    if stated and not (stated == "none" and is_stop and not re.search(_CALM, words)):
        return Proposal(stated, is_stated=True, is_sure=True)
    # A log's own word for the category says more than its message.
    texts = (plain(category).replace("_", " "), words) if not stated else (words,)
    found = next((cause for text in texts for cause, pattern in _WORDS if re.search(pattern, text)), None)
    if found == "none" and is_stop and not re.search(_CALM, words):
        found = "fault" if re.search("fault|error", kind) else None
    found = found or ("fault" if re.search("fault|error|alarm|trip|storung|fehler", kind) else None)
    return Proposal(found or "unknown", False, is_stop or found is not None, found == "derating" and not is_stop)


def _category(text: str) -> LogCause | None:
    words = re.sub("[_-]", " ", plain(text))
    return next((cause for pattern, cause in _CATEGORIES.items() if re.search(pattern, words)), None)
