"""A workspace's results, on pandas objects."""

from pathlib import Path

import pandas as pd

from monitor.plain import to_plain
from monitor.workflows.check import LooseIndex
from monitor.workflows.farms.farms import farm_inputs, farm_result, portfolio_result
from monitor.workflows.indices.indices import index_result
from monitor.workflows.workspace.workspace import Workspace, open_workspace
from windmon.assessment import Assessment, WindIndex, as_assessment, as_wind_index

_PORTFOLIO_COLUMNS = [
    "name", "title", "expected_mwh", "wcp_mwh", "goodness", "metered_goodness", "months_used", "basis", "index",
    "reference", "provisional", "warnings",
]  # fmt: skip


def load_index(name: str, home: str | Path | None = None) -> WindIndex:
    """An index of the workspace. `home` defaults as `--home` does."""
    with _opened(home) as workspace:
        return as_wind_index(LooseIndex(index_result(workspace, name)))


def load_farm(name: str, home: str | Path | None = None) -> Assessment:
    """A farm of the workspace."""
    with _opened(home) as workspace:
        return as_assessment(farm_result(workspace, name), farm_inputs(workspace, name))


def load_portfolio(home: str | Path | None = None) -> pd.DataFrame:
    """The workspace's farms, a row each."""
    with _opened(home) as workspace:
        farms = to_plain(portfolio_result(workspace).farms)
    return pd.DataFrame(farms, columns=_PORTFOLIO_COLUMNS).set_index("name")


def _opened(home: str | Path | None) -> Workspace:
    return open_workspace(Path(home) if home else None)
