"""Whatever happens to a workspace, its kept results are those that it would compute afresh."""

import pickle
import shutil
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import delete, select

from monitor.errors import InputError
from monitor.messages import code_of
from monitor.plain import to_plain
from monitor.store.copying import all_tables
from monitor.store.tables import derived
from monitor.workflows.attention.standings import standings
from monitor.workflows.farms.assess import assess
from monitor.workflows.farms.farms import farm_inputs, farm_result, portfolio_result
from monitor.workflows.guarantees.guarantees import assess_guarantee, guarantee_result, load_guarantee
from monitor.workflows.guarantees.settle import settle
from monitor.workflows.indices.indices import index_result, rebase
from monitor.workflows.reports.report_content import farm_report
from monitor.workflows.risks.risk import assess_risk, farm_risk, risk_inputs
from monitor.workflows.stations.station_climate import station_climate
from monitor.workflows.workspace.memory import Memory
from monitor.workflows.workspace.reader import reader
from monitor.workflows.yields.farm_yield import farm_yield
from tests.workflows.site import LONG
from tests.workflows.small_office import WEATHER, WIND, SmallOffice

FARMS = ("polder", "ridge")


def revise_production(office, random):
    back = int(random.integers(1, 36))
    month = str(np.datetime64("2022-01") - back)
    farm = str(random.choice(FARMS))
    mwh = {"polder": 250, "ridge": 850}[farm] * WIND[-back] * random.choice([0.3, 0.998, 1.4])
    office.take_months(farm, month, [mwh], availability=[random.choice([0.5, 1])])


def revise_weather(office, random):
    year = WEATHER.loc[str(random.integers(2017, 2022))]
    office.take_weather(year.assign(speed_ms=(year.speed_ms * random.uniform(0.9, 1.1)).round(1)))


def add_weather(office, random):
    """Two more weeks, with a spell of a stuck anemometer that may begin in the year before."""
    with office.open() as workspace, reader(workspace) as read:
        last = read.weather("mast").time[-1]
    weeks = WEATHER[: 4 * 14].set_axis(last + np.timedelta64(6, "h") * np.arange(-3, 4 * 14 - 3))
    weeks.iloc[: random.integers(13, 20), weeks.columns.get_loc("speed_ms")] = 7.77
    office.take_weather(weeks)


def exclude_weather(office, random):
    end = f"2021-01-{random.integers(10, 28)}"
    office.portfolio["stations"]["mast"]["exclude"] = [{"start": "2020-12-20", "end": end, "reason": "works"}]
    office.apply()


def edit_farm(office, random):
    edits = [
        ("ridge", "expected", {"mwh": int(random.integers(10_000, 13_000))}),
        ("polder", "expected", {"model": "sam-hourly", "station": "mast", "losses": {"all": random.uniform(0, 0.2)}}),
        ("polder", "exclude", [{"month": f"2021-0{random.integers(1, 10)}", "reason": "works"}]),
        ("ridge", "reports", {"wait_days": int(random.integers(0, 90))}),
    ]
    farm, key, value = edits[random.integers(len(edits))]
    office.portfolio["farms"][farm][key] = value
    office.apply()


def edit_station(office, random):
    office.portfolio["stations"]["mast"]["terrain"]["roughness_m"] = random.uniform(0.01, 0.2)
    office.apply()


def add_index(office, random):
    office.portfolio["indices"]["other"] = {"stations": ["mast"], "capacity_factor": random.uniform(0.2, 0.4)}
    office.apply()


def change_settings(office, random):
    office.settings["alerts"] |= {
        "guarantee_chance": random.uniform(0.01, 1),
        "goodness_drop": random.uniform(0.01, 0.1),
    }
    office.apply()


def save_curve(office, random):
    office.save_curve(random.uniform(0.8, 1.1))


def save_obstacles(office, random):
    office.save_obstacles(int(random.integers(1, 12)))


def remove_file(office, random):
    (office.folder / random.choice(["curve.csv", "obstacles.csv"])).unlink(missing_ok=True)


def settle_year(office, random):
    with office.open() as workspace:
        settle(workspace, str(random.choice(FARMS)), int(random.integers(1, 3)), correct=True)


def rebase_index(office, random):
    with office.open() as workspace:
        rebase(workspace, "wind")


def wait(office, random):
    office.now += timedelta(days=int(random.integers(5, 45)))


STEPS = (
    revise_production, revise_production, revise_weather, edit_farm, edit_farm, edit_station, add_index,
    change_settings, save_curve, save_obstacles, remove_file, settle_year, settle_year, rebase_index, wait,
    add_weather, exclude_weather,
)  # fmt: skip
QUESTIONS = {
    "index": lambda workspace: index_result(workspace, "wind"),
    "station": lambda workspace: station_climate(workspace, "mast", None, None),
    "yield": lambda workspace: farm_yield(workspace, "polder"),
    "portfolio": portfolio_result,
    "standings": lambda workspace: standings(workspace, FARMS),
    "period": lambda workspace: farm_result(workspace, "ridge", "2020-03", "2020-08"),
    "risk": lambda workspace: farm_risk(workspace, "ridge"),
    **{f"farm {name}": lambda workspace, name=name: farm_result(workspace, name) for name in FARMS},
    **{f"guarantee {name}": lambda workspace, name=name: guarantee_result(workspace, name) for name in FARMS},
}


def answers(workspace):
    found = {}
    for key, ask in QUESTIONS.items():
        try:
            result = ask(workspace)
            found[key] = to_plain(result), [code_of(each) for each in getattr(result, "warnings", ())]
        except InputError as refusal:
            found[key] = str(refusal)
    return found


def lasting_rows(workspace):
    tables = [each for each in all_tables().sorted_tables if each.name not in ("derived", "runs", "run_log")]
    with workspace.reading() as connection:
        return {table.name: connection.execute(select(table)).all() for table in tables}


def emptied(workspace):
    with workspace.writing() as connection:
        connection.execute(delete(derived))
    return replace(workspace, memory=Memory())


@pytest.mark.parametrize("seed", range(12 if LONG else 1))
def test_after_every_step_an_empty_cache_gives_the_same_and_sends_nothing(tmp_path, seed):
    office, random, server = SmallOffice(tmp_path).fill(), np.random.default_rng(seed), Memory()
    office.run()
    for step in random.permutation(STEPS):
        with suppress(InputError):  # as for an import while the farm's power curve is gone
            step(office, random)
        with office.open() as workspace:
            of_server = answers(replace(workspace, memory=server))  # a process that stays, and what it has at hand
            assert answers(workspace) == of_server, step.__name__
            office.run(workspace)
            kept, rows, sent = answers(replace(workspace, memory=server)), lasting_rows(workspace), len(office.sent)
            assert answers(emptied(workspace)) == kept, step.__name__
            again = office.run(emptied(workspace))
            assert (again.issued, again.alerts, len(office.sent)) == ((), (), sent), step.__name__
            assert lasting_rows(workspace) == rows, step.__name__


def test_loaded_inputs_need_neither_the_workspace_nor_its_files(tmp_path):
    office = SmallOffice(tmp_path / "office").fill()
    with office.open() as workspace, reader(workspace) as read:
        before = [ask(read, "polder") for ask in (farm_result, guarantee_result, farm_risk, farm_report)]
        inputs = pickle.dumps(
            [load(read, "polder") for load in (farm_inputs, load_guarantee, risk_inputs, farm_report)]
        )
    shutil.rmtree(office.folder)
    farm, guarantee, risk, report = pickle.loads(inputs)
    assert farm.winds is not None
    assert to_plain([assess(farm), assess_guarantee(guarantee), assess_risk(risk)]) == to_plain(before[:3])
    assert report.summary == before[3].summary
