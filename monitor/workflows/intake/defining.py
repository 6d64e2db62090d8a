"""Definitions coming in, from a portfolio file or from a page."""

from pathlib import Path

from monitor.portfolio.portfolio import Portfolio
from monitor.readers.portfolio_book import read_portfolio
from monitor.store.definitions import Origin
from monitor.workflows.changes.apply import ApplyResult, apply_portfolio
from monitor.workflows.guarantees.guarantee_pins import pin_guarantees
from monitor.workflows.workspace.workspace import Workspace


def apply_file(workspace: Workspace, path: Path, overwrite: bool = False) -> ApplyResult:
    """Stores the definitions of a portfolio file: all of them, or none."""
    return define(workspace, read_portfolio(path), str(path), "file", overwrite)


def define(
    workspace: Workspace, portfolio: Portfolio, where: str, origin: Origin, overwrite: bool = False
) -> ApplyResult:
    """Stores definitions, and pins a new guarantee before a file can change under it."""
    result = apply_portfolio(workspace, portfolio, where, origin, overwrite)
    guaranteed = {name for name, farm in portfolio.farms.items() if farm.guarantee}
    pin_guarantees(
        workspace, (each.name for each in result.definitions if each.kind == "farm" and each.name in guaranteed)
    )
    return result
