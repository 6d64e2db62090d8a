"""A settlement's workbook, recalculated by LibreOffice, gives the money that is worked out here by hand."""

import shutil
import subprocess

import openpyxl
import pytest

from tests.made_up import write_months

# 10,800 MWh are guaranteed. At an index of 120, the WCP is 10,200 in the first year and 10,500 in the second.
CASES = {
    "yearly": ('basis = "metered", deductible_mwh = 100', (300 - 100) * 80),
    "capped": ('basis = "metered", cap_per_year = 40000, cap_total = 50000', 50_000 - 40_000),
    "cumulative": ('basis = "metered", settlement = "cumulative", deductible_mwh = 100', (900 - 500 - 100) * 80),
    "corrected": ('basis = "corrected", budget_availability = 0.95', (10_800 - 10_700 * 0.95) * 80),
    "paid-back": ('basis = "metered", level = 0.87, settlement = "cumulative", pay_back = true', -60 * 80),
}


@pytest.fixture
def settled(tmp_path, windmon):
    write_months(tmp_path / "index.csv", index=[120] * 24)
    write_months(tmp_path / "farm.csv", production_mwh=[1020] * 12 + [1050] * 12, downtime_mwh=[20] * 24)
    (tmp_path / "farms.toml").write_text(
        '[indices.region]\nmethod = "published"\nfiles = ["index.csv"]\n'
        + "".join(
            f'[farms.{name}]\nindex = "region"\nfiles = ["farm.csv"]\nexpected = {{ mwh = 12000 }}\n'
            f'guarantee = {{ start = "2020-01", years = 2, price_per_mwh = 80, {terms} }}\n'
            for name, (terms, _) in CASES.items()
        )
    )
    windmon("apply", tmp_path / "farms.toml")
    windmon("import", "index", "region", tmp_path / "index.csv")
    for name in CASES:
        windmon("import", "production", name, tmp_path / "farm.csv")
        for command in (
            ("settle", name, "--year", 1),
            ("settle", name, "--year", 2),
            ("report", name, "--settlement", 2, "--out", tmp_path / f"{name}.xlsx"),
        ):
            outcome = windmon(*command)
            assert outcome.status == 0, outcome.err
    return tmp_path


def compensation(path):
    rows = openpyxl.load_workbook(path, data_only=True)["Settlement"].iter_rows(values_only=True)
    return next(row[1] for row in rows if row[0] == "Compensation")


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_every_step_to_the_money_is_a_formula(settled):
    by_hand = {name: money for name, (_, money) in CASES.items()}
    assert {name: compensation(settled / f"{name}.xlsx") for name in CASES} == pytest.approx(by_hand)

    for name in CASES:  # saving drops the stored values
        openpyxl.load_workbook(settled / f"{name}.xlsx").save(settled / f"{name}.xlsx")
    edited = openpyxl.load_workbook(settled / "yearly.xlsx")
    edited["Months"]["B2"] = 1050 - 120
    edited.save(settled / "edited.xlsx")
    by_hand["edited"] = by_hand["yearly"] + 100 * 80
    profile = f"-env:UserInstallation={(settled / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", settled / "again"]
    subprocess.run([*convert, *settled.glob("*.xlsx")], check=True, capture_output=True, timeout=200)
    assert {name: compensation(settled / "again" / f"{name}.xlsx") for name in by_hand} == pytest.approx(by_hand)
