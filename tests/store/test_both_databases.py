import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta, timezone
from importlib.resources import files

import numpy as np
import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext
from sqlalchemy import MetaData, Table, create_engine, text
from sqlalchemy.exc import IntegrityError

import migrations
from monitor.errors import InputError
from monitor.months import as_months
from monitor.series import Production, Weather
from monitor.store import changes, facts, issued, production, weather
from monitor.store.changes import Author
from monitor.store.copying import all_tables
from monitor.store.database import Database, known_revisions
from monitor.store.errors import LockBusyError
from monitor.store.lock import run_lock
from monitor.workflows.intake.fetch_ledger import load_ledger

ANNA = Author("anna", datetime(2024, 3, 1, 1, tzinfo=timezone(timedelta(hours=1))))


@pytest.fixture
def database(new_url):
    with closing(Database(new_url())) as opened:
        yield opened


def _change(connection, name="polder"):
    return lambda: changes.record(connection, ANNA, "farm", name, "typed")


def test_the_migrations_make_the_tables_that_the_code_declares(database):
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), all_tables()) == []


def test_each_older_revision_is_upgraded_with_its_rows(new_url):
    for revision in known_revisions()[:-1]:
        url = new_url()
        engine = create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
        with engine.begin() as connection:
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(files("migrations")))
            command.upgrade(config, revision)
            if revision < "0005":
                columns, values = "at, who, kind, name, summary", "'2024-03-01', 'anna', 'farm', 'polder', 'typed'"
                connection.execute(text(f"INSERT INTO changes ({columns}) VALUES ({values})"))
            else:
                _change(connection)()
        engine.dispose()
        with closing(Database(url)) as database, database.writing() as connection:
            _change(connection)()
            assert [(each.who, each.set_id) for each in changes.history(connection)] == [("anna", 2), ("anna", 1)]
            assert compare_metadata(MigrationContext.configure(connection), all_tables()) == []


def test_a_newer_format_is_refused(new_url):
    url = new_url()
    with closing(Database(url)) as database, database.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match="newer Wind Monitor"):
        Database(url)


def test_times_text_and_numbers_come_back_as_they_were(database):
    name, mwh = "Ærø'; DROP TABLE production; --", [0.1 + 0.2, np.nan, -1e-300]
    months = as_months(["2024-01", "2024-02", "2024-03"])
    time = np.array(["2023-12-31T23:00", "2024-01-01T00:00"], dtype="datetime64[s]")
    with database.writing() as connection:
        series = Production(months, {"mwh": np.array(mwh), "availability": np.ones(3)})
        production.save(connection, name, "grid", series, _change(connection, name))
        weather.save(connection, name, Weather(time, {"speed_ms": np.array([5.123, 7.0])}), _change(connection))
        facts.add(connection, "pin", name, {"text": "a\0b"}, ANNA.at)
    with database.reading() as connection:
        np.testing.assert_array_equal(production.load(connection, name)["grid"].column("mwh"), mwh)
        assert weather.load(connection, name).column("speed_ms").tolist() == [5.123, 7.0]
        assert facts.latest(connection, "pin", name).body == {"text": "a\0b"}
        assert changes.history(connection)[0].at == datetime(2024, 3, 1, tzinfo=UTC)


def test_a_revision_keeps_the_old_figure(database):
    for mwh in (100.0, 100.0, 90.0):
        with database.writing() as connection:
            series = Production(as_months(["2024-01"]), {"mwh": np.array([mwh])})
            production.save(connection, "polder", "grid", series, _change(connection))
    with database.reading() as connection:
        assert [each.figures["mwh"] for each in production.revisions(connection, "polder")] == [100, 90]


def test_a_transaction_that_fails_stores_nothing(database):
    def store_then_fail():
        with database.writing() as connection:
            _change(connection)()
            production.save(
                connection, "a", "grid", Production(as_months(["2024-01"]), {"mwh": np.ones(1)}), lambda: 99
            )

    with pytest.raises(IntegrityError):
        store_then_fail()
    with database.reading() as connection:
        assert changes.history(connection) == []


def test_a_reader_sees_one_state_throughout(database):
    with database.reading() as reader:
        assert len(changes.history(reader)) == 0
        with database.writing() as writer:
            _change(writer)()
        assert len(changes.history(reader)) == 0


def test_a_reader_stops_no_writer_in_a_copy_made_by_sqlite_itself(tmp_path):
    Database(f"sqlite:///{tmp_path}/first").close()
    with closing(sqlite3.connect(tmp_path / "first")) as first:
        first.execute("VACUUM INTO ?", [str(tmp_path / "copy")])
    with closing(Database(f"sqlite:///{tmp_path}/copy")) as database, database.reading() as reader:
        assert changes.history(reader) == []
        with database.writing() as writer:
            _change(writer)()
        with database.reading() as later:
            assert len(changes.history(later)) == 1


def test_writers_take_turns(database):
    together = threading.Barrier(4)

    def issue(_):
        together.wait()
        with database.writing() as connection:
            return issued.add(connection, ANNA, "settlement", "polder", "2024", b"\0\xff", {}).issue

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(issue, range(8))) == list(range(1, 9))


def test_the_run_lock_has_one_holder_and_stops_no_writer(database):
    with run_lock(database) as confirm:
        with pytest.raises(LockBusyError), run_lock(database):
            pass
        with database.writing() as connection:
            _change(connection)()
        with pytest.raises(LockBusyError), run_lock(database):
            pass
        confirm()
    with run_lock(database):
        pass


def test_a_fetch_ledger_survives_its_move_out_of_the_cache(new_url):
    url = new_url()
    engine = create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
    with engine.begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", migrations.__path__[0])
        command.upgrade(config, "0003")
        row = {"kind": "station-fetch", "name": "mast", "fingerprint": "", "body": '{"origin": "52.5, 5"}'}
        connection.execute(Table("derived", MetaData(), autoload_with=connection).insert(), {**row, "at": ANNA.at})
    engine.dispose()
    with closing(Database(url)) as database, database.reading() as connection:
        assert load_ledger(connection, "mast").origin == "52.5, 5"
