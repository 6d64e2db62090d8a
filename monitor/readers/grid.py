"""A text table or a workbook sheet as a grid of cells, whatever its separator or file type."""

from pathlib import Path

from monitor.readers.cells import Grid
from monitor.readers.documents import Document, decoded, is_workbook, open_documents
from monitor.readers.separated_text import check_size, text_grid
from monitor.readers.workbook import workbook_grids


def read_grids(path: Path) -> list[Grid]:
    """Every table in a file: one for text, one for each sheet or archive member."""
    return [grid for document in open_documents(path) for grid in grids(document)]


def grids(document: Document) -> list[Grid]:
    """A workbook's sheets, or the one table of a text file."""
    if is_workbook(document):
        return workbook_grids(document)
    check_size(document)
    return [text_grid(document.name, decoded(document))]
