"""An index with method = "production", from a fleet's monthly output."""

from typing import Any

from monitor.errors import InputError
from monitor.portfolio.index import Index
from monitor.workflows.index_result import ComputedIndex
from monitor.workflows.workspace import Workspace


def compute_production_index(workspace: Workspace, index: Index, frozen: Any = None) -> ComputedIndex:  # noqa: ARG001
    """The index on a frozen basis, or on one derived from the data as they are."""
    raise InputError('method = "production" is not available. Use "wind" or "published".')
