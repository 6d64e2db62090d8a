import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import settings

from jobs.cli.main import main

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _own_workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDMON_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "user-data"))
    monkeypatch.delenv("WINDMON_DATABASE_URL", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user-cache"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.delenv("WINDMON_OPEN_METEO_KEY", raising=False)
    for service in ("NASA_POWER", "OPEN_METEO", "DWD", "GHCNH"):
        monkeypatch.setenv(f"WINDMON_{service}_URL", "http://127.0.0.1:0")  # no server can listen on port 0


@pytest.fixture
def windmon(capsys):
    """Runs the command line in this process, in a workspace of the test's own."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([os.fspath(each) if isinstance(each, os.PathLike) else str(each) for each in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def fund_home(tmp_path_factory):
    """The workspace of tests/fund.py. Copy it before changing it."""
    from tests.fund import build_fund

    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("WINDMON_DATABASE_URL", raising=False)
        return build_fund(tmp_path_factory.mktemp("fund") / "home")
