import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest

from monitor.errors import InputError
from monitor.portfolio.table_options import TableOptions
from monitor.readers.farm_hints import FarmHints
from monitor.readers.scada import streams
from monitor.readers.scada.records import read_scada
from monitor.readers.scada.signals import find_columns
from tests.turbine_farm import simulated

FARM = simulated("2021-10-20", "2021-11-04", turbines=3)  # across the end of summer time
TIMES = pd.to_datetime(FARM.time, unit="s", utc=True)
HINTS = FarmHints("Polder", 6000, "UTC", 3)


@pytest.fixture(params=["whole", "in pieces"])
def _pieces(request, monkeypatch):
    monkeypatch.setattr(streams, "HEAD_BYTES", 10**7 if request.param == "whole" else 6000)
    monkeypatch.setattr(streams, "PIECE_BYTES", 70_000)


def read(*paths, hints=HINTS, **options):
    with read_scada(paths, TableOptions(**options), hints) as reading:
        return dict(reading.turbines()), reading.remarks.warnings


def long_table(stamps=None):
    stamps = TIMES.strftime("%Y-%m-%dT%H:%M:%SZ") if stamps is None else stamps
    columns = {"Time": np.repeat(stamps, 3), "Turbine": np.tile(FARM.names, len(TIMES))}
    return pd.DataFrame(
        columns | {"Power (kW)": FARM.power.T.ravel().round(2), "Wind speed (m/s)": FARM.speed.T.ravel().round(2)}
    )


def assert_is_the_farm(records, wind=True):
    assert list(records) == FARM.names
    for row, each in enumerate(records.values()):
        assert each.start.tolist() == FARM.time.tolist()
        np.testing.assert_allclose(each.columns["power_kw"], FARM.power[row], atol=0.011)
        if wind:
            np.testing.assert_allclose(each.columns["speed_ms"], FARM.speed[row], atol=0.011)


LOCAL = TIMES.tz_convert("Europe/Berlin")
SAVED = {
    "plain": ({}, None, {}),
    "German Excel": (
        {"sep": ";", "decimal": ",", "encoding": "cp1252", "lineterminator": "\r\n"},
        LOCAL.strftime("%d.%m.%Y %H:%M"),
        {"timezone": "Europe/Berlin"},
    ),
    "Unicode text": ({"sep": "\t", "encoding": "utf-16"}, TIMES.strftime("%m/%d/%Y %I:%M:%S %p"), {}),
    "quoted, with offsets": ({"quoting": 1, "encoding": "utf-8-sig"}, LOCAL.strftime("%Y-%m-%d %H:%M:%S%z"), {}),
    "an old Macintosh": ({"lineterminator": "\r"}, TIMES.strftime("%d %b %Y %H:%M"), {}),
    "stamped at the end": ({"sep": "|"}, (TIMES + pd.Timedelta("10min")).strftime("%d/%m/%y %H:%M"), {"stamps": "end"}),
}


@pytest.mark.usefixtures("_pieces")
@pytest.mark.parametrize("way", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, way):
    written, stamps, options = SAVED[way]
    end, encoding = written.get("lineterminator", "\n"), written.get("encoding", "utf-8")
    table = long_table(stamps).to_csv(index=False, **written)
    (tmp_path / "a.csv").write_bytes(
        f"Windpark Mühle{end}Export{end}{end}{table}{end}End of report{end}".encode(encoding)
    )
    assert_is_the_farm(read(tmp_path / "a.csv", **options)[0])


@pytest.mark.usefixtures("_pieces")
def test_a_date_beside_a_time_and_turbines_one_after_another(tmp_path):
    table = long_table(TIMES.strftime("%H:%M")).rename(columns={"Turbine": "Asset ID"})
    table.insert(0, "Date", np.repeat(TIMES.strftime("%d/%m/%Y"), 3))
    table.sort_values("Asset ID", kind="stable").to_csv(tmp_path / "a.csv.gz", index=False)
    assert_is_the_farm(read(tmp_path / "a.csv.gz")[0])


@pytest.mark.usefixtures("_pieces")
@pytest.mark.parametrize("heading", ["{turbine}_{signal}", "{signal} {turbine}"])
def test_a_wide_table_in_other_units_beside_the_farms_total(tmp_path, heading):
    columns = {"Total power MW": FARM.power.sum(axis=0) / 1000}
    for name, power, speed in zip(FARM.names, FARM.power, FARM.speed, strict=True):
        columns[heading.format(turbine=name, signal="Energy (kWh)")] = power / 6
        columns[heading.format(turbine=name, signal="Wind speed max (km/h)")] = 5 * speed
        columns[heading.format(turbine=name, signal="Wind speed (km/h)")] = 3.6 * speed
    pd.DataFrame(columns, TIMES.rename("Timestamp")).to_csv(tmp_path / "a.csv")
    assert_is_the_farm(read(tmp_path / "a.csv")[0])


@pytest.mark.usefixtures("_pieces")
def test_a_zip_with_a_file_for_each_turbine_and_month(tmp_path):
    table = long_table()
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("read me.txt", "Exported for the owner.")
        for (name, month), rows in table.groupby(["Turbine", table["Time"].str[:7]]):
            archive.writestr(f"{month}/scada_{name}_{month}.csv", rows.drop(columns="Turbine").to_csv(index=False))
    assert_is_the_farm(read(tmp_path / "a.zip")[0])


def test_a_workbook_with_a_sheet_for_each_turbine(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for name, rows in long_table(TIMES.tz_localize(None)).groupby("Turbine"):
            rows.drop(columns="Turbine").to_excel(book, sheet_name=name, index=False, startrow=2)
    assert_is_the_farm(read(tmp_path / "a.xlsx")[0])


def test_a_header_behind_comments_names_the_turbine_and_the_zone(tmp_path):
    (tmp_path / "a.csv").write_text(
        "# Turbine: Polder 2\n# Time zone: UTC+01:00\n#\n"
        '# Date and time,Wind speed (m/s),"Power, Maximum (kW)",Potential power (kW),Energy Export (kWh),Power (kW)\n'
        "2021-06-06 18:10:00,7,900,800,116,700\n2021-06-06 18:20:00,8,999,950,NaN,NaN\n"
        "2021-06-06 18:30:00,6,1,1,1,400\n"
    )
    records, warnings = read(tmp_path / "a.csv")
    assert records["Polder 2"].start[0].astype("datetime64[s]") == np.datetime64("2021-06-06T17:10")
    np.testing.assert_equal(records["Polder 2"].columns["power_kw"], [700, np.nan, 400])
    assert not warnings


@pytest.mark.parametrize(
    "headings",
    [
        ["P_avg", "Ws_avg", "Wa_avg", "Ot_avg", "Ba_avg", "P_max", "Ya_avg"],
        [
            "Grd_Prod_Pwr_Avg",
            "Amb_WindSpeed_Avg",
            "Amb_WindDir_Abs_Avg",
            "Amb_Temp_Avg",
            "Blds_PitchAngle_Avg",
            "Gen_Bear_Temp_Avg",
        ],
        [
            "Wirkleistung [kW]",
            "Windgeschwindigkeit [m/s]",
            "Windrichtung [°]",
            "Außentemperatur [°C]",
            "Blattwinkel",
            "Blindleistung",
        ],
        [
            "Power (kW)",
            "Wind speed (m/s)",
            "Nacelle position (°)",
            "Nacelle ambient temperature (°C)",
            "Blade angle (pitch position) A (°)",
            "Reactive power (kvar)",
            "Stator temperature 1 (°C)",
        ],
    ],
)
def test_signals_are_known_by_makers_headings(headings):
    found = {each.signal: each.number for each in find_columns(headings, range(len(headings)), by_heading=True)}
    assert found == {"power_kw": 0, "speed_ms": 1, "direction_deg": 2, "temperature_c": 3, "pitch_deg": 4}


def test_a_counter_is_read_by_its_advance(tmp_path):
    readings = 5e6 + np.r_[0, np.cumsum(FARM.power[0] / 6)[:-1]]
    pd.DataFrame({"Energy counter (kWh)": readings}, TIMES.rename("Time")).to_csv(tmp_path / "T01.csv")
    np.testing.assert_allclose(
        read(tmp_path / "T01.csv")[0]["T01"].columns["power_kw"][:-1], FARM.power[0, :-1], atol=1e-3
    )


@pytest.mark.usefixtures("_pieces")
def test_sentinels_frozen_records_and_repeats_are_no_data_and_are_told(tmp_path):
    table = long_table()
    table.loc[300:330:3, "Power (kW)"] = 32767
    table.loc[600, ["Power (kW)", "Wind speed (m/s)"]] = -9999
    table.loc[4500:4590:3, ["Power (kW)", "Wind speed (m/s)"]] = 713.37, 8.21
    pd.concat([table, table[:900]]).to_csv(tmp_path / "a.csv", index=False)
    records, warnings = read(tmp_path / "a.csv")
    assert np.flatnonzero(np.isnan(records["T01"].columns["power_kw"])).tolist() == [
        *range(100, 111),
        200,
        *range(1500, 1531),
    ]
    assert np.isnan(records["T01"].columns["speed_ms"][200])
    assert [each.code for each in warnings] == ["read.impossible", "read.frozen"]
    assert "row 302, T01" in warnings[0]


@pytest.mark.usefixtures("_pieces")
@pytest.mark.parametrize(
    ("spoil", "told"),
    [
        (
            lambda t: t.astype(object).assign(
                **{"Power (kW)": lambda t: t["Power (kW)"].mask(t.index == 5000, "STOP")}
            ),
            'row 5002, "Power .*"STOP"',
        ),
        (lambda t: t.drop(columns="Turbine"), "repeats a time.*--turbine-column"),
        (lambda t: t.drop(columns="Power (kW)"), "no column of power"),
        (lambda t: t.assign(**{"Power (kW)": 1000 * t["Power (kW)"]}), "more than one of the farm's turbines"),
        (lambda t: t[t["Time"].str.contains("T00:00")], "a figure for a day.*import production"),
        (lambda t: t.assign(Time=np.repeat(LOCAL.strftime("%Y-%m-%d %H:%M"), 3)), "local time.*--timezone"),
        (lambda t: t.assign(Time=t["Time"].str.replace("2021", "2121")), "in the future"),
        (lambda t: t.assign(Turbine=[f"T{each % 600}" for each in t.index]), "500 turbines, the limit"),
    ],
)
def test_what_cannot_be_read_right_is_refused_with_its_place(tmp_path, spoil, told):
    spoil(long_table()).to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(InputError, match=f"a.csv.*{told}"):
        read(tmp_path / "a.csv")


def test_oversized_input_is_refused_before_it_is_read(tmp_path, monkeypatch):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"time,power_kw\n" + b"2021-01-01 00:00,1\n" * 200_000))
    (tmp_path / "line.csv").write_bytes(b"time,power_kw," * 200_000)
    with pytest.raises(InputError, match="a line of over 1 MB, the limit"):
        read(tmp_path / "line.csv")
    monkeypatch.setattr(streams.documents, "MAX_UNPACKED_BYTES", 2_000_000)
    with pytest.raises(InputError, match="over 2 MB, the limit for an archive of its size"):
        read(tmp_path / "a.csv.gz")


def test_an_archive_that_is_cut_off_is_refused(tmp_path):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(long_table().to_csv(index=False).encode())[:-9000] + b"\0" * 4)
    with pytest.raises(InputError, match="cut off or damaged"):
        read(tmp_path / "a.csv.gz")


@pytest.mark.parametrize("heading", ["Power (kW)", "Energy counter (kWh)"])
def test_a_short_run_after_a_long_standstill_is_no_error_code(tmp_path, heading):
    power = np.r_[np.random.default_rng(1).uniform(0.1, 1.5, 2000), 400, 900, 1300, 700, 500, 1, 1, 1].round(2)
    written = power if heading == "Power (kW)" else np.r_[0, power[:-1]].cumsum() / 6 + 5000
    times = pd.date_range("2021-06-01", periods=len(power), freq="10min", tz="UTC")
    pd.DataFrame({"Time": times, heading: written}).to_csv(tmp_path / "T01.csv", index=False)
    records, _ = read(tmp_path / "T01.csv", hints=FarmHints())
    assert records["T01"].columns["power_kw"][2000:2005] == pytest.approx([400, 900, 1300, 700, 500])
