"""Forms, typed months and uploads, through their actions."""

import io
import re

import openpyxl
import pytest

from monitor.errors import InputError
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.intake import page_edits
from monitor.workflows.operation import accounts
from monitor.workflows.runs.requests import recent_runs

MONTHS = [f"2024-{month:02}" for month in range(1, 13)]
TURBINES = {"turbines.0.count": "2", "turbines.0.rated_kw": "2000", "turbines.0.rotor_m": "80"}


def csv_file(heading, values, name="figures.csv"):
    lines = [f"month,{heading}", *(f"{month},{value}" for month, value in zip(MONTHS, values, strict=False))]
    return io.BytesIO("\n".join(lines).encode()), name


def previewed(client, **fields):
    href = client.act("upload", **fields)["done"]["go"]
    return href, re.search("upload=([0-9a-f]+)", href)[1]


def uploaded(client, **fields):
    return client.act("confirm-upload", upload=previewed(client, **fields)[1])["done"]


@pytest.fixture
def polder(blank, client):
    """12 x 900 MWh at an index of 100, against 12,000 expected: a goodness of 90 %."""
    operator = client(blank)
    operator.act("add-farm", title="Polder", wind="published", **{"expected.mwh": "12000"}, **TURBINES)
    uploaded(operator, kind="index", index="polder", files=csv_file("index", [100] * 12))
    uploaded(operator, kind="production", farm="polder", files=csv_file("production_mwh", [900] * 12))
    return operator


def test_a_preview_says_what_would_change_and_stores_nothing(polder, blank):
    href, ticket = previewed(polder, kind="production", farm="polder", files=csv_file("production_mwh", [900, 2100]))
    assert "would revise 1 month of polder, and leave 1 unchanged" in polder.page(href)
    first = polder.table(href, "what-would-change")[0]
    assert (first["Month"], first["Stored now (MWh)"], first["After (MWh)"]) == ("2024-02", "900.0", "2100.0")
    assert farm_result(blank, "polder").goodness == pytest.approx(0.9)
    polder.act("confirm-upload", upload=ticket)
    assert farm_result(blank, "polder").goodness == pytest.approx(1.0)
    assert "confirmed or discarded" in polder.act("confirm-upload", upload=ticket)["refused"]
    assert not list((blank.home / "uploads").iterdir())


def test_a_preview_that_has_gone_stale_is_not_confirmed(polder):
    _, ticket = previewed(polder, kind="production", farm="polder", files=csv_file("production_mwh", [900, 2100]))
    polder.act("save-month", farm="polder", month="2024-01", mwh="950")
    assert "changed after the preview" in polder.act("confirm-upload", upload=ticket)["refused"]


def test_a_refused_upload_is_mended_by_a_reading_option(polder, blank):
    href, ticket = previewed(
        polder, kind="production", farm="polder", files=csv_file("production_mwh", [1_000_000] * 12)
    )
    page = polder.page(href)
    assert "figures.csv" in page
    assert "the reading option “Unit” to kWh" in page
    assert str(blank.home) not in page
    assert "refused" in polder.act("confirm-upload", upload=ticket)
    polder.act("read-upload", upload=ticket, **{"read.unit": "kWh"})
    polder.act("confirm-upload", upload=ticket)
    assert farm_result(blank, "polder").wcp_mwh == pytest.approx(12_000)


@pytest.mark.parametrize("kind", ["production", "many", "met", "index", "workbook"])
@pytest.mark.parametrize("data", [b"", b"\x00\xff\x00junk", b"PK\x03\x04broken"])
def test_any_broken_upload_is_explained(blank, client, kind, data):
    operator = client(blank)
    operator.act("add-farm", title="a", wind="files")
    operator.act("add-farm", title="b", wind="published")
    href, _ = previewed(operator, kind=kind, farm="a", station="a", index="b", files=(io.BytesIO(data), "../x.csv"))
    page = operator.page(href)
    assert "x.csv cannot be taken in" in page
    assert str(blank.home) not in page


def test_one_file_serves_many_farms(polder, blank):
    polder.act("add-farm", title="North Heath", wind="existing", index="polder")
    rows = b"farm,month,production_mwh\nPolder,2024-01,800\nNorth Heath,2024-01,500\nElsewhere,2024-01,1\n"
    href, ticket = previewed(polder, kind="many", files=(io.BytesIO(rows), "all.csv"))
    assert 'no farm is named \\"Elsewhere' in polder.page(href)
    polder.act("confirm-upload", upload=ticket)
    assert [farm_result(blank, name).months[0].mwh for name in ("polder", "north-heath")] == [800, 500]


def test_a_correction_is_a_revision_with_who_made_it(polder, blank, client):
    accounts.add_user(blank, "olga", "operator", "a long enough password")
    olga = client(blank, accounts.issue_token(blank, "olga"))
    typed = {"farm": "polder", "month": "2024-03", "mwh": "2100", "availability": "97.5"}
    assert olga.act("save-month", **typed)["ask"]
    done = olga.act("save-month", **typed, sure="yes")["done"]
    assert "from 90.0 % to 100.0 %" in done["message"]
    newest = olga.table("/farm/data?farm=polder", "revisions")[0]
    assert [newest[key] for key in ("Month", "Production (MWh)", "Before (MWh)", "Who")] == [
        "2024-03",
        "2100.0",
        "900.0",
        "olga",
    ]
    assert float(newest["Availability (%)"]) == pytest.approx(97.5)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"mwh": "900000"}, "more than 4 MW can make"),
        ({"mwh": "-900"}, "Check the sign"),
        ({"mwh": ""}, "exclude it"),
        ({"mwh": "nan"}, "not a number"),
        ({"mwh": "900", "availability": "120"}, "0 to 100"),
        ({"mwh": "900", "month": "2199-01"}, "not over yet"),
        ({"mwh": "800", "note": "x" * 3000}, "at most 2000"),
    ],
)
def test_a_refused_month_stores_nothing(polder, blank, fields, words):
    assert (
        words
        in polder.act("save-month", **{"farm": "polder", "month": "2024-03", "excluded": "storm", **fields})["refused"]
    )
    assert [(month.mwh, month.used) for month in farm_result(blank, "polder").months] == [(900, True)] * 12


def test_taking_one_month_out_of_an_excluded_span_leaves_the_others(polder, blank):
    span = {"month": "2024-02", "to": "2024-05", "reason": "grid works"}
    page_edits.edit(blank, "farm", "polder", lambda body: body | {"exclude": [span]})
    polder.act("save-month", farm="polder", month="2024-03", mwh="900", excluded="", note="It ran after all")
    months = farm_result(blank, "polder").months
    assert [month.month for month in months if not month.used] == ["2024-02", "2024-04", "2024-05"]
    assert months[2].note == "It ran after all"


def test_the_board_tells_final_from_preliminary_excluded_and_missing(polder):
    polder.act("save-month", farm="polder", month="2024-12", mwh="900", excluded="test run")
    polder.act("save-month", farm="polder", month="2025-01", mwh="900")  # the index ends before it
    (row,) = polder.table("/data?to=2025-02", "farms-by-months")
    assert list(row.values())[-4:] == ["final", "excluded", "preliminary", "missing"]


def test_a_form_changes_only_its_own_keys(polder, blank):
    page_edits.edit(blank, "farm", "polder", lambda body: body | {"ownership": 1 / 3, "notes": {"2024-01": "kept"}})
    before = page_edits.stored(blank, "farm", "polder")
    fund = {"groups.0.key": "fund", "groups.0.value": "A"}
    guarantee = {
        "guarantee.start": "2024-01",
        "guarantee.years": "5",
        "guarantee.basis": "metered",
        "guarantee.level": "95",
    }
    polder.act("edit-farm", farm="polder", revision=before.revision, ownership="33.333333", **fund, **guarantee)
    terms = {"start": "2024-01", "years": 5, "basis": "metered", "level": 0.95}
    assert page_edits.stored(blank, "farm", "polder").body == before.body | {
        "groups": {"fund": "A"},
        "guarantee": terms,
    }
    stale = polder.act("edit-farm", farm="polder", revision=before.revision, title="Late")
    assert "changed while the form was open" in stale["refused"]
    polder.act("edit-farm", farm="polder", **dict.fromkeys(guarantee, ""))
    assert "guarantee" not in page_edits.stored(blank, "farm", "polder").body


def test_nothing_is_due_from_a_farm_that_is_sold(polder):
    assert "No production figure since December 2024" in polder.page("/")
    polder.act("edit-farm", farm="polder", **{"reports.issue": "no"})
    assert "No production figure since" not in polder.page("/")
    (row,) = polder.table("/data?to=2025-01", "farms-by-months")
    assert list(row.values())[-2:] == ["final", "not due"]


def test_finance_entered_by_form_is_stored_in_fractions(polder, blank):
    loan = {"finance.debt.amount": "5e6", "finance.debt.rate": "4.5", "finance.debt.years": "12"}
    assert polder.act("edit-farm", farm="polder", **loan)["refused"].startswith("Price of energy is empty")
    polder.act("edit-farm", farm="polder", **loan, **{"finance.price_per_mwh": "80"})
    stored = page_edits.stored(blank, "farm", "polder").body["finance"]
    assert stored == {"price_per_mwh": 80, "debt": {"amount": 5e6, "rate": 0.045, "years": 12}}


def test_a_form_is_refused_in_its_own_words(polder):
    assert polder.act("edit-farm", farm="polder", timezone="Mars/Olympus")["refused"].startswith("Time zone: ")
    assert polder.act("edit-farm", farm="polder", **{"turbines.0.rated_kw": "2000000"})["refused"].startswith(
        "Rated power: "
    )
    budget = {f"budget_mwh.{month}": "" if month == 3 else "1000" for month in range(12)}
    assert polder.act("edit-farm", farm="polder", **budget)["refused"].startswith("April is empty")
    taken = polder.act("add-farm", title="POLDER", wind="files")
    assert "another farm already" in taken["refused"]
    assert taken["field"] == "title"


def test_a_farm_on_a_weather_service_asks_for_a_run(blank, client):
    operator = client(blank)
    assert "needs the farm's place" in operator.act("add-farm", title="Ridge", wind="nasa-power")["refused"]
    operator.act("add-farm", title="Ridge", wind="nasa-power", latitude="48.4", longitude="5.6")
    assert [run.state for run in recent_runs(blank)] == ["requested"]
    assert "Fetching the wind" in operator.page("/farm/data?farm=ridge")


def workbook(client, rows):
    book = openpyxl.load_workbook(io.BytesIO(client.http.get("/template.xlsx").data))
    sheet, data = book["Farms"], io.BytesIO()
    for number, row in enumerate(rows, 2):
        for heading, value in row.items():
            sheet.cell(number, [cell.value for cell in sheet[1]].index(heading) + 1, value)
    book.save(data)
    return io.BytesIO(data.getvalue()), "farms.xlsx"


def test_a_workbook_adds_and_edits_farms_and_keeps_their_notes(polder, blank):
    polder.act("save-month", farm="polder", month="2024-01", mwh="900", note="kept")
    rows = [{"Name": "polder", "Index": "polder", "Expected MWh": 10_800}, {"Name": "dune", "Index": "polder"}]
    href, ticket = previewed(polder, kind="workbook", files=workbook(polder, rows))
    assert "would add 1 farm and edit 1" in polder.page(href)
    polder.act("confirm-upload", upload=ticket)
    result = farm_result(blank, "polder")
    assert (result.goodness, result.months[0].note) == (pytest.approx(1), "kept")
    assert farm_result(blank, "dune").index == "polder"


def test_no_page_can_name_a_file_on_the_server(polder, blank, tmp_path):
    secret = str(tmp_path / "secret.csv")
    toml = io.BytesIO(f'[farms.a]\nindex = "polder"\nturbines = [{{ power_curve = "{secret}" }}]'.encode()), "p.toml"
    for file in (workbook(polder, [{"Name": "a", "Index": "polder", "Production files": secret}]), toml):
        href, ticket = previewed(polder, kind="workbook", files=file)
        assert "a page may not" in polder.page(href)
        assert "refused" in polder.act("confirm-upload", upload=ticket)
    polder.act("edit-farm", farm="polder", files=secret, **{"turbines.0.power_curve": secret})
    assert secret not in str(page_edits.stored(blank, "farm", "polder").body)
    with pytest.raises(InputError, match="a page may not"):
        page_edits.edit(blank, "farm", "polder", lambda body: body | {"files": [secret]})
    assert "confirmed or discarded" in polder.page("/upload?upload=..")


def test_totals_are_weighted_by_energy_and_name_the_missing_farm(polder):
    for title, expected, months in (("Big", 120_000, [10_500] * 12), ("Late", 60_000, [5000] * 11)):
        polder.act("add-farm", title=title, wind="existing", index="polder", **{"expected.mwh": expected})
        uploaded(polder, kind="production", farm=title.lower(), files=csv_file("production_mwh", months))
    (december,) = polder.table("/", "totals-for-the-month")
    assert (float(december["Metered (MWh)"]), december["Missing"]) == (11_400, "Late")
    assert float(december["Against budget (%)"]) == pytest.approx(
        100 * (11_400 / 11_000 - 1)
    )  # not the mean of -10 and 5
    assert december["Downtime and curtailment (%)"] == ""
    (year,) = polder.table("/", "totals-for-the-year-to-date")
    assert float(year["Budget (MWh)"]) == pytest.approx(12_000 + 120_000 + 55_000)
    assert "No production for December 2024 from Late" in polder.page("/")


def test_a_missing_month_is_a_gap_in_charts_and_downloads(polder):
    polder.act("save-month", farm="polder", month="2025-02", mwh="700")
    assert polder.table("/farm?farm=polder", "months")[1]["Metered (MWh)"] == ""
    assert "900.0, null, null]" in polder.page("/farm?farm=polder")
