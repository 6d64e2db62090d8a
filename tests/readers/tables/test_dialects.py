"""Known months, written in random dialects and damaged at random."""

import csv
import io
import random
from datetime import date

import pytest

from monitor.errors import InputError

LANGUAGES = [
    ("Month", "Production", "Total", "Jan Feb March April May June July August Sept October November Dec"),
    ("Monat", "Ertrag", "Summe", "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez"),
    ("Måned", "Produktion", "I alt", "januar februar marts april maj juni juli aug. sep. okt. nov. dec."),
    ("Maand", "Productie", "Totaal", "jan feb mrt apr mei jun jul aug sep okt nov dec"),
    ("Mois", "Énergie", "Total", "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."),
    ("Mes", "Producción", "Suma", "ene feb mar abr may jun jul ago sep oct nov dic"),
    ("Mês", "Produção", "Soma", "jan fev mar abr mai jun jul ago set out nov dez"),
]  # fmt: skip
DATES = ["%Y-%m", "%m/%Y", "%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "{} %Y", "{}-%y"]
CAPACITY_KW = 8200


def written(seed):
    """A file's bytes, and the MWh by month that it holds."""
    choose = random.Random(seed)
    month_word, energy_word, total_word, names = choose.choice(LANGUAGES)
    first = choose.randrange(1995 * 12, 2024 * 12)
    days = [date(each // 12, each % 12 + 1, 1) for each in range(first, first + choose.randint(3, 40))]
    mwh = [choose.randint(300, 3000) + choose.choice([0, choose.randrange(1000) / 1000]) * (seed % 2) for _ in days]
    unit, scale, decimals = choose.choice(
        [("kWh", 1000, 0), ("MWh", 1, 3 * (seed % 2)), ("GWh", 0.001, 3 + 3 * (seed % 2))]
    )
    point, thousands = choose.choice([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u00a0")])

    def number(value):
        return f"{value * scale:,.{decimals}f}".translate({ord("."): point, ord(","): thousands})

    form, names = choose.choice(DATES), names.split()
    heading = choose.choice([f"{energy_word} ({unit})", f"{energy_word} [{unit}]", unit, energy_word])
    layout = choose.choice(["down", "across", "year and month", "years down", "years across"])
    rows = [
        [day.strftime(form).format(names[day.month - 1]), number(each)] for day, each in zip(days, mwh, strict=True)
    ]
    if layout == "year and month":
        rows = [[day.year, names[day.month - 1], number(each)] for day, each in zip(days, mwh, strict=True)]
        rows = [["Year", month_word, heading], *rows]
    elif layout.startswith("years"):
        cells = dict(zip(days, map(number, mwh), strict=True))
        years = sorted({day.year for day in days})
        rows = [
            [heading, *names],
            *([year, *(cells.get(date(year, m, 1), "") for m in range(1, 13))] for year in years),
        ]
    else:
        total = choose.choice([[], [[total_word, number(sum(mwh))]]])
        rows = [[month_word, heading], *rows[:: choose.choice([1, -1])], *total]
    if layout.endswith("across"):
        rows = list(zip(*rows, strict=True))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=choose.choice(",;\t|"), lineterminator=choose.choice(["\n", "\r\n"]))
    writer.writerows(
        [*choose.choice([[], [["Polder, monthly report"], []]]), *rows, *choose.choice([[], [[], ["Checked"]]])]
    )
    truth = {f"{day:%Y-%m}": pytest.approx(each) for day, each in zip(days, mwh, strict=True)}
    return text.getvalue().encode(choose.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])), truth


def damaged(data, seed):
    choose, data = random.Random(seed), bytearray(data)
    for _ in range(choose.randint(1, 6)):
        at = choose.randrange(len(data) + 1)
        pieces = [
            b"",
            b"\n",
            b",",
            b";",
            b'"',
            b"-",
            b"1e308",
            b"2024",
            b"Total",
            b"%",
            b" kW",
            b":00",
            choose.randbytes(2),
        ]
        data[at : at + choose.choice([0, 1, 1, 5, 40])] = choose.choice(pieces)
    return bytes(data)


@pytest.mark.parametrize("seed", range(200))
def test_known_months_come_back_from_any_dialect(months, seed):
    data, truth = written(seed)
    assert months(data, kw=CAPACITY_KW) == truth


@pytest.mark.parametrize("seed", range(200, 300))
def test_without_the_capacity_they_come_back_or_an_option_is_named(months, seed):
    data, truth = written(seed)
    try:
        outcome = months(data)
    except InputError as refusal:
        outcome = str(refusal)
    assert outcome == truth or "--unit" in outcome or "--decimal" in outcome


def test_damage_gives_sorted_months_or_a_refusal_that_names_the_file(read):
    for seed in range(300):
        try:
            series = read(damaged(written(seed)[0], seed)).series[0]
            is_clean = series.months.tolist() == sorted(set(series.months.tolist()))
        except InputError as refusal:
            is_clean = "table.csv" in str(refusal)
        assert is_clean, seed
