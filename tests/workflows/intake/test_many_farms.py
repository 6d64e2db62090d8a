import errno
import tomllib
from datetime import date

import openpyxl
import pytest

from monitor.readers import many_farms

FARM = {
    "Latitude": 52.4,
    "Longitude": "4,9",
    "Expected MWh": 21000,
    "Commissioned": date(2013, 1, 1),
    "Retired": date(2033, 1, 1),
    "Turbines": 4,
    "Rated kW": 2050,
    "Ownership %": 0.5,
    "Fund": "=North",
    "Country": "NL",
}
BUDGET = {f"Budget {date(2024, month, 1):%b} MWh": 100 * month for month in range(1, 13)}


@pytest.fixture
def book(windmon, tmp_path):
    def filled(*farms):
        path = tmp_path / "farms.xlsx"
        assert windmon("template", path).status == 0
        workbook = openpyxl.load_workbook(path)
        sheet = workbook["Farms"]
        columns = {cell.value: cell.column for cell in sheet[1]}
        for row, farm in enumerate(farms, 2):
            for heading, value in farm.items():
                cell = sheet.cell(row, columns[heading], value)
                cell.data_type = "s" if isinstance(value, str) else cell.data_type
        workbook.save(path)
        return path

    return filled


def test_thirty_farms_come_from_the_template_and_go_out_as_toml(windmon, book, tmp_path):
    path = book(*(FARM | BUDGET | {"Name": f"Mølle bakke {number}"} for number in range(30)))
    assert windmon("apply", path).status == 0
    assert windmon("definitions", "--out", tmp_path / "out.toml").status == 0
    exported = tomllib.loads(windmon("definitions").out)
    assert len(exported["farms"]) == 30
    assert exported["farms"]["Mølle bakke 7"] == {
        "groups": {"fund": "=North", "country": "NL"},
        "latitude": 52.4,
        "longitude": 4.9,
        "index": "Mølle bakke 7",
        "commissioned": "2013-01",
        "retired": "2033-01",
        "turbines": [{"count": 4, "rated_kw": 2050}],
        "expected": {"mwh": 21000},
        "budget_mwh": list(range(100, 1300, 100)),
        "ownership": 0.5,
    }
    assert exported["stations"]["Mølle bakke 7"]["source"] == "nasa-power"
    again = windmon("apply", tmp_path / "out.toml", "--format", "json").json
    assert {each["action"] for each in again["definitions"]} == {"unchanged"}


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"Budget Jan MWh": 5}, 'row 3: "Budget Feb MWh" is empty'),
        ({"Name": "A"}, "row 3: repeats the name"),
        ({"Expected MWh": "21 GWh"}, "not in the column's unit"),
        ({"Latitude": None}, "has no index and no place"),
        ({"Latitude": 520}, "latitude"),
    ],
)
def test_a_fault_in_the_workbook_is_named_and_nothing_is_stored(windmon, book, change, says):
    outcome = windmon("apply", book(FARM | {"Name": "A"}, FARM | {"Name": "B"} | change))
    assert (outcome.status, says in outcome.err) == (2, True), outcome.err
    assert "no definitions" in windmon("definitions").err


def test_a_guarantee_comes_from_the_workbook(windmon, book):
    terms = {"Guarantee start": "2020-03", "Guarantee years": 5, "Guarantee basis": "metered"}
    assert windmon("apply", book(FARM | terms | {"Name": "A"})).status == 0
    assert tomllib.loads(windmon("definitions").out)["farms"]["A"]["guarantee"]["start"] == "2020-03"


def test_the_template_never_overwrites(windmon, book):
    assert "is there already" in windmon("template", book()).err


def test_a_file_that_finds_no_room_is_not_left_half_written(windmon, tmp_path, monkeypatch):
    def full(_file):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    assert "cannot be written (No space left" in windmon("template", tmp_path / "farms.xlsx").err
    assert not list(tmp_path.glob("*farms*"))


def test_one_file_feeds_many_farms_or_none(windmon, book, tmp_path):
    windmon("apply", book(*(FARM | {"Name": name} for name in ("Polder", "Dyke", "Hill"))))
    path = tmp_path / "production.csv"
    path.write_text("farm,month,MWh\nPolder,2024-01,900\nWindpark Dyke,2024-01,800000\nDijk,2024-01,700\n")
    assert "more than 8.2 MW can make" in windmon("import-farms", path).err
    path.write_text(path.read_text().replace("800000", "800"))
    result = windmon("import-farms", path, "--format", "json").json
    assert {each["name"]: each["new"] for each in result["farms"]} == {"Polder": 1, "Dyke": 1}
    assert (result["unmatched"], result["absent"]) == (["Dijk"], ["Hill"])
    assert "0 new, 0 revised" in windmon("import-farms", path).out


def test_a_refused_file_leaves_the_store_as_it_was(windmon, book, tmp_path):
    windmon("apply", book(FARM | {"Name": "Polder"}))
    path = tmp_path / "production.csv"
    path.write_text("month,MWh\n2024-01,900\n2024-02,many\n")
    assert windmon("import", "production", "Polder", path).status == 2
    path.write_text("farm,month,MWh\nPolder,2024-01,901\n")
    (farm,) = windmon("import-farms", path, "--format", "json").json["farms"]
    assert (farm["new"], farm["revised"]) == (1, 0)


def test_options_are_remembered_but_do_not_shrink_a_later_file(windmon, book, tmp_path):
    windmon("apply", book(FARM | {"Name": "Polder"}))
    path = tmp_path / "production.csv"
    path.write_text("month,MWh\n2024-01,900000\n")
    assert windmon("import", "production", "Polder", path, "--unit", "kWh").status == 0
    path.write_text("month,production\n2024-02,800000\n")
    (file,) = windmon("import", "production", "Polder", path, "--format", "json").json["files"]
    assert file["months"][0]["mwh"] == 800
    path.write_text("month,MWh\n2024-03,700\n")
    (file,) = windmon("import", "production", "Polder", path, "--format", "json").json["files"]
    assert file["months"][0]["mwh"] == 700
    path.write_text("month,production\n2024-04,600\n")
    done = windmon("import", "production", "Polder", path, "--format", "json").json
    assert "1,000 times too little" in done["warnings"][0]


def test_turbines_files_do_not_replace_each_other(windmon, book, tmp_path):
    windmon("apply", book(FARM | {"Name": "Polder"}))
    for name in ("T1", "T2"):
        (tmp_path / f"{name}.csv").write_text(f"month,turbine,MWh\n2024-01,{name},300\n")
    assert "into one zip" in windmon("import", "production", "Polder", tmp_path / "T*.csv").err


def test_a_file_that_is_in_already_is_read_over_a_later_edit_only_when_asked(windmon, book, tmp_path):
    windmon("apply", book(FARM | {"Name": "north"}, FARM | {"Name": "south"}))
    (tmp_path / "all.csv").write_text("farm,month,production_mwh\nnorth,2024-01,1500\nsouth,2024-01,1600\n")
    (tmp_path / "edit.csv").write_text("month,production_mwh\n2024-01,900\n")
    windmon("import-farms", tmp_path / "all.csv")
    windmon("import", "production", "north", tmp_path / "edit.csv")
    assert "pass --again" in windmon("import-farms", tmp_path / "all.csv").out
    assert "0 new, 1 revised" in windmon("import-farms", tmp_path / "all.csv", "--again").out
    assert windmon("show", "farm", "north", "--format", "json").json["months"][0]["mwh"] == 1500


def test_a_file_for_many_farms_is_searched_once_and_one_refusal_stores_nothing(windmon, tmp_path, monkeypatch):
    searches, search = [], many_farms.read_contents
    monkeypatch.setattr(many_farms, "read_contents", lambda *given: searches.append(given) or search(*given))
    names = [f"north-{number}" for number in range(12)]
    farms = "".join(f'[farms.{name}]\nindex = "printed"\n' for name in names)
    (tmp_path / "all.toml").write_text(f'[indices.printed]\nmethod = "published"\n{farms}')
    windmon("apply", tmp_path / "all.toml")
    rows = [
        f"{name},2024-0{month},{100 * number + month}\n" for month in (1, 2) for number, name in enumerate(names, 1)
    ]
    rows[-1] = "North 11,2024-02,1202\n"  # one farm in two spellings
    file, header = tmp_path / "all.csv", "farm,month,production_mwh\n"
    file.write_text(header + "".join(rows) + "north-11,2024-03,lots\n")
    assert windmon("import-farms", file).status == 2
    assert windmon("history", "--format", "json").json["total"] == 1

    file.write_text(header + "".join(rows))
    searches.clear()
    result = windmon("import-farms", file, "--format", "json").json
    assert len(searches) == 1
    stored = {each["name"]: [month["mwh"] for month in each["months"]] for each in result["farms"]}
    assert stored == {name: [100 * number + 1, 100 * number + 2] for number, name in enumerate(names, 1)}
    assert result["change"] == 2
