"""A process that is killed at any statement of a change set leaves all of it or nothing."""

import multiprocessing
import os
import signal
from itertools import count

import numpy as np
from sqlalchemy import event, select

from monitor.portfolio.table_options import TableOptions
from monitor.store.copying import all_tables
from monitor.workflows.changes.change_set import commit
from monitor.workflows.changes.cutting import plan_cut
from monitor.workflows.changes.names import plan_removal, plan_rename
from monitor.workflows.changes.undo import plan_undo
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.intake.importing import plan_import
from monitor.workflows.intake.many_farms import plan_many_farms
from monitor.workflows.intake.month_edits import MonthEntry, plan_month
from monitor.workflows.workspace.workspace import open_workspace
from tests.made_up import simulated_weather, write_weather
from tests.servers import new_url, postgres  # noqa: F401
from tests.workflows.site import LONG

FARMS = [f"farm-{number}" for number in range(20)]


def killed_commit(home, url, planned, statement):
    """Dies before the statement of that number, or else just before the transaction's end."""

    def die(*_):
        os.kill(os.getpid(), signal.SIGKILL)

    with open_workspace(home, url) as workspace:
        statements = count()
        event.listen(
            workspace.database.engine, "before_cursor_execute", lambda *_: next(statements) < statement or die()
        )
        event.listen(workspace.database.engine, "commit", die)
        commit(workspace, planned)


def rows(workspace):
    with workspace.reading() as connection:
        return {each.name: connection.execute(select(each)).all() for each in all_tables().sorted_tables}


def test_a_kill_before_the_end_leaves_nothing(tmp_path, new_url):  # noqa: F811
    portfolio = '[stations.mast]\nheight_m = 10\n[indices.wind]\nstations = ["mast"]\n'
    (tmp_path / "all.toml").write_text(portfolio + "".join(f'[farms.{name}]\nindex = "wind"\n' for name in FARMS))
    figures = "".join(f"{name},2020-0{month},{100 * month}\n" for name in FARMS for month in (1, 2, 3))
    (tmp_path / "all.csv").write_text(f"farm,month,production_mwh\n{figures}")
    weather = write_weather(tmp_path / "mast.csv", simulated_weather(2019, 2)[::6])
    context, random, url = multiprocessing.get_context("forkserver"), np.random.default_rng(0), new_url()
    context.set_forkserver_preload([__name__])

    with open_workspace(tmp_path / "home", url) as workspace:
        apply_file(workspace, tmp_path / "all.toml")
        numbers, statements = [], []
        event.listen(workspace.database.engine, "before_cursor_execute", lambda *each: statements.append(each))
        for plan in (
            lambda: plan_many_farms(workspace, tmp_path / "all.csv", TableOptions()),
            lambda: plan_import(workspace, "met", "mast", [weather], {"timezone": "UTC"}),
            lambda: plan_cut("met", "mast", "2019-12", "2020-01"),
            lambda: plan_undo(workspace, numbers[-1]),
            lambda: plan_month(workspace, "farm-1", MonthEntry("2020-02", {"mwh": 150.0}, "works")),
            lambda: plan_rename("station", "mast", "tower"),
            lambda: plan_removal("farm", "farm-2"),
        ):
            planned, before = plan(), rows(workspace)
            statements.clear()
            with workspace.trial() as trial:
                commit(trial, planned)
            moments = [*random.integers(len(statements) // 2, len(statements), 5), 10**6]
            for statement in moments if LONG else [moments[-(len(numbers) % 2)]]:
                victim = context.Process(target=killed_commit, args=(workspace.home, url, planned, statement))
                victim.start()
                victim.join()
                assert victim.exitcode == -signal.SIGKILL
                assert rows(workspace) == before, planned.summary
            numbers.append(commit(workspace, planned).number)
            assert rows(workspace) != before
