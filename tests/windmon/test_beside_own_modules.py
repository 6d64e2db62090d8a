"""The API and the command, in a folder whose own modules have the names of the product's packages."""

import json
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import h5netcdf
import numpy as np
import pandas as pd
import pytest

from tests.made_up import write_months

ROOT = Path(__file__).parents[2]
PORTFOLIO = """
[indices.printed]
method = "published"
files = ["index.csv"]
[farms.polder]
index = "printed"
files = ["production.csv"]
expected = { mwh = 20000 }
guarantee = { start = "2020-01", years = 1, basis = "metered", price_per_mwh = 10 }
"""
# 1,000 MWh a month at index 80 is 15,000 MWh in a normal year, 3,000 short of 90 % of 20,000.
WCP_MWH, COMPENSATION = 15_000, 30_000
CHECK = """
import pandas as pd
import windmon
months = pd.period_range("2020-01", periods=12, freq="M")
farm = windmon.check(pd.Series(1000.0, months), pd.Series(80.0, months))
"""


@pytest.fixture
def folder(tmp_path):
    write_months(tmp_path / "production.csv", production_mwh=[1000] * 12)
    write_months(tmp_path / "index.csv", index=[80] * 12)
    (tmp_path / "portfolio.toml").write_text(PORTFOLIO)
    return tmp_path


def own_packages(folder):
    for name in ("monitor", "migrations", "jobs", "dashboards"):
        (folder / name).mkdir()
        (folder / name / "__init__.py").write_text("WHOSE = 'theirs'")
    (folder / "monitor" / "errors.py").write_text("WHOSE = 'theirs'")  # the product has one too


def python(folder, *arguments, path=(ROOT,)):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, path))}
    done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_script_called_monitor_runs_once_and_reads_files_in_child_processes(folder):
    pd.read_csv(folder / "production.csv").to_excel(folder / "production.xlsx", index=False)
    with h5netcdf.File(folder / "era5.nc", "w") as file:
        file.dimensions = {"time": 3}
        file.create_variable("time", ("time",), data=np.arange(3)).attrs["units"] = "hours since 2020-01-01"
        for name, speed in (("u100", 3.0), ("v100", 4.0)):
            file.create_variable(name, ("time",), data=np.full(3, speed))
    (folder / "monitor.py").write_text("""
import windmon
print(windmon.read_weather("era5.nc").speed_ms.mean(), windmon.read_production("production.xlsx").production_mwh.sum())
""")
    assert python(folder, "monitor.py") == "5.0 12000.0\n"


def test_a_module_imported_before_stays_theirs_and_a_result_unpickles_elsewhere(folder):
    (folder / "monitor.py").write_text("WHOSE = 'theirs'")
    script = f"""
import monitor as before, pickle
{CHECK}
import monitor
assert monitor is before and monitor.WHOSE == "theirs"
assert pickle.loads(pickle.dumps(farm)).to_dict() == farm.to_dict()
try:
    windmon.read_production("nothing.csv")
except windmon.InputError:
    print(pickle.dumps(farm).hex())
"""
    assert pickle.loads(bytes.fromhex(python(folder, "-c", script))).to_dict()["wcp_mwh"] == pytest.approx(WCP_MWH)


def test_packages_imported_afterwards_stay_theirs_and_workspaces_work(folder, windmon):
    own_packages(folder)
    assert windmon("apply", folder / "portfolio.toml").status == windmon("run").status == 0
    script = """
import importlib, pkgutil, sys, windmon
print(windmon.load_farm("polder").wcp_mwh, windmon.guarantee("polder").years[0].compensation)
assert windmon.load_portfolio("new").empty and len(windmon.load_index("printed").months) == 12
windmon.settle_year("polder", 1, out="settled.json")
windmon.verify_settlement("settled.json")
windmon.outage_loss("polder", "2020-03")
for module in pkgutil.walk_packages(windmon._monitor.__path__, "windmon._monitor."):  # all that is imported late
    importlib.import_module(module.name)
names = "monitor", "migrations", "jobs", "dashboards"
assert not [name for name in sys.modules if name.partition(".")[0] in names]
assert {importlib.import_module(name).WHOSE for name in (*names, "monitor.errors")} == {"theirs"}
"""
    assert [float(each) for each in python(folder, "-c", script).split()] == pytest.approx([WCP_MWH, COMPENSATION])


def test_a_wake_model_that_the_command_compiled_runs_beside_their_module(folder, windmon):
    (folder / "monitor.py").write_text("raise SystemExit('theirs was run')")
    (folder / "layout.csv").write_text("x_m,y_m\n0,0\n400,0\n")
    curve = "speed_ms,power_kw\n0,0\n3,0\n6,{}\n9,1100\n12,2000\n25,2000\n"
    (folder / "curve.csv").write_text(curve.format(300))
    modelled = """{ model = "sam-weibull", wind = { mean_ms = 7, height_m = 80, weibull_k = 2 } }
turbines = [{ power_curve = "curve.csv", rotor_m = 80, hub_height_m = 80, layout = "layout.csv" }]"""
    (folder / "portfolio.toml").write_text(PORTFOLIO.replace("{ mwh = 20000 }", modelled))
    assert windmon("apply", folder / "portfolio.toml").status == windmon("run").status == 0
    before = windmon("show", "farm", "polder", "--format", "json").json["expected_mwh"]
    (folder / "curve.csv").write_text(curve.format(350.5))
    assert float(python(folder, "-c", "import windmon; print(windmon.load_farm('polder').expected_mwh)")) > before


def test_the_command_works_with_their_folder_first_on_the_path(folder, windmon):
    own_packages(folder)
    assert windmon("apply", folder / "portfolio.toml").status == windmon("run").status == 0
    command = "-c", "from windmon_command import main; main()", "show", "farm", "polder", "--format", "json"
    assert json.loads(python(folder, *command, path=(folder, ROOT)))["wcp_mwh"] == pytest.approx(WCP_MWH)


def test_nothing_imports_the_package_by_a_name_that_may_be_the_users():
    by_text = re.compile(r"""\b(import_module|files)\(\s*f?["'](monitor|migrations)\b""")
    by_statement = re.compile(r"^\s*(from|import) monitor\b", re.MULTILINE)  # Alembic loads these files itself
    for package, pattern in (("monitor", by_text), ("windmon", by_text), ("migrations", by_statement)):
        assert not [file for file in (ROOT / package).rglob("*.py") if pattern.search(file.read_text("utf-8"))]
