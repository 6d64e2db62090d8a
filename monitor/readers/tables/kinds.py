"""What kind of table a file of unknown kind is."""

import re
from collections.abc import Sequence

from monitor.errors import InputError
from monitor.readers.documents import Document, decoded, is_workbook
from monitor.readers.grid import grids
from monitor.readers.status_log import heads_a_log, status_log
from monitor.readers.tables.contents import Contents
from monitor.readers.tables.headings import MWH_PER_UNIT, heading
from monitor.readers.tables.words import name_key, wind_among_fuels

_HEAD_BYTES = 60_000
_MOST_TURBINES_OF_A_FARM = 200


def stated_quantity(documents: Sequence[Document]) -> str | None:
    """ "mwh", "index" or "events", if the headings near the top of the file say so."""
    cells = {
        cell
        for document in documents[:20]
        for cell in _top_cells(document)
        if re.search(r"[^\W\d]{3}|P_|\b[kM]W\b", cell)
    }
    if heads_a_log(cells) and all(status_log(grid) for each in documents for grid in grids(each)):
        return "events"
    if wind_among_fuels([cell for cell in cells if len(cell) < 80], sun_counts=False):
        return "mwh"
    headings = [heading(cell) for cell in cells if len(cell) < 80]
    energy = [each for each in headings if each.quantity == "mwh"]
    if any(each.unit in MWH_PER_UNIT or each.unit in ("kW", "MW") for each in energy):
        return "mwh"
    if any(each.says & {"energy", "power"} and not each.name for each in energy):
        return "mwh"
    return "index" if any(each.quantity == "index" and len(each.name.split()) < 4 for each in headings) else None


def is_fleet(contents: Contents) -> bool:
    """Whether the figures are of many owners' turbines or of several farms, and not of one farm."""
    labels = {block.sheet.labels.turbine_heading: block.sheet.labels.turbine for block in contents.blocks}
    return (
        len(contents.farms()) > 1
        or any(re.search("^unit|gsrn|mollenummer", name_key(each)) for each in labels)
        or any(cells and len(cells.distinct()[0]) > _MOST_TURBINES_OF_A_FARM for cells in labels.values())
    )


def _top_cells(document: Document) -> list[str]:
    try:
        if is_workbook(document):
            return [cell for grid in grids(document) for row in grid.rows(0, 30) for cell in row]
        text = decoded(Document(document.name, document.data[:_HEAD_BYTES]))
    except InputError:
        return []
    lines = [line for line in text.split("\n", 30)[:30] if not line.lstrip().startswith(("{", "["))]
    lines = [line for line in lines if not re.match(r"[^,;\t]*:\t", line)]  # a logger's "Company:<tab>..."
    return [cell.strip(' "#') for line in lines for cell in re.split(r'"?[,;\t|]"?', line)]
