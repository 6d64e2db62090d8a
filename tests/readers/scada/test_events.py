import pandas as pd
import pytest

from monitor.errors import InputError
from monitor.portfolio.table_options import TableOptions
from monitor.readers.scada.events import read_events
from monitor.readers.scada.proposals import propose
from monitor.scada.log import logged, overlay_log
from tests.turbine_farm import seconds

EVENTS = pd.DataFrame(
    [
        ("T01", "2021-06-13 10:03:20", "2021-06-13 12:00:05", "Stop", 3110, "Converter; tripped", "Forced outage"),
        (
            "T01",
            "2021-06-13 10:03:21",
            None,
            "Informational",
            10,
            "Wind < start wind",
            "Out of Environmental Specification",
        ),
        ("T01", "2021-06-14 08:00:07", "2021-06-19 09:00:00", "Warning", 2550, "Fan overload", "Forced outage"),
        ("T02", "2021-06-15 22:10:41", "2021-06-16 04:00:00", "Stop", 8001, "Bat protection", "Requested Shutdown"),
    ],
    columns=["Turbine", "Timestamp start", "Timestamp end", "Status", "Code", "Message", "IEC category"],
).astype({"Timestamp start": "datetime64[s]", "Timestamp end": "datetime64[s]"})


def read(path, **options):
    logs = read_events([path], TableOptions(**options)).logs
    return {
        name: list(zip(*(each.tolist() for each in (log.start, log.closed().end, log.code, log.cause)), strict=True))
        for name, log in logs.items()
    }


@pytest.mark.parametrize(
    "written",
    [
        {},
        {"sep": ";", "date_format": "%d.%m.%Y %H:%M:%S", "encoding": "cp1252", "na_rep": "-"},
        {"sep": "\t", "date_format": "%m/%d/%Y %I:%M:%S %p", "encoding": "utf-16"},
        None,
    ],
)
def test_only_stops_are_kept_however_the_log_was_saved(tmp_path, written):
    path = tmp_path / ("log.xlsx" if written is None else "log.csv")
    if written is None:
        EVENTS.to_excel(path, index=False, startrow=3)
    else:
        path.write_bytes(
            f"Störungen\n\n{EVENTS.to_csv(index=False, **written)}".encode(written.get("encoding", "utf-8"))
        )
    assert read(path, timezone="Europe/London") == {
        "T01": [(seconds("2021-06-13T09:03:20"), seconds("2021-06-13T11:00:05"), "3110", "fault")],
        "T02": [(seconds("2021-06-15T21:10:41"), seconds("2021-06-16T03:00"), "8001", "permit")],
    }


def test_a_state_holds_until_the_next_also_in_the_next_file(tmp_path):
    head = "Datum;Uhrzeit;Hauptstatus;Nebenstatus;Statustext\n"
    (tmp_path / "WEA 2.csv").write_text(
        f"{head}13.06.2021;10:00:07;0;0;Anlage in Betrieb\n13.06.2021;11:00:00;8;0;Wartung\n"
    )
    (tmp_path / "WEA 2 next.csv").write_text(f"{head}14.06.2021;09:30:00;0;0;Anlage in Betrieb\n")
    first, second = (read_events([path], TableOptions()).logs["WEA 2"] for path in sorted(tmp_path.glob("*.csv"))[::-1])
    stops = logged(overlay_log(first, second)[0], {})
    assert (stops.code.tolist(), (stops.end - stops.start).tolist()) == (["8 : 0"], [22.5 * 3600])


def test_an_older_export_does_not_reopen_an_event(tmp_path):
    for name, end in (("old", ""), ("new", "2021-06-20 10:00")):
        (tmp_path / f"{name}.csv").write_text(f"turbine,start,end,message\nT1,2021-06-13 10:00,{end},Pitch fault\n")
    old, new = (read_events([tmp_path / f"{name}.csv"], TableOptions()).logs["T1"] for name in ("old", "new"))
    assert overlay_log(old, new)[1].revised == 1
    assert overlay_log(new, old)[0].end.tolist() == [seconds("2021-06-20T10:00")]


def test_a_duration_stands_in_for_the_end(tmp_path):
    (tmp_path / "a.csv").write_text(
        "WTG,Time,Alarm code,Description,Duration (min)\n3,2021-06-13 10:00,7,Grid loss,90\n"
    )
    assert read(tmp_path / "a.csv") == {"3": [(seconds("2021-06-13T10:00"), seconds("2021-06-13T11:30"), "7", "grid")]}


@pytest.mark.parametrize(
    ("rows", "told"),
    [
        ("turbine,start,end,code\nT1,2021-06-13 10:00,2021-06-12 10:00,7", "row 2: the event ends before it starts"),
        (
            "turbine,start,end,code\nT1,2021-06-13 10:00,,7\nT1,2021-06-14 10:00,,7\nT1,2021-06-31 10:00,,7",
            "row 4: .* not a date",
        ),
        ("turbine,start,code,duration\nT1,2021-06-13 10:00,7,90", "not a duration with a unit"),
        ("time,turbine,power_kw,status\n2021-06-13 10:00,T1,700,ok", "not a status log.*import scada"),
    ],
)
def test_a_faulty_log_is_refused(tmp_path, rows, told):
    (tmp_path / "a.csv").write_text(rows + "\n")
    with pytest.raises(InputError, match=told):
        read(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("kind", "category", "message", "cause", "is_stated", "is_sure"),
    [
        ("Stop", "Planned corrective action", "Manual stop", "fault", True, True),
        ("Stop", "Out of Environmental Specification", "Low wind", "none", True, True),
        ("Stop", "Requested Shutdown", "Park master stop", "unknown", False, True),
        ("Curtailment", "", "Grid operator set point", "grid", False, True),
        ("", "", "Eisansatz erkannt", "weather", False, True),
        ("", "", "Cable twisted : Left", "standby", False, True),
        ("", "", "Turbine in operation during maintenance", "none", False, True),
        ("", "fault_pt", "", "fault", False, True),
        ("", "", "Door open", "unknown", False, False),
    ],
)
def test_a_cause_is_the_logs_own_or_else_proposed(kind, category, message, cause, is_stated, is_sure):
    assert propose(kind, category, message)[:3] == (cause, is_stated, is_sure)


@pytest.mark.parametrize(("title", "heading"), [("", "Start (CET)"), ("Times are in CET\n", "Start")])
def test_a_log_in_cet_follows_summer_time_as_the_records_do(tmp_path, title, heading):
    rows = "T01,2021-01-13 10:03:20,7,Converter fault\nT01,2021-06-13 10:03:20,7,Converter fault\n"
    (tmp_path / "log.csv").write_text(f"{title}Turbine,{heading},Code,Message\n{rows}")
    starts = [start for start, *_ in read(tmp_path / "log.csv")["T01"]]
    assert starts == [seconds("2021-01-13T09:03:20"), seconds("2021-06-13T08:03:20")]
