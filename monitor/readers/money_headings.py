"""What a heading says of money: the kind of figure, its currency and its scale."""

import re
from dataclasses import dataclass

from monitor.readers.spelling import plain
from monitor.readers.tables.words import meanings, split_words

CODES = "EUR|GBP|USD|DKK|SEK|NOK|PLN|CHF|CZK|HUF|RON|BGN|TRY|BRL|AUD|NZD|CAD|ZAR|INR|JPY|CNY|MXN|CLP"
SIGNS = r"R\$|[€£$]|kr\.?"

_CURRENCY = re.compile(rf"(?<![a-z])[ktm]?({CODES})(?:os?)?(?![a-z])|(€|£|R\$|\b(?:p|pence|ct) ?/)", re.IGNORECASE)
_OF_SIGN = {"€": "EUR", "£": "GBP", "r": "BRL", "p": "GBP", "c": "EUR"}
_PER = re.compile(r"(?:/|\b(?:per|pro|pr\.?|je|par|por)\b) ?([km])wh")
_CENTS = re.compile(r"(?<![a-z])(?:c|cts?|(?:euro?)? ?cents?|centimes?|p|pence|oe?re|rp)(?![a-z])|¢")
_MONEY = rf"(?:{CODES.lower()}|euro|[€£$]|kr)"
_SCALES = {
    1e6: re.compile(rf"(?<![a-z])(?:m ?{_MONEY}|mio|mill?ion\w*)(?![a-z])|{_MONEY} ?mn?(?![a-z])"),
    1e3: re.compile(rf"(?<![a-z])(?:[kt] ?{_MONEY}|thousands?|tsd|tausend)(?![a-z])|(?<![0-9])1?[.,']?000s?\b"),
}
_WORDS = {
    "revenue": r"revenues?|income|turnover|sales|proceeds|invoiced|.*erloe?s.*|umsatz|einnahmen|indtaegt.*|omsaetning"
    r"|omzet|inkomsten|recettes?|revenus?|ingresos?|receitas?",
    "operating_cost": r"costs?|opex|expenses?|expenditure|.*kosten|ausgaben|.*omkostning.*|udgifter|couts?|charges"
    r"|costes?|gastos|custos?",
    "price_per_mwh": r".*prices?(eur|dkk)?|.*preise?|.*pris(er)?|.*prijs|prix|precios?|precos?|tariff?|.*marktwert|rrp"
    r"|lmp|pld|spot|ahead",
}


@dataclass(frozen=True)
class MoneyHeading:
    quantity: str | None  # one of MONEY_COLUMNS
    factor: float | None  # to whole units of the currency, or those per MWh; None for a price that names no unit


def money_heading(text: str) -> MoneyHeading:
    normal = plain(text[:300]).replace("_", " ")
    words, per = [plain(word) for word in split_words(text)], _PER.search(normal)
    said = next((key for key, pattern in _WORDS.items() if any(re.fullmatch(pattern, each) for each in words)), None)
    says = meanings(text)
    is_planned = "planned" in says and "actual" not in says
    if (
        "%" in text
        or "cumulative" in says
        or re.search(r"(?i)(?<![a-z])(min|max|co2)(?![a-z])", normal.replace("tco2", ""))
    ):
        return MoneyHeading(None, None)
    if said == "price_per_mwh" or (per and said != "operating_cost"):
        cents = 0.01 if _CENTS.search(normal) else 1
        # Cents are quoted per kWh.
        factor = cents * (1 if per[1] == "m" else 1000) if per else 10 if cents < 1 else None
        return MoneyHeading("budget_price_per_mwh" if is_planned else "price_per_mwh", factor)
    scale = next((size for size, pattern in _SCALES.items() if pattern.search(normal)), 1)
    return MoneyHeading(None if is_planned or per or re.search("[kmg]wh", normal) else said, scale)


def currency_in(text: str) -> str | None:
    """Signs that several currencies share, such as $, name none."""
    found = _CURRENCY.search(" ".join(re.sub("(?<=[a-z])(?=[A-Z]{3})", " ", text[:300]).split("_")))
    return found and (found[1].upper() if found[1] else _OF_SIGN[found[2][0].lower()])
