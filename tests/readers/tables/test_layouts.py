"""Every table here holds 1,305.5 MWh for January 2024 and 980 MWh for February."""

from datetime import date, datetime

import pytest

from monitor.errors import InputError

RIGHT = {"2024-01": 1305.5, "2024-02": 980}

PLAIN = [
    "month,production_mwh / 2024-01,1305.5 / 2024-02,980",
    "month,production_mwh / 2024-02,980 / 2024-01,1305.5",
    "production_kwh,month / 1305500,2024-01 / 980000,2024-02",
    "Monat;Ertrag [kWh] / Januar 2024;1.305.500 / Februar 2024;980.000",
    "Måned;Produktion (MWh) / jan-24;1.305,5 / feb-24;980",
    "Maand\tOpbrengst GWh / januari 2024\t1,3055 / februari 2024\t0,98",
    "Mois;Énergie produite (MWh) / janv.-24;1 305,5 / févr.-24;980",
    "Mes|Producción MWh / enero de 2024|1305,5 / febrero de 2024|980",
    "Mês;Produção (MWh) / jan/24;1305,5 / fev/24;980",
    "Month;MWh / 01.2024;1'305.5 / 02.2024;980",
    "Month,MWh / 202401,1305.5 / 202402,980",
    "Period,MWh / 2024M01,1305.5 / 2024M02,980",
    "Date,MWh / 45292,1305.5 / 45323,980",
    "Date,MWh / 01/01/2024,1305.5 / 01/02/2024,980",
    "Date,MWh / 1/1/2024,1305.5 / 2/1/2024,980",
    "Date,MWh / 31/01/24,1305.5 / 29/02/24,980",
    "Date,MWh / 2024-01-01T00:00:00+01:00,1305.5 / 2024-02-01T00:00:00+01:00,980",
    "Zeitraum;MWh / 01.01.2024 - 31.01.2024;1305,5 / 01.02.2024 - 29.02.2024;980",
    "From,To,MWh / 2024-01-01,2024-01-31,1305.5 / 2024-02-01,2024-02-29,980",
    "Period end,MWh / 2024-02-01,1305.5 / 2024-03-01,980",
    "Year,Month,MWh / 2024,1,1305.5 / 2024,2,980",
    "Year,Month,MWh / 2024,January,1305.5 / ,February,980 / ,Total,2285.5",
    "Month,MWh / 2024, / Jan,1305.5 / Feb,980",
    "Production 2024 / Month,MWh / Jan,1305.5 / Feb,980 / Mar, / Total,2285.5",
    "Month,Production / ,kWh / 2024-01,1305500 / 2024-02,980000",
    "Month,Production (1000 kWh) / 2024-01,1305.5 / 2024-02,980",
    "Month,Production / 2024-01,1305.5 MWh / 2024-02,980000 kWh",
    "Month,Production,Unit / 2024-01,1305.5,MWh / 2024-02,980000,kWh",
    "All figures in kWh /  / Month,Production / 2024-01,1305500 / 2024-02,980000",
    "Exported,2024-03-05 / Farm,Polder /  / Month,MWh / 2024-01,1305.5 /  / 2024-02,980 / Source: meter",
    "Month,MWh / 2024-01,1305.5 / 2024-02,980 / Average,1142.75 / 2024,2285.5",
    "Month,MWh / 2024-01,1305.5 / 2024-02,980 / ,2285.5",
    "Month,MWh / 2024-01,1305.5 / Month,MWh / 2024-02,980",
    "Month,MWh / 2024-01,1305.5 /  / Month,kWh / 2024-02,980000",
    "Month,Budget MWh,Actual MWh,Wind speed (m/s),EUR/MWh / 2024-01,1,1305.5,7.1,80 / 2024-02,2,980,6,81",
    ",Budget,Actual / Month,MWh,MWh / 2024-01,1,1305.5 / 2024-02,2,980",
    "Month,MWh,YTD MWh,Capacity (MW) / 2024-01,1305.5,1305.5,8 / 2024-02,980,2285.5,8",
    "Month,Type,MWh / 2024-01,Actual,1305.5 / 2024-01,Budget,1 / 2024-02,Actual,980 / 2024-03,Forecast,2",
    "Month,Turbines,MWh,Losses (MWh) / 2024-01,4,1305.5,1 / 2024-02,5,980,2",
    "No,Month,MWh / 1,2024-01,1305.5 / 2,2024-02,980",
    "MWh,Jan 2024,Feb 2024,Total / Polder,1305.5,980,2285.5",
    ",2024-01,2024-02 / Production (MWh),1305.5,980 / Budget (MWh),1,2 / Availability,97,98",
    "Production in MWh / Year,Jan,Feb,Mar,Total / 2024,1305.5,980,,2285.5 / Average,1305.5,980,,",
    "MWh,1,2,3,4,5,6,7,8,9,10,11,12 / 2024,1305.5,980,,,,,,,,,,",
    "MWh,2023,2024 / Jan,,1305.5 / Feb,,980 / Total,,2285.5",
    "Month,Production 2024 (MWh),Budget 2024 (MWh) / Jan,1305.5,1 / Feb,980,2",
    "Month,WTG 1 (MWh),WTG 2 (MWh),Total (MWh) / 2024-01,1000,305.5,1305.5 / 2024-02,500,480,980",
    "Month,T01,T02,Total MWh / 2024-01,1000,305.5,1305.5 / 2024-02,500,480,980",
    ",WEA 1,,WEA 2, / Monat,MWh,Verfügbarkeit,MWh,Verfügbarkeit / 2024-01,1000,99,305.5,98 / 2024-02,500,97,480,96",
    "Month,Turbine,MWh / 2024-01,A,1000 / ,B,305.5 / ,Total,1305.5 / 2024-02,A,500 / ,B,480 / ,Total,980",
    "Turbine,Month,MWh / 1,2024-01,1000 / 1,2024-02,500 / 2,2024-01,305.5 / 2,2024-02,480",
    "Production 2024 (MWh) / Turbine,Jan,Feb / A,1000,500 / B,305.5,480 / Wind farm,1305.5,980",
    "Date,Meter reading (MWh) / 2024-01-01,50000 / 2024-02-01,51305.5 / 2024-03-01,52285.5",
    "Datum;Zählerstand kWh / 31.12.2023;0 / 31.01.2024;1.305.500 / 29.02.2024;2.285.500",
    "Month,Production YTD (MWh) / 2024-01,1305.5 / 2024-02,2285.5",
    "month mwh / 2024-01   1305.5 / 2024-02    980",
    "sep=; / month;mwh / 2024-01;1305,5 / 2024-02;980",
    {"Notes": [["About"]], "Data": [["Month", "MWh"], [date(2024, 1, 1), 1305.5], [datetime(2024, 2, 1), "980"]]},
    {"Jan": [["Month", "MWh"], ["2024-01", 1305.5]], "Feb": [["Month", "kWh"], ["2024-02", 980000]]},
    {"2024": [["Month", "MWh"], ["Jan", 1305.5], ["Feb", 980]], "Budget": [["Month", "MWh"], ["2024-01", 1]]},
    {"WTG 1": [["Month", "MWh"], ["2024-01", 1000], ["2024-02", 500]],
     "WTG 2": [["Month", "MWh"], ["2024-01", 305.5], ["2024-02", 480]]},
]  # fmt: skip

MANY_FARMS = [
    "farm,month,mwh / Polder,2024-01,1305.5 / Dyke,2024-01,7 / Polder,2024-02,980 / Dyke,2024-02,x",
    "Windpark;Monat;MWh / Windpark Polder;2024-01;1305,5 / ;2024-02;980 / Polder II;2024-01;7",
    "Name,month,mwh / Polder,2024-01,1305.5 / Polder,2024-02,980 / Dyke,2024-03,7",
    "month,Dyke (MWh),Polder (MWh),Total (MWh) / 2024-01,7,1305.5,1312.5 / 2024-02,8,980,988",
    "In MWh / month,Dyke Energy,Polder / 2024-01,7,1305.5 / 2024-02,8,980",
    "MWh,2024-01,2024-02 / Dyke,7,8 / Polder,1305.5,980 / Total,1312.5,988",
    "farm,turbine,month,mwh / Polder,1,2024-01,1000 / Polder,2,2024-01,305.5 / Dyke,1,2024-01,7 / "
    "Polder,1,2024-02,500 / Polder,2,2024-02,480",
    {"Dyke": [["Month", "MWh"], ["2024-01", 7]], "Polder": [["Month", "MWh"], ["2024-01", 1305.5], ["2024-02", 980]]},
]

# The table, what the refusal must say, and the options that then settle it.
REFUSED = [
    ("month,production / 2024-01,1305.5 / 2024-02,980", "--unit MWh", {"unit": "MWh"}),
    ("month,production / 2024-01,1305500 / 2024-02,980000", "--unit", {"kw": 8200}),
    ("2024-01,1305.5 / 2024-02,980", "--unit", {"kw": 8200}),
    ("month;GWh / 2024-01;1.305 / 2024-02;x", '"x" is not a number', None),
    ("month;MWh / 2024-01;1.305 / 2024-02;1.980", "--decimal", None),
    ("Date,MWh / 01/01/2024,1305.5 / 02/03/2024,980", "--date-order", None),
    ("Date,MWh / 2024-02-05,1305.5 / 2024-03-05,980", "--stamps", {"stamps": "end"}),
    ("Date,MWh / 2023-12-31T23:00Z,1305.5 / 2024-01-31T23:00Z,980", "--stamps", {"zone": "Europe/Paris"}),
    ("Month,MWh / Jan,1305.5 / Feb,980", "--year", {"year": 2024}),
    ("month,A MWh,B MWh / 2024-01,1305.5,1 / 2024-02,980,2", "--farm A", {"column": "A"}),
    ("month,A MWh,B MWh / 2024-01,1000,305.5 / 2024-02,500,480", "--column", {"column": ("A", "B")}),
    ("month,Who,MWh / 2024-01,A,1000 / 2024-01,B,305.5 / 2024-02,A,500 / 2024-02,B,480", "--farm",
     {"turbine_column": "Who"}),
    ({"A": [["Month", "MWh"], ["2024-01", 1305.5], ["2024-02", 980]], "B": [["Month", "MWh"], ["2024-01", 1]]},
     "--sheet A", {"sheet": "A"}),
    ("month,MW / 2024-01,1305.5 / 2024-02,980", "--unit MWh", {"unit": "MWh"}),
    ("month,mwh / 2024-01,1305,5 / 2024-02,980", "more cells than the header", None),
    ("month,mwh / 2024-01,1305.5 / 2024-13,980", 'row 3: "2024-13" is not a date', None),
    ("month,mwh / 2024-01,1305.5 / ,980 / 2024-03,1", "row 3: has no date", None),
    ("month,mwh / 2024-01,1305.5 / 2024-01,980", "second figure for January 2024", None),
    ("month;mwh / 2024-01;1305.5 / 2024-02;980,5", "does not fit", None),
    ("month,mwh / 2024-01,1305.5 / 2024-02,980²", "is not a number", None),
    ('month,mwh,note / 2024-01,1305.5,"open / 2024-02,980,', "never closed", None),
    ("month,mwh / 2024-01,-1305.5 / 2024-02,-980", "more than idle turbines draw", None),
    ("month,mwh / 2024-01,3000 / 2024-04,2000 / 2024-07,1500", "every 3 months", None),
    ("year,mwh / 2010/11,12000 / 2011/12,13000", "not a calendar year", None),
    ("MWh,Nov,Dec,Jan / 2024,1,2,3", "New Year", None),
    ("From,To,MWh / 2024-01-01,2024-02-29,1305.5 / 2024-03-01,2024-03-31,980", "one calendar month", None),
    ("date,mwh / 2024-01-01,1 / 2024-01-08,2 / 2024-01-15,1 / 2024-01-22,3", "7 days apart", None),
    ("month,budget_mwh / 2024-01,1305.5 / 2024-02,980", "no table of production", None),
    ("month,mwh", "no table of production", None),
]  # fmt: skip


@pytest.mark.parametrize("table", PLAIN, ids=range(len(PLAIN)))
def test_each_layout_gives_the_same_months(months, read, table):
    assert months(table) == RIGHT
    assert not [warning for warning in read(table).warnings if "not the sum" in warning]


@pytest.mark.parametrize("table", MANY_FARMS, ids=range(len(MANY_FARMS)))
def test_a_farm_gets_its_own_figures_and_never_anothers(months, table):
    assert months(table, name="polder") == RIGHT
    for name in (None, "hill"):
        with pytest.raises(InputError):
            months(table, name=name)


@pytest.mark.parametrize(("table", "says", "settled_by"), REFUSED, ids=range(len(REFUSED)))
def test_what_is_not_clear_is_refused_with_its_remedy(months, table, says, settled_by):
    with pytest.raises(InputError) as refusal:
        months(table)
    assert says in str(refusal.value)
    if settled_by:
        assert months(table, **settled_by) == RIGHT


def test_a_file_that_names_only_another_farm_is_refused(months):
    table = "farm,month,mwh / Dyke,2024-01,7"
    with pytest.raises(InputError, match="--farm Dyke"):
        months(table, name="polder")
    assert months(table, name="polder", farm="Dyke") == {"2024-01": 7}


def test_the_capacity_settles_1_305_and_says_so(read, months):
    table = "month;MWh / 2024-01;1.305 / 2024-02;1.980"
    assert months(table, kw=8200) == {"2024-01": 1305, "2024-02": 1980}
    assert months(table, kw=10) == {"2024-01": 1.305, "2024-02": 1.98}
    assert any("only that fits" in note for note in read(table, kw=8200).notes)


def test_more_than_the_capacity_can_make_is_refused(read):
    with pytest.raises(InputError, match=r"row 2: 1,830,500 MWh .* February 2024 \(5,707 MWh\).*--unit kWh"):
        read("month,MWh / 2024-02,1830500", kw=8200)


def test_a_wrong_total_is_reported(read):
    assert "row 4: the total 3000" in read("month,MWh / 2024-01,1305.5 / 2024-02,980 / Total,3000").warnings[0]


def test_missing_is_not_zero(months):
    table = "month,MWh / 2024-01,0 / 2024-02, / 2024-03,n/a / 2024-04,#N/A / 2024-05,-9999 / 2024-06,-1.5 / 2024-07,900"
    assert months(table) == {"2024-01": 0, "2024-06": -1.5, "2024-07": 900}


@pytest.mark.parametrize("cells", [("97.5", "100"), ("0.975", "1"), ("97.5 %", "100%")])
def test_availability_is_a_fraction_however_it_is_written(months, cells):
    table = "month,MWh,Availability / 2024-01,900,{} / 2024-02,800,{}".format(*cells)
    assert months(table, "availability") == {"2024-01": 0.975, "2024-02": 1}


def test_a_fraction_among_percentages_is_refused(read):
    with pytest.raises(InputError, match="fraction among percentages"):
        read("month,MWh,Availability / 2024-01,900,97 / 2024-02,800,0.98")


def test_losses_are_read_by_cause_and_hours_are_not_energy(read):
    series = read(
        "month,MWh,downtime_mwh,Downtime (h),Grid curtailment kWh,Market curtailment MWh,Noise curtailment MWh,"
        "Bat curtailment MWh,Total curtailment MWh / 2024-01,900,1,50,2000,3,4,5,14"
    ).series[0]
    assert {name: values[0] for name, values in series.columns.items()} == {
        "mwh": 900,
        "downtime_mwh": 1,
        "curtailed_grid_mwh": 2,
        "curtailed_market_mwh": 3,
        "curtailed_permit_mwh": 9,
    }


def test_a_column_may_name_the_cause_of_curtailment(months):
    table = "month,MWh,curtailed_mwh,cause / 2024-01,900,10,noise / 2024-02,800,5,negative prices / 2024-03,700,2,"
    found = [months(table, f"curtailed_{cause}_mwh") for cause in ("permit", "market", "grid")]
    assert found == [{"2024-01": 10}, {"2024-02": 5}, {"2024-03": 2}]


def test_a_total_of_curtailment_beyond_its_parts_is_not_lost(months):
    table = "month,MWh,Total curtailment MWh,Noise curtailment MWh / 2024-01,900,20,5"
    assert months(table, "curtailed_grid_mwh") == {"2024-01": 15}


def test_meter_and_turbines_are_two_series_and_are_reconciled(read):
    reading = read("month,WTG1 MWh,WTG2 MWh,Grid meter MWh / 2024-01,500,500,980 / 2024-02,500,500,800")
    assert [(each.meter, each.column("mwh").tolist()) for each in reading.series] == [
        ("grid", [980, 800]),
        ("turbines", [1000, 1000]),
    ]
    assert "2024-02 (-20.0 %)" in reading.warnings[0]
    assert "2024-01" not in reading.warnings[0]


def test_unlabelled_meter_readings_are_not_taken_as_production(months):
    readings = [50000, 51300, 52100, 53500, 54000, 54900, 55300, 56400, 57000]
    table = "date,MWh / " + " / ".join(f"2024-{month:02}-01,{each}" for month, each in enumerate(readings, 1))
    with pytest.raises(InputError, match="--cumulative"):
        months(table)
    assert months(table, kw=8200) == months(table, cumulative=True)
    assert months(table, kw=8200)["2024-02"] == 800


def test_a_meter_exchange_and_a_missed_reading_leave_gaps(months):
    table = (
        "date,Meter reading MWh / 2024-01-01,900 / 2024-02-01,1900 / 2024-03-01,50 / 2024-04-01,750 / 2024-06-01,2000"
    )
    assert months(table) == {"2024-01": 1000, "2024-03": 700}


def test_a_row_per_share_is_passed_over(months):
    sheet = "Måned;Produktion kWh\n2020-01;210000\n2020-02;190000\nI alt;400000\nPr. andel (1100 andele);364\n"
    assert months(sheet) == {"2020-01": 210, "2020-02": 190}


def test_a_word_for_a_standstill_is_refused_with_the_advice_to_write_zero(months):
    rows = "".join(f"2020-{month:02},{'breakdown' if month == 3 else 200 + month}\n" for month in range(1, 13))
    with pytest.raises(InputError, match="0 if nothing was produced"):
        months(f"month,production_mwh\n{rows}")
