"""A kept result holds for exactly as long as what it read."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta

import pytest

from monitor.errors import InputError
from monitor.messages import code_of, with_remedy, words
from monitor.portfolio.index import Index
from monitor.portfolio.portfolio import Portfolio
from monitor.workflows.changes.apply import plan_definitions
from monitor.workflows.changes.change_set import commit
from monitor.workflows.indices.indices import Rebased
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.memory import Memory, StillWorkingError
from monitor.workflows.workspace.workspace import open_workspace


@pytest.fixture
def workspace(tmp_path):
    with open_workspace(tmp_path / "home") as opened:
        define(opened, "a", title="Old")
        yield opened


def define(workspace, name, **keys):
    portfolio = Portfolio(indices={name: Index(method="published", **keys)})
    commit(workspace, plan_definitions(portfolio, "test", "file", False))


def counting(function, **options):
    calls = []

    def counted(read) -> int:
        calls.append(function(read))
        return len(calls)

    counted.__name__ = f"counted_{id(calls)}"
    return kept(**options)(counted)


def test_readers_share_one_computation_until_what_it_read_changes(workspace):
    times = counting(lambda read: read.definition(Index, "a"))
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(lambda _: times(workspace), range(8))) == {1}
    define(workspace, "b")
    assert times(workspace) == 1
    define(workspace, "a", title="New")
    assert times(workspace) == 2


def test_a_result_inherits_the_reads_of_those_it_uses_even_from_the_database(workspace):
    inner = counting(lambda read: read.definition(Index, "a"), stored=True)
    outer = counting(inner, stored=True)
    inner(workspace)
    assert [outer(replace(workspace, memory=Memory())) for _ in range(2)] == [1, 1]
    define(workspace, "a", title="New")
    assert (outer(replace(workspace, memory=Memory())), inner(workspace)) == (2, 2)


def test_lists_files_the_date_and_what_was_absent_count_as_read(workspace, tmp_path):
    pattern = str(tmp_path / "*.csv")
    times = counting(lambda read: (read.names("index"), read.files([pattern]), read.overdue_month()))
    later = replace(workspace, clock=lambda: workspace.clock() + timedelta(days=40))
    assert times(workspace) == 1
    define(workspace, "b")
    assert times(workspace) == 2
    (tmp_path / "curve.csv").write_text("new")
    assert (times(workspace), times(workspace), times(later)) == (3, 3, 4)


def test_a_refusal_is_kept_until_its_cause_goes_and_a_fault_is_tried_again(workspace):
    faults = [OSError("disk")]

    @kept()
    def title(read):
        if faults:
            raise faults.pop()
        return read.definition(Index, "b").title

    with pytest.raises(OSError, match="disk"):
        title(workspace)
    for _ in range(2):
        with pytest.raises(InputError, match='no index named "b"'):
            title(workspace)
        faults.append(OSError("computed again"))
    faults.clear()
    define(workspace, "b", title="B")
    assert title(workspace) == "B"


def test_a_stored_warning_keeps_its_code_and_its_wordings(workspace):
    @kept(stored=True)
    def warned(read) -> Rebased:
        return Rebased(
            "a", "", 1, (2001, 2010), None, 0, (with_remedy("zone", "UTC.", "Pass it.", "Set it."), "Plain.")
        )

    warned(workspace)
    warnings = warned(replace(workspace, memory=Memory())).warnings
    assert [(code_of(each), words(each, "page")) for each in warnings] == [("zone", "UTC. Set it."), (None, "Plain.")]


def test_work_in_the_background_never_gives_an_older_result(workspace):
    has_read, release = threading.Event(), threading.Event()

    @kept()
    def title(read):
        found = read.definition(Index, "a").title
        has_read.set()
        return release.wait(30) and found

    with pytest.raises(StillWorkingError):
        title.in_background(workspace, 0)
    has_read.wait(30)
    define(workspace, "a", title="New")
    with pytest.raises(StillWorkingError):
        title.in_background(workspace, 0)
    release.set()
    assert title.in_background(workspace, 30) == "New"
