import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from sqlalchemy import event

from monitor.workflows.farms.farms import farm_inputs
from monitor.workflows.runs.execution import Crew
from monitor.workflows.workspace.memory import Memory
from tests.workflows.site import Site


@pytest.fixture
def pair(tmp_path, mail_server):
    site = Site(tmp_path / "pair", mail_server.port).set_up(("a", "b"))
    site.run("2022-01-03")
    return site


def _farms_looked_at(site, day=None):
    steps = []
    site.run(day, progress=lambda what, *_: steps.append(what))
    return {name for name in "ab" if any(step.endswith(f" {name}") for step in steps)}


def test_a_run_looks_only_at_the_farm_whose_data_changed(pair):
    assert _farms_looked_at(pair, "2022-01-04") == set()
    pair.drop_production("2021-12", share=0.5, farm="b")
    assert _farms_looked_at(pair) == {"b"}
    assert (pair.issued("a"), pair.issued("b")) == ([("2021-12", 1)], [("2021-12", 1), ("2021-12", 2)])


def test_a_run_imports_no_heavy_library_before_it_has_work_for_it():
    heavy = "{'pyarrow', 'pandas', 'numba', 'scipy', 'rasterio', 'httpx', 'dash', 'matplotlib', 'openpyxl'}"
    code = f"import sys, jobs.outlets; assert not (found := {heavy} & set(sys.modules)), found"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[3])


def test_the_calendar_alone_makes_a_report_and_an_alert_due(pair):
    assert [each.month for each in pair.run("2022-02-02").waiting if each.name == "a"] == ["2022-01"]
    result = pair.run("2022-02-27")
    assert ("2022-01", 1) in pair.issued("a")
    assert ("production late", "a") in {(each.kind, each.name) for each in result.alerts}


def test_a_stricter_setting_alone_raises_an_alert(pair):
    pair.drop_production("2021-01", "2021-12", share=0.97, farm="a")
    assert not pair.run().alerts
    pair.settings["alerts"]["goodness_drop"] = 0.02
    pair.apply()
    assert [(each.kind, each.name) for each in pair.run().alerts] == [("goodness falling", "a")]


@pytest.mark.parametrize(("worth_s", "handed_over"), [(0, list("abcdefgh")), (0.004, list("defgh")), (1000, [])])
def test_work_goes_to_an_executor_only_if_it_would_take_long(worth_s, handed_over):
    given = []

    def spread(_workspace, _task, names):
        given.extend(names)
        return ((name, name.upper()) for name in names)

    def task(_workspace, name):
        time.sleep(0.001)
        return name.upper()

    crew = Crew(None, SimpleNamespace(progress=lambda *_: None), SimpleNamespace(worth_s=worth_s, map=spread))
    assert dict(crew.each("Doing", "farm", task, "abcdefgh")) == {name: name.upper() for name in "abcdefgh"}
    assert given == handed_over


def test_memory_lets_go_of_old_winds_and_keeps_other_results():
    memory = Memory()
    memory.keep(("index", "first"), "index", 8)
    for number in range(100):
        memory.keep(("winds", number), "winds", 8)
    assert [memory.recall(("winds", number)) for number in (0, 99)] == [None, "winds"]
    assert memory.recall(("index", "first")) == "index"


def test_assessing_a_farm_scans_no_table_that_grows_with_the_workspace(pair):
    asked = []
    with pair.open() as workspace:
        event.listen(workspace.database.engine, "before_cursor_execute", lambda *call: asked.append(call[2:4]))
        farm_inputs(workspace, "a")
        with workspace.reading() as connection:
            queries = [(text, values) for text, values in asked if text.startswith("SELECT") and "LIMIT" not in text]
            plans = [connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {text}", values) for text, values in queries]
            steps = [step.detail for plan in plans for step in plan]
    assert any("blobs" in step for step in steps)
    assert [step for step in steps if step.startswith("SCAN")] == []
