"""Definitions coming in, from a portfolio file or from a page."""

from dataclasses import replace
from pathlib import Path

from monitor.portfolio.portfolio import Portfolio
from monitor.readers.portfolio_book import read_portfolio
from monitor.store.definitions import Origin
from monitor.workflows.changes.apply import ApplyResult, plan_definitions
from monitor.workflows.intake.submitting import Receipt, submit
from monitor.workflows.workspace.workspace import Workspace


def apply_file(workspace: Workspace, path: Path, overwrite: bool = False) -> ApplyResult:
    """Stores the definitions of a portfolio file: all of them, or none."""
    return define(workspace, read_portfolio(path), str(path), "file", overwrite)


def define(
    workspace: Workspace, portfolio: Portfolio, where: str, origin: Origin, overwrite: bool = False
) -> ApplyResult:
    return applied(submit(workspace, plan_definitions(portfolio, where, origin, overwrite)))


def applied(receipt: Receipt) -> ApplyResult:
    """What a set did to definitions, with its flags among the warnings."""
    (result,) = receipt.of(ApplyResult)
    return replace(result, warnings=(*receipt.warnings(), *result.warnings), change=receipt.number)
