"""Results that are kept at hand."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from monitor.errors import InputError
from monitor.workflows.workspace.memory import StillWorkingError
from monitor.workflows.workspace.workspace import open_workspace


@pytest.fixture
def workspace(tmp_path):
    with open_workspace(tmp_path / "home") as opened:
        yield opened


def test_readers_share_one_computation_until_the_mark_changes(workspace):
    calls = []

    def compute():
        calls.append(None)
        return len(calls)

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(lambda _: workspace.memory.get(("key",), "a", compute), range(8))) == {1}
    assert workspace.memory.get(("key",), "b", compute) == 2


def test_a_refusal_is_kept_and_a_fault_is_tried_again(workspace):
    def failing(error):
        def compute():
            raise error

        return compute

    with pytest.raises(OSError, match="disk"):
        workspace.memory.get(("key",), "a", failing(OSError("disk")))
    for compute in (failing(InputError("no wind")), lambda: 1):
        with pytest.raises(InputError, match="no wind"):
            workspace.memory.get(("key",), "a", compute)


def test_work_in_the_background_never_gives_the_result_of_an_older_mark(workspace):
    release = threading.Event()
    for mark in ("old", "new"):
        with pytest.raises(StillWorkingError):
            workspace.memory.in_background(("key",), mark, lambda: release.wait(30) and "old", 0)
    release.set()
    assert workspace.memory.in_background(("key",), "new", lambda: "new", 30) == "new"
