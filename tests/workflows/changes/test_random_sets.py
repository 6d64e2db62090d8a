"""For random sets of every kind, a preview tells what the commit does and leaves nothing, and undo restores all."""

from dataclasses import replace

import numpy as np
import pytest
import tomli_w
from sqlalchemy import select

from monitor.errors import InputError
from monitor.plain import to_plain
from monitor.portfolio.portfolio import MODELS, Portfolio
from monitor.portfolio.table_options import TableOptions
from monitor.readers.toml_file import read_definition
from monitor.store.copying import all_tables
from monitor.workflows.attention.standings import standings
from monitor.workflows.changes.apply import plan_definitions
from monitor.workflows.changes.cutting import plan_cut
from monitor.workflows.changes.history import entry
from monitor.workflows.changes.names import plan_removal, plan_rename
from monitor.workflows.changes.retiring import plan_retirement
from monitor.workflows.changes.undo import plan_undo
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.guarantees.guarantees import guarantee_result
from monitor.workflows.indices.indices import index_result
from monitor.workflows.intake.effects import figures_of
from monitor.workflows.intake.importing import import_files, plan_import
from monitor.workflows.intake.many_farms import plan_many_farms
from monitor.workflows.intake.month_edits import MonthEntry, plan_month
from monitor.workflows.intake.posted import PostedProduction, PostedWeather, plan_production, plan_weather
from monitor.workflows.intake.submitting import submit
from monitor.workflows.operation.run import run
from monitor.workflows.workspace.memory import Memory
from monitor.workflows.workspace.reader import reader
from tests.made_up import write_months, write_weather
from tests.servers import new_url, postgres  # noqa: F401
from tests.workflows.site import LONG
from tests.workflows.small_office import WEATHER, WIND, SmallOffice


def filled_office(folder, url=None):
    office = SmallOffice(folder, url)
    office.portfolio["stations"]["spare"] = {"height_m": 10}
    office.portfolio["fleets"] = {"coast": {}}
    office.portfolio["indices"]["printed"] = {"method": "published"}
    office.portfolio["farms"]["heath"] = {"index": "printed", "expected": {"mwh": 6000}}
    office.fill().take_months("heath", "2019-01", 500 * WIND[-36:])
    with office.open() as workspace:
        import_files(workspace, "index", "printed", [write_months(folder / "i.csv", "2019-01", index=100 * WIND[-36:])])
        import_files(workspace, "met", "spare", [write_weather(folder / "spare.csv", WEATHER.loc["2021"])])
        run(workspace)
    return office


def results(workspace):
    """Every result, and the raw series and remembered options behind them."""
    with reader(workspace) as read:
        names = {kind: read.names(kind) for kind in MODELS}
        asked = {
            "station": [lambda read, name: read.weather(name)],
            "fleet": [lambda read, name: read.fleet(name)],
            "index": [index_result],
            "farm": [farm_result, guarantee_result, lambda read, name: standings(read, [name])],
        }
        found = {}
        for kind, name in [(each, name) for each in names for name in names[each]]:
            options = read.fact("read-options", f"{kind} {name}")
            found[kind, name] = [read.definition(MODELS[kind], name), options and options.body]
            for ask in asked[kind]:
                try:
                    found[kind, name].append(to_plain(ask(read, name)))
                except InputError as refusal:
                    found[kind, name].append(str(refusal))
    return found


def everything_held(workspace):
    with workspace.reading() as connection:
        rows = {each.name: connection.execute(select(each)).all() for each in all_tables().sorted_tables}
    return rows, {key: id(value) for held in workspace.memory._kinds.values() for key, value in held.items()}


def month(random, last="2021-12", within=30):
    return str(np.datetime64(last) - int(random.integers(within)))


def farm(random):
    return str(random.choice(["polder", "ridge"]))


def production_file(office, workspace, random):
    figures = {"production_kwh": np.round(random.uniform(1e5, 9e5, 4)), "availability": random.choice([0.5, 1], 4)}
    file = write_months(office.folder / "new.csv", month(random, "2021-09", 40), **figures)
    return plan_import(workspace, "production", farm(random), [file], {"decimal": "point"})


def many_farms_file(office, workspace, random):
    rows = [f"{name},{month(random)},{random.integers(100, 900)}\n" for name in ("polder", "ridge", "heath")]
    (office.folder / "all.csv").write_text("farm,month,production_mwh\n" + "".join(rows))
    return plan_many_farms(workspace, office.folder / "all.csv", TableOptions())


def weather_file(office, workspace, random):
    part = WEATHER.loc[month(random, "2019-06") : month(random, "2020-06", 12)]
    file = write_weather(
        office.folder / "w.csv", part.assign(speed_ms=(part.speed_ms * random.uniform(1.1, 1.3)).round(1))
    )
    return plan_import(workspace, "met", "mast", [file], {"timezone": "UTC"})


def index_file(office, workspace, random):
    file = write_months(office.folder / "i2.csv", month(random, "2019-02", 4), index=random.integers(60, 140, 6))
    return plan_import(workspace, "index", "printed", [file])


def fleet_file(office, workspace, random):
    rows = [f"T{unit},{month(random, f'202{unit % 2}-06', 5)},{random.integers(9e4, 2e5)}\n" for unit in range(4)]
    (office.folder / "fleet.csv").write_text("unit,month,production_kwh\n" + "".join(rows))
    return plan_import(workspace, "fleet", "coast", [office.folder / "fleet.csv"])


def typed_month(office, workspace, random):
    typed = MonthEntry(month(random), {"mwh": float(random.integers(100, 900))}, "works", "a note")
    return plan_month(workspace, "ridge", typed)


def posted_month(office, workspace, random):
    months = [{"month": month(random), "mwh": int(random.integers(100, 900)), "downtime_mwh": 40}]
    return plan_production(workspace, farm(random), PostedProduction.model_validate({"months": months}))


def posted_weather(office, workspace, random):
    records = [{"time": f"{month(random)}-0{day}T0{day}:00Z", "speed_ms": 9.0, "gust_ms": 12.0} for day in (1, 6)]
    return plan_weather(workspace, "spare", PostedWeather.model_validate({"records": records}))


def defined(office, section, name, **keys):
    body = office.portfolio[section].get(name, {}) | keys
    (office.folder / "edit.toml").write_text(tomli_w.dumps({section: {name: body}}))
    return plan_definitions(read_definition(Portfolio, office.folder / "edit.toml"), "edit.toml", "file", True)


def other_guarantee(office, workspace, random):
    terms = office.portfolio["farms"]["polder"]["guarantee"] | {"start": month(random, "2019-12", 12)}
    expected = {"model": "sam-hourly", "station": "mast", "losses": {"all": random.uniform(0.05, 0.2)}}
    return defined(office, "farms", "polder", guarantee=terms, expected=expected)


def other_method(office, workspace, random):
    return defined(office, "indices", "wind", capacity_factor=random.uniform(0.2, 0.28))


def other_terrain(office, workspace, random):
    return defined(office, "stations", "mast", terrain={"roughness_m": random.uniform(0.05, 0.3)})


def new_farm(office, workspace, random):
    return defined(office, "farms", "dune", index="wind", expected={"mwh": int(random.integers(1000, 9000))})


def cut_production(office, workspace, random):
    return plan_cut("production", farm(random), month(random, "2020-12", 12), month(random, within=12))


def cut_weather(office, workspace, random):
    return plan_cut("met", "mast", month(random, "2019-12", 12), month(random, within=12))


def retire(office, workspace, random):
    return plan_retirement(farm(random), month(random))


def remove(kind, name):
    return lambda *_: plan_removal(kind, name)


def rename(kind, name):
    return lambda *_: plan_rename(kind, name, "a new/name")


KINDS = (
    production_file, many_farms_file, weather_file, index_file, fleet_file, typed_month, posted_month, posted_weather,
    other_guarantee, other_method, other_terrain, new_farm, cut_production, cut_weather, retire,
    remove("farm", "polder"), remove("station", "spare"), remove("fleet", "coast"),
    rename("farm", "polder"), rename("station", "mast"), rename("index", "wind"), rename("fleet", "coast"),
)  # fmt: skip
STAYING = (production_file, weather_file, index_file, fleet_file, posted_weather, other_guarantee)


@pytest.mark.parametrize("seed", range(8 if LONG else 1))
def test_preview_equals_commit_and_undo_restores_every_result(tmp_path, new_url, seed):  # noqa: F811
    url = new_url()
    on_postgres = url.startswith("postgres")
    office, random = filled_office(tmp_path / "office", url), np.random.default_rng(seed + 100 * on_postgres)
    with office.open() as workspace:
        before = results(workspace)
        for number in random.permutation(len(KINDS))[: 6 if on_postgres and not LONG else None]:
            planned, held = KINDS[number](office, workspace, random), everything_held(workspace)
            shown = submit(workspace, planned, preview=True)
            assert everything_held(workspace) == held, planned.summary

            farms = [each.name for each in shown.effects.farms]
            earlier, done = figures_of(workspace, farms), submit(workspace, planned)
            later = figures_of(workspace, farms)
            assert (done.outcomes, done.flags) == (shown.outcomes, shown.flags), planned.summary
            assert [(each.before, each.after) for each in shown.effects.farms] == [
                (earlier.get(name), later.get(name)) for name in farms
            ], planned.summary
            run(workspace)  # it freezes and pins what it can
            after = results(workspace)
            assert after != before, planned.summary

            undo = submit(workspace, plan_undo(workspace, done.number))
            assert entry(workspace, done.number).undone_by == undo.number
            assert results(workspace) == before, planned.summary
            if random.random() < 0.3 or KINDS[number] in STAYING:
                submit(workspace, plan_undo(workspace, undo.number))
                assert results(workspace) == after, planned.summary
                if KINDS[number] in STAYING:
                    before = after
                else:
                    submit(workspace, plan_undo(workspace, done.number))
                    assert results(workspace) == before, planned.summary
        with workspace.trial() as trial, trial.writing() as connection:
            connection.execute(all_tables().tables["derived"].delete())
            assert results(replace(trial, memory=Memory())) == before
