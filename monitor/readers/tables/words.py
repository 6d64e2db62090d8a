"""The words of production tables in English, German, Danish, Dutch, French, Spanish and Portuguese."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from monitor.readers.spelling import plain

# A word has the first meaning whose pattern it matches in full. ".*" lets a stem stand in a compound.
_MEANINGS = {
    "planned": r".*budget.*|expected|expectation|forecast.*|.*prognos.*|target|plan|planned|plan(wert|ertrag|ung)"
    r"|soll.*|p[5-9]\d|potential|potenti?el+e?|possible|theoreti.*|estimated?|erwart.*|forventet|verwacht.*|begroot"
    r"|begroting|prevu.*|previs.*|attendue?|objectif|presupuest.*|esperad.|orcamento|objetivo|guaranteed?"
    r"|normali[sz]ed|corrected|korrigiert.*|korrigeret|gecorrigeerd.*|corrigee?|wcp|previous|prior|vorjahr.*"
    r"|last|ly|reference|referenz.*|simulated|model+ed|projected|capacity|kapa[cz]itet|kapazitat|capacite|capacidade?"
    r"|rated|nominale?|installed|nennleistung|installiert.*|setpoint|limit|available|capability",
    "other": r"speed|windspeed|.*geschwindigkeit|.*hastighed|.*snelheid|vitesse|velocidade?|ws|direction|.*richtung"
    r"|temp|temperatur.*|pressure|density|pitch|rpm|yaw|voltage|frequency|price|.*preis|pris|prijs|prix|precio|preco"
    r"|revenue|income|.*erlos.*|umsatz|vergutung|indtaegt|omzet|recettes?|ingresos?|receita|eur|euros?|usd|gbp|dkk"
    r"|cost|tariff?|reactive|blind.*|apparent|[km]va(rh?|h)?|factor|cf|ncf|flh|volllast.*|fuldlast.*|vollast.*"
    r"|eigenbedarf|parasitic|auxiliary"
    r"|import|imported|consum.*|consomm.*|.*verbrauch|.*bezug|.*forbrug|.*verbruik|min|minimum|max|maximum|std|stdev"
    r"|stddev|deviation|variance|diff|difference|differenz|delta|abweichung|afvigelse|afwijking|verschil|ecart"
    r"|ratio|share|count|anzahl|antal|aantal|samples|lat|latitude|lon|longitude|height|diameter|rotor|comments?"
    r"|notes?|remarks?|.*merkung.*|kommentar.*|bemaerkning.*|opmerking.*|commentaires?|observaciones|status|solar|pv"
    r"|radiation|irradiance|co2|electrical|wake|rolling|ltm|ttm|invoice|rechnung.*|faktura.*|exported|created",
    "availability": r".*availability|avail|avl|[tpe]ba|uptime|.*verfu?e?gbarkeit|verf|.*radighed|.*raadighed"
    r"|.*tilgaengelighed|.*beschikbaarheid|disponibilite|dispo|disponibilidade?",
    "curtailed": r"curtail.*|constrain.*|.*abregel.*|abgeregelt.*|einsman|redispatch|.*drosselung|ausfallarbeit"
    r"|.*nedregul.*|afregel.*|afgeregeld|ecretement|bridages?|recortes?|restricci?on.*|limitacion.*|cortes?|vertidos?",
    "downtime": r"downtime|outages?|.*stillstand.*|.*ausfall.*|nedetid|.*stilstand.*|arrets?|paradas?|paragens",
    "loss": r"loss|losses|lost|.*verluste?|tab|produktionstab|.*verlies|pertes?|perdidas?|perdas?",
    "coverage": r"coverage|completeness",
    "index": r".*index|.*indeks|indice|windex",
    "cumulative": r"cumul.*|cum|.*[ck]umul.*|acumul.*|ytd|readings?|counter|lifetime|.*za?e?hlerstand|.*malerstand"
    r"|.*maalerstand|.*taellerstand|.*meterstand|tellerstand|aflaesning|releve|lectura|leitura",
    "grid": r"grid|meter|metered|export|poi|pcc|substation|.*einspeis.*|eingespeist.*|netz|zahler|leveret|maler"
    r"|.*levering|geleverd|reseau|compteur|injectee?|injection|red|rede|contador|exportada|sold|delivered",
    "energy": r".*produ[ckz].*|prod|energy|.*energie|energi|energia|generation|generated|gen|netgen|generacion|generada"
    r"|geracao|gerada|output|yield|.*ertrag|ertrage|scadavalue|.*erzeug.*|.*arbeit|strom.*|opbrengst"
    r"|opwek.*|opgewekt|electricity",
    "power": r"power|pwr|.*leistung|effekt|.*vermogen|puissance|potencia",
    "total": r"totals?|totaal|totale|totaux|totalt|subtotal|subtotaal|sum|.*summe|somme|suma|soma|som|.*gesamt.*|ialt"
    r"|alt|samlet|all|alle|overall|ergebnis",
    "average": r"average|avg|mean|median|mittel|mittelwert|.*durchschnitt.*|gennemsnit|gemiddelde?|moyenne|media"
    r"|promedio",
    "cause": r"cause|reason|.*grund|ursache|arsag|oorzaak|reden|motif|causa|motivo",
    "market": r"market|markt.*|marked|marche|mercado|economic|commercial|negative|direktvermarkt.*",
    "permit": r"permit|noise|bats?|birds?|shadow|flicker|environment.*|schall.*|larm|fleder.*|schatten.*|stoj"
    r"|flagermus|geluid.*|vleermui.*|slagschaduw|bruit|acoustique|chiropteres?|ruido|ambiental",
    "turbine": r"turbines?|turbinen|windturbines?|wtgs?|wt|wea|wka|wec|scada|.*molle(r|nummer|nr|navn)?|.*molens?"
    r"|eoliennes?|aerogenerador(es)?|aerogerador(es)?|turbinas?|gsrn|machine",
    "farm": r"farms?|windfarm|parks?|windpark|vindpark|vindmollepark|parc|parque|site|plant|project|projekt|projet"
    r"|proyecto|projeto|standort|centrale|planta|facility|portfolio|usina|central",
    "end": r"end|ending|to|until|bis|ende|til|slut|tot|einde?|fin|hasta|ate|fim",
    "year": r"year|yr|yyyy|jahr|ar|aar|jaar|annee|an|ano|anno",
    "month": r"month|mon|mth|mm|.*monat|maned|maaned|maand|mois|mes",
    "day": r"day|dd|tag|dag|jour|dia",
    "hour": r"hours?|hrs?|hh|h|stunden?|timer|uur|uren|heures?|horas?|ora|godzina|timme",
    "minute": r"minutes?|minuten?",
    "time": r"date|datum|dato|fecha|data|time|datetime|timestamp|stamp|period.?|perioden|zeit|uhrzeit|zeitraum"
    r"|zeitstempel|zeitpunkt|tid|tidspunkt|tijd|tijdstip|horodat.*|yyyymm|yearmonth|start|from|von|fra|van|debut|desde"
    r"|begin.*|inicio",
    "name": r"name|navn|naam|nom|nombre|nome|id|no|nr|number|nummer|code|serial|label|title|asset|device|unit|anlage"
    r"|anlaeg|bezeichnung|identifier",
    "net": r"net|netto|nette|neta|liquida",
    "gross": r"gross|brutto|bruto|brute|bruta",
    "actual": r"actuals?|ist|measured|gemessen.*|faktisk|realiseret|werkelijk.*|gerealiseerd.*|reel+e?|real|realise.*",
    "filler": r"values?|quantity|volume|wert|vaerdi|waarde|valeur|valor|amount|menge|wind|vind|eolien|eolic[oa]"
    r"|activ[ea]|monthly"
    r"|daily|hourly|monatlich.*|mensuel+e?|mensual|mensal|in|i|of|the|at|per|by|due|for|and|de|du|des|del|la|en|da"
    r"|do|af|pr|im|am|grand|based|utc|gmt|local|pct|percent|prozent|procent|fraction",
}
TIME_WORDS = {"time", "year", "month", "day", "hour", "minute", "end"}

_WIND = re.compile(r"[wv]ind(kraft|energie|power|onshore|offshore)?|wnd|eolien(ne)?|eolic[oa]s?|wiatr.*|tuuli.*")
_OTHER_FUEL = re.compile(
    r"(natural|erd|aard|bio)?gas|gaz|[co]cgt|coal|.*kohle|kul|kolen|charbon|carbon|carvao|lignite|oil|fioul"
    r"|nu[ck]lea.*"
    r"|kern.*|hydro.*|hydrau.*|hidr.*|.*wasser.*|vand.*|solar|solaire|sol|zon|pv|[pf]h?otovolta.*"
    r"|bio(mas.*|fuel|energ.*)|thermal|termica|thermique|demand|demanda|load|others?|sonstige|autres|otros"
)
_PATTERNS = {meaning: re.compile(pattern) for meaning, pattern in _MEANINGS.items()}


def split_words(text: str) -> list[str]:
    """The words of a cell, as written. Underscores and camelCase part words too."""
    text = unicodedata.normalize("NFKC", text[:300])
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", text))


@lru_cache(maxsize=20_000)
def meaning(word: str) -> str | None:
    """What a word says about a column or row; None for a name or an unknown word."""
    if word.isdigit():
        return None
    return next((name for name, pattern in _PATTERNS.items() if pattern.fullmatch(plain(word))), None)


def meanings(text: str) -> set[str | None]:
    """The meanings of a cell's words."""
    return {meaning(word) for word in split_words(text)}


def years_in(text: str) -> list[int]:
    """The different years that a text names."""
    return sorted({int(year) for year in re.findall(r"(?<![0-9])(?:19[5-9][0-9]|20[0-9][0-9])(?![0-9])", text)})


def wind_among_fuels(names: Sequence[str], sun_counts: bool = True) -> list[str]:
    """The names that mean wind, if others mean other fuels or the load, as in a grid operator's table.

    Wind beside the sun alone may be weather too.
    """

    spelt = {name: [plain(word) for word in split_words(name)] for name in names}
    shared = {word for word, count in Counter(word for own in spelt.values() for word in set(own)).items() if count > 1}

    def is_only(pattern: re.Pattern[str], name: str) -> bool:
        words = [word for word in spelt[name] if not re.fullmatch(r"[kmg]wh?|o(n|ff)shore|natural|fossil", word)]
        rest = [meaning(word) or word in shared for word in words if not pattern.fullmatch(word)]
        return len(rest) < len(words) and set(rest) <= {"filler", "energy", "power", "actual", "total", True}

    wind = [name for name in names if is_only(_WIND, name)]
    return (
        wind
        if wind
        and any(
            is_only(_OTHER_FUEL, name)
            for name in names
            if sun_counts or not re.match("(?i)sol|zon|oth|sons|aut|otr", name)
        )
        else []
    )


def spelling_key(name: str) -> str:
    """A turbine's name without its case, accents, punctuation and leading zeros. 1-11 stays apart from 11-1."""
    if name.isdecimal():  # as a register's thousands are
        return name.lstrip("0") or name
    return re.sub(r" (?![0-9])|(?<![0-9]) |(?<![0-9])0+(?=[0-9])", "", " ".join(map(plain, split_words(name)))) or name


@lru_cache(maxsize=20_000)
def name_key(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(map(plain, split_words(name))) or name


@lru_cache(maxsize=20_000)
def loose_key(name: str) -> str:
    """The same, and without words such as "wind farm"."""
    generic = {"wind", "eolien", "eolico", "wp", "wf", "de", "du", "des", "del"}
    words = [plain(word) for word in split_words(name) if meaning(word) != "farm"]
    return "".join(word for word in words if word not in generic) or name_key(name)


class Names:
    """Names in a file, to look others up in."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact: dict[str, list[str]] = {}
        self._loose: dict[str, list[str]] = {}
        for name in names:
            self._exact.setdefault(name_key(name), []).append(name)
            self._loose.setdefault(loose_key(name), []).append(name)

    def spelling(self, wanted: str) -> list[str]:
        """Those that spell the wanted one: exactly, or else as the only one that does so loosely."""
        loose = self._loose.get(loose_key(wanted), [])
        return self._exact.get(name_key(wanted)) or (loose if len({name_key(name) for name in loose}) == 1 else [])

    def among(self, known: Iterable[str]) -> list[str]:
        """Those that spell any of the known ones."""
        return [found for name in known for found in self.spelling(name)]


def same_names(wanted: str, names: list[str]) -> list[str]:
    return Names(names).spelling(wanted)
