"""Claims of both kinds: their sums by hand, from their printed figures alone, and as LibreOffice works them out."""

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from dashboards.reports import render
from monitor.workflows.guarantees.claim_arithmetic import claim_arithmetic
from monitor.workflows.guarantees.settle import settle
from monitor.workflows.guarantees.settlement_file import figures_of
from monitor.workflows.guarantees.verify import parse_settlement
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.intake.importing import import_files
from monitor.workflows.reports.claim_content import settlement_report
from monitor.workflows.workspace.workspace import open_workspace
from tests import claims
from tests.documents import assert_recalculates, pdf_pages, recalculated, row_of, typed_over, values
from tests.made_up import write_months

PARTIES = 'owner = "=Polder #BV", contractor = "Gear & Co", contract_reference = "OMA/7", currency = "EUR"'
# 10,800 MWh are guaranteed. At an index of 120, the WCP is 10,200 in the first year and 10,500 in the second.
# The second year metered 12,600 MWh and lost 240, at a stated 96 % of the time.
CASES = {
    "yearly": ('guarantee = { basis = "metered", deductible_mwh = 100', (300 - 100) * 80),
    "capped": ('guarantee = { basis = "metered", cap_per_year = 40000, cap_total = 50000', 50_000 - 40_000),
    "cumulative": ('guarantee = { basis = "metered", settlement = "cumulative", deductible_mwh = 100', 300 * 80),
    "corrected": ('guarantee = { basis = "corrected", budget_availability = 0.95', (10_800 - 10_700 * 0.95) * 80),
    "paid-back": ('guarantee = { basis = "metered", level = 0.87, settlement = "cumulative", pay_back = true', -4800),
    "energy": ('warranty = { kind = "energy", level = 0.99', (0.99 * 12_840 - 12_600) * 80),
    "time": ('warranty = { kind = "time", level = [0.95, 0.975]', 12_600 * (0.975 / 0.96 - 1) * 80),
    "total": ('warranty = { kind = "time", level = 0.975, cap_total = 20000', 20_000 - 12_240 / 64 * 80),
}
SILENT = {"turbine": "C", "covered_hours": 0, "mwh": 0, "stopped_hours": {}, "lost_mwh": {}, "unvalued_hours": {}}
SOUND = SILENT | {"turbine": "B", "covered_hours": 720, "mwh": 500, "stopped_hours": {"service": 1}}
SOUND |= {"lost_mwh": {"service": 0.5}}
STILL = SOUND | {"turbine": "A", "mwh": -1, "stopped_hours": {"fault": 720}, "lost_mwh": {"fault": 500}}


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("claims")
    index = write_months(folder / "index.csv", index=[120] * 24)
    stated = {"production_mwh": [1020] * 12 + [1050] * 12, "downtime_mwh": [20] * 24, "availability": [0.96] * 24}
    (folder / "farms.toml").write_text(
        '[indices.region]\nmethod = "published"\n'
        + "".join(
            f'[farms.{name}]\nindex = "region"\nexpected = {{ mwh = 12000 }}\n'
            f'{terms}, start = "2020-01", years = 2, price_per_mwh = 80, {PARTIES} }}\n'
            for name, (terms, _) in CASES.items()
        )
    )
    with open_workspace(folder / "home") as workspace:
        apply_file(workspace, folder / "farms.toml")
        import_files(workspace, "index", "region", [index])
        for name in CASES:
            import_files(workspace, "production", name, [write_months(folder / "farm.csv", **stated)])
            settle(workspace, name, 1)
        return {name: settlement_report(workspace, name, settle(workspace, name, 2).id) for name in CASES}


@pytest.mark.parametrize("name", CASES)
def test_the_printed_figures_alone_give_the_sum(reports, name):
    assert claims.redone(render(reports[name], "pdf"))["Compensation, EUR"] == round(Fraction(CASES[name][1]), 2)


@pytest.mark.parametrize(("name", "money"), [("yearly", "16,000.00"), ("time", "15,750.00")])
def test_it_names_the_parties_and_says_how_to_verify(reports, name, money):
    pages = pdf_pages(render(reports[name], "pdf"))
    claim = f"=Polder #BV claims {money} EUR from Gear & Co under the contract OMA/7, for January 2021 to December 2021"
    assert claim in pages[0]
    text = " ".join(pages)
    assert reports[name].digest in text
    assert "windmon verify" in text
    assert not [word for word in ("Issued by", "root", "--", ".csv") if word in text]
    assert "=Polder #BV pays back 4,800.00 EUR to Gear & Co" in reports["paid-back"].summary


def test_awkward_figures_are_printed_finely_enough_for_the_cent(reports):
    draw = np.random.default_rng(5)
    for report in [*reports.values()] * 8:
        file = json.loads(report.file.as_bytes())
        file["inputs"]["terms"]["price_per_mwh"] = round(draw.uniform(30, 900), 2)
        for month in file["inputs"]["months"]:
            month |= {"mwh": draw.uniform(800, 1100), "availability": draw.uniform(0.9, 1)}
            month |= {"downtime_mwh": draw.uniform(0, 90)}
            if "index" in month:
                month |= {"index": draw.uniform(90, 150), "expected_mwh": draw.choice([12_000, 12_345.678])}
        inputs = parse_settlement(json.dumps(file).encode(), "drawn").inputs
        ledger = claim_arithmetic(inputs)
        for line in (each for each in ledger.lines if each.is_worked):
            assert claims.rounds_to(claims.worked_out(line.working), str(line.entry)), line
        assert float(ledger.lines[-1].entry.value) == figures_of(inputs)["result"]["compensation"]
        assert "Rounding" not in [line.label for line in ledger.lines]


ODD = {
    "a standstill": ({}, [STILL], 0.99 * 12 * 500 * 80),
    "a standstill by time": ({"kind": "time", "service_hours": 10}, [STILL], 0.99 * 12 * 500 * 80),
    "one of three stands": ({"per": "turbine", "service_hours": 9}, [STILL, SOUND, SILENT], 0.99 * 12 * 500 * 80),
    "the same by time": ({"per": "turbine", "kind": "time"}, [STILL, SOUND, SILENT], 0.99 * 12 * 500 * 80),
    "met": ({}, [SOUND], 0),
    "no price": ({"price_per_mwh": None}, [STILL], None),
}


def odd_claim(report, terms, turbines):
    file = json.loads(report.file.as_bytes())
    file["inputs"]["terms"] |= terms
    for month in file["inputs"]["months"]:
        month |= {"turbines": turbines, "turbine_count": len(turbines), "hours": 720, "availability": None}
        month |= {"mwh": sum(each["mwh"] for each in turbines), "downtime_mwh": None}
    file = parse_settlement(json.dumps(file).encode(), "odd")
    file = file.model_copy(update={"figures": figures_of(file.inputs)})
    return replace(report, file=file, arithmetic=claim_arithmetic(file.inputs))


@pytest.mark.parametrize(("terms", "turbines", "owed"), ODD.values(), ids=ODD)
def test_a_standstill_a_silent_turbine_and_no_price_are_printed_too(reports, terms, turbines, owed):
    report = odd_claim(reports["energy"], terms, turbines)
    assert claims.redone(render(report, "pdf")).get("Compensation, EUR") == (owed and round(owed))
    assert ("lacking to judge 1 turbine" in render(report, "html").decode()) == (SILENT in turbines)


def test_every_step_of_the_workbook_is_a_formula(reports, tmp_path):
    books = {name: render(report, "xlsx") for name, report in reports.items()}
    books |= {name: render(odd_claim(reports["energy"], *ODD[name][:2]), "xlsx") for name in list(ODD)[2:4]}
    first = next(
        place for place, value in values(books["yearly"]).items() if place[0] == "The months" and value == 1050
    )
    *done, edited = recalculated(tmp_path, *books.values(), typed_over(books["yearly"], {first: 1050 - 120}))
    for (name, book), cells in zip(books.items(), done, strict=True):
        assert_recalculates(book, cells)
        assert row_of(cells, "Compensation")[0] == pytest.approx((CASES | ODD)[name][-1], abs=0.005)
    assert row_of(edited, "Compensation")[0] == CASES["yearly"][1] + 100 * 80
