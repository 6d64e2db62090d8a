"""Simulated prices, in the layouts in which markets and offices write them."""

import numpy as np
import pandas as pd
import pytest

from monitor.errors import InputError
from monitor.portfolio.table_options import TableOptions
from monitor.readers.money import read_money

BERLIN = "Europe/Berlin"


@pytest.fixture
def read(tmp_path):
    def run(text, currency=None, **options):
        (tmp_path / "file.csv").write_text(text, encoding="utf-8")
        return read_money(tmp_path / "file.csv", TableOptions(**options), "hill", "UTC", currency)

    return run


def comma(value, decimals=2):
    return f"{value:.{decimals}f}".replace(".", ",")


def wall(time, step):
    """ENTSO-E's old export ends an interval on the clock that it began on."""
    return time.tz_localize(None) + step


def marked(time):
    return f"{time:%d/%m/%Y %H:%M:%S}" + (f" ({time:%Z})" if time.hour == 2 else "")


# A header, and a row from the local start, the length and the price
LAYOUTS = {
    "ENTSO-E until 2024": (
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"',
        lambda t, step, p: f'"{t:%d.%m.%Y %H:%M} - {wall(t, step):%d.%m.%Y %H:%M}","{p:.2f}","EUR"',
    ),
    "ENTSO-E since": (
        '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Period (CET/CEST)",'
        '"Intraday Price (EUR/MWh)"',
        lambda t, step, p: "\n".join(
            f'"{marked(t)} - {marked(t + step)}","BZN|DE-LU","Sequence Sequence {n}","{p + 7 * (n - 1):.2f}","",""'
            for n in (1, 2)
        ),
    ),
    "Netztransparenz": (
        "Datum;von;Zeitzone von;bis;Zeitzone bis;Spotmarktpreis in ct/kWh",
        lambda t, step, p: f"{t:%d.%m.%Y;%H:%M;%Z};{t + step:%H:%M;%Z};{comma(p / 10, 3)}",
    ),
    "Nord Pool": (
        "Delivery Start (CET);Delivery End (CET);DK1 Price (EUR)",
        lambda t, step, p: f"{t:%d.%m.%Y %H:%M:%S};{t + step:%d.%m.%Y %H:%M:%S};{p:.2f}",
    ),
    "Energinet": (
        "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR",
        lambda t, _, p: f"{t.tz_convert('UTC'):%Y-%m-%d %H:%M};{t:%Y-%m-%d %H:%M};DK1;{comma(7.46 * p)};{comma(p)}",
    ),
    "Energy-Charts": (
        'Date (GMT+1),Day Ahead Auction (DE-LU)\n,"Price (EUR/MWh, EUR/tCO2)"',
        lambda t, _, p: f"{t.isoformat(timespec='minutes')},{p:.2f}",
    ),
    "Ember": (
        "Country,ISO3 Code,Datetime (UTC),Datetime (Local),Price (EUR/MWhe)",
        lambda t, _, p: f"Germany,DEU,{t.tz_convert('UTC'):%Y-%m-%d %H:%M:%S},{t:%Y-%m-%d %H:%M:%S},{p:.2f}",
    ),
    "per kWh": ("time,price_eur_per_kwh", lambda t, _, p: f"{t.isoformat()},{p / 1000:.5f}"),
}


def planted(first, minutes, days=3):
    start = pd.Timestamp(first, tz=BERLIN)
    times = pd.date_range(start, start + pd.DateOffset(days=days), freq=f"{minutes}min", inclusive="left")
    return times, np.random.default_rng(1).normal(70, 50, len(times)).round(2)


def written(layout, times, prices, minutes):
    header, row = LAYOUTS[layout]
    return [header, *(row(t, pd.Timedelta(minutes=minutes), p) for t, p in zip(times, prices, strict=True))]


def assert_prices(found, times, prices):
    assert found.start.tolist() == [int(each.timestamp()) for each in times]
    assert found.values == pytest.approx(prices)
    assert (found.end[:-1] == found.start[1:]).all()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("first", "minutes"), [("2024-03-30", 60), ("2024-10-26", 60), ("2025-10-25", 15)])
def test_each_price_keeps_its_instant_across_a_clock_change(read, layout, first, minutes):
    times, prices = planted(first, minutes)
    found = read("\n".join(written(layout, times, prices, minutes)), "EUR")
    assert_prices(found.prices, times, prices)
    assert (found.currency, found.warnings) == ("EUR", ())


def test_the_empty_row_of_the_skipped_hour_and_prices_not_yet_known_are_no_prices(read):
    times, prices = planted("2024-03-30", 60)
    lines = written("ENTSO-E until 2024", times, prices, 60)
    lines.insert(27, '"31.03.2024 02:00 - 31.03.2024 03:00","",""')
    assert_prices(read("\n".join([*lines, '"02.04.2024 00:00 - 02.04.2024 01:00","n/e","EUR"'])).prices, times, prices)


def test_newest_first_keeps_the_doubled_hour_in_its_order(read):
    times, prices = planted("2024-10-26", 60)
    header, *rows = written("Nord Pool", times, prices, 60)
    assert_prices(read("\n".join([header, *rows[::-1]])).prices, times, prices)


def test_a_market_may_go_from_hours_to_quarter_hours(read):
    (hours, early), (quarters, late) = planted("2025-09-28", 60), planted("2025-10-01", 15, 1)
    lines = written("Nord Pool", hours, early, 60) + written("Nord Pool", quarters, late, 15)[1:]
    found = read("\n".join(lines)).prices
    assert_prices(found, [*hours, *quarters], [*early, *late])
    assert found.seconds[-1] == 900


def test_of_several_areas_one_must_be_named_and_so_must_a_local_clock(read):
    times, prices = planted("2024-10-26", 60)
    ends = (f"{t:%d.%m.%Y %H:%M};{wall(t, pd.Timedelta(hours=1)):%d.%m.%Y %H:%M}" for t in times)
    rows = (f"{t};{comma(p)};{comma(p + 5)};-" for t, p in zip(ends, prices, strict=True))
    areas = (f"{each} [€/MWh] Originalauflösungen" for each in ("Deutschland/Luxemburg", "Frankreich", "DE/AT/LU"))
    text = "\n".join([";".join(["Datum von", "Datum bis", *areas]), *rows])  # as SMARD writes it
    with pytest.raises(InputError, match="may each be the price"):
        read(text)
    with pytest.raises(InputError, match=r"local clock.*--timezone"):
        read(text, column="Frankreich")
    assert_prices(read(text, column="Frankreich", timezone=BERLIN).prices, times, prices + 5)


def by_month(reading):
    return {
        key: dict(zip(map(str, own.months), own.values.tolist(), strict=True)) for key, own in reading.monthly.items()
    }


@pytest.mark.parametrize(
    ("text", "figures", "currency"),
    [
        (
            "Monat;Produktion MWh;Marktwert ct/kWh;Erlös EUR;Betriebskosten TEUR\nJan 2024;900;6,502;58.518,00;-12,5\n"
            "Feb 2024;800;5,335;;-11\nSumme;1700;;58.518,00;-23,5",
            {
                "price_per_mwh": {"2024-01": 65.02, "2024-02": 53.35},
                "revenue": {"2024-01": 58_518},
                "operating_cost": {"2024-01": 12_500, "2024-02": 11_000},
            },
            "EUR",
        ),
        (
            'Month,Price,Budget price,Budget revenue\n2024-01,£71.50,£80.00,"£80,000"\n2024-02,-£2.00,£80.00,"£70,000"',
            {"price_per_mwh": {"2024-01": 71.5, "2024-02": -2}, "budget_price_per_mwh": {"2024-01": 80, "2024-02": 80}},
            "GBP",
        ),
        (
            "quarter,opex\n2024-Q1,90000",
            {"operating_cost": dict.fromkeys(["2024-01", "2024-02", "2024-03"], 3e4)},
            None,
        ),
        (
            "farm,month,price_per_mwh\ndale,2024-01,50\nhill,2024-01,60\ndale,2024-02,51\nhill,2024-02,61",
            {"price_per_mwh": {"2024-01": 60, "2024-02": 61}},
            None,
        ),
        (
            "2024,Jan,Feb,Mar\nPrice EUR/MWh,60,61,62\nCosts,1000,2000,3000",
            {
                "price_per_mwh": {"2024-01": 60, "2024-02": 61, "2024-03": 62},
                "operating_cost": {"2024-01": 1000, "2024-02": 2000, "2024-03": 3000},
            },
            "EUR",
        ),
    ],
)
def test_tables_of_months(read, text, figures, currency):
    found = read(text)
    assert (by_month(found), found.currency) == (figures, currency)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("month,price\n2024-01,6.5\n2024-02,7.1", "names no unit"),
        ("month,price_per_mwh\n2024-01,65\n2024-01,71", "row 3: is a second price for 2024-01"),
        ("month,price_per_mwh\n2024-01,65\n2024-02,soon\n2024-03,65", 'row 3.*"soon" is not a number'),
        ("month,price EUR/MWh,costs DKK\n2024-01,65,100", "DKK and EUR"),
        ("month,production_mwh\n2024-01,650\n2024-02,710", "holds no prices"),
        ("day,price_per_mwh\n2024-01-01,65\n2024-01-02,71\n2024-01-03,71", "a price for each day"),
        ("quarter,revenue\n2024-Q1,90000", "by month only"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
