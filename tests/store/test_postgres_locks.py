"""PostgreSQL's locks: with a writer that hangs, and behind a pooler."""

import os
import shutil
import subprocess
import time
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import make_url, text

from monitor.store import database
from monitor.store.database import Database
from monitor.store.errors import LockBusyError, StoreError
from monitor.store.lock import run_lock


def test_a_writer_gives_up_on_one_that_hangs_and_both_ends_watch_the_line(postgres, monkeypatch):
    monkeypatch.setattr(database, "_BUSY_TIMEOUT_S", 0.2)
    with closing(Database(postgres.new_url())) as store, store.writing() as hanging:
        with pytest.raises(StoreError, match="lock timeout"), store.writing():
            pass
        assert hanging.connection.driver_connection.info.get_parameters()["keepalives_idle"] == "10"
        # Over a Unix socket the value always reads as 0, so this asks who set it.
        assert hanging.scalar(text("SELECT source FROM pg_settings WHERE name = 'tcp_keepalives_idle'")) == "session"


@pytest.fixture
def pooled_url(postgres):
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    if program is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("PgBouncer is not installed")
    folder, name = Path(postgres.folder), make_url(postgres.new_url()).database
    (folder / "pool.ini").write_text(
        f"[databases]\n* = host={folder} user=test\n[pgbouncer]\nlisten_port = 6432\nunix_socket_dir = {folder}\n"
        "auth_type = any\npool_mode = transaction\n"
    )
    with subprocess.Popen([program, folder / "pool.ini"], **postgres.user) as pooler:
        while pooler.poll() is None and not (folder / ".s.PGSQL.6432").exists():
            time.sleep(0.01)
        yield f"postgresql://test@/{name}?host={folder}&port=6432"
        pooler.kill()


def test_behind_a_pooler_in_transaction_mode_one_run_has_the_lock(pooled_url):
    with closing(Database(pooled_url)) as one, closing(Database(pooled_url)) as other:
        with run_lock(one) as confirm:
            for _ in range(7):  # psycopg would prepare a statement at its sixth use
                with pytest.raises(LockBusyError), run_lock(other):
                    pass
                with one.writing(), other.reading() as connection:
                    assert connection.scalar(text("SELECT count(*) FROM runs")) == 0
                confirm()
        with run_lock(other) as confirm:
            confirm()
