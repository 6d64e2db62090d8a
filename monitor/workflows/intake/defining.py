"""Definitions coming in, from a portfolio file or from a page."""

from dataclasses import replace
from pathlib import Path

from monitor.portfolio.portfolio import Portfolio
from monitor.readers.toml_file import read_definition
from monitor.workflows.changes.apply import ApplyResult, plan_definitions
from monitor.workflows.changes.page_conflicts import STAMPS
from monitor.workflows.intake.book_edits import book_portfolio
from monitor.workflows.intake.submitting import Receipt, submit
from monitor.workflows.workspace.files import attaching, attachments_in
from monitor.workflows.workspace.workspace import Workspace


def apply_file(workspace: Workspace, path: Path, overwrite: bool = False) -> ApplyResult:
    """Stores the definitions of a portfolio file: all of them, or none."""
    return applied(submit_file(workspace, path, overwrite))


def submit_file(workspace: Workspace, path: Path, overwrite: bool, preview: bool = False) -> Receipt:
    from monitor.readers.portfolio_book import is_book  # slow to import, and a run needs none

    if is_book(path):
        planned = plan_definitions(book_portfolio(workspace, path, as_source=True), str(path), "file", overwrite)
        return submit(workspace, planned, preview=preview)
    portfolio, folder = read_definition(Portfolio, path), path.resolve().parent
    seen = frozenset(STAMPS.findall(path.read_text("utf-8", "replace")) if path.is_file() else ())
    workspace.database.require_writable()
    # An export brings its uploaded files along.
    with attaching(workspace.home, {name: folder / name for name in attachments_in(folder)}, keep=not preview):
        return submit(workspace, plan_definitions(portfolio, str(path), "file", overwrite, seen), preview=preview)


def applied(receipt: Receipt) -> ApplyResult:
    """What a set did to definitions, with its flags among the warnings."""
    (result,) = receipt.of(ApplyResult)
    return replace(result, warnings=(*receipt.warnings(), *result.warnings), change=receipt.number)
